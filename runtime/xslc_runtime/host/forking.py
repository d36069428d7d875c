"""Keeps a fork from leaving its child with a lock that nothing will release.

The child has only the thread that forked, so a lock that another thread held stays held. That goes for xslc's
own locks, and for the lock that Python keeps on a module while it is imported: xslc imports much of itself on
first use. A fork waits a moment for these to be released, and the child breaks any that were taken since.
"""

from __future__ import annotations

import _frozen_importlib
import sys
import time
from _thread import RLock
from collections.abc import Iterator
from functools import cached_property

from xslc_runtime.host.threads import current_thread, new_lock, new_reentrant_lock

# What xslc imports, besides the standard library. The host's own imports are the host's concern.
_PACKAGES = ("xslc", "xslc_runtime", "lxml", "elementpath", "xmlschema", "icu", "platformdirs", "tqdm")
_LONGEST_WAIT = 5
# Python tells which modules are being imported only through this private table of weak references.
_module_locks = getattr(_frozen_importlib, "_module_locks", {})
_locks: list[RLock] = []


def fork_safe_lock() -> RLock:
    """A reentrant lock for a module's global state, which is free in the child of a fork."""
    _locks.append(lock := new_reentrant_lock())
    return lock


def _is_held_elsewhere(lock: RLock) -> bool:
    if not lock.acquire(blocking=False):
        return True
    lock.release()
    return False


def _imports_of_other_threads() -> Iterator[str]:
    for name, reference in _module_locks.copy().items():
        package = name.partition(".")[0]
        is_ours = package in _PACKAGES or package in sys.stdlib_module_names
        if is_ours and getattr(reference(), "owner", None) not in (None, current_thread()):
            yield name


def _is_class(value: object) -> bool:
    # Unlike isinstance, this does not wake a lazy proxy by asking it for its class.
    return issubclass(type(value), type)


def _locks_of_cached_properties() -> Iterator[RLock]:
    """On Python 3.11 each cached property has one lock, which it holds while it computes any value."""
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in _PACKAGES:
            for owner in filter(_is_class, list(getattr(module, "__dict__", {}).values())):
                for member in vars(owner).values():
                    if type(member) is cached_property and "lock" in vars(member):
                        yield vars(member)["lock"]


def await_locks() -> None:
    """Called before a fork."""
    deadline = time.monotonic() + _LONGEST_WAIT
    # Under gevent, time.sleep would let other greenlets run in the middle of the fork.
    with (never_released := new_lock()):
        while any(_imports_of_other_threads()) or any(map(_is_held_elsewhere, _locks)):
            if time.monotonic() > deadline:
                return
            never_released.acquire(timeout=0.002)


def break_locks() -> None:
    """Called in the child. An import that was under way is undone, as if it had failed."""
    for name in list(_imports_of_other_threads()):
        del _module_locks[name]
        if getattr(getattr(sys.modules.get(name), "__spec__", None), "_initializing", False):
            del sys.modules[name]
    for lock in [*_locks, *(_locks_of_cached_properties() if sys.version_info < (3, 12) else ())]:
        if _is_held_elsewhere(lock):
            # The standard library resets its own locks by this method, which has no public name.
            lock._at_fork_reinit()  # type: ignore[union-attr]
