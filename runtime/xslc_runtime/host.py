"""The interpreter's settings that a run changes, and puts back when the last overlapping run ends."""

from __future__ import annotations

import gc
import sys
from _thread import allocate_lock

# Calls between Python functions take no C stack, so stylesheets can recurse this deep.
RECURSION_LIMIT = 400_000
# Nodes live until the run ends, so looking for cycles among them at Python's usual pace is wasted work.
COLLECTION_THRESHOLD = 500_000


class HostSettings:
    def __init__(self) -> None:
        self.lock = allocate_lock()
        self.users = 0
        self.recursion_limit = 0
        self.thresholds = (0, 0, 0)

    def __enter__(self) -> None:
        with self.lock:
            self.users += 1
            if self.users == 1:
                self.recursion_limit = limit = sys.getrecursionlimit()
                self.thresholds = young, middle, old = gc.get_threshold()
                sys.setrecursionlimit(max(limit, RECURSION_LIMIT))
                gc.set_threshold(young and max(young, COLLECTION_THRESHOLD), middle, old)

    def __exit__(self, *_: object) -> None:
        with self.lock:
            self.users -= 1
            if self.users == 0:
                sys.setrecursionlimit(self.recursion_limit)
                gc.set_threshold(*self.thresholds)


host_settings = HostSettings()
