"""Threads of xslc's own, which do the work for a caller whose thread has no room for it.

A helper has a large stack and, on Python 3.11, an allowance of calls that no other thread shares. The caller
waits for it, and meanwhile makes any call of the host's code that the work asks for. So only one of the two
runs at a time, and the host's code always runs in the thread that the host chose.
"""

from __future__ import annotations

import os
from _queue import Empty, SimpleQueue
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from functools import partial
from typing import Generic, TypeVar, cast

from xslc_runtime.host import c_api
from xslc_runtime.host.threads import new_lock, start_thread

Outcome = TypeVar("Outcome")

# Twice what the deepest expression that is allowed takes to compile, on any version of Python.
STACK_SIZE = 16 << 20
_IDLE_SECONDS = 60
# A waiting thread only notices an exception from another thread, such as a time-out, when it wakes.
_WAKE_SECONDS = 0.05
# How long work that is cancelled is given to clean up. If it is blocked, it does so whenever it returns.
_UNWIND_SECONDS = 0.4


class _Cancelled(SystemExit):
    """Unwinds work whose caller has been interrupted. A thread that ends by a SystemExit ends quietly."""


class Call(Generic[Outcome]):
    """A call that one thread asks of the other, and what came of it."""

    def __init__(self, function: Callable[[], Outcome]) -> None:
        self._function = function
        self._values: list[Outcome] = []
        self.errors: list[BaseException] = []

    def make(self) -> None:
        try:
            self._values.append(self._function())
        except BaseException as error:
            self.errors.append(error)
        del self._function

    def outcome(self) -> Outcome:
        if self.errors:
            raise self.errors.pop()
        return self._values.pop()


class Helper:
    def __init__(self) -> None:
        """Raises RuntimeError if no thread can be started."""
        # Calls to make and calls that have been made travel the same way. None tells the helper to end.
        self._to_helper: SimpleQueue[Call[object] | None] = SimpleQueue()
        self._to_caller: SimpleQueue[Call[object]] = SimpleQueue()
        self._allowance = 0
        self._is_cancelled = False
        self._process = os.getpid()
        self._working = new_lock()
        self._thread = start_thread(self._serve, STACK_SIZE)

    def run(self, work: Callable[[], Outcome]) -> Outcome:
        """In the caller's thread: have the work done, in a copy of the caller's context variables."""
        job: Call[object] = Call(partial(copy_context().run, work))
        self.serve(job, job, Call.make)
        return cast(Outcome, job.outcome())

    def serve(
        self, job: Call[object], first: Call[object], make: Callable[[Call[object]], bool | None]
    ) -> Call[object] | None:
        """Send the job, or the call that it waits for, and `make` each call that it asks for until it ends.

        If `make` returns True, the job is left waiting, and that call is returned.
        """
        try:
            self._to_helper.put(first)
            while (call := self._next_call()) is not job:
                if make(call):
                    return call
                self._to_helper.put(call)
        except BaseException as interruption:
            self.cancel()
            # Where the work had got to says more than where the caller was waiting.
            interruption.__traceback__ = job.errors.pop().__traceback__ if job.errors else None
            raise
        _idle.append(self)
        return None

    def _next_call(self) -> Call[object]:
        while True:
            try:
                return self._to_caller.get(timeout=_WAKE_SECONDS)
            except Empty:
                if os.getpid() != self._process:
                    raise ChildProcessError("the run was left behind in the parent process") from None

    def cancel(self) -> None:
        if self._is_cancelled or os.getpid() != self._process:
            return
        self._is_cancelled = True
        c_api.raise_in_thread(self._thread, _Cancelled)
        self._to_helper.put(None)
        if not self._working.acquire(timeout=_UNWIND_SECONDS):
            # An exception that arrives within a finalizer is dropped.
            c_api.raise_in_thread(self._thread, _Cancelled)

    def call_back(self, function: Callable[[], Outcome]) -> Outcome:
        """Within the work: have the caller's thread call the function."""
        call: Call[object] = Call(function)
        self._to_caller.put(call)
        if self._is_cancelled or self._to_helper.get() is None:
            self._to_helper.put(None)
            raise _Cancelled
        return cast(Outcome, call.outcome())

    def allow_calls(self, calls: int) -> None:
        """Within the work, on Python 3.11: let it make so many more nested calls than other threads may."""
        if calls != self._allowance:
            c_api.change_call_allowance(calls - self._allowance)
            self._allowance = calls

    def _serve(self) -> None:
        while job := self._next_job():
            with self._working:
                job.make()
            self._to_caller.put(job)
            del job

    def _next_job(self) -> Call[object] | None:
        with suppress(Empty):
            return self._to_helper.get(timeout=_IDLE_SECONDS)
        with suppress(ValueError):
            _idle.remove(self)
            return None
        # A caller has just taken it off the list. A job follows, unless that caller is interrupted first.
        with suppress(Empty):
            return self._to_helper.get(timeout=_IDLE_SECONDS)
        return None


_idle: list[Helper] = []


def take_helper() -> Helper | None:
    """A helper for one piece of work, or None if the system has no thread to give."""
    try:
        return _idle.pop()
    except IndexError:
        pass
    try:
        return Helper()
    except RuntimeError:
        return None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)
