"""Sets of characters as sorted half-open ranges, and the sets that the escapes name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from decimal import BasicContext, localcontext
from functools import cache, lru_cache
from itertools import groupby

Ranges = list[tuple[int, int]]
# The characters for which a set must be right. Categories are only looked up for those.
Alphabet = tuple[tuple[int, int], ...]

END = 0x110000
_ASCII_END = 0x80
ASCII: Alphabet = ((0, _ASCII_END),)
UNICODE: Alphabet = ((0, END),)
_SURROGATE_PAGES = range(0xD8, 0xE0)
_CATEGORY_NAME = r"L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfon]?"
# Stretches of one category, which need no scan: the empty planes, and the two for private use.
_UNIFORM_STRETCHES = (
    (0x40000, 0xE0000),
    (0xE1000, 0xF0000),
    (0xF0000, 0xFFFFE),
    (0xFFFFE, 0x100000),
    (0x100000, 0x10FFFE),
    (0x10FFFE, END),
)
_SPACES = [(0x9, 0xB), (0xD, 0xE), (0x20, 0x21)]
_NAME_START = [
    (0x3A, 0x3B),
    (0x41, 0x5B),
    (0x5F, 0x60),
    (0x61, 0x7B),
    (0xC0, 0xD7),
    (0xD8, 0xF7),
    (0xF8, 0x300),
    (0x370, 0x37E),
    (0x37F, 0x2000),
    (0x200C, 0x200E),
    (0x2070, 0x2190),
    (0x2C00, 0x2FF0),
    (0x3001, 0xD800),
    (0xF900, 0xFDD0),
    (0xFDF0, 0xFFFE),
    (0x10000, 0xF0000),
]
_NAME_REST = [(0x2D, 0x2F), (0x30, 0x3A), (0xB7, 0xB8), (0x300, 0x370), (0x203F, 0x2041)]


def union(ranges: Iterable[tuple[int, int]]) -> Ranges:
    merged: Ranges = []
    for start, end in sorted(ranges):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def complement(ranges: Ranges) -> Ranges:
    edges = [0, *[edge for span in ranges for edge in span], END]
    return [(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True) if start < end]


def difference(ranges: Ranges, removed: Ranges) -> Ranges:
    return complement(union(complement(ranges) + removed))


def with_ascii_cases(ranges: Ranges) -> Ranges:
    """The set, with both cases of each ASCII letter in it."""
    others = [
        (max(start, first) + shift, min(end, first + 26) + shift)
        for start, end in ranges
        for first, shift in ((ord("A"), 32), (ord("a"), -32))
    ]
    return union(ranges + [(start, end) for start, end in others if start < end])


def alphabet_of(pages: Iterable[int]) -> Alphabet:
    """The characters whose first byte in UTF-16 is among `pages`."""
    spans = ((0x10000, END) if page in _SURROGATE_PAGES else (page << 8, (page + 1) << 8) for page in pages)
    return tuple(sorted(set(spans)))


@cache
def _category_runs(start: int, stop: int) -> list[tuple[str, int, int]]:
    runs = []
    if stop == END:
        runs += [(unicodedata.category(chr(low)), low, high) for low, high in _UNIFORM_STRETCHES]
        return runs + _category_runs(start, 0x40000) + _category_runs(0xE0000, 0xE1000)
    for name, members in groupby(map(unicodedata.category, map(chr, range(start, stop)))):
        end = start + len(list(members))
        runs.append((name, start, end))
        start = end
    return runs


@lru_cache(maxsize=256)
def _categories(prefixes: tuple[str, ...], alphabet: Alphabet) -> Ranges:
    runs = (run for span in alphabet for run in _category_runs(*span))
    return union((start, end) for name, start, end in runs if name.startswith(prefixes))


def escape_set(letter: str, alphabet: Alphabet) -> Ranges:
    """The set for \\s, \\i, \\c, \\d or \\w. It may be wrong outside the alphabet."""
    if letter == "s":
        return _SPACES
    if letter == "i":
        return _NAME_START
    if letter == "c":
        return union(_NAME_START + _NAME_REST)
    return _categories(("Nd",) if letter == "d" else ("L", "M", "N", "S"), alphabet)


def property_set(name: str, alphabet: Alphabet) -> Ranges | None:
    """The set for \\p{name}; None if there is no such category or block."""
    if re.fullmatch(_CATEGORY_NAME, name):
        return _categories((name,), alphabet)
    if not name.startswith("Is"):
        return None
    # Python has no table of Unicode blocks. Importing elementpath does arithmetic, in the current context.
    with localcontext(BasicContext, prec=28):
        from elementpath.regex import unicode_block

    try:
        members = unicode_block(name[2:]).codepoints
    except KeyError:
        return None
    return union((span, span + 1) if isinstance(span, int) else (span[0], span[1]) for span in members)


def python_class(ranges: Ranges) -> str:
    """The set in Python's syntax. No range spans the end of ASCII, so that Regex can cut there."""
    return _python_class(tuple(ranges))


@lru_cache(maxsize=256)
def _python_class(spans: tuple[tuple[int, int], ...]) -> str:
    ranges = list(spans)
    negated = bool(ranges) and ranges[-1][1] == END
    if negated:
        ranges = complement(ranges)
    if not ranges:
        return "(?s:.)" if negated else r"[^\s\S]"
    parts = []
    for start, end in ranges:
        for low, high in ((start, min(end, _ASCII_END) - 1), (max(start, _ASCII_END), end - 1)):
            if low <= high:
                parts.append(_escaped(low) if low == high else f"{_escaped(low)}-{_escaped(high)}")
    return f"[{'^' if negated else ''}{''.join(parts)}]"


def _escaped(code: int) -> str:
    if code < _ASCII_END:
        return python_character(chr(code))
    return f"\\u{code:04x}" if code <= 0xFFFF else f"\\U{code:08x}"


def python_character(character: str) -> str:
    """One character in Python's syntax, within a class or outside. A backslash only ever starts an escape."""
    if character in "\n\r\t":
        return repr(character)[1:-1]
    if character < " " or character in "\\\x7f":
        return f"\\x{ord(character):02x}"
    return character if character == " " else re.escape(character)
