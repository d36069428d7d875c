"""The variables of a phase and of a pattern. Each is computed once, from the root of the document.

ISO Schematron says both that such a variable is scoped to its pattern, and that it is global and has one
definition. So it is visible everywhere if its name is free, and hides another only where it is read.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from xslc.ir.base import Expr
from xslc.ir.expressions import GlobalReference
from xslc.ir.program import GlobalVariable
from xslc.schematron.syntax import INVALID_SCHEMA
from xslc.stylesheet.constructor import bound_value
from xslc.stylesheet.environment import Environment, Globals
from xslc.stylesheet.line_coverage import with_line_coverage
from xslc.stylesheet.names import display_name
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Component, Symbol, Unit


def report_redefinition(node: Node, scope: str, unit: Unit) -> None:
    unit.report(INVALID_SCHEMA, f"the variable ${display_name(node.name)} is already defined {scope}", node)


class VariableScope(Globals):
    """The names that the queries of a phase or a pattern can see. `kind` says which of the two it is."""

    def __init__(self, kind: str, nodes: Iterable[Node], outer: Globals) -> None:
        super().__init__(outer.unit)
        self._outer = outer
        self.own: dict[str, Component] = {}
        self._read: set[str] = set()
        # The variable whose value is being lowered, in which its name still means the outer one.
        self._defining: str | None = None
        for node in nodes:
            if node.name in self.own:
                report_redefinition(node, f"in this {kind}", self.unit)
            elif not node.broken:
                declared = self.environment(node).declared_type(node)
                variable = GlobalVariable(node.name, node.location, declared=declared)
                self.own[node.name] = Component(Symbol("variable", node.name), [node], variable)
        self._hiding = self.own.keys() & set(outer.variable_names())

    def environment(self, node: Node) -> Environment:
        return Environment(node.static, self, globals=self, unit=self.unit)

    def variable(self, name: str) -> Expr | None:
        if name not in self.own:
            return self._outer.variable(name)
        if name == self._defining:
            return self._outer.variable(name) if name in self._hiding else None
        self._read.add(name)
        return GlobalReference(self.own[name].variable)

    def variable_names(self) -> Iterable[str]:
        return [*self.own, *self._outer.variable_names()]

    def lower(self) -> None:
        for name, component in self.own.items():
            self._defining = name
            node, variable = component.nodes[0], component.variable
            environment = self.environment(node).focused(variable.focus)
            value = bound_value(node, environment, variable.declared, "XTTE0570")
            variable.value = with_line_coverage(node, value, environment)
            self.unit.compilation.program.variables.append(variable)
        self._defining = None

    def check_redefinitions(self) -> None:
        """Report each variable that hides a global one and is never read in its own pattern.

        It can only be meant for other patterns, where the name refers to the global variable.
        """
        for name in sorted(self._hiding - self._read):
            report_redefinition(
                self.own[name].nodes[0], "globally, and this pattern never reads it", self.unit
            )


def publish(scopes: Sequence[VariableScope], unit: Unit) -> None:
    """Make each variable visible everywhere, unless its name is taken or several of the scopes have it."""
    counts = Counter(name for scope in scopes for name in scope.own)
    for scope in scopes:
        for name, component in scope.own.items():
            if counts[name] == 1:
                unit.components.setdefault(component.symbol, component)
