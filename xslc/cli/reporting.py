"""Errors as `file:line: CODE: cause`, on standard error."""

from __future__ import annotations

import os
import sys

from xslc_runtime.errors import StaticError, XSLTError, display_path

# How much of an expression is shown on each side of the start of its faulty part.
_CONTEXT = 50


def say(text: str) -> None:
    print(text, file=sys.stderr)


def report(error: XSLTError) -> None:
    for fault in error.errors if isinstance(error, StaticError) else [error]:
        say(describe(fault))


def describe(error: XSLTError) -> str:
    place = "xslc"
    if error.uri:
        place = display_path(error.uri) + (f":{error.line}" if error.line else "")
        place = place.removeprefix(os.path.join(os.getcwd(), ""))
    lines = [f"{place}: {error.code}: {error.message}"]
    if isinstance(error, StaticError):
        if error.expression and error.span:
            lines += _underlined(error.expression, *error.span)
        if error.hint:
            lines.append(error.hint)
    return "\n    ".join([*lines, *getattr(error, "__notes__", ())])


def _underlined(expression: str, start: int, end: int) -> list[str]:
    first = max(expression.rfind("\n", 0, start) + 1, start - _CONTEXT)
    shown = expression[first : start + _CONTEXT].partition("\n")[0].replace("\t", " ")
    width = max(1, min(end, first + len(shown)) - start)
    return [shown, " " * (start - first) + "^" * width]
