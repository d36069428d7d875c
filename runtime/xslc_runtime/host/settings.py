"""The interpreter's settings that a run changes, and puts back when the last overlapping run ends."""

from __future__ import annotations

import gc
import os
import sys
from _thread import allocate_lock, get_ident
from collections.abc import Callable

# Calls between Python functions take no C stack, so stylesheets can recurse this deep: ten calls for each
# of 50,000 levels. A path by which a stylesheet can call itself must not pass through C; see calling.py.
RECURSION_LIMIT = 500_000
# A run within a run (fn:transform, or a Python function that starts one) does take C stack.
MOST_NESTED = 64
# Nodes live until the run ends, so looking for cycles among them at Python's usual pace is wasted work.
COLLECTION_THRESHOLD = 500_000

_LIMIT_GUARDS_C_STACK = sys.version_info < (3, 12)


class HostSettings:
    def __init__(self) -> None:
        self.lock = allocate_lock()
        # How many uses are nested in each thread that has any.
        self.depths: dict[int, int] = {}
        # What takes back the room to recurse, for each thread that has been given its own.
        self.loans: dict[int, Callable[[], None]] = {}
        # The host's own settings. The limit is 0 unless it has been raised for the whole process.
        self.recursion_limit = 0
        self.thresholds = (0, 0, 0)

    def __enter__(self) -> None:
        thread, depths = get_ident(), self.depths
        if thread in depths:
            if depths[thread] >= MOST_NESTED:
                raise RecursionError(f"runs are nested more than {MOST_NESTED} deep")
            depths[thread] += 1
            return
        loan = _lend(RECURSION_LIMIT) if _LIMIT_GUARDS_C_STACK and "threading" in sys.modules else None
        with self.lock:
            if not depths:
                self.thresholds = young, middle, old = gc.get_threshold()
                gc.set_threshold(young and max(young, COLLECTION_THRESHOLD), middle, old)
            depths[thread] = 1
            if loan:
                self.loans[thread] = loan
            elif not self.recursion_limit:
                self.recursion_limit = limit = sys.getrecursionlimit()
                sys.setrecursionlimit(max(limit, RECURSION_LIMIT))

    def __exit__(self, *_: object) -> None:
        thread, depths = get_ident(), self.depths
        if depths[thread] > 1:
            depths[thread] -= 1
            return
        with self.lock:
            del depths[thread]
            if thread in self.loans:
                self.loans.pop(thread)()
            if not depths:
                self._restore()

    def _restore(self) -> None:
        gc.set_threshold(*self.thresholds)
        if self.recursion_limit:
            limit, self.recursion_limit = self.recursion_limit, 0
            sys.setrecursionlimit(limit)

    def forget_other_threads(self) -> None:
        """In the child of a fork, their runs will never end, and one of them may hold the lock."""
        self.lock = allocate_lock()
        others = self.depths.keys() - {get_ident()}
        for thread in others:
            del self.depths[thread]
            self.loans.pop(thread, None)
        if others and not self.depths:
            self._restore()


def _lend(calls: int) -> Callable[[], None] | None:
    """Load the lender, which then stands in for this function."""
    from xslc_runtime.host.thread_depth import lend

    globals()["_lend"] = lend
    return lend(calls)


host_settings = HostSettings()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=host_settings.forget_other_threads)
