"""Sets aside space for a run's Python frames in one piece.

CPython keeps frames in chunks of 16 kB. It maps a chunk when a call passes the end of one, and unmaps it when
that call returns. That does harm in two ways:

- A loop of calls that happens to lie at the end of a chunk runs many times slower.
- If Python 3.11 has no memory for a chunk, it drops a reference too many to the function that it was calling
  (_PyFrame_Push and its callers both do), and the process may crash at any time afterwards.

The chunk for a larger frame is the next power of two in size, and the calls that the frame makes use the
rest. So a function that claims a huge frame, which it never touches, leaves nearly as much again spare.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from types import CodeType, FunctionType
from typing import TypeVar

if sys.platform == "linux" and sys.version_info < (3, 12):
    import resource

    # Each limit on memory, and the field of /proc/self/statm that it applies to.
    _CAPS = ((resource.RLIMIT_AS, 0), (resource.RLIMIT_DATA, 5))
else:
    _CAPS = ()

Outcome = TypeVar("Outcome")

_WORD = 8 if sys.maxsize > 1 << 32 else 4
_USUAL_CHUNK = 1 << 20
_LARGEST_CHUNK = 1 << 29
# In bytes. The runtime's frames are smaller than the first, on average over any cycle of calls. A function
# whose frame is larger than the second is a long list of rules, which does not call itself.
_SMALL_FRAME, _LARGE_FRAME = 256, 4096
_FRAME_HEADER_WORDS = 9


def with_frame_space(work: Callable[[], Outcome], chunk_size: int = _USUAL_CHUNK) -> Outcome:
    """Call `work` with half of `chunk_size`, a power of two in bytes, spare for its frames."""
    outcome: list[Outcome] = []
    failure: list[BaseException] = []

    def attempt() -> Iterator[None]:
        # A traceback keeps a copy of every frame that led to it, back to the nearest generator. This one
        # keeps the huge frame out of it.
        try:
            outcome.append(work())
        except BaseException as error:
            failure.append(error)
        yield from ()

    _with_huge_frame(chunk_size)(attempt())
    if failure:
        raise failure.pop()
    return outcome.pop()


def _exhaust(steps: Iterator[None]) -> None:
    next(steps, None)


@cache
def _with_huge_frame(chunk_size: int) -> Callable[[Iterator[None]], None]:
    return FunctionType(_exhaust.__code__.replace(co_stacksize=chunk_size // 2 // _WORD), globals())


def free_memory() -> int | None:
    """The bytes left under the process's cap. None if there is no cap, or running into it does no harm."""
    free = None
    for limit, field in _CAPS:
        cap = resource.getrlimit(limit)[0]
        if cap != resource.RLIM_INFINITY:
            try:
                with open("/proc/self/statm", "rb", buffering=0) as usage:
                    left = cap - int(usage.read().split()[field]) * resource.getpagesize()
            except OSError:
                left = cap // 2
            free = left if free is None else min(free, left)
    return free


def frame_budget(budget: int, frame_size: int) -> tuple[int, int]:
    """The largest chunk within a budget of bytes, and how many frames of this size it has space for."""
    chunk_size = min(1 << max(budget, _USUAL_CHUNK).bit_length() - 1, _LARGEST_CHUNK)
    return chunk_size, chunk_size // 2 // max(frame_size, _SMALL_FRAME)


def largest_frame(values: Iterable[object]) -> int:
    """The size in bytes of the largest frame that may recur, of the functions among these values."""
    codes = [value.__code__ for value in values if isinstance(value, FunctionType)]
    largest = 0
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        variables = code.co_nlocals + len(code.co_cellvars) + len(code.co_freevars)
        largest = max(largest, (_FRAME_HEADER_WORDS + variables + code.co_stacksize) * _WORD)
    return min(largest, _LARGE_FRAME)
