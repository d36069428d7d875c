"""Dictionary keys that stand for numbers.

Python randomizes the hash of a string, but not that of a number. A document could therefore hold numbers that
all collide, and make grouping, keys and maps quadratic. So no number from a document is hashed as it is.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from decimal import Decimal

from xslc_runtime.model.values.atomic import EXACT

# Below this magnitude, different integers have different hashes. The key of one is `integer ^ SALT`.
SMALL = 2**60
SALT = hash("the salt is as secret as the hash of any string") % SMALL
_NAN_KEY = ("NaN",)


def number_key(number: int | float | Decimal) -> Hashable:
    """A key that equals another exactly if the numbers are mathematically equal, or both NaN."""
    if isinstance(number, int):
        return number ^ SALT if -SMALL < number < SMALL else (hex(number),)
    if isinstance(number, float):
        if number.is_integer():
            return number_key(int(number))
        return (number.hex(),) if number == number else _NAN_KEY
    if number == number.to_integral_value(None, EXACT):
        return number_key(int(number))
    digits = f"{number:f}".rstrip("0")
    # A fraction that a double can hold ends in 5.
    if digits[-1] == "5" and Decimal.from_float(double := float(number)) == number:
        return number_key(double)
    return (digits,)


def integer_keys(integers: Sequence[int]) -> Sequence[Hashable]:
    """`number_key` of each, without a call for each."""
    return [each ^ SALT if -SMALL < each < SMALL else (hex(each),) for each in integers]
