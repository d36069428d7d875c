"""Static variables, and the expressions that are evaluated while a module is read (XSLT 9.6, 9.7)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from xslc.ir.base import Expr, Location
from xslc.ir.expressions import Convert, Literal
from xslc.ir.literals import can_be_literal, literal_sequence
from xslc.ir.program import Function, Static
from xslc.stylesheet.names import display_name
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Unit
from xslc.xpath import parse_expression, parse_sequence_type, parse_value_template
from xslc.xpath.scope import Scope
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.tree.nodes import Node as XDMNode
from xslc_runtime.model.values.comparison import map_key
from xslc_runtime.model.values.conversion import convert, effective_boolean
from xslc_runtime.model.values.function_items import FunctionItem


class StaticEvaluator:
    """Knows the static variables that a package has declared so far."""

    def __init__(self, unit: Unit, declared: Mapping[str, Node] | None = None) -> None:
        self._unit = unit
        self._declared = dict(declared or {})
        self._values: dict[Node, Seq] = {}

    def variable(self, name: str) -> Expr | None:
        node = self._declared.get(name)
        return None if node is None else self._unit.static_values[node]()

    def variable_names(self) -> Iterable[str]:
        return self._declared

    def function(self, name: str, arity: int | None) -> Function | None:
        return None

    def require_extension(self, name: str, arity: int, location: Location) -> bool:
        return False

    def note_availability_test(self) -> None:
        """A static expression has no caller, so it makes no such test."""

    def is_true(self, text: str, static: Static, location: Location) -> bool:
        try:
            scope = self._scope(static)
            return effective_boolean(self._evaluate(parse_expression(text, scope, location), scope))
        except XSLTError as error:
            self._unit.errors.add(error, location)
            return False

    def expand(self, text: str, static: Static, location: Location) -> str | None:
        """The value of a shadow attribute, or None if it has an error."""
        if "{" not in text and "}" not in text:
            return text
        try:
            scope = self._scope(static)
            return str(self._evaluate(parse_value_template(text, scope, location), scope)[0])
        except XSLTError as error:
            self._unit.errors.add(error, location)
            return None

    def declare(self, node: Node) -> None:
        values = self._values
        try:
            values[node] = self._value(node)
        except XSLTError as error:
            self._unit.errors.add(error, node.location)
            values[node] = ()
        self._unit.static_values[node] = self._expression_maker(node, values[node])
        earlier = self._declared.get(node.name)
        if earlier is not None and earlier.context.level is not node.context.level:
            # A level that is still being read imports this one, and so has higher precedence.
            if earlier.precedence < 0:
                return
            if earlier.kind != node.kind or not _identical(values[earlier], values[node]):
                message = f"the static variable ${display_name(node.name)} contradicts an imported one"
                self._unit.report("XTSE3450", message, node)
        self._declared[node.name] = node

    def _expression_maker(self, node: Node, value: Seq) -> Callable[[], Expr]:
        if can_be_literal(value) or self._is_supplied(node):
            return lambda: literal_sequence(value)
        # Nodes and functions have no literal form, so the expression that made them stands in.
        scope = StaticEvaluator(self._unit, self._declared)._scope(node.static)
        declared = parse_sequence_type(node.attributes.get("as", "item()*"), scope, node.location)
        select, role = node.attributes["select"], f"the variable ${display_name(node.name)}"
        return lambda: Convert(parse_expression(select, scope, node.location), declared, "XTTE0570", role)

    def _is_supplied(self, node: Node) -> bool:
        return node.kind == "param" and node.name in self._unit.compilation.options.static_params

    def _value(self, node: Node) -> Seq:
        scope, attributes = self._scope(node.static), node.attributes
        role = f"the static {'parameter' if node.kind == 'param' else 'variable'} ${display_name(node.name)}"
        declared = parse_sequence_type(attributes["as"], scope, node.location) if "as" in attributes else None
        if self._is_supplied(node):
            value, code = self._unit.compilation.options.static_params[node.name], "XTTE0590"
        elif "select" in attributes:
            select = parse_expression(attributes["select"], scope, node.location)
            # For Saxon and the W3C suite, a default of the wrong type is a missing value.
            value, code = self._evaluate(select, scope), "XTDE0050" if node.kind == "param" else "XTTE0570"
        elif node.flag("required") or (declared is not None and not declared.matches(())):
            raise StaticError("XTDE0050" if node.flag("required") else "XTDE0700", f"{role} needs a value")
        else:
            return [""] if declared is None else []
        return value if declared is None else convert(value, declared, code, role)

    def _scope(self, static: Static) -> Scope:
        return Scope(replace(static, compatible=False) if static.compatible else static, self, "static")

    def _evaluate(self, expression: Expr, scope: Scope) -> Seq:
        if type(expression) is Literal:
            return (expression.value,)
        # It brings in the code generator, which most stylesheets do not need this early.
        from xslc.compiler import evaluate_static

        return evaluate_static(expression, scope.static, self._unit.compilation.reader)


def _identical(first: Seq, second: Seq) -> bool:
    return len(first) == len(second) and all(map(_identical_items, first, second))


def _identical_items(first: Item, second: Item) -> bool:
    if isinstance(first, FunctionItem) or type(first) is not type(second):
        return False
    if isinstance(first, XDMNode) or isinstance(second, XDMNode | FunctionItem):
        return first is second
    return map_key(first) == map_key(second)
