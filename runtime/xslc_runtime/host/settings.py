"""Borrows two settings of the whole process, the recursion limit and the cycle collector's threshold.

Each piece of work claims the recursion limit that it needs at the moment, and the limit is the highest of
the claims. A value that the host sets in the meantime is noticed, and is the one that is put back.
"""

from __future__ import annotations

import gc
import sys

from xslc_runtime.host.threads import new_reentrant_lock

# Nodes and the compiler's trees live until the work ends, so looking for cycles among them at Python's usual
# pace finds nothing. It adds half to the time of a run that touches every node, and more to a compilation.
_COLLECTION_THRESHOLD = 500_000
_MANY_OBJECTS = 20_000
# Python 3.12 starts with a few hundred frozen objects of its own.
_FROZEN_BY_PYTHON = 1000


class Settings:
    """Change `limits` or `holds_collector`, and then call `apply`.

    An exception from a signal handler or another thread only arrives after a call, so `apply` records each
    value before it sets it. If it is interrupted, the next call completes the job.
    """

    def __init__(self) -> None:
        self.limits: dict[object, int] = {}
        # This is set only in a process with one thread, so there is just one claim to it.
        self.holds_collector = False
        # For each setting, the host's value and the one that `apply` last left.
        self.host_limit = self._limit = 0
        self._host_threshold = self._threshold = -1
        # A signal handler or a finalizer may start a run while it is held.
        self._lock = new_reentrant_lock()

    def apply(self) -> None:
        with self._lock:
            if self._limit != (limit := sys.getrecursionlimit()):
                self.host_limit = limit
            wanted = self.host_limit
            for claim in (*self.limits.values(),):
                if claim > wanted:
                    wanted = claim
            self._limit = wanted
            if wanted != limit:
                sys.setrecursionlimit(wanted)

            if self._threshold != (threshold := gc.get_threshold()[0]):
                self._host_threshold = threshold
            wanted = self._host_threshold
            # A threshold of 0 turns collection off.
            if self.holds_collector and 0 < wanted < _COLLECTION_THRESHOLD:
                wanted = _COLLECTION_THRESHOLD
            self._threshold = wanted
            if wanted != threshold:
                gc.set_threshold(wanted)

    def limit_for_host(self) -> int:
        """The recursion limit to claim while the host's code is called.

        It is 0, for no claim, unless the stack is already deep. The host then gets its usual allowance on top
        of the current depth.
        """
        try:
            sys._getframe(self.host_limit // 4)
        except ValueError:
            return 0
        return _recursion_depth() + self.host_limit

    def keep_only(self, claimants: set[object]) -> None:
        """Drop the claims of all other work, and replace the lock.

        In the child of a fork, the work of other threads never ends, and one of them may hold the lock.
        """
        self._lock = new_reentrant_lock()
        self.limits = {claimant: limit for claimant, limit in self.limits.items() if claimant in claimants}
        self.holds_collector = self.holds_collector and bool(self.limits)
        self.apply()


settings = Settings()


def age_objects() -> None:
    """Move all objects to the collector's oldest generation, without looking for cycles among them.

    The IR of a large stylesheet would otherwise be searched once in each generation, for a third of the time
    that it takes to make. This would also undo the host's `gc.freeze`, so then nothing is done.
    """
    if gc.get_count()[0] > _MANY_OBJECTS and gc.get_freeze_count() < _FROZEN_BY_PYTHON:
        gc.freeze()
        gc.unfreeze()


def _recursion_depth() -> int:
    """How many calls count against the current thread's limit.

    Counting frames would take time in proportion to the depth. The interpreter has the number, and gives it
    only in this message. A limit of 1 is always refused, so nothing changes.
    """
    try:
        sys.setrecursionlimit(1)
    except RecursionError as error:
        return int(error.args[0].partition("depth ")[2].partition(":")[0])
    raise AssertionError("a recursion limit of 1 was accepted")
