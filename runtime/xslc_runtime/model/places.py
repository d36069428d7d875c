"""The parts of an error that tell where it happened."""

from __future__ import annotations

from typing import NamedTuple


class Excerpt(NamedTuple):
    """A line of a file, and the offsets of the faulty part within it; both are 0 if none is known."""

    line: int
    text: str
    start: int
    end: int


class NodePlace(NamedTuple):
    path: str
    uri: str | None
    line: int | None


class Call(NamedTuple):
    """A template or function that was running, the line it had reached, and the item it was at."""

    component: str
    uri: str | None = None
    line: int = 0
    item: str | None = None
    times: int = 1
