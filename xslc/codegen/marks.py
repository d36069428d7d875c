"""Finds the code of each expression that can fail within its Python line, for the line table.

A traceback gives the columns of the failed operation, so an error can mark just its part of an expression.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from xslc.ir import expressions as x
from xslc.ir.base import Location
from xslc.ir.lowered import Recast

MARKED = frozenset(
    [
        *(x.Arithmetic, x.Unary, x.Range, x.Comparison, x.Cast, x.Convert, Recast, x.Fail, x.Lookup),
        *(x.Call, x.CallFunction, x.DynamicCall, x.MapConstructor, x.SetOperation, x.NodeComparison),
    ]
)
# More are found only in a stylesheet without line breaks, where searching would take quadratic time.
_MOST_ON_A_LINE = 64


class Marks:
    def __init__(self) -> None:
        self._by_line: dict[tuple[str | None, int], list[tuple[str, Location]]] = {}

    def add(self, code: str, place: Location, instruction: Location | None) -> None:
        """The code may end up in a Python line of its own element, or of the instruction around that."""
        if place.expression is None or "(" not in code:
            return
        self._by_line.setdefault(place[:2], []).append((code, place))
        if instruction is not None and instruction.line != place.line:
            self._by_line.setdefault(instruction[:2], []).append((code, place))

    def within(self, text: str, place: Location) -> Iterator[tuple[int, int, Location]]:
        marks = self._by_line.get(place[:2], ())
        if len(marks) <= _MOST_ON_A_LINE:
            after: dict[str, int] = {}
            for code, marked in marks:
                if (start := text.find(code, after.get(code, 0))) >= 0:
                    after[code] = start + len(code)
                    yield start, start + len(code), marked


def position(text: str, offset: int, lines: Sequence[str]) -> tuple[int, int]:
    """The line and the column, in bytes, that follow `text[:offset]` once `text` is laid out as `lines`.

    Wrapping adds and drops spaces, and may put the whole expression in brackets.
    """
    if len(lines) == 1:
        return 0, len(lines[0]) - len(text) + len(text[:offset].encode())
    before = text[:offset].replace(" ", "")
    first = lines[0].replace(" ", "")
    is_bracketed = sum(len(line.replace(" ", "")) for line in lines) > len(text.replace(" ", ""))
    left = len(before) + (is_bracketed and len(before) >= len(first))
    for row, line in enumerate(lines):
        size = len(line) - line.count(" ")
        if left <= size:
            columns = [0, *(column for column, character in enumerate(line, 1) if character != " ")]
            return row, len(line[: columns[left]].encode())
        left -= size
    return len(lines), 0
