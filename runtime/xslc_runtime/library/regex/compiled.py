"""Compiled regular expressions. Generated modules hold them ready translated, and load no translator."""

from __future__ import annotations

import re
import sys
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, TypeAlias

from xslc_runtime.host.room import end_trial
from xslc_runtime.model.errors import DynamicError

if TYPE_CHECKING:
    from xslc_runtime.library.regex import memoizing
    from xslc_runtime.library.regex.translator import Translation

    Matcher: TypeAlias = re.Pattern[str] | memoizing.MemoizingMatcher
    Match: TypeAlias = re.Match[str] | memoizing.Match

# The translator writes \u and \U escapes only for what a character class holds beyond ASCII.
_BEYOND_ASCII = r"(?:\\u[0-9a-f]{4}-?|\\U[0-9a-f]{8}-?)+"
_METACHARACTERS = frozenset(".\\?*+{}()|^$[]")
_ASCII_ONLY = b""
# Rough costs, as numbers of characters whose pages could be checked in the same time.
_COST_OF_CHECK, _COST_OF_PAGE, _COST_OF_UNICODE = 200, 50_000, 3_000_000


def translate_regex(pattern: str, flags: str = "") -> tuple[str, int | None]:
    """The last two arguments of Regex, for a pattern known at compile time. Raises FORX0001 or FORX0002."""
    translation = _translate(pattern, flags, None)
    return translation.source, translation.safe_length


def _translate(pattern: str, flags: str, pages: bytes | None) -> Translation:
    from xslc_runtime.library.regex.translator import Translation

    return Translation(pattern, flags, pages)


class _Version:
    """A pattern compiled for some pages of Unicode, as Translation counts them."""

    __slots__ = ("__dict__", "compiled", "safe_length")

    def __init__(self, regex: Regex, pages: bytes | None) -> None:
        self._arguments = regex.pattern, regex.flags, pages
        source, safe_length = regex.translated, regex.translated_safe_length
        if source is None:
            source, safe_length = self.translation.source, self.translation.safe_length
        elif pages == _ASCII_ONLY:
            source = re.sub(_BEYOND_ASCII, "\x80", source)
        self.safe_length = sys.maxsize if safe_length is None else safe_length
        try:
            self.compiled = re.compile(source)
        except (re.error, RecursionError, OverflowError) as error:
            end_trial()
            message = f"the regular expression '{regex.pattern}' is too complex: {error}"
            raise DynamicError("FORX0002", message) from None

    @cached_property
    def translation(self) -> Translation:
        return _translate(*self._arguments)

    def for_long_text(self, text: str) -> Matcher:
        return self.compiled if self.translation.is_harmless(text) else self.translation.memoizing_matcher


class Regex:
    """An XPath regular expression, compiled when it is first used.

    Classes such as \\w hold hundreds of ranges, which are slow both to compile and to test, so text that
    is all ASCII is matched by a version without them. Python's re backtracks and cannot be interrupted, so
    a text beyond the safe length is checked first, and may go to the memoizing matcher instead.
    """

    # Slots are the quickest to read. The rest needs a dict, for cached_property.
    __slots__ = ("__dict__", "_allowance", "ascii_limit", "for_ascii", "literal")

    def __init__(
        self, pattern: str, flags: str = "", translated: str | None = None, safe_length: int | None = None
    ) -> None:
        self.pattern = pattern
        self.flags = flags
        self.translated = translated
        self.translated_safe_length = safe_length
        plain = flags == "q" or (not flags and _METACHARACTERS.isdisjoint(pattern))
        # The one string that matches, where the methods of str can do the work; otherwise "".
        self.literal = pattern if plain else ""
        # ASCII text up to this length can go straight to `for_ascii`. Other text needs `for_text`.
        self.ascii_limit = -1
        self.for_ascii: re.Pattern[str]
        self._allowance = _COST_OF_UNICODE if translated is None else 0
        self._narrowed: tuple[bytes, _Version | None] = b"", None

    def __repr__(self) -> str:
        return f"Regex({self.pattern!r}, {self.flags!r})"

    def for_text(self, text: str) -> Matcher:
        """An engine that is right for this text, and will not take long over it."""
        if text.isascii():
            version = self._ascii
        else:
            version = self._unicode if self._allowance <= 0 else self._narrowed_for(text)
        return version.compiled if len(text) <= version.safe_length else version.for_long_text(text)

    @cached_property
    def _ascii(self) -> _Version:
        version = _Version(self, _ASCII_ONLY)
        if self.translated is None and version.translation.is_right_for_all:
            self._unicode, self._allowance = version, 0
        self.for_ascii = version.compiled
        self.ascii_limit = version.safe_length
        return version

    @cached_property
    def _unicode(self) -> _Version:
        return _Version(self, None)

    def _narrowed_for(self, text: str) -> _Version:
        """A pattern made at run time is often one of thousands, each used little.

        Its classes therefore hold only the pages of Unicode met so far, until checking texts has cost as
        much as compiling the whole classes would.
        """
        self._allowance -= _COST_OF_CHECK + len(text)
        pages, version = self._narrowed
        needed = text.encode("utf-16-be", "surrogatepass")[::2]
        if version is None or needed.translate(None, pages):
            pages = bytes({0, *pages, *needed})
            version = _Version(self, pages)
            self._narrowed = pages, version
            self._allowance -= _COST_OF_PAGE * len(pages)
        return version

    @cached_property
    def matches_empty(self) -> bool:
        version = self._ascii
        return (version.compiled if version.safe_length else version.for_long_text("")).search("") is not None

    @cached_property
    def java_group_names(self) -> dict[str, int] | None:
        """The numbers of the named groups if the pattern has Java's syntax, and otherwise None."""
        return self._ascii.translation.group_names if "j" in self.flags or "!" in self.flags else None

    @cached_property
    def inner_groups(self) -> list[list[int]]:
        """For each group, from 0, the groups that stand directly inside it."""
        inner: list[list[int]] = [[]]
        enclosing = [0]
        for token in re.findall(r"\\.|\(\?\(\d+\)|\(\?P<|\(\??|\)", self._ascii.compiled.pattern):
            if token in ("(", "(?P<"):
                inner[enclosing[-1]].append(len(inner))
                enclosing.append(len(inner))
                inner.append([])
            elif token == ")":
                enclosing.pop()
            elif token[0] == "(":
                enclosing.append(enclosing[-1])
        return inner


@lru_cache(maxsize=1024)
def compile_regex(pattern: str, flags: str = "") -> Regex:
    """A checked Regex, for a pattern that is only known at run time. Raises FORX0001 or FORX0002."""
    regex = Regex(pattern[:], flags)
    if not regex.literal:
        regex.for_text("")
    return regex
