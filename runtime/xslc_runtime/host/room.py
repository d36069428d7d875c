"""Room to recurse for xslc's own work, which the host's code does not share.

Stylesheets recurse far past Python's usual limit. That is safe for generated code, whose calls take no C
stack (see calling.py), and unsafe for the host's code: on Python 3.11 the same limit is all that keeps
json.loads and its like within the C stack. So work runs within `with_room`, and reaches the host's code only
through `call_host`. Python has just one recursion limit for all threads, which leaves two ways to make room:

- Raise that limit, and lower it for each call of the host's code. This is nearly free. It is the way in a
  process with one thread, and from Python 3.12 on, where the C stack has a guard of its own.
- Hand the work to a helper thread. This is the way on Python 3.11 if there are other threads, and on any
  version if the caller's stack is small.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from typing import TYPE_CHECKING, TypeVar, TypeVarTuple

from xslc_runtime.host import forking, threads
from xslc_runtime.host.frames import frame_budget, free_memory, with_frame_space
from xslc_runtime.host.settings import recursion_depth, settings

if TYPE_CHECKING:
    from xslc_runtime.host.helpers import Helper

Outcome = TypeVar("Outcome")
Arguments = TypeVarTuple("Arguments")

# Ten calls for each of 50,000 levels of a stylesheet's recursion.
RECURSION_LIMIT = 500_000
# A run within a run (fn:transform, or a Python function that starts one) does take C stack. A run nests
# up to two rooms, so this allows for 64 of them, and for compiling within the last.
MOST_NESTED = 2 * 64 + 6
_LIMIT_GUARDS_C_STACK = sys.version_info < (3, 12)


class _Room:
    """The room that one piece of work has."""

    __slots__ = ("helper", "is_alone", "is_reserved", "limit", "thread")

    def __init__(self, limit: int, helper: Helper | None, is_alone: bool) -> None:
        self.limit, self.helper, self.is_alone = limit, helper, is_alone
        self.is_reserved = False
        self.thread = threads.current_thread()

    def enter(self, work: Callable[..., Outcome], arguments: tuple[object, ...], nesting: int) -> Outcome:
        outer = _state.get()
        try:
            _state.set((self, nesting))
            _rooms[self] = None
            if self.helper and _LIMIT_GUARDS_C_STACK:
                self.helper.allow_calls(max(self.limit - sys.getrecursionlimit(), 0))
            else:
                self._borrow()
            return work(*arguments)
        finally:
            # An interruption can only arrive after a call, so the first call is the one that matters most.
            if self in _rooms:
                del _rooms[self]
            if self in settings.limits:
                del settings.limits[self]
            if self in settings.allocating:
                del settings.allocating[self]
            _state.set(outer)
            settings.apply()

    def _borrow(self) -> None:
        settings.limits[self] = self.limit
        if self.is_alone:
            settings.allocating[self] = None
        settings.apply()

    def _give_back(self) -> None:
        """The host's code gets the host's limit, or where the work has gone deep, as many calls again."""
        depth = recursion_depth()
        settings.limits[self] = 0 if depth < settings.host_limit // 4 else depth + settings.host_limit
        settings.allocating.pop(self, None)
        settings.apply()

    def call_out(self, function: Callable[[], Outcome]) -> Outcome:
        if self.helper:
            function = partial(self.helper.call_back, function)
        if self not in settings.limits:
            return function()
        try:
            self._give_back()
            return function()
        finally:
            self.is_alone = self.is_alone and not threads.host_has_started_threads()
            self._borrow()


# The room of the work that is running, or None in the host's code; and how many rooms are nested.
_state: ContextVar[tuple[_Room | None, int]] = ContextVar("room", default=(None, 0))
_rooms: dict[_Room, None] = {}
# What is to be done each time that the host's code returns; see timers.py.
after_host_call: ContextVar[tuple[Callable[[], None], ...]] = ContextVar("after_host_call", default=())


def with_room(
    work: Callable[[*Arguments], Outcome], *arguments: *Arguments, frame_size: Callable[[], int] = int
) -> Outcome:
    """Call `work` with room to recurse, perhaps in another thread.

    `frame_size` gives the bytes of the work's largest frame. It is asked only under a cap on memory.
    """
    state = room, nesting = _state.get()
    if nesting >= MOST_NESTED:
        raise RecursionError("runs are nested too deep")
    if room:
        try:
            _state.set((room, nesting + 1))
            return work(*arguments)
        finally:
            _state.set(state)
    is_alone = threads.is_only_thread()
    helper = None
    if (_LIMIT_GUARDS_C_STACK and not is_alone) or threads.has_small_stack():
        from xslc_runtime.host.helpers import take_helper

        helper = take_helper()
        if helper is None:
            # The host's own limit is the only one that is safe here.
            return _Room(0, None, False).enter(work, arguments, nesting + 1)
    free = free_memory()
    if free is None:
        room = _Room(RECURSION_LIMIT, helper, is_alone)
        if helper is None:
            return room.enter(work, arguments, nesting + 1)
        enter = partial(room.enter, work, arguments, nesting + 1)
    else:
        # The frames get a share of the memory now, so that the limit is met before they need any more.
        # However many runs overlap, their shares come to little more than a quarter.
        chunk_size, frames = frame_budget(free // 6 // (len(_rooms) + 1) ** 2, frame_size())
        room = _Room(min(frames, RECURSION_LIMIT), helper, is_alone)
        room.is_reserved = True
        enter = partial(with_frame_space, partial(room.enter, work, arguments, nesting + 1), chunk_size)
    return helper.run(enter) if helper else enter()


def with_room_if_needed(work: Callable[[*Arguments], Outcome], *arguments: *Arguments) -> Outcome:
    """For small jobs that seldom go deep, and that have no effect but their result, so can start again."""
    if _state.get()[0]:
        return work(*arguments)
    try:
        return work(*arguments)
    except RecursionError:
        pass
    return with_room(work, *arguments)


def frames_are_reserved() -> bool:
    """Whether the work that is running already has the space for all the frames that it may make."""
    room = _state.get()[0]
    return room is not None and room.is_reserved


def call_host(function: Callable[[*Arguments], Outcome], *arguments: *Arguments) -> Outcome:
    """Call the host's code: in the thread that started the work, and with the host's own settings."""
    room, nesting = _state.get()
    if room is None:
        return function(*arguments)
    return room.call_out(partial(_as_host, function, arguments, nesting))


def _as_host(function: Callable[..., Outcome], arguments: tuple[object, ...], nesting: int) -> Outcome:
    outer = _state.get()
    try:
        _state.set((None, nesting))
        return function(*arguments)
    finally:
        _state.set(outer)
        for action in after_host_call.get():
            action()


def _after_fork() -> None:
    threads.forget_other_threads()
    for room in [room for room in _rooms if room.helper or room.thread != threads.current_thread()]:
        del _rooms[room]
    settings.keep_only({*_rooms})
    forking.break_locks()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=forking.await_locks, after_in_child=_after_fork)
