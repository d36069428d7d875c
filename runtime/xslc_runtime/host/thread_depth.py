"""Room to recurse for one thread alone, on Python 3.11.

There the recursion limit is also all that keeps C code within its stack. Raised for the whole process, it
would let another thread crash, in json.loads for one. Later versions guard the C stack apart.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any


def _state_reader() -> Callable[[], Any] | None:
    """What gives the current thread's state, provided that it is laid out as expected."""
    try:
        from ctypes import PYFUNCTYPE, Structure, c_int, c_void_p, pythonapi
    except ImportError:
        return None

    class ThreadState(Structure):
        """The start of PyThreadState in cpython/pystate.h, which is the same in every release of 3.11."""

        _fields_ = (("links", c_void_p * 3), ("flags", c_int * 2), ("remaining", c_int), ("limit", c_int))

    try:
        address = PYFUNCTYPE(c_void_p)(("PyThreadState_Get", pythonapi))
    except AttributeError:
        return None

    def current() -> ThreadState:
        return ThreadState.from_address(address())

    state = current()
    counts_calls = state.remaining - (lambda: state.remaining)() == 1
    return current if counts_calls and state.limit == sys.getrecursionlimit() else None


_current_state = _state_reader()


def lend(calls: int) -> Callable[[], None] | None:
    """Let this thread go so many calls deeper. Returns what undoes that, or None if it cannot be done."""
    if _current_state is None:
        return None
    state = _current_state()

    def take_back() -> None:
        state.remaining -= calls

    state.remaining += calls
    return take_back
