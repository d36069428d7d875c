"""Translates a regular expression for Python's re, and says on which texts re can be trusted with it."""

from __future__ import annotations

import re
from functools import cached_property

from xslc_runtime.library.regex.ambiguity import Growth, growth
from xslc_runtime.library.regex.character_sets import ASCII, UNICODE, alphabet_of
from xslc_runtime.library.regex.java_syntax import JavaParser
from xslc_runtime.library.regex.memoizing import MemoizingMatcher
from xslc_runtime.library.regex.parser import Parser
from xslc_runtime.library.regex.rewriting import rewrite
from xslc_runtime.library.regex.syntax_tree import lengths, python_source
from xslc_runtime.library.regex.xpath_syntax import XPathParser
from xslc_runtime.model.errors import DynamicError

# The steps that re may take on a long text in one call, during which it cannot be interrupted.
_MOST_STEPS = 50_000_000
_SHORTEST_SAMPLE = 8


class Translation:
    """A pattern in Python's syntax. It is right for text within `pages`, or for all text if that is None.

    A page is the first byte of a character in UTF-16, and no pages at all stands for ASCII. Raises FORX0001
    or FORX0002.
    """

    def __init__(self, pattern: str, flags: str, pages: bytes | None = None) -> None:
        self._parser = parser = _parser(pattern, flags, pages)
        self._tree = rewrite(parser.parse(), ignores_case=bool(parser.python_flags))
        self.source = parser.python_flags + python_source(self._tree)
        self.is_right_for_all = pages is None or not parser.uses_categories
        self.group_names = parser.group_names
        self._growth = growth(self._tree)
        # The length of the longest text that can be given to re unseen, or None if any can.
        self.safe_length = self._growth.safe_length
        if not isinstance(parser, XPathParser) and (least := lengths(self._tree))[0] == 0 < least[1]:
            # After an empty match, re would look for a longer one in the same place. Java does not.
            self._growth, self.safe_length = Growth(None, []), 0

    def is_harmless(self, text: str) -> bool:
        """Whether re will be quick on a text beyond the safe length, as no costly loop can run far in it."""
        degree = self._growth.degree
        if degree is None or self.safe_length is None:
            return degree is not None
        size = max(len(text), 1)
        sample = min(
            self.safe_length // 2, max(int((_MOST_STEPS / size) ** (1 / (degree - 1))), _SHORTEST_SAMPLE)
        )
        # A run that is twice as long as a sample holds the whole of one.
        is_run = self._costly_run.fullmatch
        return sample > 0 and not any(
            is_run(text, end - sample, end) for end in range(sample, size + 1, sample)
        )

    @cached_property
    def _costly_run(self) -> re.Pattern[str]:
        classes = [sorted({each.source for each in loop}) for loop in self._growth.costly_loops]
        runs = {f"{sources[0]}*" if len(sources) == 1 else f"(?>{'|'.join(sources)})*" for sources in classes}
        return re.compile(self._parser.python_flags + "|".join(sorted(runs)))

    @cached_property
    def memoizing_matcher(self) -> MemoizingMatcher:
        return MemoizingMatcher(self._tree, self._parser.python_flags, self._parser.group_count)


def _parser(pattern: str, flags: str, pages: bytes | None) -> Parser:
    """Saxon's own flags follow a semicolon. Its g, n and K change nothing in what matches."""
    alphabet = UNICODE if pages is None else alphabet_of(pages) if pages else ASCII
    standard, _, extensions = flags.partition(";")
    if unknown := extensions.strip("jkKgn"):
        raise DynamicError("FORX0001", f"'{unknown[0]}' is not one of Saxon's flags ;j, ;k, ;K, ;g and ;n")
    if "j" in extensions or "!" in standard:
        return JavaParser(pattern, standard.replace("!", ""), alphabet)
    return XPathParser(pattern, standard, alphabet, extensions.rfind("k") > extensions.rfind("K"))
