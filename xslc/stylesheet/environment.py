"""What an instruction can see while it is lowered, and the parsing of its attributes in that scope.

A faulty attribute is reported and read as something harmless, so that one error does not hide the next.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypedDict, Unpack

from xslc.ir.base import ANY_SEQUENCE, Expr, Focus, Location, Variable
from xslc.ir.expressions import Fail, GlobalReference, Literal, Pattern, Reference, Sequence
from xslc.ir.library import call
from xslc.ir.program import Function, Static
from xslc.stylesheet.syntax import ORIGINAL
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Component, Symbol, Unit
from xslc.xpath import parse_pattern, parse_sequence_type, parse_value_template
from xslc.xpath.scope import Scope
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.values.types import SequenceType


class Globals:
    """The components that the body of one declaration can name."""

    def __init__(self, unit: Unit, within: Component | None = None) -> None:
        self.unit = unit
        self._within = within

    def find(self, symbol: Symbol) -> Component | None:
        if symbol.name == ORIGINAL:
            return self._original(symbol)
        component = self.unit.components.get(symbol)
        return None if component is None else component.bound()

    def variable(self, name: str) -> Expr | None:
        symbol = Symbol("variable", name)
        # A global variable is not in scope within its own declaration.
        if self._within is not None and self._within.symbol == symbol and not self._within.shadowed:
            return None
        component = self.find(symbol)
        return None if component is None else GlobalReference(component.variable)

    def variable_names(self) -> Iterable[str]:
        own = None if self._within is None else self._within.symbol
        return [symbol.name for symbol in self.unit.components if symbol.kind == "variable" and symbol != own]

    def require_extension(self, name: str, arity: int, location: Location) -> bool:
        compilation = self.unit.compilation
        if split_name(name)[0] in compilation.function_namespaces:
            return False
        warning = f"{Symbol('function', name, arity)} is not declared, so the caller must supply it"
        compilation.program.warnings.append((location, warning))
        compilation.program.extensions.setdefault(name, location)
        return True

    def note_availability_test(self) -> None:
        self.unit.compilation.tests_for_extensions = True

    def function(self, name: str, arity: int | None) -> Function | None:
        if arity is None:
            arity = next((count for each, count in self.unit.package.functions if each == name), 0)
        component = self.find(Symbol("function", name, arity))
        return None if component is None else component.function

    def _original(self, symbol: Symbol) -> Component | None:
        original = None if self._within is None else self._within.original
        if original is None or original.symbol._replace(name=ORIGINAL) != symbol:
            return None
        if original.is_abstract and self._within is not None:
            message = f"xsl:original refers to {original.symbol}, which is abstract"
            self.unit.report("XTSE3075", message, self._within.nodes[0])
        original.reached_as_original = True
        return original


class ScopeChanges(TypedDict, total=False):
    """The fields of an Environment that an instruction may set, apart from those of the focus."""

    static: Static
    variables: Mapping[str, Variable]
    inherits_context: bool
    keeps_mode: bool
    lacks_output_uri: bool
    group: Variable | None
    grouping_key: Variable | None
    regex_groups: Variable | None
    merge_group: Variable | None
    merge_sources: Mapping[str, Variable]
    merge_key: Variable | None


class Changes(ScopeChanges, total=False):
    focus: Focus | None
    keeps_rule: bool


@dataclass(kw_only=True)
class Environment(Scope):
    """The scope of one instruction. It is never changed: an inner scope is a changed copy."""

    globals: Globals
    unit: Unit
    # False where the current template rule is certainly absent.
    keeps_rule: bool = False
    # False where the current mode is certainly the unnamed mode.
    keeps_mode: bool = False

    @staticmethod
    def top_level(
        unit: Unit, node: Node, within: Component | None = None, **fields: Unpack[Changes]
    ) -> Environment:
        names = Globals(unit, within)
        return Environment(node.static, names, globals=names, unit=unit).changed(**fields)

    def at(self, node: Node) -> Environment:
        static = node.context.static
        return self if static is self.static else self.changed(static=static)

    def changed(self, **changes: Unpack[Changes]) -> Environment:
        """A copy with some fields changed. dataclasses.replace takes several times as long."""
        other = object.__new__(Environment)
        other.__dict__ = {**self.__dict__, **changes}
        return other

    def binding(self, name: str, variable: Variable) -> Environment:
        return self.changed(variables={**self.variables, name: variable})

    def focused(self, focus: Focus | None, **changes: Unpack[ScopeChanges]) -> Environment:
        """The scope within an instruction that sets the focus, and so clears the current template rule."""
        return self.changed(focus=focus, keeps_rule=False, **changes)

    def report(self, code: str, message: str, node: Node, hint: str | None = None) -> None:
        self.unit.errors.report(code, message, node.location, hint)

    def failure(self, error: StaticError, node: Node, harmless: Expr) -> Expr:
        """Report an error, and give `harmless` to stand in for the faulty code.

        libxslt looks a name up only when it comes to it, so there an unknown one fails at run time.
        """
        is_unknown_name = error.code in ("XPST0008", "XPST0017", "XPST0081", "XTSE0650")
        if is_unknown_name and self.unit.reads_as_libxslt(node):
            return Fail(error.code, error.message).at(node.location)
        self.unit.errors.add(error, node.location)
        return harmless

    def context_item(self, node: Node, code: str = "XPDY0002") -> Expr:
        if self.focus is None:
            return Fail(code, f"{node} needs a context item, and there is none here").at(node.location)
        return Reference(self.focus.item, code).at(node.location)

    def focus_references(self) -> list[Expr]:
        focus = self.focus
        return [] if focus is None else [Reference(each) for each in (focus.item, focus.position, focus.size)]

    def call(self, node: Node, name: str, *arguments: Expr | None) -> Expr:
        """A call of a library function; None stands for the empty sequence."""
        return call(name, [each or Sequence([]) for each in arguments], node.static).at(node.location)

    def expression(self, node: Node, attribute: str) -> Expr:
        try:
            found = self.unit.expressions.parse(node.attributes[attribute], self.at(node), node.location)
        except StaticError as error:
            return self.failure(error, node, Sequence([]))
        return found if found.location else found.at(node.location)

    def optional_expression(self, node: Node, attribute: str) -> Expr | None:
        return self.expression(node, attribute) if attribute in node.attributes else None

    def value_template(self, node: Node, text: str, in_text: bool = False) -> Expr:
        if "{" not in text and "}" not in text:
            return Literal(text)
        try:
            return parse_value_template(text, self.at(node), node.location, text_template=in_text)
        except StaticError as error:
            return self.failure(error, node, Literal(""))

    def string(self, node: Node, attribute: str, default: str = "") -> Expr:
        """Parse an attribute as an attribute value template."""
        text = node.attributes.get(attribute)
        return Literal(default) if text is None else self.value_template(node, text)

    def optional_string(self, node: Node, attribute: str) -> Expr | None:
        return self.string(node, attribute) if attribute in node.attributes else None

    def pattern(self, node: Node, attribute: str) -> Pattern:
        try:
            return parse_pattern(node.attributes[attribute], self.at(node), node.location)
        except StaticError as error:
            self.unit.errors.add(error, node.location)
            return Pattern(Focus(), Sequence([]))

    def declared_type(self, node: Node) -> SequenceType | None:
        text = node.attributes.get("as")
        if text is None:
            return None
        try:
            return parse_sequence_type(text, self.at(node), node.location)
        except StaticError as error:
            self.unit.errors.add(error, node.location)
            return ANY_SEQUENCE
