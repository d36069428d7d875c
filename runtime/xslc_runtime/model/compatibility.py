"""Which processor's behaviour a stylesheet is to have, where they differ.

It is a setting of the top-level package. Code that is not given the run, such as casting and the tree
builders, reads it from a context variable, which is set while the stylesheet is compiled or run.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from math import log10
from typing import Final, Literal, TypeVar

Compatibility = Literal["xslt-3.0", "xslt-1.0", "libxslt"]
STANDARD: Final = "xslt-3.0"
# A version="1.0" stylesheet. It recovers from some errors, as XSLT 1.0 allows.
XSLT_1: Final = "xslt-1.0"
# The same under xslc.XSLT or `xslc proc`. It also reads, computes and serializes as libxslt does.
LIBXSLT: Final = "libxslt"

Outcome = TypeVar("Outcome")

_CURRENT: ContextVar[Compatibility] = ContextVar("compatibility", default=STANDARD)
current_compatibility = _CURRENT.get


def with_compatibility(
    compatibility: Compatibility, work: Callable[..., Outcome], *arguments: object
) -> Outcome:
    token = _CURRENT.set(compatibility)
    try:
        return work(*arguments)
    finally:
        _CURRENT.reset(token)


def in_axis_order(namespaces: Mapping[str, str]) -> list[tuple[str, str]]:
    """The bindings on the namespace axis. Saxon sorts them, and libxslt starts from the outermost."""
    xml = ("xml", "http://www.w3.org/XML/1998/namespace")
    if current_compatibility() == LIBXSLT:
        return [xml, *reversed(list(namespaces.items()))]
    return [*sorted(namespaces.items()), xml]


def libxslt_number(value: float) -> str:
    """Fifteen digits, with an exponent outside the range from 1e-5 to 1e9, but for a 32-bit integer."""
    size = abs(value)
    if size < 0x7FFFFFFF and value == int(value):
        return str(int(value))
    if value - value != 0:
        return "NaN" if value != value else "Infinity" if value > 0 else "-Infinity"
    if size > 1e9 or size < 1e-5:
        mantissa, _, exponent = f"{value:.14e}".partition("e")
        return f"{mantissa.rstrip('0').rstrip('.')}e{exponent}"
    magnitude = int(log10(size))
    return f"{value:.{15 - magnitude - (magnitude > 0)}f}".rstrip("0").rstrip(".")


def libxslt_decimal(text: str) -> float:
    """libxml2 adds up the digits of a number in floating point, so its last bit may be off.

    XPath 1.0 has no plus sign before a number.
    """
    if text.lstrip().startswith("+"):
        return float("nan")
    whole, _, fraction = text.strip().removeprefix("-").partition(".")
    if not (whole + fraction).isdigit() or len(whole) > 15 or len(fraction) > 20:
        return float(text)
    numerator = 0.0
    for digit in fraction:
        numerator = numerator * 10 + int(digit)
    size = int(whole or 0) + numerator / 10.0 ** len(fraction)
    return -size if "-" in text else size
