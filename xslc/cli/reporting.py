"""Errors as `file:line: CODE: cause` with their details, on standard error. Colour only on a terminal."""

from __future__ import annotations

import os
import sys
from typing import TYPE_CHECKING, TextIO

from xslc_runtime.interface import lazy
from xslc_runtime.model.errors import StaticError, XSLTError

if TYPE_CHECKING:
    from xslc_runtime.interface.reports.display import Paint
    from xslc_runtime.output.messages import Message

_STYLES = {
    "error": "1;31",
    "warning": "1;33",
    "good": "1;32",
    "mark": "1;34",
    "name": "36",
    "bold": "1",
    "dim": "2",
}


def say(text: str) -> None:
    print(text, file=sys.stderr)


def show_message(message: Message) -> None:
    # The text of one that terminates is in the error that follows.
    if not message.terminate:
        say(message)


def paint_for(stream: TextIO) -> Paint:
    if not stream.isatty() or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return lambda style, text: text
    return lambda style, text: f"\x1b[{_STYLES[style]}m{text}\x1b[0m"


def report(error: XSLTError) -> None:
    for fault in error.errors if isinstance(error, StaticError) else [error]:
        say(describe(fault, paint_for(sys.stderr)))


def describe(error: XSLTError, paint: Paint | None = None) -> str:
    display = lazy.display
    paint = paint or display.plain
    notes = ["    " + note for note in display.other_notes(error)]
    return "\n".join([display.heading(error, paint), *display.details(error, paint), *notes])
