"""The arithmetic operators. Dates and durations are in temporal_arithmetic.py, loaded on first use."""

from __future__ import annotations

import operator
from collections.abc import Callable
from decimal import Decimal
from math import copysign, fmod

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Numeric
from xslc_runtime.model.values.atomic import EXACT, INFINITY, NAN, ZERO, Float
from xslc_runtime.model.values.casting import string_to_double, string_to_integer, to_double, to_float
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.types import FAMILIES

Exact = Decimal | int

# An endless quotient keeps this many decimal places (more if the dividend has more than the divisor) ...
_QUOTIENT_PLACES = 18
# ... and at least this many significant digits, however small it is.
_QUOTIENT_DIGITS = 10
# Python cannot take the length of a longer range.
_LONGEST_RANGE = 2**63 - 1

# Of two operands, the one with the lower rank is promoted.
_RANKS = {"integer": 0, "decimal": 1, "float": 2, "double": 3, "untypedAtomic": 3}
_FLOAT_RANK = _RANKS["float"]
_DOUBLE_RANK = _RANKS["double"]
_EXACT_NUMBERS = (Decimal, int)
_OPERANDS = (float, int, str, Decimal)


def _division_by_zero() -> DynamicError:
    return DynamicError("FOAR0001", "division by zero")


add_decimals: Callable[[Exact, Exact], Decimal] = EXACT.add
subtract_decimals: Callable[[Exact, Exact], Decimal] = EXACT.subtract


def multiply_decimals(a: Exact, b: Exact) -> Decimal:
    # Python has a negative decimal zero, and XPath has none.
    return EXACT.multiply(a, b) or ZERO


def _places(number: Exact) -> int:
    return -int(number.normalize(EXACT).as_tuple().exponent) if isinstance(number, Decimal) else 0


def divide_decimals(a: Exact, b: Exact) -> Decimal:
    """The quotient, with a tie in the last place rounded towards zero, as Saxon does."""
    if not b:
        raise _division_by_zero()
    if not a:
        return ZERO
    dividend, divisor = Decimal(a), Decimal(b)
    places = max(
        _QUOTIENT_PLACES + max(0, _places(a) - _places(b)),
        _QUOTIENT_DIGITS + divisor.adjusted() - dividend.adjusted(),
    )
    units, rest = EXACT.divmod(dividend.scaleb(places, EXACT), divisor)
    if rest and EXACT.add(rest, rest).copy_abs() > divisor.copy_abs():
        units = EXACT.add(units, -1 if units.is_signed() else 1)
    quotient = units.scaleb(-places, EXACT).normalize(EXACT)
    # Normalizing writes 100 as 1E+2; adding zero brings the exponent back.
    return EXACT.add(quotient, ZERO)


def modulo_decimals(a: Exact, b: Exact) -> Decimal:
    if not b:
        raise _division_by_zero()
    return EXACT.remainder(a, b) or ZERO


def _divide_decimals_whole(a: Exact, b: Exact) -> int:
    if not b:
        raise _division_by_zero()
    return int(EXACT.divide_int(a, b))


def modulo_integers(a: int, b: int) -> int:
    """The remainder, which has the sign of the dividend."""
    if a >= 0 and b > 0:
        return a % b
    if not b:
        raise _division_by_zero()
    return a % -b if a >= 0 else -(-a % abs(b))


def divide_integers_whole(a: int, b: int) -> int:
    """The quotient, truncated towards zero."""
    if not b:
        raise _division_by_zero()
    return a // b if (a < 0) == (b < 0) else -(-a // b)


def divide_doubles(a: float, b: float) -> float:
    if b:
        return a / b
    return NAN if a == 0 or a != a else copysign(INFINITY, a) * copysign(1.0, b)


def modulo_doubles(a: float, b: float) -> float:
    try:
        return fmod(a, b)
    except ValueError:  # an infinite dividend, or a zero divisor
        return NAN


def _truncate_quotient(quotient: float, divisor: float) -> int:
    if not divisor:
        raise _division_by_zero()
    if quotient != quotient or abs(quotient) == INFINITY:
        raise DynamicError("FOAR0002", "the quotient of idiv is not a finite number")
    return int(quotient)


def _operator(
    symbol: str,
    on_integers: Callable[[int, int], Numeric],
    on_decimals: Callable[[Exact, Exact], Numeric],
    on_doubles: Callable[[float, float], float],
    on_floats: Callable[[float, float], Numeric] | None = None,
) -> Callable[[Atomic | None, Atomic | None], Atomic | None]:
    """Make an operator for operands of any type, from its versions for each numeric type."""

    def apply(a: Atomic | None, b: Atomic | None) -> Atomic | None:
        if type(a) is float:
            if type(b) is float:
                return on_doubles(a, b)
            if type(b) is int:
                return on_doubles(a, to_double(b))
        elif type(a) is int:
            if type(b) is int:
                return on_integers(a, b)
            if type(b) is float:
                return on_doubles(to_double(a), b)
        if a is None or b is None:
            return None
        left, right = _RANKS.get(FAMILIES[type(a)]), _RANKS.get(FAMILIES[type(b)])
        if left is None or right is None:
            from xslc_runtime.model.values.temporal_arithmetic import calculate

            return calculate(symbol, a, b)
        if left < _FLOAT_RANK and right < _FLOAT_RANK:
            assert isinstance(a, _EXACT_NUMBERS) and isinstance(b, _EXACT_NUMBERS)
            return on_decimals(a, b) if left or right else on_integers(int(a), int(b))
        assert isinstance(a, _OPERANDS) and isinstance(b, _OPERANDS)
        first = string_to_double(a) if isinstance(a, str) else a
        second = string_to_double(b) if isinstance(b, str) else b
        if left == _DOUBLE_RANK or right == _DOUBLE_RANK:
            return on_doubles(
                first if type(first) is float else to_double(first),
                second if type(second) is float else to_double(second),
            )
        first, second = to_float(first), to_float(second)
        return on_floats(first, second) if on_floats else Float(on_doubles(first, second))

    return apply


add = _operator("+", operator.add, add_decimals, operator.add)
subtract = _operator("-", operator.sub, subtract_decimals, operator.sub)
multiply = _operator("*", operator.mul, multiply_decimals, operator.mul)
divide = _operator("div", divide_decimals, divide_decimals, divide_doubles)
modulo = _operator("mod", modulo_integers, modulo_decimals, modulo_doubles)
integer_divide = _operator(
    "idiv",
    divide_integers_whole,
    _divide_decimals_whole,
    lambda a, b: _truncate_quotient(divide_doubles(a, b), b),
    lambda a, b: _truncate_quotient(Float(divide_doubles(a, b)), b),
)


def plus(value: Atomic | None) -> Numeric | None:
    """Unary plus: the operand as a number of one of the four numeric types."""
    if value is None:
        return None
    family = FAMILIES[type(value)]
    if family not in _RANKS or not isinstance(value, _OPERANDS):
        raise DynamicError("XPTY0004", f"a sign needs a number, not {describe(value)}")
    if isinstance(value, str):
        return string_to_double(value)
    return int(value) if family == "integer" else value


def negate(value: Atomic | None) -> Numeric | None:
    number = plus(value)
    if number is None:
        return None
    if isinstance(number, Decimal):
        return EXACT.minus(number)
    return Float(-number) if isinstance(number, Float) else -number


def integer_range(first: Atomic | None, last: Atomic | None) -> range:
    """The operator `to`."""
    if first is None or last is None:
        return range(0)
    start = first if type(first) is int else _range_bound(first)
    stop = (last if type(last) is int else _range_bound(last)) + 1
    if stop - start > _LONGEST_RANGE:
        raise DynamicError("XPDY0130", f"a range holds at most {_LONGEST_RANGE} integers")
    return range(start, stop)


def _range_bound(value: Atomic) -> int:
    family = FAMILIES[type(value)]
    if family == "untypedAtomic":
        return string_to_integer(str(value))
    if family != "integer" or not isinstance(value, int):
        raise DynamicError("XPTY0004", f'an operand of "to" must be an integer, not {describe(value)}')
    return int(value)
