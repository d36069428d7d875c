"""Package versions and version ranges (XSLT 3.5.1)."""

from __future__ import annotations

import re
from collections.abc import Callable

from xslc.stylesheet.names import tokens
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.values.atomic import WHITESPACE, is_ncname

_VERSION = re.compile(r"([0-9]{1,100}(?:\.[0-9]{1,100})*)(?:-(.+))?")
# A name sorts before the end of a version, and that before a number.
_NAME, _END, _NUMBER = range(3)

Version = tuple[tuple[int, int | str], ...]


def _portions(text: str) -> tuple[list[int], str | None]:
    found = _VERSION.fullmatch(text)
    if found is None or (found[2] is not None and not is_ncname(found[2])):
        raise StaticError("XTSE0020", f"'{text}' is not a package version")
    return [int(number) for number in found[1].split(".")], found[2]


def parse_version(text: str) -> Version:
    """Parse a version into a value that Python orders as the specification orders versions."""
    numbers, name = _portions(text.strip(WHITESPACE))
    while numbers and numbers[-1] == 0:
        numbers.pop()
    return (*((_NUMBER, number) for number in numbers), (_END, 0) if name is None else (_NAME, name))


def parse_range(text: str) -> Callable[[Version], bool]:
    if text.strip(WHITESPACE) == "*":
        return lambda version: True
    ranges = [_one_range(part) for part in text.split(",")]
    return lambda version: any(accepts(version) for accepts in ranges)


def _one_range(text: str) -> Callable[[Version], bool]:
    match tokens(text):
        case [only] if only.endswith("+"):
            return parse_version(only[:-1]).__le__
        case [only]:
            return _matching(only)
        case ["to", last]:
            return _up_to(last)
        case [first, "to", last]:
            lowest, is_low_enough = parse_version(first), _up_to(last)
            return lambda version: lowest <= version and is_low_enough(version)
    raise StaticError("XTSE0020", f"'{text}' is not a range of package versions")


def _matching(text: str) -> Callable[[Version], bool]:
    exact = parse_version(text.removesuffix(".*"))
    numbers, name = _portions(text.removesuffix(".*"))
    if name is not None or not text.endswith(".*"):
        return exact.__eq__

    def has_prefix(version: Version) -> bool:
        given = [value for kind, value in version if kind == _NUMBER]
        return (given + [0] * len(numbers))[: len(numbers)] == numbers

    return has_prefix


def _up_to(text: str) -> Callable[[Version], bool]:
    highest, matches = parse_version(text.removesuffix(".*")), _matching(text)
    return lambda version: version <= highest or matches(version)
