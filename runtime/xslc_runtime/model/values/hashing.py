"""Dictionary keys that stand for numbers.

Python randomizes the hash of a string, but not that of a number. A document could therefore hold numbers that
all collide, and make grouping, keys and maps quadratic. So no number from a document is hashed as it is.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from decimal import Decimal

from xslc_runtime.model.items import Atomics, Numeric
from xslc_runtime.model.values.atomic import EXACT

# The key of an integer from 0 up to this is `integer ^ SALT`. Python is quickest with numbers of this size.
SMALL = 2**30 - 1
SALT = hash("the salt is as secret as the hash of any string") % SMALL
# A table with no more keys than this is quick even if they all collide.
FEW_KEYS = 256
_NAN_KEY = ("NaN",)


def number_key(number: Numeric) -> Hashable:
    """A key that equals another exactly if the numbers are mathematically equal, or both NaN."""
    if isinstance(number, int):
        return number ^ SALT if 0 <= number < SMALL else (hex(number),)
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


def uniform_keys(numbers: Atomics) -> Sequence[Hashable]:
    """Keys for numbers that are all of one type. They are quicker, but only fit each other."""
    if not numbers or isinstance(numbers[0], int):
        if len(numbers) <= FEW_KEYS:
            return numbers
        return [each ^ SALT if 0 <= each < SMALL else hex(each) for each in numbers if isinstance(each, int)]
    if isinstance(numbers[0], float):
        # Adding zero turns a negative zero into zero.
        return [(each + 0.0).hex() for each in numbers if isinstance(each, float)]
    return [EXACT.to_sci_string(each.normalize(EXACT)) for each in numbers if isinstance(each, Decimal)]
