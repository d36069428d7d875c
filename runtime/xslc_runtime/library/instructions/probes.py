"""Lets a tracer, such as that of coverage.py, see a line of a stylesheet run as if it were Python."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from types import FunctionType

from xslc_runtime.library.declarations import function


@function("xslc:reach($path as xs:string, $line as xs:integer) as empty-sequence()", pure=False)
def reach(path: str, line: int) -> None:
    _probe(path, line)()


@cache
def _probe(path: str, line: int) -> Callable[[], None]:
    """A function that does nothing, and claims to stand at that line."""
    return FunctionType((lambda: None).__code__.replace(co_filename=path, co_firstlineno=line), {})
