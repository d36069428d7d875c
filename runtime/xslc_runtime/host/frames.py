"""Gives a run room for its Python frames in one piece.

CPython keeps frames in chunks of 16 kB. It maps a chunk when a call passes the end of one, and unmaps it when
that call returns, so a loop of calls that happens to lie at such an end runs many times slower.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

# A chunk for a larger frame is the next power of two in size, so this leaves nearly half a megabyte spare.
_FRAME_WORDS = 66_000


def with_room(work: Callable[[], Any]) -> Any:
    return work()


with_room.__code__ = with_room.__code__.replace(co_stacksize=_FRAME_WORDS)
