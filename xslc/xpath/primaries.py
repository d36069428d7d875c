"""The operands of a path: literals, variables, calls, functions, maps and arrays, with their postfixes."""

from __future__ import annotations

from abc import abstractmethod
from decimal import Decimal

from xslc.ir.base import ANY_SEQUENCE, Expr, Variable
from xslc.ir.expressions import (
    ArrayConstructor,
    InlineFunction,
    Literal,
    Lookup,
    MapConstructor,
    Sequence,
)
from xslc.xpath.calls import FunctionName, dynamic_call, function_reference, static_call
from xslc.xpath.lexer import NAME, NUMBER, STRING, SYMBOL, WILDCARD, string_value, tokenize
from xslc.xpath.paths import PathParser
from xslc.xpath.sequence_types import KIND_TESTS
from xslc.xpath.xslt_functions import FN
from xslc_runtime.model.compatibility import LIBXSLT, libxslt_number
from xslc_runtime.model.values.casting import to_string

_RESERVED_FUNCTION_NAMES = KIND_TESTS | {
    *("array", "empty-sequence", "function", "if", "item", "map", "switch", "typeswitch")
}
_AFTER_PRIMARY_NAME = frozenset(["(", "#", "{"])
_POSTFIXES = frozenset(["[", "(", "?"])


def _number(word: str) -> int | Decimal | float:
    if word.isdigit():
        # int() refuses text of more than a few thousand digits.
        return int(word) if len(word) < 600 else int(Decimal(word))
    return float(word) if "e" in word or "E" in word else Decimal(word)


def _as_libxslt(number: int | Decimal | float) -> int | Decimal | float:
    """XPath 1.0 has only doubles. A literal keeps its type of 3.1 where no result can show the difference."""
    if isinstance(number, float) or libxslt_number(float(Decimal(number))) == to_string(number):
        return number
    return float(Decimal(number))


class PrimaryParser(PathParser):
    @abstractmethod
    def expr_single(self) -> Expr: ...

    def step(self) -> Expr:
        first = self.index
        kind, word = self.kinds[first], self.words[first]
        base: Expr
        if kind == NAME:
            following = self.words[first + 1]
            if following not in _AFTER_PRIMARY_NAME or (following == "(" and word in KIND_TESTS):
                return self.axis_step()
            base = self._named_primary(word, following)
        elif word == "$":
            base = self.variable_reference()
        elif kind in (STRING, NUMBER):
            base = self.literal()
        elif kind == WILDCARD or word in ("@", "*", ".."):
            return self.axis_step()
        elif word == "(":
            base = self.parenthesized()
        elif word == ".":
            self.index += 1
            base = self.context_item(self.since(first))
        elif word == "[":
            base = self._square_array()
        elif word == "?":
            base = self.context_item(self.here())
        else:
            hint = "curly brackets belong in value templates; write the expression without them"
            error = self.unexpected("an expression")
            error.hint = hint if word == "{" and first == 0 else error.hint
            raise error
        while (word := self.words[self.index]) in _POSTFIXES:
            if word == "[":
                base = self.filters(base, first)
            elif word == "(":
                base = dynamic_call(self, base, self.arguments(), self.since(first))
            else:
                base = Lookup(base, self._key_specifier(), location=self.since(first))
        return base

    def literal(self) -> Literal:
        first = self.index
        word = self.words[first]
        self.index += 1
        value = string_value(word) if self.kinds[first] == STRING else _number(word)
        if (
            not isinstance(value, str)
            and self.static.compatible
            and self.static.package.compatibility == LIBXSLT
        ):
            value = _as_libxslt(value)
        return Literal(value, location=self.since(first))

    def parenthesized(self) -> Expr:
        return self._bracketed("(", ")")

    def _bracketed(self, opening: str, closing: str) -> Expr:
        first = self.index
        self.expect(opening)
        if self.accept(closing):
            return Sequence([], location=self.since(first))
        inner = self.expression()
        self.expect(closing)
        return inner

    def _named_primary(self, word: str, following: str) -> Expr:
        first = self.index
        if following == "{":
            if word == "map":
                return self._map()
            if word != "array":
                return self.axis_step()
            self.index += 1
            return ArrayConstructor([self._bracketed("{", "}")], True, location=self.since(first))
        if word in _RESERVED_FUNCTION_NAMES:
            if word == "function" and following == "(":
                return self._inline_function()
            hint = "put the whole if expression in brackets" if word == "if" else None
            raise self.syntax_error(f'"{word}" is reserved, and cannot name a function', hint)
        name = self.function_name()
        if following == "(":
            return static_call(self, name, self.arguments(), self.since(first))
        self.index += 1
        if self.kinds[self.index] != NUMBER or not self.words[self.index].isdigit():
            raise self.unexpected("the number of arguments")
        return function_reference(self, name, self.literal().value, self.since(first))

    def function_name(self) -> FunctionName:
        written = self.words[self.index]
        uri, local = self.name(FN, "a function name")
        return FunctionName(uri, local, written)

    def arguments(self) -> list[Expr | None]:
        """Read an argument list, in which None is a placeholder."""
        self.expect("(")
        words = self.words
        found: list[Expr | None] = []
        more = words[self.index] != ")"
        while more:
            if words[self.index] == "?" and words[self.index + 1] in (",", ")"):
                self.index += 1
                found.append(None)
            else:
                found.append(self.expr_single())
            more = self.accept(",")
        if not self.accept(")"):
            raise self.unexpected('"," or ")"')
        return found

    def _key_specifier(self) -> Expr | None:
        self.index += 1
        first = self.index
        if self.kinds[first] <= NAME and ":" in self.words[first] and "{" not in self.words[first]:
            self._split_at_colon()
        kind, word = self.kinds[first], self.words[first]
        if word == "(":
            return self.parenthesized()
        if kind == NUMBER and word.isdigit():
            return self.literal()
        if word != "*" and (kind != NAME or "{" in word):
            raise self.unexpected('a name, an integer, "*" or "(" after "?"')
        self.index += 1
        return None if word == "*" else Literal(word, location=self.since(first))

    def _split_at_colon(self) -> None:
        """Split the current token at its colon. In `map{$m?a:b}`, the lookup key is `a`, not `a:b`."""
        index = self.index
        key = self.words[index].partition(":")[0]
        start, end = self.offsets[index], self.offsets[-1]
        kinds, words, offsets = tokenize(self.text[:end], start + len(key))
        self.kinds[index:] = [SYMBOL if key == "*" else NAME, *kinds]
        self.words[index:] = [key, *words]
        self.offsets[index:] = [start, *offsets]

    def _square_array(self) -> Expr:
        first = self.index
        self.index += 1
        members = [] if self.words[self.index] == "]" else [self.expr_single()]
        while self.accept(","):
            members.append(self.expr_single())
        self.expect("]")
        return ArrayConstructor(members, location=self.since(first))

    def _map(self) -> Expr:
        first = self.index
        self.index += 2
        keys, values = [], []
        more = self.words[self.index] != "}"
        while more:
            keys.append(self.expr_single())
            self.expect(":")
            values.append(self.expr_single())
            more = self.accept(",")
        self.expect("}")
        return MapConstructor(keys, values, location=self.since(first))

    def _inline_function(self) -> Expr:
        first = self.index
        self.index += 2
        parameters: dict[str, Variable] = {}
        more = self.words[self.index] != ")"
        while more:
            start = self.index
            name, local = self.variable_name()
            if name in parameters:
                self.defer_error(
                    "XQST0039", f"the function has two parameters named ${local}", self.since(start)
                )
            parameters[name] = Variable(local, self.sequence_type() if self.accept("as") else ANY_SEQUENCE)
            more = self.accept(",")
        self.expect(")")
        result = self.sequence_type() if self.accept("as") else ANY_SEQUENCE
        outer = self.focus, self.bound, self.in_function
        self.focus, self.bound, self.in_function = None, self.bound | parameters, True
        body = self._bracketed("{", "}")
        self.focus, self.bound, self.in_function = outer
        return InlineFunction(list(parameters.values()), result, body, location=self.since(first))
