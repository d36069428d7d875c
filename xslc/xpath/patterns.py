"""Patterns (XSLT 5.5.2), read as the expressions that they look like, and their default priorities (6.5)."""

from __future__ import annotations

from decimal import Decimal

from xslc.ir.base import Expr, Focus, Location
from xslc.ir.expressions import Pattern, Root, SetOperation, Step
from xslc.xpath.calls import static_call
from xslc.xpath.lexer import END, NAME, NUMBER, STRING, WILDCARD
from xslc.xpath.parser import Parser
from xslc.xpath.scope import Scope
from xslc.xpath.sequence_types import KIND_TESTS
from xslc.xpath.xslt_functions import FN
from xslc_runtime.model.values.types import NodeType

Alternative = tuple[Pattern, str, Decimal]

_AXES = ("child", "descendant", "attribute", "self", "descendant-or-self", "namespace")
_FUNCTIONS = ("doc", "id", "element-with-id", "key", "root")
_UNION = ("|", "union")


def parse_pattern(text: str, scope: Scope, location: Location) -> Pattern:
    parser = _PatternParser(text, scope, location)
    return parser.parse_all(parser.pattern)


def parse_alternatives(text: str, scope: Scope, location: Location) -> list[Alternative]:
    """Parse each alternative of a union as a pattern of its own, with its text and default priority."""
    parser = _PatternParser(text, scope, location)
    return parser.parse_all(parser.alternatives)


class _PatternParser(Parser):
    syntax_code = "XTSE0340"
    in_pattern = True

    def pattern(self) -> Pattern:
        focus = self.focus = self.outer_focus = Focus()
        is_predicate = self.accept(".")
        expression = self.filters(self.context_item(self.since(0)), 0) if is_predicate else self._union()
        return Pattern(focus, expression, location=self.since(0))

    def alternatives(self) -> list[Alternative]:
        if self.words[0] != ".":
            return self._split_union()
        pattern = self.pattern()
        return [(pattern, self.text.strip(), Decimal(1 if self.index > 1 else -1))]

    def _split_union(self) -> list[Alternative]:
        found: list[Alternative] = []
        while not found or self.accept("|") or self.accept("union"):
            first = self.index
            if self._brackets_hold_whole_alternative():
                self.index += 1
                found += self._split_union()
                self.expect(")")
                continue
            focus = self.focus = self.outer_focus = Focus()
            expression = self._intersection()
            place = self.since(first)
            text = self.text[place.start : place.end]
            found.append((Pattern(focus, expression, location=place), text, _priority(expression)))
        return found

    def _brackets_hold_whole_alternative(self) -> bool:
        if self.words[self.index] != "(":
            return False
        depth = 0
        for index in range(self.index, len(self.words)):
            depth += (self.words[index] == "(") - (self.words[index] == ")")
            if depth == 0:
                return self.kinds[index + 1] == END or self.words[index + 1] in (*_UNION, ")")
        return False

    def _union(self) -> Expr:
        first = self.index
        operands = [self._intersection()]
        while self.words[self.index] in _UNION:
            self.index += 1
            operands.append(self._intersection())
        return SetOperation("union", operands, location=self.since(first)) if operands[1:] else operands[0]

    def _intersection(self) -> Expr:
        first = self.index
        left = self._path_pattern()
        while (word := self.words[self.index]) in ("intersect", "except"):
            self.index += 1
            left = SetOperation(word, [left, self._path_pattern()], location=self.since(first))
        return left

    def _path_pattern(self) -> Expr:
        first = self.index
        word = self.words[first]
        bracket_follows = self.kinds[first] == NAME and self.words[first + 1] == "("
        start: Expr
        if word == "$":
            start = self.filters(self.variable_reference(), first)
        elif bracket_follows and word not in KIND_TESTS:
            start = self.filters(self._function_pattern(), first)
        elif bracket_follows and word == "document-node":
            start = step = self.axis_step()
            step.axis = "self"
        else:
            return self.path(self._step_pattern)
        return self.rest_of_path(start, first, self._step_pattern)

    def _function_pattern(self) -> Expr:
        first = self.index
        name = self.function_name()
        if name.uri != FN or name.local not in _FUNCTIONS:
            self.index = first
            hint = "only doc(), id(), element-with-id(), key() and root() can; otherwise write .[condition]"
            raise self.syntax_error(f"{name.written}() cannot start a pattern", hint)
        self.index += 1
        arguments: list[Expr | None] = []
        more = self.words[self.index] != ")" and name.local != "root"
        while more:
            if self.words[self.index] == "$":
                arguments.append(self.variable_reference())
            elif self.kinds[self.index] in (STRING, NUMBER):
                arguments.append(self.literal())
            else:
                raise self.unexpected("a literal or a variable, as this call starts a pattern")
            more = self.accept(",")
        self.expect(")")
        return static_call(self, name, arguments, self.since(first))

    def _step_pattern(self) -> Expr:
        first = self.index
        word = self.words[first]
        if self.accept("("):
            inner = self._union()
            self.expect(")")
            return self.filters(inner, first)
        if self.kinds[first] not in (NAME, WILDCARD) and word not in ("@", "*"):
            raise self.unexpected("a step of a pattern")
        if self.words[first + 1] == "::" and word not in _AXES:
            raise self.syntax_error(f"a pattern cannot use the {word} axis outside a predicate")
        return self.axis_step()


def _priority(expression: Expr) -> Decimal:
    while isinstance(expression, SetOperation) and expression.operator != "union":
        expression = expression.operands[0]
    if isinstance(expression, Root):
        return Decimal("-0.5")
    if isinstance(expression, Step) and not expression.predicates:
        return Decimal(_test_priority(expression.test.content or expression.test))
    return Decimal("0.5")


def _test_priority(test: NodeType) -> str:
    if test.declaration is not None:
        return "0.25"
    if test.annotation is not None:
        return "0" if test.local is None else "0.25"
    return ("-0.5", "-0.25", "0")[(test.uri is not None) + (test.local is not None)]
