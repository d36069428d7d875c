"""Marks the code of each expression that can fail, so that the line table can give its columns.

A traceback gives the columns of the failed operation, so an error can show just its part of an expression.
The marks are control characters, which no quoted text holds. They are taken out when a line is laid out.
"""

from __future__ import annotations

import re

from xslc.codegen.code import Name, Relation
from xslc.ir import expressions as x
from xslc.ir.base import Location
from xslc.ir.lowered import Recast

MARKED = frozenset(
    [
        *(x.Arithmetic, x.Unary, x.Range, x.Comparison, x.Cast, x.Convert, Recast, x.Fail, x.Lookup),
        *(x.Call, x.CallFunction, x.DynamicCall, x.MapConstructor, x.SetOperation, x.NodeComparison),
    ]
)
OPENING = "\x01"
_MARK = re.compile("\x01([0-9]+)\x02|\x03")


class Marks:
    def __init__(self) -> None:
        self._places: list[Location] = []

    def around(self, code: str, place: Location) -> str:
        """Python's own comparisons and names never fail, and so get none."""
        if place.expression is None or isinstance(code, Name | Relation):
            return code
        self._places.append(place)
        return type(code)(f"\x01{len(self._places) - 1}\x02{code}\x03")

    def taken_from(self, line: str) -> tuple[str, list[tuple[int, int, Location]]]:
        """The line without its marks, and the start, end and place of each."""
        text, *parts = _MARK.split(line)
        pieces, length = [text], len(text)
        opened: list[tuple[int, Location]] = []
        found = []
        for number, text in zip(parts[::2], parts[1::2], strict=True):
            if number is None:
                start, place = opened.pop()
                found.append((start, length, place))
            else:
                opened.append((length, self._places[int(number)]))
            pieces.append(text)
            length += len(text)
        return "".join(pieces), found
