"""Finds the place of an error in the stylesheet, from the Python traceback and a module's line table.

Generated code keeps no track of where it is, so errors cost nothing until they are raised.
"""

from __future__ import annotations

import json
from bisect import bisect_right
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

from xslc_runtime.errors import DynamicError, XSLTError
from xslc_runtime.resources.uris import resolve_uri
from xslc_runtime.tree.nodes import Node
from xslc_runtime.values.conversion import describe

if TYPE_CHECKING:
    from types import FrameType

    from xslc_runtime.run import Run

# The global of a generated module that holds its line table.
TABLE_NAME = "LINE_TABLE"


class Place(NamedTuple):
    location: str | None
    line: int
    expression: str | None
    start: int
    end: int
    # What the Python function stands for, such as 'the template "title"'.
    component: str


@lru_cache(maxsize=8)
def _read_table(table: str) -> tuple[list[Any], list[int], list[list[int]]]:
    if not table.startswith("["):
        from xslc_runtime.packing import unpack_text

        table = unpack_text(table)
    texts, rows = json.loads(table)
    return texts, [row[0] for row in rows], rows


def place_of(frame: FrameType, python_line: int) -> Place | None:
    table = frame.f_globals.get(TABLE_NAME)
    if not isinstance(table, str):
        return None
    texts, starts, rows = _read_table(table)
    index = bisect_right(starts, python_line) - 1
    if index < 0:
        return None
    _, location, line, expression, start, end, component = rows[index]
    return Place(texts[location], line, texts[expression], start, end, texts[component])


def generated_frames(error: BaseException) -> list[tuple[FrameType, int]]:
    """The frames of generated code that the error has passed through, outermost first."""
    frames = []
    traceback = error.__traceback__
    while traceback is not None:
        if TABLE_NAME in traceback.tb_frame.f_globals:
            frames.append((traceback.tb_frame, traceback.tb_lineno))
        traceback = traceback.tb_next
    return frames


def as_xslt_error(error: BaseException) -> BaseException:
    """The XSLT error that a Python exception stands for, if any.

    An axis step does not first check that its context item is a node: that is left to Python.
    """
    if isinstance(error, AttributeError) and hasattr(Node, error.name or "") | (
        error.name in ("kind", "tag")
    ):
        if error.obj is None:
            return DynamicError("XPDY0002", "a path needs a context item, and there is none here")
        if not isinstance(error.obj, Node):
            return DynamicError("XPTY0020", f"a path needs a node as context item, not {describe(error.obj)}")
    return error


def placed(error: BaseException, run: Run) -> BaseException:
    """The error to show the user, with its file and line."""
    frames = generated_frames(error)
    places = (place_of(*frame) for frame in reversed(frames))
    place = next((place for place in places if place and place.line), None)
    if isinstance(error, RecursionError):
        where = f" in {place.component}" if place else ""
        result: BaseException = DynamicError("XSLC0003", f"the recursion{where} is too deep, or endless")
    elif isinstance(error, MemoryError):
        result = DynamicError("XPDY0130", "there is not enough memory")
    else:
        result = as_xslt_error(error)
    if not isinstance(result, XSLTError):
        return result
    if place and result.uri is None and result.line is None:
        result.line = place.line
        if place.location is not None:
            result.uri = resolve_uri(place.location, run.linkage.base_uri)
    return result
