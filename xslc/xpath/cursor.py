"""The base of the parser: its position among the tokens, the expansion of names, and error reports.

Each layer of the grammar is a subclass, in this order: Cursor, TypeParser, Context, PathParser,
PrimaryParser and Parser.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeVar

from xslc.ir.base import Location
from xslc.ir.expressions import Fail
from xslc.ir.library import PREFIXES
from xslc.xpath.lexer import END, INVALID, NAME, Tokens, tokenize
from xslc.xpath.nesting import MAX_BRACKETS, has_too_many_brackets, has_too_many_levels
from xslc.xpath.scope import Scope
from xslc_runtime.model.errors import ERROR_NAMESPACE, StaticError
from xslc_runtime.model.values.atomic import (
    SCHEMA_NAMESPACE,
    XML_NAMESPACE,
    XMLNS_NAMESPACE,
    collapse_whitespace,
)

_USUAL_NAMESPACES = {**PREFIXES, "xs": SCHEMA_NAMESPACE, "err": ERROR_NAMESPACE}
_SPELLINGS = {"==": "=", "&&": "and", "<>": "!=", "%": "mod", "AND": "and", "OR": "or"}

Parsed = TypeVar("Parsed")


def nearest(name: str, candidates: Iterable[str]) -> str | None:
    """The candidate that `name` is most likely a misspelling of."""
    from difflib import get_close_matches

    return next(iter(get_close_matches(name, sorted(candidates), 1, 0.75)), None)


def static_error(code: str, message: str, place: Location, hint: str | None = None) -> StaticError:
    error = StaticError(code, message, place.uri, place.line or None)
    error.expression = place.expression
    error.span = (place.start, place.end)
    error.hint = hint
    return error


class Cursor:
    syntax_code = "XPST0003"

    def __init__(self, text: str, scope: Scope, location: Location, tokens: Tokens | None = None) -> None:
        self.text = text
        self.scope = scope
        self.static = scope.static
        self.uri = location.uri
        self.line = location.line
        self.kinds, self.words, self.offsets = tokens or tokenize(text)
        if "?" in text:
            # The key of a lookup may split a token, in place.
            self.kinds, self.words, self.offsets = self.kinds[:], self.words[:], self.offsets[:]
        self.index = 0
        self._first_error: StaticError | None = None

    def parse_all(self, parse: Callable[[], Parsed]) -> Parsed:
        """Call `parse`, which must use up all the tokens, and raise any error that was put off."""
        if has_too_many_brackets(self.words):
            raise static_error("XPDY0130", f"brackets are nested more than {MAX_BRACKETS} deep", self.here())
        try:
            result = parse()
            if has_too_many_levels(result, self.words):
                raise RecursionError
        except RecursionError:
            raise static_error("XPDY0130", "the expression is nested too deeply", self.here()) from None
        if self.kinds[self.index] != END:
            raise self.unexpected("an operator or the end")
        if self._first_error is not None:
            raise self._first_error
        return result

    def accept(self, word: str) -> bool:
        if self.words[self.index] != word:
            return False
        self.index += 1
        return True

    def expect(self, word: str) -> None:
        if self.words[self.index] != word:
            raise self.unexpected(f'"{word}"')
        self.index += 1

    def since(self, first: int) -> Location:
        """The place of the tokens from `first` up to the last one read."""
        last = self.index - 1
        end = self.offsets[last] + len(self.words[last])
        return tuple.__new__(Location, (self.uri, self.line, self.text, self.offsets[first], end))

    def here(self) -> Location:
        start = self.offsets[self.index]
        return Location(self.uri, self.line, self.text, start, start + len(self.words[self.index]))

    def name(self, default_namespace: str, what: str) -> tuple[str, str]:
        """Read an EQName, and give its namespace and local name."""
        if self.kinds[self.index] != NAME:
            raise self.unexpected(what)
        return self.expand(default_namespace)

    def expand(self, default_namespace: str) -> tuple[str, str]:
        """Read the name or wildcard that is known to come next."""
        word = self.words[self.index]
        self.index += 1
        if "{" in word:
            uri, _, local = word[2:].partition("}")
            uri = collapse_whitespace(uri)
            if uri == XMLNS_NAMESPACE:
                self.defer_error(
                    "XQST0070", f"no name can be in the namespace {uri}", self.since(self.index - 1)
                )
            return uri, local
        if ":" not in word:
            return default_namespace, word
        prefix, _, local = word.partition(":")
        return self.static.namespaces.get(prefix) or self._undeclared(prefix), local

    def _undeclared(self, prefix: str) -> str:
        if prefix == "xml":
            return XML_NAMESPACE
        usual = _USUAL_NAMESPACES.get(prefix)
        hint = usual and f'declare xmlns:{prefix}="{usual}"'
        self.defer_error(
            "XPST0081", f'the prefix "{prefix}" is not declared', self.since(self.index - 1), hint
        )
        return ""

    def defer_error(self, code: str, message: str, place: Location, hint: str | None = None) -> Fail:
        """Note an error in well-formed text. It is raised at the end, as a later syntax error outranks it."""
        if self._first_error is None:
            self._first_error = static_error(code, message, place, hint)
        return Fail(code, message)

    def syntax_error(self, message: str, hint: str | None = None) -> StaticError:
        return static_error(self.syntax_code, message, self.here(), hint)

    def unexpected(self, wanted: str) -> StaticError:
        kind, word = self.kinds[self.index], self.words[self.index]
        if kind == END:
            return self.syntax_error(f"expected {wanted}, but the text ends")
        if word == "(:":
            return self.syntax_error("this comment is never closed")
        if word in ("'", '"'):
            return self.syntax_error("this string is never closed")
        if kind == INVALID and word[0] in "0123456789":
            return self.syntax_error(f'"{word}" is not a number')
        return self.syntax_error(f'expected {wanted}, but found "{word}"', self._spelling_hint())

    def _spelling_hint(self) -> str | None:
        """A hint if the current token is an operator from another language, such as `==`."""
        offset = self.offsets[self.index]
        for written in (self.words[self.index], self.text[offset : offset + 2], self.text[: offset + 1][-2:]):
            if written in _SPELLINGS:
                return f'XPath writes "{written}" as "{_SPELLINGS[written]}"'
        return None
