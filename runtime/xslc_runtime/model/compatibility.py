"""Where a version="1.0" stylesheet departs from XSLT 3.0 in code that does not know who called it.

RECOVERING runs recover from some errors, as XSLT 1.0 allows. LIBXSLT runs, those of xslc.XSLT and
`xslc proc`, also write numbers as libxslt does, and keep disable-output-escaping in temporary trees.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextvars import ContextVar
from typing import Any, TypeVar

STANDARD, RECOVERING, LIBXSLT = range(3)
Outcome = TypeVar("Outcome")

_HABITS = ContextVar("habits", default=STANDARD)
current_habits = _HABITS.get


def with_habits(
    outputs: Mapping[str, Mapping[str, Any]], work: Callable[..., Outcome], *arguments: Any
) -> Outcome:
    """`outputs` are the top-level package's, whose unnamed output definition has the marks."""
    marks = outputs.get("", ())
    token = _HABITS.set(LIBXSLT if "libxslt" in marks else RECOVERING if "compatible" in marks else STANDARD)
    try:
        return work(*arguments)
    finally:
        _HABITS.reset(token)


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
    from math import log10

    magnitude = int(log10(size))
    return f"{value:.{15 - magnitude - (magnitude > 0)}f}".rstrip("0").rstrip(".")
