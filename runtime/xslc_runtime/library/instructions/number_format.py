"""xsl:number: from a place marker to its text (XSLT 12.1, 12.2 and 12.4). Counting nodes is not here."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import groupby
from math import floor, isfinite

from xslc_runtime.library.declarations import function
from xslc_runtime.library.formatting.digits import DigitPattern, Grouping, zero_of
from xslc_runtime.library.formatting.numbering import numbering
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Seq
from xslc_runtime.model.values.casting import to_number, to_string
from xslc_runtime.model.values.conversion import atomize
from xslc_runtime.model.values.languages import is_language

_ATTRIBUTES = (
    "$format as xs:string, $lang as xs:string?, $letter-value as xs:string?, $ordinal as xs:string?,"
    " $start-at as xs:string?, $grouping-separator as xs:string?, $grouping-size as xs:string?"
)
# Python's `int` refuses some thousands of digits.
_DIGITS = "[0-9]{1,600}"


def _rounded(value: Atomic) -> int | None:
    if type(value) is int:
        return value
    number = to_number(value)
    if not isfinite(number):
        return None
    return floor(number) + (number - floor(number) >= 0.5)


@function("xslc:number-values($value as item()*) as xs:integer*")
def number_values(value: Seq) -> Sequence[int]:
    numbers = []
    for item in atomize(value):
        number = _rounded(item)
        if number is None or number < 0:
            raise DynamicError("XTDE0980", f"xsl:number needs a number from zero up, not '{to_string(item)}'")
        numbers.append(number)
    return numbers


@function(f"xslc:format-numbering($numbers as xs:integer*, {_ATTRIBUTES}) as xs:string")
def format_numbering(
    numbers: Sequence[int],
    picture: str,
    lang: str | None = None,
    letter_value: str | None = None,
    ordinal: str | None = None,
    start_at: str | None = None,
    grouping_separator: str | None = None,
    grouping_size: str | None = None,
) -> str:
    style = _style(picture, lang, letter_value, ordinal, start_at, grouping_separator, grouping_size)
    return style.format(numbers)


@function(f"xslc:format-compatible-numbering($value as item()*, {_ATTRIBUTES}) as xs:string")
def format_compatible_numbering(
    value: Seq,
    picture: str,
    lang: str | None = None,
    letter_value: str | None = None,
    ordinal: str | None = None,
    start_at: str | None = None,
    grouping_separator: str | None = None,
    grouping_size: str | None = None,
) -> str:
    style = _style(picture, lang, letter_value, ordinal, start_at, grouping_separator, grouping_size)
    items = atomize(value)
    number = _rounded(items[0]) if items else None
    return f"{style.prefix}NaN{style.suffix}" if number is None else style.format((number,))


class _Style:
    """The conversion attributes of one xsl:number, checked and analysed."""

    def __init__(
        self,
        picture: str,
        lang: str | None,
        letter_value: str | None,
        ordinal: str | None,
        start_at: str | None,
        grouping_separator: str | None,
        grouping_size: str | None,
    ) -> None:
        language = (lang or "").strip()
        if language and not is_language(language):
            raise DynamicError("XTDE0030", f"lang on xsl:number must be a language code, not '{lang}'")
        letters = _checked(
            "letter-value", letter_value, "alphabetic|traditional", "alphabetic or traditional"
        )
        starts = _checked("start-at", start_at, rf"-?{_DIGITS}(\s+-?{_DIGITS})*", "a list of integers")
        size = int(_checked("grouping-size", grouping_size, f"[-+]?{_DIGITS}", "an integer") or 0)
        grouping = Grouping({size: grouping_separator}, size) if grouping_separator and size > 0 else None
        variant = (ordinal or "").strip()
        is_ordinal = variant not in ("", "no", "0", "false") and not variant.startswith("%spellout-cardinal")
        self._offsets = [int(start) - 1 for start in starts.split()]

        # Punctuation and format tokens by turns, starting and ending with punctuation.
        pieces = ["".join(run) for _, run in groupby(picture, str.isalnum)]
        if not any(piece.isalnum() for piece in pieces):
            pieces = [picture, "1", picture]
        if pieces[0].isalnum():
            pieces.insert(0, "")
        if pieces[-1].isalnum():
            pieces.append("")
        self.prefix, self.suffix = pieces[0], pieces[-1]
        self._separators = [".", *pieces[2:-1:2]]
        self._writers: list[Callable[[int], str]] = [
            numbering(
                token, _digits(token, grouping), language, is_ordinal, variant, letters == "traditional"
            )
            for token in pieces[1::2]
        ]

    def format(self, numbers: Sequence[int]) -> str:
        text = self.prefix
        last = len(self._writers) - 1
        for index, number in enumerate(numbers):
            if self._offsets:
                number += self._offsets[min(index, len(self._offsets) - 1)]
            token = index if index < last else last
            if index:
                text += self._separators[token]
            text += "-" + self._writers[token](-number) if number < 0 else self._writers[token](number)
        return text + self.suffix


_style = lru_cache(maxsize=512)(_Style)


def _checked(name: str, value: str | None, pattern: str, expected: str) -> str:
    if value is None:
        return ""
    if not re.fullmatch(pattern, value.strip()):
        raise DynamicError("XTDE0030", f"{name} on xsl:number must be {expected}, not '{value}'")
    return value.strip()


def _digits(token: str, grouping: Grouping | None) -> DigitPattern:
    if token.isdecimal() and len(set(map(zero_of, token))) == 1:
        return DigitPattern(len(token), len(token), zero_of(token[0]), grouping)
    return DigitPattern(grouping=grouping)
