"""xsl:number's formats as libxslt has them: digits, Latin letters and Roman numerals, and never an error."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby
from math import floor, isfinite

from xslc_runtime.library.declarations import function
from xslc_runtime.library.formatting.digits import zero_of
from xslc_runtime.library.functions.compatibility import compatible_number
from xslc_runtime.library.instructions.number_format import format_numbering
from xslc_runtime.model.items import Seq

_ATTRIBUTES = "$format as xs:string, $grouping-separator as xs:string?, $grouping-size as xs:string?"
_LARGEST_ROMAN = 5000


@function(f"xslc:libxslt-numbering($numbers as xs:integer*, {_ATTRIBUTES}) as xs:string")
def libxslt_numbering(numbers: Sequence[int], picture: str, separator: str | None, size: str | None) -> str:
    """Format xsl:number as libxslt does. With no numbers, even the punctuation is left out."""
    if not numbers:
        return ""
    picture = _known_tokens(picture, max(numbers) > _LARGEST_ROMAN)
    if separator and size and (digits := re.match(r"\s*[0-9]{1,9}", size)):
        return format_numbering(numbers, picture, grouping_separator=separator[0], grouping_size=digits[0])
    return format_numbering(numbers, picture)


@function(f"xslc:libxslt-numbering-of($value as item()*, {_ATTRIBUTES}) as xs:string")
def libxslt_numbering_of(value: Seq, picture: str, separator: str | None, size: str | None) -> str:
    number = max(compatible_number(value), 0.0)
    if isfinite(number):
        return libxslt_numbering((floor(number + 0.5),), picture, separator, size)
    pieces = re.split(r"[^\W_]+", _known_tokens(picture, False))
    return pieces[0] + ("Infinity" if number > 0 else "NaN") + pieces[-1]


@lru_cache(maxsize=512)
def _known_tokens(picture: str, is_large: bool) -> str:
    """A format that means in XSLT 3.0 what `picture` does in libxslt."""
    pieces = [
        _known_token("".join(run), is_large) if is_token else "".join(run)
        for is_token, run in groupby(picture, str.isalnum)
    ]
    return "".join(pieces) + "1" * (not any(map(str.isalnum, picture)))


def _known_token(token: str, is_large: bool) -> str:
    """Only the start of a token counts."""
    if token[0] in ("Aa" if is_large else "AaIi"):
        return token[0]
    if token[0].isdecimal():
        zero = zero_of(token[0])
        if padded := re.match(f"{zero}*{chr(ord(zero) + 1)}", token):
            return padded[0]
    return "1"
