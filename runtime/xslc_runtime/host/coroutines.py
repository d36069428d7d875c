"""Work that can be paused at any depth of its calls, since it has a helper thread to be paused in."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import copy_context
from functools import partial

from xslc_runtime.host.helpers import Call, take_helper
from xslc_runtime.host.room import call_host, end_trial, enter_new_room, nesting_of_rooms


class NoThread(Exception):
    """The system has no thread to give."""


class Coroutine:
    """The work has room to recurse, and reaches the host's code by way of whoever resumes it."""

    def __init__(self, work: Callable[[], None]) -> None:
        end_trial()
        helper = take_helper()
        if helper is None:
            raise NoThread
        self._helper = helper
        enter = partial(enter_new_room, work, (), nesting_of_rooms(), helper)
        self._job: Call[object] = Call(partial(copy_context().run, enter))
        # What the helper is waiting for, or None once the work has ended.
        self._awaited: Call[object] | None = self._job
        self._is_pausing = False

    def resume(self) -> bool:
        """Run the work until it pauses or ends, and tell whether it has ended. Raises what the work does."""
        assert self._awaited is not None
        self._is_pausing = False
        self._awaited = self._helper.serve(self._job, self._awaited, self._make)
        if self._awaited is None:
            self._job.outcome()
        return self._awaited is None

    def _make(self, call: Call[object]) -> bool:
        call_host(call.make)
        return self._is_pausing

    def pause(self) -> None:
        """Within the work: wait to be resumed."""
        self._is_pausing = True
        call_host(int)

    def abandon(self) -> None:
        """Unwind the work, unless it has ended."""
        if self._awaited is not None:
            self._helper.cancel()
