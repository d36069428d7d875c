"""The pictures of format-number as libxslt reads them, which is after Java 1.1's DecimalFormat.

Unlike those of XPath 3.1, they have one size for all groups, an apostrophe makes the next character plain
text, and they are never refused: a faulty picture stands for a default one.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from math import floor, isinf
from typing import NamedTuple

from xslc_runtime.library.formatting.digits import fixed_point
from xslc_runtime.library.formatting.number_pictures import DEFAULT_SYMBOLS

# The shape of a picture has these for its active characters, and "x" for any other. Where a character has
# two roles, the later one counts.
_ROLES = {
    "percent": "%",
    "per-mille": "m",
    "pattern-separator": ";",
    "grouping-separator": ",",
    "zero-digit": "0",
    "digit": "#",
    "decimal-separator": ".",
}
_MULTIPLIERS = {"%": 100, "m": 1000}
_AFFIX = "([x%m]*+)"
_POSITIVE = re.compile(rf"{_AFFIX}([#,]*+[0,]*+)(\.[0,]*+[#,]*+)?+{_AFFIX}(?=;|$)")
_NEGATIVE = re.compile(rf";{_AFFIX}[#0,.;]*+{_AFFIX}(?=;|$)")


class _Form(NamedTuple):
    prefix: str = ""
    suffix: str = ""
    multiplier: int = 1
    # The shapes of the integer part, and of the fractional part with its separator.
    whole: str = "0"
    fraction: str = ".0#####"


class LibxsltPicture:
    def __init__(self, picture: str, properties: Mapping[str, str]) -> None:
        symbols = self._symbols = {**DEFAULT_SYMBOLS, **properties}
        roles = {symbols[name]: role for name, role in _ROLES.items()}
        characters = re.findall("'?.", picture, re.DOTALL)
        shape = "".join(roles.get(each, "x") for each in characters)
        text = "".join(each[-1] for each in characters)
        positive = _POSITIVE.match(shape)
        form = positive and _with_affixes(_Form("", "", 1, positive[2], positive[3] or ""), positive, text)
        self._positive = form or _Form() if picture else _Form(fraction="")
        negative = None
        if positive and form and positive.end() < len(shape):
            # Of the negative sub-picture, only the prefix and the suffix count.
            match = _NEGATIVE.match(shape, positive.end())
            negative, form = match and _with_affixes(form, match, text), None
        form = form or _Form()
        self._negative = negative or form._replace(prefix=symbols["minus-sign"] + form.prefix)

    def format(self, number: float) -> str:
        symbols = self._symbols
        if number != number:
            return symbols["NaN"]
        form = self._negative if number < 0 else self._positive
        size = abs(number) * form.multiplier
        if isinf(size):
            return symbols["minus-sign"] * (number < 0) + symbols["infinity"]
        least = form.fraction.count("0")
        places = least + form.fraction.count("#")
        # A half is rounded away from zero.
        scale = 10.0 ** min(places, 300)
        if not isinf(size * scale):
            size = floor(size * scale + 0.5) / scale
        whole, fraction = fixed_point(size, places)
        if places and not least and not form.whole.strip(","):
            least = 1
        fraction = fraction.rstrip("0").ljust(least, "0")
        whole = whole.lstrip("0").zfill(form.whole.count("0")) or "0" * (not least)
        if (zero := symbols["zero-digit"]) != "0":
            digits = {ord("0") + value: ord(zero) + value for value in range(10)}
            whole, fraction = whole.translate(digits), fraction.translate(digits)
        if "," in form.whole and (length := len(form.whole.rpartition(",")[2])):
            groups = [whole[max(end - length, 0) : end] for end in range(len(whole), 0, -length)]
            whole = symbols["grouping-separator"].join(reversed(groups))
        point = symbols["decimal-separator"] if fraction or (form.fraction and not places) else ""
        return f"{form.prefix}{whole}{point}{fraction}{form.suffix}"


def _with_affixes(form: _Form, match: re.Match[str], text: str) -> _Form | None:
    """The affixes are the first and last groups. None if they have several percent or per-mille signs."""
    signs = [_MULTIPLIERS[each] for each in match[0] if each in _MULTIPLIERS]
    if len(signs) > 1:
        return None
    prefix, suffix = (text[slice(*match.span(group))] for group in (1, match.re.groups))
    return form._replace(prefix=prefix, suffix=suffix, multiplier=signs[0] if signs else form.multiplier)
