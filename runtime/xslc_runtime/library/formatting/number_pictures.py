"""The pictures of fn:format-number (F&O 4.7.3 to 4.7.5): analysed once, then applied to many numbers."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from math import copysign, isinf

from xslc_runtime.library.formatting.digits import Grouping, decimal_digits, digit_family, fixed_point
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Numeric
from xslc_runtime.model.values.atomic import EXACT, Float
from xslc_runtime.model.values.casting import to_string

DEFAULT_SYMBOLS = {
    "decimal-separator": ".",
    "exponent-separator": "e",
    "grouping-separator": ",",
    "infinity": "Infinity",
    "minus-sign": "-",
    "NaN": "NaN",
    "percent": "%",
    "per-mille": "‰",
    "zero-digit": "0",
    "digit": "#",
    "pattern-separator": ";",
}
# In the shape of a sub-picture each active character is one of "0#.,e", and a passive one is this.
_PASSIVE = " "


class NumberPicture:
    """A picture together with a decimal format, which holds the attributes of xsl:decimal-format."""

    def __init__(self, picture: str, decimal_format: Mapping[str, str]) -> None:
        symbols = {**DEFAULT_SYMBOLS, **decimal_format}
        first, *others = picture.split(symbols["pattern-separator"])
        if len(others) > 1:
            raise DynamicError("FODF1310", f"the picture '{picture}' has more than two parts")
        self._not_a_number = symbols["NaN"]
        self._positive = _SubPicture(first, symbols)
        self._negative = _SubPicture(others[0] if others else first, symbols)
        if not others:
            self._negative.prefix = symbols["minus-sign"] + self._negative.prefix

    def format(self, number: Numeric | None) -> str:
        if number is None or number != number:
            return self._not_a_number
        if number < 0 or (not number and isinstance(number, float) and copysign(1, number) < 0):
            return self._negative.format(number)
        return self._positive.format(number)


class _SubPicture:
    def __init__(self, text: str, symbols: Mapping[str, str]) -> None:
        self._symbols = symbols
        shape = _shape(text, symbols)
        active = shape.strip(_PASSIVE)
        start = len(shape) - len(shape.lstrip(_PASSIVE))
        self.prefix, self._suffix = text[:start], text[start + len(active) :]
        percents, per_milles = text.count(symbols["percent"]), text.count(symbols["per-mille"])
        fault = _fault(active, percents + per_milles)
        if fault:
            raise DynamicError("FODF1310", f"the picture '{text}' {fault}")
        self._shift = 2 * percents + 3 * per_milles
        mantissa, _, exponent = active.partition("e")
        whole, _, fraction = mantissa.partition(".")
        self._exponent_size = len(exponent)
        self._scaling = self._least_whole = whole.count("0")
        self._least_fraction = fraction.count("0")
        self._most_fraction = len(fraction.replace(",", ""))
        if not self._least_whole and not self._most_fraction:
            if exponent:
                self._least_fraction = self._most_fraction = 1
            else:
                self._least_whole = 1
        if exponent and not self._least_whole and "#" in whole:
            self._least_whole = 1
        if not self._least_whole and not self._least_fraction:
            self._least_fraction = 1
        self._quantum = Decimal((0, (1,), -self._most_fraction))
        self._family = digit_family(symbols["zero-digit"])
        self._point = symbols["decimal-separator"]
        separator = symbols["grouping-separator"]
        positions = dict.fromkeys(_separator_positions(whole[::-1]), separator)
        self._grouping = Grouping(positions, len(whole) - len(positions)) if positions else None
        self._fraction_positions = _separator_positions(fraction)[::-1]

    def format(self, number: Numeric) -> str:
        """Write the number without its sign, which is in the prefix."""
        exponent = ""
        if type(number) is int and not self._exponent_size:
            whole, fraction = decimal_digits(abs(number) * 10**self._shift), ""
        elif type(number) is float and not self._exponent_size and abs(number) < 1e300:
            whole, fraction = fixed_point(abs(number) * 10**self._shift, self._most_fraction)
        else:
            if isinstance(number, float):
                single = isinstance(number, Float)
                if self._shift:
                    number = Float(number * 10**self._shift) if single else number * 10**self._shift
                if isinf(number):
                    return self.prefix + self._symbols["infinity"] + self._suffix
                value = Decimal(to_string(number) if single else repr(number))
            else:
                value = EXACT.scaleb(number, self._shift) if self._shift else Decimal(number)
            if self._exponent_size:
                power = value.adjusted() + 1 - self._scaling if value else 0
                value, exponent = EXACT.scaleb(value, -power), self._exponent(power)
            whole, _, fraction = f"{EXACT.quantize(value.copy_abs(), self._quantum):f}".partition(".")
        whole = whole.lstrip("0").zfill(self._least_whole)
        fraction = fraction.rstrip("0").ljust(self._least_fraction, "0")
        if self._family:
            whole, fraction = whole.translate(self._family), fraction.translate(self._family)
        if self._grouping:
            whole = self._grouping.apply(whole)
        for position in self._fraction_positions:
            if position < len(fraction):
                fraction = fraction[:position] + self._symbols["grouping-separator"] + fraction[position:]
        return f"{self.prefix}{whole}{fraction and self._point}{fraction}{exponent}{self._suffix}"

    def _exponent(self, power: int) -> str:
        digits = str(abs(power)).zfill(self._exponent_size).translate(self._family or {})
        return (
            self._symbols["exponent-separator"] + (self._symbols["minus-sign"] if power < 0 else "") + digits
        )


def _shape(text: str, symbols: Mapping[str, str]) -> str:
    roles = {chr(ord(symbols["zero-digit"]) + value): "0" for value in range(10)}
    roles |= {symbols["digit"]: "#", symbols["grouping-separator"]: ",", symbols["decimal-separator"]: "."}
    active = [index for index, character in enumerate(text) if character in roles]
    return "".join(
        "e"
        if character == symbols["exponent-separator"] and active and active[0] < index < active[-1]
        else roles.get(character, _PASSIVE)
        for index, character in enumerate(text)
    )


def _fault(active: str, multipliers: int) -> str | None:
    mantissa, has_exponent, exponent = active.partition("e")
    whole, _, fraction = mantissa.partition(".")
    if not mantissa.strip(".,"):
        return "has no digit sign"
    if _PASSIVE in active:
        return "has other text among its digit signs"
    if active.count(".") > 1:
        return "has more than one decimal separator"
    if multipliers > 1:
        return "has more than one percent or per-mille sign"
    if ",," in mantissa or whole.endswith(",") or fraction.startswith(","):
        return "has a grouping separator in a place where none may stand"
    if "0#" in whole.replace(",", "") or "#0" in fraction.replace(",", ""):
        return "has an optional digit nearer to the decimal separator than a mandatory one"
    if has_exponent and multipliers:
        return "has both an exponent and a percent or per-mille sign"
    if exponent.strip("0"):
        return "has something other than digits in its exponent"
    return None


def _separator_positions(shape: str) -> list[int]:
    """How many digit signs stand before each grouping separator."""
    return [index - shape.count(",", 0, index) for index, role in enumerate(shape) if role == ","]
