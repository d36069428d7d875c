"""Spares the parser the expressions that a stylesheet has many times.

Each place needs IR of its own, bound to its own focus and variables. So what is kept is a builder: a function
that makes the nodes again, in a fraction of the time that parsing takes.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from xslc.ir import expressions as x
from xslc.ir.base import Expr, Focus, Location
from xslc.ir.program import Static
from xslc.xpath.parser import parse_expression
from xslc.xpath.scope import Scope
from xslc.xpath.xslt_functions import BUILT_IN

# What these stand for depends on more of the scope than its focus and its variables.
_CONTEXTUAL = {"original", *(name for name, _ in BUILT_IN)} - {"true", "false", "position", "last", "current"}
_new = tuple.__new__

# It takes the scope, the focus, and the URI, line and text that begin each Location.
Builder = Callable[[Scope, Any, tuple[object, ...]], Any]


class _Unlike(Exception):
    """No builder can be used for this expression, so it has to be parsed."""


class RepeatedExpressions:
    """Parses the expressions of one package, and keeps a builder for each that recurs."""

    def __init__(self) -> None:
        # An expression that has been met once, or cannot be built, has False or True.
        self._builders: dict[tuple[str, int], Builder | bool] = {}
        self._numbers: dict[Static | Hashable, int] = {}

    def parse(self, text: str, scope: Scope, location: Location) -> Expr:
        if scope.focus is None:
            return parse_expression(text, scope, location)
        key = text, self._numbers.get(scope.static) or self._number(scope.static)
        builder = self._builders.get(key)
        if callable(builder):
            try:
                built: Expr = builder(scope, scope.focus, (location.uri, location.line, text))
                return built
            except _Unlike:
                pass
        parsed = parse_expression(text, scope, location)
        if builder is None:
            self._builders[key] = False
        elif builder is False:
            try:
                is_plain = not any(name in text for name in _CONTEXTUAL)
                self._builders[key] = _Reader(scope).builder(parsed, scope.focus) if is_plain else True
            except _Unlike:
                self._builders[key] = True
        return parsed

    def _number(self, static: Static) -> int:
        """A number that is equal for static contexts in which any text parses the same way."""
        parts = frozenset(static.namespaces.items()), static.element_namespace, static.compatible
        number = self._numbers[static] = self._numbers.setdefault(parts, len(self._numbers) + 1)
        return number


def _variable(name: str, span: tuple[int, int]) -> Builder:
    def build(scope: Scope, focus: Focus, place: tuple[object, ...]) -> Expr:
        local = scope.variables.get(name)
        found = x.Reference(local) if local else scope.declarations.variable(name)
        if found is None:
            raise _Unlike
        found.location = _new(Location, place + span)
        return found

    return build


class _Reader:
    """Makes the builder for an expression that has just been parsed."""

    def __init__(self, scope: Scope) -> None:
        self._outer_focus = scope.focus
        self._names = {variable: name for name, variable in scope.variables.items()}

    def builder(self, e: Expr, focus: Focus) -> Builder:
        span = e.location and (e.location.start, e.location.end)
        if span and type(e) is x.GlobalReference:
            return _variable(e.variable.name, span)
        if span and type(e) is x.Reference and e.variable in self._names:
            return _variable(self._names[e.variable], span)
        make = self._maker(e, focus)
        if span is None:
            return make

        def build(scope: Scope, focus: Focus, place: tuple[object, ...]) -> object:
            made = make(scope, focus, place)
            made.location = _new(Location, place + span)
            return made

        return build

    def _list(self, items: Sequence[Expr], focus: Focus) -> Builder:
        builders = [self.builder(each, focus) for each in items]
        if not builders:
            return lambda s, f, p: []
        return lambda s, f, p: [each(s, f, p) for each in builders]

    def _maker(self, e: Expr, focus: Focus) -> Builder:
        """The builder for one node. It must not read `e` when it runs, as later stages change that."""
        if type(e) is x.Literal:
            value = e.value
            return lambda s, f, p: x.Literal(value)
        if type(e) is x.Reference:
            return self._focus_reference(e, focus)
        if type(e) is x.Step:
            origin, axis, test = self.builder(e.origin, focus), e.axis, e.test
            predicates = self._list(e.predicates, focus)
            return lambda s, f, p: x.Step(origin(s, f, p), axis, test, predicates(s, f, p))
        if type(e) is x.Root:
            origin = self.builder(e.origin, focus)
            return lambda s, f, p: x.Root(origin(s, f, p))
        if type(e) is x.Predicate:
            condition = self.builder(e.condition, e.focus)
            return lambda s, f, p: x.Predicate(inner := Focus(), condition(s, inner, p))
        if type(e) is x.Path:
            left, right = self.builder(e.left, focus), self.builder(e.right, e.focus)
            return lambda s, f, p: x.Path(left(s, f, p), inner := Focus(), right(s, inner, p))
        if type(e) is x.Filter:
            base, predicate = self.builder(e.base, focus), self.builder(e.predicate, focus)
            return lambda s, f, p: x.Filter(base(s, f, p), predicate(s, f, p))
        return self._operation(e, focus)

    def _operation(self, e: Expr, focus: Focus) -> Builder:
        operands = self._list(e.children(), focus)
        if type(e) is x.Call and (not e.function.name.startswith("xslc:") or "context" in e.function.name):
            function = e.function
            return lambda s, f, p: x.Call(function, operands(s, f, p), s.static)
        if type(e) is x.CallFunction:
            declared = e.function
            return lambda s, f, p: x.CallFunction(declared, operands(s, f, p))
        if type(e) is x.Sequence:
            return lambda s, f, p: x.Sequence(operands(s, f, p))
        if type(e) is x.Logical or type(e) is x.SetOperation:
            kind, operator = type(e), e.operator
            return lambda s, f, p: kind(operator, operands(s, f, p))
        if type(e) is x.Comparison:
            operator, general = e.operator, e.general
            return lambda s, f, p: x.Comparison(
                operator, (two := operands(s, f, p))[0], two[1], general, s.static
            )
        if type(e) is x.Arithmetic:
            operator, compatible = e.operator, e.compatible
            return lambda s, f, p: x.Arithmetic(operator, (two := operands(s, f, p))[0], two[1], compatible)
        raise _Unlike

    def _focus_reference(self, e: x.Reference, focus: Focus) -> Builder:
        code = e.absent_code
        if code == "XTDE1360" and self._outer_focus and e.variable is self._outer_focus.item:
            return lambda s, f, p: x.Reference(s.focus.item, code) if s.focus else None
        if e.variable is focus.item:
            return lambda s, f, p: x.Reference(f.item, code)
        if e.variable is focus.position:
            return lambda s, f, p: x.Reference(f.position)
        if e.variable is focus.size:
            return lambda s, f, p: x.Reference(f.size)
        raise _Unlike
