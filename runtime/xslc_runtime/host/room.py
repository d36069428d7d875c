"""Room to recurse for xslc's own work, which the host's code does not share.

Stylesheets recurse far past Python's usual limit. That is safe for generated code, whose calls take no C
stack (see calling.py), and unsafe for the host's code: on Python 3.11 the same limit is all that keeps
json.loads and its like within the C stack. So work runs within `with_room`, and reaches the host's code only
through `call_host`. Python has just one recursion limit for all threads, which leaves two ways to make room:

- Raise that limit, and lower it for each call of the host's code. This is nearly free. It is the way in a
  process with one thread, and from Python 3.12 on, where the C stack has a guard of its own.
- Hand the work to a helper thread. This is the way on Python 3.11 if there are other threads, and on any
  version if the caller's stack is small.

A hand-over takes longer than a small run does. So such a run may first go `on_trial`, with no room at all.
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
from xslc_runtime.host.settings import settings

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

    __slots__ = ("has_frames", "helper", "is_alone", "limit", "thread")

    def __init__(self, limit: int, helper: Helper | None, is_alone: bool, has_frames: bool = False) -> None:
        self.limit, self.helper, self.is_alone, self.has_frames = limit, helper, is_alone, has_frames
        self.thread = threads.current_thread()

    def enter(self, work: Callable[..., Outcome], arguments: tuple[object, ...], nesting: int) -> Outcome:
        outer = _state.get()
        try:
            _state.set((self, nesting))
            if self.helper and _LIMIT_GUARDS_C_STACK:
                settings.limits[self] = 0
                self.helper.allow_calls(max(self.limit - sys.getrecursionlimit(), 0))
            else:
                self.claim(self.limit, self.is_alone)
            return work(*arguments)
        finally:
            # An interruption can only arrive after a call, so the one call that must be made comes first.
            if self in settings.limits:
                del settings.limits[self]
            settings.holds_collector = False
            _state.set(outer)
            settings.apply()

    def claim(self, limit: int, holds_collector: bool) -> None:
        settings.limits[self], settings.holds_collector = limit, holds_collector
        settings.apply()


class NeedsRoom(BaseException):
    """Ends a trial. It is no Exception, so that nothing on the way catches it."""


_ON_TRIAL = _Room(0, None, False)
# The room of the work that is running, or None in the host's code; and how many rooms are nested.
_state: ContextVar[tuple[_Room | None, int]] = ContextVar("room", default=(None, 0))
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
        except RecursionError:
            end_trial()
            raise
        finally:
            _state.set(state)
    is_alone = threads.is_only_thread()
    if (_LIMIT_GUARDS_C_STACK and not is_alone) or threads.has_small_stack():
        from xslc_runtime.host.helpers import take_helper

        if helper := take_helper():
            return helper.run(partial(enter_new_room, work, arguments, nesting, helper, is_alone, frame_size))
        # The host's own limit is the only one that is safe here.
        return _Room(0, None, False).enter(work, arguments, nesting + 1)
    return enter_new_room(work, arguments, nesting, None, is_alone, frame_size)


def enter_new_room(
    work: Callable[..., Outcome],
    arguments: tuple[object, ...],
    nesting: int,
    helper: Helper | None,
    is_alone: bool = False,
    frame_size: Callable[[], int] = int,
) -> Outcome:
    """Run `work` with a raised recursion limit. Call this in the thread that is to do the work."""
    free = free_memory()
    if free is None:
        return _Room(RECURSION_LIMIT, helper, is_alone).enter(work, arguments, nesting + 1)
    # The frames get a share of the memory now, so that the limit is met before they need any more.
    # However many runs overlap, their shares come to little more than a quarter.
    chunk_size, frames = frame_budget(free // 6 // (len(settings.limits) + 1) ** 2, frame_size())
    room = _Room(min(frames, RECURSION_LIMIT), helper, is_alone, has_frames=True)
    return with_frame_space(partial(room.enter, work, arguments, nesting + 1), chunk_size)


def with_room_if_needed(work: Callable[[*Arguments], Outcome], *arguments: *Arguments) -> Outcome:
    """For small jobs that seldom go deep, and that have no effect but their result, so can start again."""
    room = _state.get()[0]
    if room and room is not _ON_TRIAL:
        return work(*arguments)
    if threads.has_small_stack():
        return with_room(work, *arguments)
    try:
        return work(*arguments)
    except RecursionError:
        end_trial()
    return with_room(work, *arguments)


def is_worth_a_trial() -> bool:
    """Whether `with_room` would need a helper thread only because the host has other threads."""
    return (
        _LIMIT_GUARDS_C_STACK
        and threads.host_has_started_threads()
        and _state.get()[0] is None
        and free_memory() is None
    )


def on_trial(work: Callable[[], Outcome]) -> Outcome:
    """Call `work` with no room. Raises NeedsRoom if it goes deep, or before it calls the host's code."""
    outer = _state.get()
    try:
        _state.set((_ON_TRIAL, outer[1]))
        return work()
    except RecursionError:
        raise NeedsRoom from None
    finally:
        _state.set(outer)


def end_trial() -> None:
    """Call this before a RecursionError is made into another error, which might be caught."""
    if _state.get()[0] is _ON_TRIAL:
        raise NeedsRoom


def nesting_of_rooms() -> int:
    return _state.get()[1]


def frames_are_reserved() -> bool:
    """Whether the work that is running already has the space for all the frames that it may make."""
    room = _state.get()[0]
    return room is not None and room.has_frames


def call_host(function: Callable[[*Arguments], Outcome], *arguments: *Arguments) -> Outcome:
    """Call the host's code: in the thread that started the work, and with the host's own settings."""
    room, nesting = _state.get()
    if room is None:
        return function(*arguments)
    if room is _ON_TRIAL:
        raise NeedsRoom
    is_borrowing = settings.limits.get(room)
    try:
        if is_borrowing:
            room.claim(settings.limit_for_host(), False)
        if room.helper:
            return room.helper.call_back(partial(_as_host, function, arguments, nesting))
        return _as_host(function, arguments, nesting)
    finally:
        if is_borrowing:
            room.claim(room.limit, room.is_alone and not threads.host_has_started_threads())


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
    rooms = [each for each in settings.limits if isinstance(each, _Room) and not each.helper]
    settings.keep_only({room for room in rooms if room.thread == threads.current_thread()})
    forking.break_locks()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=forking.await_locks, after_in_child=_after_fork)
