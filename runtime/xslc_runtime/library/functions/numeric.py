"""Functions on numbers (Functions and Operators 3.1, 4.4 and 4.5). A result has its argument's base type."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_DOWN, ROUND_HALF_EVEN, ROUND_HALF_UP, Decimal

from xslc_runtime.library.declarations import function
from xslc_runtime.model.items import Atomic, Numeric
from xslc_runtime.model.values.atomic import EXACT, ZERO, Float
from xslc_runtime.model.values.casting import to_float, to_number

# From here up every double is a whole number.
_WHOLE_DOUBLES = 2.0**52


@function("fn:number($value as xs:anyAtomicType? := .) as xs:double")
def number(value: Atomic | None) -> float:
    return to_number(value)


@function("fn:abs($value as xs:numeric?) as xs:numeric?")
def absolute(value: Numeric | None) -> Numeric | None:
    if value is None:
        return None
    if isinstance(value, Decimal):
        return value.copy_abs()
    return Float(abs(value)) if isinstance(value, Float) else abs(value)


@function("fn:floor($value as xs:numeric?) as xs:numeric?")
def floor(value: Numeric | None) -> Numeric | None:
    if type(value) is float:
        return value // 1.0 if -_WHOLE_DOUBLES < value < _WHOLE_DOUBLES else value
    if type(value) is Decimal:
        return value.to_integral_value(ROUND_FLOOR, EXACT)
    return _rounded(value, 0, ROUND_FLOOR)


@function("fn:ceiling($value as xs:numeric?) as xs:numeric?")
def ceiling(value: Numeric | None) -> Numeric | None:
    if type(value) is float:
        return -(-value // 1.0) if -_WHOLE_DOUBLES < value < _WHOLE_DOUBLES else value
    return _rounded(value, 0, ROUND_CEILING)


@function("fn:round($value as xs:numeric?, $precision as xs:integer := omitted) as xs:numeric?")
def round_half_up(value: Numeric | None, precision: int = 0) -> Numeric | None:
    if type(value) is float and not precision:
        if not -_WHOLE_DOUBLES < value < _WHOLE_DOUBLES:
            return value
        # Adding a half first would round 0.49999999999999994 up.
        below = value // 1.0
        return math.copysign(below + 1.0, value) if value - below >= 0.5 else below
    if value is None or value != value:
        return value
    return _rounded(value, precision, ROUND_HALF_UP if value > 0 else ROUND_HALF_DOWN)


@function("fn:round-half-to-even($value as xs:numeric?, $precision as xs:integer := omitted) as xs:numeric?")
def round_half_to_even(value: Numeric | None, precision: int = 0) -> Numeric | None:
    return _rounded(value, precision, ROUND_HALF_EVEN)


def _rounded(value: Numeric | None, precision: int, rounding: str) -> Numeric | None:
    if value is None:
        return None
    if isinstance(value, Decimal):
        return _round_decimal(value, precision, rounding)
    if isinstance(value, int):
        return int(value if precision >= 0 else _round_decimal(Decimal(value), precision, rounding))
    if not math.isfinite(value):
        return value
    rounded = _round_decimal(Decimal.from_float(value), precision, rounding)
    if isinstance(value, Float):
        return Float(math.copysign(to_float(rounded), value))
    return math.copysign(float(rounded), value)


def _round_decimal(value: Decimal, precision: int, rounding: str) -> Decimal:
    # A precision may be any integer, and these two cases keep it within the size of the value.
    if precision >= -int(value.as_tuple().exponent):
        return value
    if precision < 0 and -precision > value.adjusted() + 1:
        return ZERO
    rounded = value.quantize(Decimal((0, (1,), -precision)), rounding, EXACT)
    # Adding zero turns 1E+2 into 100, and a negative zero into zero.
    return EXACT.add(rounded, ZERO)
