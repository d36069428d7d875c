"""Finds the place of an error in the stylesheet, from the Python traceback and a module's line table.

Generated code keeps no track of where it is, so errors cost nothing until they are raised.
"""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.model.line_tables import LineTable, read_table
from xslc_runtime.model.tree.axes import no_node_error
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.uris import resolve_uri

if TYPE_CHECKING:
    from types import CodeType, FrameType

# The global of a generated module that holds its line table.
TABLE_NAME = "LINE_TABLE"
# Follows the name of a local variable that could not be computed, to name its error.
KEPT_ERROR = "_ERROR"
_NAMESPACE = re.compile(r"^(the [a-z ]+ \$?)\{[^}]*\}")


class Place(NamedTuple):
    location: str | None
    line: int
    expression: str | None
    start: int
    end: int
    # What the Python function stands for, such as 'the template "title"'.
    component: str


class Step(NamedTuple):
    """A frame as the error found it. `offset` is that of its bytecode instruction."""

    frame: FrameType
    line: int
    offset: int


def _table_of(frame: FrameType) -> LineTable | None:
    table = frame.f_globals.get(TABLE_NAME)
    return read_table(table) if isinstance(table, str) else table if isinstance(table, LineTable) else None


def place_of(frame: FrameType, python_line: int, offset: int = -1) -> Place | None:
    """With an `offset`, the place is the smallest part of an expression that holds that instruction."""
    table = _table_of(frame)
    row = None if table is None else table.row_at(python_line)
    if table is None or row is None:
        return None
    from_line, location, line, expression, start, end, component = row
    span = offset >= 0 and _span_at(frame.f_code, offset)
    if span and (mark := table.mark_around(from_line, *span)):
        location, line, expression, start, end = mark[4:]
    texts = table.texts
    return Place(
        texts[location], line, texts[expression], start, end, _NAMESPACE.sub(r"\1", texts[component] or "")
    )


@lru_cache(maxsize=64)
def _span_at(code: CodeType, offset: int) -> tuple[list[int], list[int]] | None:
    first, last, column, end_column = next(islice(code.co_positions(), offset // 2, None))
    if first is None or last is None or column is None or end_column is None:
        return None
    return [first, column], [last, end_column]


def steps_of(error: BaseException) -> list[Step]:
    """The frames that the error has passed through, innermost first."""
    steps = []
    traceback = error.__traceback__
    while traceback is not None:
        steps.append(Step(traceback.tb_frame, traceback.tb_lineno, traceback.tb_lasti))
        traceback = traceback.tb_next
    return steps[::-1]


def is_dispatch(place: Place) -> bool:
    return place.component.startswith(("the mode ", "the unnamed mode"))


def innermost_place(steps: list[Step]) -> Place | None:
    """The line of a mode's dispatch code is that of some rule which did not match, so it is a last resort."""
    mode = None
    for step in steps:
        if (place := place_of(*step)) and place.line:
            if not is_dispatch(place):
                return place
            mode = place_of(step.frame, step.frame.f_code.co_firstlineno)
    return mode


def as_xslt_error(error: BaseException) -> BaseException:
    """The XSLT error that a Python exception stands for, if any.

    An axis step does not first check that its context item is a node: that is left to Python. Any other
    AttributeError is a fault of ours, and stays what it is.
    """
    if isinstance(error, AttributeError):
        culprit: Any = error.obj
        return no_node_error(culprit) if _is_unchecked_origin(error) else error
    return _kept_error(error) if isinstance(error, NameError) else error


def _is_unchecked_origin(error: AttributeError) -> bool:
    """Whether the object is no node, and is what the innermost generated function takes steps from."""
    is_of_nodes = hasattr(Node, error.name or "") or error.name in ("kind", "tag", "parent")
    if not is_of_nodes or isinstance(error.obj, Node):
        return False
    for frame, line, _ in steps_of(error):
        if table := _table_of(frame):
            found = frame.f_locals
            return any(name in found and found[name] is error.obj for name in table.unchecked_locals(line))
    return False


def _kept_error(error: NameError) -> BaseException:
    """Why the variable that was read has no value; see xslc.codegen.deferring."""
    name = "".join(str(error).split("'")[1:2]) + KEPT_ERROR
    found: BaseException = error
    traceback = error.__traceback__
    # A comprehension has a frame of its own, within that of the variable.
    while traceback is not None:
        found = getattr(traceback.tb_frame.f_locals.get(name), "error", found)
        traceback = traceback.tb_next
    return found


def placed(error: BaseException, base_uri: str | None) -> BaseException:
    """The error to show the user, with its file and line."""
    place = innermost_place(steps_of(error))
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
        if result.expression is None and place.expression is not None:
            result.expression, result.span = place.expression, (place.start, place.end)
        if place.location is not None:
            result.uri = resolve_uri(place.location, base_uri)
    return result
