"""The math: functions (Functions and Operators 3.1, 4.8). Where Python raises, IEEE 754 gives a value."""

from __future__ import annotations

import math
from collections.abc import Callable

from xslc_runtime.library.declarations import function
from xslc_runtime.model.items import Numeric
from xslc_runtime.model.values.atomic import INFINITY, NAN
from xslc_runtime.model.values.casting import to_double


def _apply(operation: Callable[[float], float], value: float | None) -> float | None:
    if value is None:
        return None
    try:
        return operation(value)
    except ValueError:
        return NAN
    except OverflowError:
        return INFINITY


@function("math:pi() as xs:double")
def pi() -> float:
    return math.pi


@function("math:pow($base as xs:double?, $exponent as xs:numeric) as xs:double?")
def power(base: float | None, exponent: Numeric) -> float | None:
    if base is None:
        return None
    double = to_double(exponent)
    # A large integer is odd or even as it stands, though its double is always even.
    is_odd = exponent % 2 == 1 if isinstance(exponent, int) else double % 2 == 1
    if -INFINITY < base < 0 and math.isfinite(double) and not double.is_integer():
        return NAN
    try:
        magnitude = math.pow(abs(base), double)
    except (ValueError, OverflowError):  # zero to a negative power, or too large a result
        magnitude = INFINITY
    return math.copysign(magnitude, base) if is_odd else magnitude


@function("math:exp10($value as xs:double?) as xs:double?")
def exp10(value: float | None) -> float | None:
    if value is not None and value.is_integer() and abs(value) < 400:
        return float(f"1e{int(value)}")  # correctly rounded, which pow() need not be
    return None if value is None else power(10.0, value)


@function("math:log($value as xs:double?) as xs:double?")
def log(value: float | None) -> float | None:
    return -INFINITY if value == 0 else _apply(math.log, value)


@function("math:log10($value as xs:double?) as xs:double?")
def log10(value: float | None) -> float | None:
    return -INFINITY if value == 0 else _apply(math.log10, value)


@function("math:atan2($y as xs:double, $x as xs:double) as xs:double")
def atan2(y: float, x: float) -> float:
    return math.atan2(y, x)


@function("math:exp($value as xs:double?) as xs:double?")
def exp(value: float | None) -> float | None:
    return _apply(math.exp, value)


@function("math:sqrt($value as xs:double?) as xs:double?")
def sqrt(value: float | None) -> float | None:
    return _apply(math.sqrt, value)


@function("math:sin($value as xs:double?) as xs:double?")
def sin(value: float | None) -> float | None:
    return _apply(math.sin, value)


@function("math:cos($value as xs:double?) as xs:double?")
def cos(value: float | None) -> float | None:
    return _apply(math.cos, value)


@function("math:tan($value as xs:double?) as xs:double?")
def tan(value: float | None) -> float | None:
    return _apply(math.tan, value)


@function("math:asin($value as xs:double?) as xs:double?")
def asin(value: float | None) -> float | None:
    return _apply(math.asin, value)


@function("math:acos($value as xs:double?) as xs:double?")
def acos(value: float | None) -> float | None:
    return _apply(math.acos, value)


@function("math:atan($value as xs:double?) as xs:double?")
def atan(value: float | None) -> float | None:
    return _apply(math.atan, value)
