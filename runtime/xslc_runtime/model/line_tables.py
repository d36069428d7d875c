"""The table that leads from the lines of a generated module back to the stylesheet."""

from __future__ import annotations

import json
import zlib
from binascii import a2b_base64
from bisect import bisect_left, bisect_right
from functools import lru_cache
from operator import itemgetter
from typing import Any

_FIRST = itemgetter(0)


class LineTable:
    """A *place* is five numbers: the location, the line, the expression, and a start and an end within that.

    Locations, expressions and other strings are given by their index in `texts`. Each list is in the order of
    the module's lines.
    """

    def __init__(self) -> None:
        self.texts: list[Any] = [None]
        # A Python line, the place of the code from there on, and the component that it belongs to.
        self.rows: list[list[int]] = []
        # The first line and column of an expression's code, the last ones, and its place.
        self.marks: list[list[int]] = []
        # The first line of a function, the one after its last, and its unchecked origins of steps.
        self.unchecked: list[list[int]] = []

    def as_text(self) -> str:
        return json.dumps([self.texts, self.rows, self.marks, self.unchecked], separators=(",", ":"))

    def row_at(self, line: int) -> list[int] | None:
        index = bisect_right(self.rows, line, key=_FIRST)
        return self.rows[index - 1] if index else None

    def mark_around(self, from_line: int, start: list[int], end: list[int]) -> list[int] | None:
        """The smallest mark that holds the code between two pairs of a line and a column."""
        marks = self.marks
        near = marks[bisect_left(marks, [from_line]) : bisect_left(marks, [start[0], start[1] + 1])]
        around = [mark for mark in near if mark[2:4] >= end]
        return min(around, key=lambda mark: (mark[2:4], -mark[0], -mark[1]), default=None)

    def unchecked_locals(self, line: int) -> list[str]:
        index = bisect_right(self.unchecked, line, key=_FIRST)
        _, end, *names = self.unchecked[index - 1] if index else (0, 0)
        return [self.texts[name] for name in names] if line < end else []


def parse_table(text: str) -> LineTable:
    """Read a table that `as_text` wrote. A stored module holds that text packed."""
    table = LineTable()
    unpacked = text if text.startswith("[") else zlib.decompress(a2b_base64(text)).decode()
    table.texts, table.rows, table.marks, table.unchecked = json.loads(unpacked)
    return table


read_table = lru_cache(maxsize=8)(parse_table)
