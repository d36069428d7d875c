"""Compiled regular expressions. Generated modules hold them ready translated, and load no translator."""

from __future__ import annotations

import re
from functools import cached_property, lru_cache

from xslc_runtime.model.errors import DynamicError

# The translator writes \u and \U escapes only for what a character class holds beyond ASCII.
_BEYOND_ASCII = r"(?:\\u[0-9a-f]{4}-?|\\U[0-9a-f]{8}-?)+"
_METACHARACTERS = frozenset(".\\?*+{}()|^$[]")
# Rough costs, as numbers of characters whose pages could be checked in the same time.
_COST_OF_CHECK, _COST_OF_PAGE, _COST_OF_UNICODE = 200, 50_000, 3_000_000


def translate_regex(pattern: str, flags: str = "") -> tuple[str, int]:
    """The Python pattern and flags for an XPath pattern and flags. Raises FORX0001 or FORX0002."""
    from xslc_runtime.library.regex.translator import Translator

    return Translator(pattern, flags).translate()


class Regex:
    """An XPath regular expression, compiled when it is first used.

    Classes such as \\w hold hundreds of ranges, which are slow both to compile and to test, so text that
    is all ASCII is matched by a version without them.
    """

    def __init__(
        self, pattern: str, flags: str = "", translated: str | None = None, python_flags: int = 0
    ) -> None:
        self.pattern = pattern
        self.flags = flags
        self.translated = translated
        self.python_flags = python_flags
        plain = flags == "q" or (not flags and _METACHARACTERS.isdisjoint(pattern))
        # The one string that matches, where the methods of str can do the work; otherwise "".
        self.literal = pattern if plain else ""
        self._allowance = _COST_OF_UNICODE if translated is None else 0
        self._narrowed: tuple[bytes, re.Pattern[str] | None] = b"", None

    def __repr__(self) -> str:
        return f"Regex({self.pattern!r}, {self.flags!r})"

    @cached_property
    def for_ascii(self) -> re.Pattern[str]:
        if self.translated is None:
            from xslc_runtime.library.regex.character_sets import ASCII
            from xslc_runtime.library.regex.translator import Translator

            translator = Translator(self.pattern, self.flags, ASCII)
            compiled = self._compile(*translator.translate())
            if not translator.uses_categories:
                self.for_unicode, self._allowance = compiled, 0
            return compiled
        return self._compile(re.sub(_BEYOND_ASCII, "\x80", self.translated), self.python_flags)

    @cached_property
    def for_unicode(self) -> re.Pattern[str]:
        if self.translated is None:
            return self._compile(*translate_regex(self.pattern, self.flags))
        return self._compile(self.translated, self.python_flags)

    def for_text(self, text: str) -> re.Pattern[str]:
        """A version that is right for this text.

        A pattern made at run time is often one of thousands, each used little. Its classes hold only the
        pages of Unicode met so far, until checking texts has cost as much as compiling the whole classes.
        """
        if self._allowance <= 0:
            return self.for_unicode
        self._allowance -= _COST_OF_CHECK + len(text)
        pages, compiled = self._narrowed
        needed = text.encode("utf-16-be", "surrogatepass")[::2]
        if compiled is None or needed.translate(None, pages):
            from xslc_runtime.library.regex.character_sets import alphabet_of
            from xslc_runtime.library.regex.translator import Translator

            pages = bytes({0, *pages, *needed})
            compiled = self._compile(*Translator(self.pattern, self.flags, alphabet_of(pages)).translate())
            self._narrowed = pages, compiled
            self._allowance -= _COST_OF_PAGE * len(pages)
        return compiled

    @cached_property
    def matches_empty(self) -> bool:
        return self.for_ascii.match("") is not None

    @cached_property
    def inner_groups(self) -> list[list[int]]:
        """For each group, from 0, the groups that stand directly inside it."""
        inner: list[list[int]] = [[]]
        enclosing = [0]
        for token in re.findall(r"\\.|\(\?\(\d+\)|\(\?P<|\(\??|\)", self.for_ascii.pattern):
            if token in ("(", "(?P<"):
                inner[enclosing[-1]].append(len(inner))
                enclosing.append(len(inner))
                inner.append([])
            elif token == ")":
                enclosing.pop()
            elif token[0] == "(":
                enclosing.append(enclosing[-1])
        return inner

    def _compile(self, translated: str, python_flags: int) -> re.Pattern[str]:
        try:
            return re.compile(translated, python_flags)
        except (re.error, RecursionError, OverflowError) as error:
            message = f"the regular expression '{self.pattern}' is too complex: {error}"
            raise DynamicError("FORX0002", message) from None


@lru_cache(maxsize=1024)
def compile_regex(pattern: str, flags: str = "") -> Regex:
    """A checked Regex, for a pattern that is only known at run time. Raises FORX0001 or FORX0002."""
    regex = Regex(pattern[:], flags)
    if not regex.literal:
        _ = regex.for_ascii
    return regex
