"""An error as a person reads it: the place, the marked source line, the hint, and how the run got there."""

from __future__ import annotations

import re
from collections.abc import Callable
from unicodedata import combining, east_asian_width

from xslc_runtime.interface.reports.excerpts import excerpt_of
from xslc_runtime.model.errors import XSLTError, short_path
from xslc_runtime.model.places import Call, Excerpt

# It takes a style (error, warning, mark, name, bold or dim) and a text.
Paint = Callable[[str, str], str]

_DETAILS = re.compile(r"[ 0-9]{4,} [|=] ")
_WIDTH = 120
_BEFORE_MARK = 50


def plain(style: str, text: str) -> str:
    return text


def heading(error: XSLTError, paint: Paint = plain) -> str:
    place = "xslc"
    if error.uri or error.line:
        # A start tag may take several lines, and an editor should go to the one that is marked.
        line = error.excerpt.line if error.excerpt else error.line
        place = (short_path(error.uri) if error.uri else "stylesheet") + (f":{line}" if line else "")
    return f"{paint('bold', place + ':')} {paint('error', error.code + ':')} {paint('bold', error.message)}"


def details(error: XSLTError, paint: Paint = plain) -> list[str]:
    excerpt = error.excerpt
    if excerpt is None and error.expression and error.span:
        excerpt = _within_expression(error.expression, *error.span)
    margin = " " * (max(len(str(excerpt.line)) if excerpt else 0, 3) + 1)
    lines = []
    if excerpt:
        text, before, marked = _window(excerpt)
        lines.append(f"{paint('mark', str(excerpt.line or '').rjust(len(margin)) + ' |')} {text}")
        if marked:
            lines.append(f"{paint('mark', margin + ' |')} {' ' * before}{paint('error', '^' * marked)}")
    notes = [("hint:", error.hint)] if error.hint else []
    if error.node:
        node = error.node
        where = f"{short_path(node.uri) if node.uri else 'line'}{':' if node.uri else ' '}{node.line}"
        notes.append(("node:", node.path + (f" at {where}" if node.line else "")))
    notes += [("from:" if index else "  in:", _call(call)) for index, call in enumerate(error.calls)]
    return lines + [f"{margin} {paint('mark', '=')} {paint('bold', label)} {text}" for label, text in notes]


def _call(call: Call) -> str:
    if not call.line:
        return call.component
    text = f"{call.component} at {short_path(call.uri) if call.uri else 'stylesheet'}:{call.line}"
    return (
        text
        + (f", on {call.item}" if call.item else "")
        + (f" ({call.times} times)" if call.times > 1 else "")
    )


def _within_expression(expression: str, start: int, end: int) -> Excerpt:
    first = expression.rfind("\n", 0, start) + 1
    return Excerpt(0, expression[first:].partition("\n")[0], start - first, end - first)


def _window(excerpt: Excerpt) -> tuple[str, int, int]:
    """As much of the line as fits around the mark, and the columns before and under the mark."""
    _, text, start, end = excerpt
    first = min(len(text) - len(text.lstrip()), start if end > start or start else len(text))
    is_cut = len(text) - first > _WIDTH and start - first > _BEFORE_MARK
    first = start - _BEFORE_MARK if is_cut else first
    last = first + _WIDTH
    shown = "..." * is_cut + text[first:last] + "..." * (len(text) > last)
    shown = "".join(character if character.isprintable() else " " for character in shown)
    if not end:
        return shown.rstrip(), 0, 0
    before = 3 * is_cut + _columns(text[first:start])
    return shown.rstrip(), before, max(1, _columns(text[start : min(end, last)]))


def _columns(text: str) -> int:
    if text.isascii():
        return len(text)

    return sum(0 if combining(each) else 1 + (east_asian_width(each) in "WF") for each in text)


def add_details(error: XSLTError, content: bytes | None) -> None:
    """Find the error's line in the `content` of its file, and let a Python traceback show the details."""
    if content is not None and error.line and error.excerpt is None:
        error.excerpt = excerpt_of(content, error.line, error.expression, error.span)
    error.__notes__ = other_notes(error)
    if lines := details(error):
        error.__notes__.insert(0, "\n".join(lines))


def other_notes(error: XSLTError) -> list[str]:
    return [note for note in getattr(error, "__notes__", ()) if not _DETAILS.match(note)]
