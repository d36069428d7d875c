"""Decimal digit patterns (F&O 4.6.1), and the grouping of digits that all number pictures share."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import EXACT


def decimal_digits(number: int) -> str:
    # `str` refuses integers of some thousands of digits.
    return f"{number:d}" if number.bit_length() < 2000 else f"{Decimal(number):f}"


def fixed_point(size: float, places: int) -> tuple[str, str]:
    """The digits before and after the point of a finite double's shortest form, rounded half to even."""
    if size < 1e15 and size.is_integer():
        return f"{int(size)}", "0"
    shortest = repr(size)
    whole, _, fraction = shortest.partition(".")
    if "e" in shortest or fraction[places:] == "5":
        rounded = f"{EXACT.quantize(Decimal(shortest), Decimal((0, (1,), -places))):f}"
    elif len(fraction) > places:
        # Only at a tie can the exact value round otherwise.
        rounded = f"{size:.{places}f}"
    else:
        return whole, fraction
    whole, _, fraction = rounded.partition(".")
    return whole, fraction


def digit_family(zero: str) -> dict[int, int] | None:
    """The table from ASCII digits to those that start at `zero`; None if they are the same."""
    return None if zero == "0" else {ord("0") + value: ord(zero) + value for value in range(10)}


class Grouping:
    """Separators by the number of digits to their right. Regular ones repeat without end."""

    __slots__ = ("_interval", "_separators")

    def __init__(self, separators: Mapping[int, str], width: int) -> None:
        """`width` is the number of digit signs in the picture."""
        self._separators = sorted(separators.items(), reverse=True)
        size = min(separators)
        regular = (
            len(set(separators.values())) == 1
            and not any(position % size for position in separators)
            and all(position in separators for position in range(size, width, size))
        )
        self._interval = size if regular else 0

    def apply(self, digits: str) -> str:
        if size := self._interval:
            if len(digits) <= size:
                return digits
            head = len(digits) % size or size
            groups = [digits[start : start + size] for start in range(head, len(digits), size)]
            return self._separators[0][1].join([digits[:head], *groups])
        count = len(digits)
        for position, separator in self._separators:
            if position < count:
                digits = digits[:-position] + separator + digits[-position:]
        return digits


class DigitPattern:
    """Writes integers from zero up with at least `minimum` digits; `width` counts the optional ones too."""

    __slots__ = ("_family", "grouping", "minimum", "width", "zero")

    def __init__(
        self, minimum: int = 1, width: int = 1, zero: str = "0", grouping: Grouping | None = None
    ) -> None:
        self.minimum = minimum
        self.width = width
        self.zero = zero
        self.grouping = grouping
        self._family = digit_family(zero)

    def format(self, number: int) -> str:
        return self.format_digits(decimal_digits(number))

    def format_digits(self, digits: str) -> str:
        digits = digits.zfill(self.minimum)
        if self._family:
            digits = digits.translate(self._family)
        return self.grouping.apply(digits) if self.grouping else digits


def zero_of(digit: str) -> str:
    return chr(ord(digit) - int(digit))


def parse_digit_pattern(token: str, code: str) -> DigitPattern | None:
    """None if the token has no digit. Raises `code` if it has one, but is not a decimal digit pattern."""
    zeros = [zero_of(character) for character in token if character.isdecimal()]
    if not zeros:
        return None

    def error(reason: str) -> DynamicError:
        return DynamicError(code, f"the digit pattern '{token}' {reason}")

    if len(set(zeros)) > 1:
        raise error("mixes families of digits")
    separators: dict[int, str] = {}
    width = 0
    for character in reversed(token):
        if character == "#" and width < len(zeros):
            raise error("has '#' on the wrong side of a digit")
        if character == "#" or character.isdecimal():
            width += 1
        elif character.isalnum():
            raise error(f"contains '{character}'")
        elif not width or width in separators:
            raise error("has a separator that is not between digits")
        else:
            separators[width] = character
    if width in separators:
        raise error("has a separator that is not between digits")
    return DigitPattern(len(zeros), width, zeros[0], Grouping(separators, width) if separators else None)
