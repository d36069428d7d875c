"""The arithmetic operators on dates, times and durations (XPath 3.1, appendix B.2)."""

from __future__ import annotations

from collections.abc import Callable
from decimal import ROUND_FLOOR, Decimal
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Numeric
from xslc_runtime.model.values.arithmetic import Exact, divide_decimals
from xslc_runtime.model.values.atomic import EXACT, INFINITY, Float
from xslc_runtime.model.values.casting import float_to_string, string_to_double
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.temporal import DayTimeDuration, Duration, YearMonthDuration
from xslc_runtime.model.values.types import FAMILIES, NUMERIC_FAMILIES

# The families in the key of the table say which classes the operands have.
_Operation = Callable[[Any, Any], Atomic]

_MONTHS = "yearMonthDuration"
_SECONDS = "dayTimeDuration"
_HALF = Decimal("0.5")


def _factor(number: Numeric | str) -> Exact:
    """A number as the decimal that it is written as, so that 0.1e0 of a second is a tenth."""
    if isinstance(number, str):
        number = string_to_double(number)
    if not isinstance(number, float):
        return Decimal(number)
    if number != number:
        raise DynamicError("FOCA0005", "a duration cannot be multiplied or divided by NaN")
    finite_float = isinstance(number, Float) and abs(number) != INFINITY
    return Decimal(float_to_string(number) if finite_float else repr(number))


def _scaled(duration: Duration, scale: Callable[[Exact], Decimal]) -> Duration:
    if isinstance(duration, DayTimeDuration):
        return DayTimeDuration(scale(duration.seconds))
    months = EXACT.add(scale(duration.months), _HALF)
    return YearMonthDuration(int(months.to_integral_value(ROUND_FLOOR, EXACT)))


def _multiply(duration: Duration, number: Numeric | str) -> Duration:
    factor = _factor(number)
    if EXACT.is_infinite(factor):
        raise DynamicError("FODT0002", "a duration cannot be multiplied by infinity")
    return _scaled(duration, lambda amount: EXACT.multiply(amount, factor))


def _divide(duration: Duration, number: Numeric | str) -> Duration:
    divisor = _factor(number)
    if not divisor:
        raise DynamicError("FODT0002", "a duration cannot be divided by zero")
    if EXACT.is_infinite(divisor):
        return _multiply(duration, 0)
    return _scaled(duration, lambda amount: divide_decimals(amount, divisor))


def _operations() -> dict[tuple[str, str, str], _Operation]:
    table: dict[tuple[str, str, str], _Operation] = {
        (_MONTHS, "+", _MONTHS): lambda a, b: YearMonthDuration(a.months + b.months),
        (_MONTHS, "-", _MONTHS): lambda a, b: YearMonthDuration(a.months - b.months),
        (_MONTHS, "div", _MONTHS): lambda a, b: divide_decimals(a.months, b.months),
        (_SECONDS, "+", _SECONDS): lambda a, b: DayTimeDuration(EXACT.add(a.seconds, b.seconds)),
        (_SECONDS, "-", _SECONDS): lambda a, b: DayTimeDuration(EXACT.subtract(a.seconds, b.seconds)),
        (_SECONDS, "div", _SECONDS): lambda a, b: divide_decimals(a.seconds, b.seconds),
    }
    for duration in (_MONTHS, _SECONDS):
        for number in (*NUMERIC_FAMILIES, "untypedAtomic"):
            table[duration, "*", number] = _multiply
            table[number, "*", duration] = lambda a, b: _multiply(b, a)
            table[duration, "div", number] = _divide
    for moment in ("dateTime", "date", "time"):
        table[moment, "-", moment] = lambda a, b: DayTimeDuration(EXACT.subtract(a.instant(), b.instant()))
        table[moment, "+", _SECONDS] = lambda a, b: a.plus_seconds(b.seconds)
        table[_SECONDS, "+", moment] = lambda a, b: b.plus_seconds(a.seconds)
        table[moment, "-", _SECONDS] = lambda a, b: a.plus_seconds(b.seconds.copy_negate())
    for moment in ("dateTime", "date"):
        table[moment, "+", _MONTHS] = lambda a, b: a.plus_months(b.months)
        table[_MONTHS, "+", moment] = lambda a, b: b.plus_months(a.months)
        table[moment, "-", _MONTHS] = lambda a, b: a.plus_months(-b.months)
    return table


_OPERATIONS = _operations()


def calculate(symbol: str, a: Atomic, b: Atomic) -> Atomic:
    """Apply an operator to operands that are not both numbers."""
    operation = _OPERATIONS.get((FAMILIES[type(a)], symbol, FAMILIES[type(b)]))
    if operation is None:
        raise DynamicError("XPTY0004", f'"{symbol}" is not defined for {describe(a)} and {describe(b)}')
    return operation(a, b)
