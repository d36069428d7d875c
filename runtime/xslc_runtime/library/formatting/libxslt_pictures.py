"""The pictures of format-number as libxslt reads them, which is after Java 1.1's DecimalFormat.

Unlike those of XPath 3.1, they have one size for all groups, an apostrophe makes the next character plain
text, and they are never refused: a faulty picture stands for a default one.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from math import floor, isinf
from typing import NamedTuple

from xslc_runtime.library.formatting.digits import Grouping, digit_family, fixed_point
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
        self._positive = _Layout(form or _Form() if picture else _Form(fraction=""), symbols)
        negative = None
        if positive and form and positive.end() < len(shape):
            # Of the negative sub-picture, only the prefix and the suffix count.
            match = _NEGATIVE.match(shape, positive.end())
            negative, form = match and _with_affixes(form, match, text), None
        form = form or _Form()
        negative = negative or form._replace(prefix=symbols["minus-sign"] + form.prefix)
        self._negative = _Layout(negative, symbols)

    def format(self, number: float) -> str:
        if number != number:
            return self._symbols["NaN"]
        layout = self._negative if number < 0 else self._positive
        size = abs(number) * layout.multiplier
        if isinf(size):
            return self._symbols["minus-sign"] * (number < 0) + self._symbols["infinity"]
        return layout.format(size)


class _Layout:
    """What a form asks of a number's digits."""

    def __init__(self, form: _Form, symbols: Mapping[str, str]) -> None:
        self.multiplier, self._prefix, self._suffix = form.multiplier, form.prefix, form.suffix
        self._least_whole, least = form.whole.count("0"), form.fraction.count("0")
        self._places = least + form.fraction.count("#")
        self._least_fraction = least or int(bool(self._places) and not form.whole.strip(","))
        self._scale = 10.0 ** min(self._places, 300)
        self._family = digit_family(symbols["zero-digit"])
        length = len(form.whole.rpartition(",")[2]) if "," in form.whole else 0
        self._grouping = Grouping({length: symbols["grouping-separator"]}, length) if length else None
        self._point = symbols["decimal-separator"]
        self._keeps_point = bool(form.fraction) and not self._places

    def format(self, size: float) -> str:
        # A half is rounded away from zero.
        if not isinf(scaled := size * self._scale):
            size = floor(scaled + 0.5) / self._scale
        whole, fraction = fixed_point(size, self._places)
        fraction = fraction.rstrip("0").ljust(self._least_fraction, "0")
        whole = whole.lstrip("0").zfill(self._least_whole) or "0" * (not self._least_fraction)
        if self._family:
            whole, fraction = whole.translate(self._family), fraction.translate(self._family)
        if self._grouping:
            whole = self._grouping.apply(whole)
        point = self._point if fraction or self._keeps_point else ""
        return f"{self._prefix}{whole}{point}{fraction}{self._suffix}"


def _with_affixes(form: _Form, match: re.Match[str], text: str) -> _Form | None:
    """The affixes are the first and last groups. None if they have several percent or per-mille signs."""
    signs = [_MULTIPLIERS[each] for each in match[0] if each in _MULTIPLIERS]
    if len(signs) > 1:
        return None
    prefix, suffix = (text[slice(*match.span(group))] for group in (1, match.re.groups))
    return form._replace(prefix=prefix, suffix=suffix, multiplier=signs[0] if signs else form.multiplier)
