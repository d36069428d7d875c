"""The operating system's threads, even where gevent has put greenlets in their place."""

from __future__ import annotations

import _thread
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

if sys.platform == "linux":
    import resource

Function = TypeVar("Function")


def _unpatched(name: str, function: Function) -> Function:
    monkey = sys.modules.get("gevent.monkey")
    original: Function = monkey.get_original("_thread", name) if monkey else function
    return original


current_thread = _unpatched("get_ident", _thread.get_ident)
new_lock = _unpatched("allocate_lock", _thread.allocate_lock)
new_reentrant_lock = _unpatched("RLock", _thread.RLock)
new_local = _unpatched("_local", _thread._local)
_start_new_thread = _unpatched("start_new_thread", _thread.start_new_thread)
_stack_size = _unpatched("stack_size", _thread.stack_size)
_count = _unpatched("_count", _thread._count)

# The threads that xslc has started. They run none of the host's code.
_own: set[int] = set()
_has_foreign_threads = False
# Held until a new thread is running. Before that Python 3.11 lists it under the identity of the thread that
# started it, so it would get an exception that is meant for that one.
starting = new_reentrant_lock()
_LONGEST_BOOT = 5
_this_thread = new_local()
# A little under the 8 MB that Linux and macOS usually give.
_AMPLE_STACK = 7 << 20


def start_thread(work: Callable[[], None], stack_size: int) -> int:
    """Start a thread that does not keep the process alive. Raises RuntimeError if the system refuses."""

    booting = new_lock()
    booting.acquire()

    def run() -> None:
        try:
            _own.add(current_thread())
            booting.release()
            work()
        finally:
            _own.discard(current_thread())

    # Python takes the size of a new thread's stack only from a setting of the whole process.
    with starting:
        usual = _stack_size(stack_size)
        try:
            thread = _start_new_thread(run, ())
        finally:
            _stack_size(usual)
        # With no memory left, a thread can end before it has run anything.
        if not booting.acquire(timeout=_LONGEST_BOOT):
            raise RuntimeError("a new thread did not start")
    return thread


def host_has_started_threads() -> bool:
    return _count() > len(_own)


def is_only_thread() -> bool:
    """Whether the host has no thread but the current one, so that nothing else can see a setting change."""
    global _has_foreign_threads
    if host_has_started_threads() or _has_foreign_threads:
        return False
    # A server written in C starts threads that Python does not count. Once one is seen the question is
    # not asked again, since on Python 3.11 listing the threads can deadlock with one that is starting.
    others = len(sys._current_exceptions()) - 1
    _has_foreign_threads = others > _count() and not _own
    return others <= len(_own)


def has_small_stack() -> bool:
    """Whether the current thread's C stack may be too small for what the limits on nesting allow."""
    try:
        is_small: bool = _this_thread.has_small_stack
    except AttributeError:
        is_small = _this_thread.has_small_stack = 0 < _own_stack_size() < _AMPLE_STACK
    return is_small


def _own_stack_size() -> int:
    """In bytes, or 0 or less if it is unlimited or not known."""
    if sys.platform == "linux" and _thread.get_native_id() == os.getpid():
        size = resource.getrlimit(resource.RLIMIT_STACK)[0]
        is_capped = resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY
        if sys.version_info >= (3, 13) and is_capped and not 0 < size < _AMPLE_STACK:
            _grow_stack()
        return size
    from xslc_runtime.host.c_api import stack_size

    return stack_size(current_thread()) or 0


def _grow_stack() -> None:
    """Linux maps the main thread's stack on demand, and kills the process if a cap leaves no space for that.

    Python 3.13 frees a long traceback by deep recursion, just when a run has used up the memory.
    """
    # Writing this out takes about 700 kB of stack, which then stays mapped.
    nested: list[object] = []
    for _ in range(5000):
        nested = [nested]
    with suppress(RecursionError):
        repr(nested)


def forget_other_threads() -> None:
    global _has_foreign_threads, starting
    _own.clear()
    _has_foreign_threads, starting = False, new_reentrant_lock()
