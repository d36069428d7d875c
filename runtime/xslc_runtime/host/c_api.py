"""The few functions of CPython's public C API, and of the C library, that Python does not expose.

They are called through ctypes, which is slow to import, so only time-outs and helper threads load this.
Nothing here depends on the layout of a structure.
"""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable
from ctypes import (
    CDLL,
    PYFUNCTYPE,
    byref,
    c_char_p,
    c_int,
    c_longlong,
    c_size_t,
    c_ulong,
    c_void_p,
    py_object,
    pythonapi,
)
from itertools import repeat, starmap

# Has a thread raise an exception when it next executes Python code.
raise_in_thread: Callable[[int, type[BaseException]], int] = PYFUNCTYPE(c_int, c_ulong, py_object)(
    ("PyThreadState_SetAsyncExc", pythonapi)
)
# The address of a signal's handler, or None for the default action. Unlike signal.getsignal, it sees a
# handler that C code has installed.
signal_handler_address: Callable[[int], int | None] = PYFUNCTYPE(c_void_p, c_int)(("PyOS_getsig", pythonapi))

_enter_call = PYFUNCTYPE(c_int, c_char_p)(("Py_EnterRecursiveCall", pythonapi))
_leave_call = PYFUNCTYPE(None)(("Py_LeaveRecursiveCall", pythonapi))


def change_call_allowance(calls: int) -> None:
    """Let the current thread make so many more nested calls, or fewer. Python 3.11 only.

    The interpreter counts a thread's calls in and out, so each call that is counted out without having been
    counted in is one more that the thread may make. That takes 50 ns a call, and so is only worth doing in a
    thread that keeps its allowance. From 3.12 on, these functions count the calls of C code alone.
    """
    deque(starmap(_leave_call, repeat((), calls)) if calls > 0 else map(_enter_call, repeat(b"", -calls)), 0)


def stack_size(thread: int) -> int | None:
    """The size in bytes of the C stack of a running thread, or None where the system does not tell."""
    if sys.platform not in ("linux", "darwin"):
        return None
    library = CDLL(None)
    if sys.platform == "darwin":
        library.pthread_get_stacksize_np.restype = c_size_t
        return int(library.pthread_get_stacksize_np(c_void_p(thread)))
    # A pthread_attr_t is opaque, and no larger than this on any processor.
    attributes, size = (c_longlong * 32)(), c_size_t()
    if library.pthread_getattr_np(c_ulong(thread), attributes):
        return None
    library.pthread_attr_getstacksize(attributes, byref(size))
    library.pthread_attr_destroy(attributes)
    return size.value
