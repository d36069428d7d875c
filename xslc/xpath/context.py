"""The layer of the parser that tracks the focus, and the variables that the expression itself binds."""

from __future__ import annotations

from xslc.ir.base import Expr, Focus, Location, Variable
from xslc.ir.expressions import Fail, Literal, Reference
from xslc.ir.library import call
from xslc.xpath.cursor import nearest
from xslc.xpath.lexer import Tokens
from xslc.xpath.scope import Scope
from xslc.xpath.sequence_types import TypeParser
from xslc_runtime.model.compatibility import LIBXSLT
from xslc_runtime.model.tags import join_name


class Context(TypeParser):
    in_pattern = False
    # Within a function item, where XSLT's additions to the dynamic context are absent (XSLT 5.3.4).
    in_function = False

    def __init__(self, text: str, scope: Scope, location: Location, tokens: Tokens | None = None) -> None:
        super().__init__(text, scope, location, tokens)
        self.focus: Focus | None = scope.focus
        # The focus whose item is current().
        self.outer_focus = scope.focus
        self.bound: dict[str, Variable] = {}

    def context_item(self, place: Location, code: str = "XPDY0002") -> Expr:
        if self.focus is None:
            return Fail(code, "there is no context item here", location=place)
        return Reference(self.focus.item, code, location=place)

    def variable_name(self) -> tuple[str, str]:
        """Read `$name`, and give the expanded name and its local part."""
        self.expect("$")
        uri, local = self.name("", "a variable name")
        return join_name(uri, local), local

    def variable_reference(self) -> Expr:
        first = self.index
        name, _ = self.variable_name()
        place = self.since(first)
        variable = self.bound.get(name) or self.scope.variables.get(name)
        if variable is not None:
            return Reference(variable, location=place)
        reference = self.scope.declarations.variable(name)
        if reference is not None:
            return reference.at(place)
        message = f"the variable ${self.words[first + 1]} is not declared"
        is_libxslt = self.static.compatible and self.static.package.compatibility == LIBXSLT
        if is_libxslt and self.scope.host == "xslt" and not self.in_pattern:
            # libxslt binds each parameter that is passed, whether or not the stylesheet declares it.
            return call("xslc:undeclared-parameter", [Literal(name), Literal(message)], self.static).at(place)
        return self.defer_error("XPST0008", message, place, self._variable_hint(name))

    def _variable_hint(self, name: str) -> str | None:
        declarations = self.scope.declarations
        known = {*self.bound, *self.scope.variables, *declarations.variable_names()}
        left, minus, right = name.rpartition("-")
        if minus and left in known and (not right or right.isdigit()):
            return f'a name can hold "-": to subtract, put a space after ${left}'
        near = nearest(name, known - {name})
        return near and f"did you mean ${'Q' * near.startswith('{')}{near}?"
