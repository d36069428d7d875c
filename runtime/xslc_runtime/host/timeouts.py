"""Stops work that outlasts its time, by raising an exception in it from outside.

Generated code checks no clock. In the main thread an alarm signal does it, which also ends a regular
expression's match or a blocking read. Elsewhere, or if the host has its own use for the alarm, a second
thread does it, and the exception arrives when Python code next runs.
"""

from __future__ import annotations

import _thread
import os
import signal
from collections.abc import Callable
from functools import cache
from time import monotonic
from typing import TypeVar

from xslc_runtime.host.settings import host_settings
from xslc_runtime.model.errors import DynamicError

TIMED_OUT = "XSLC0004"
# An exception that arrives within a finalizer is dropped, so it is raised again at this interval.
_REPEAT = 0.5
# Timers overflow not far above this many seconds.
_LONGEST = 1e6

Outcome = TypeVar("Outcome")


class _Expired(BaseException):
    """No Exception, so that neither xsl:try nor a user's Python function swallows it."""


class _Timer:
    # Clearing this takes no call, during which the exception could still arrive.
    is_armed = True
    has_fired = False

    def start(self, seconds: float) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        """Once this has returned, no exception is on its way. It may be called again."""
        raise NotImplementedError


class _Alarm(_Timer):
    @staticmethod
    def is_free() -> bool:
        is_unused = (
            hasattr(signal, "setitimer")
            and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL
            and signal.getitimer(signal.ITIMER_REAL)[0] == 0
            and signal.SIGALRM not in signal.pthread_sigmask(signal.SIG_BLOCK, ())
        )
        try:
            # This changes nothing, but fails outside the main thread of the main interpreter.
            return is_unused and signal.signal(signal.SIGALRM, signal.SIG_DFL) == signal.SIG_DFL
        except ValueError:
            return False

    def start(self, seconds: float) -> None:
        signal.signal(signal.SIGALRM, self._ring)
        signal.setitimer(signal.ITIMER_REAL, seconds, _REPEAT)

    def _ring(self, *_: object) -> None:
        if self.is_armed:
            self.has_fired = True
            raise _Expired

    def stop(self) -> None:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)


class _Watched(_Timer):
    def start(self, seconds: float) -> None:
        self.thread = _thread.get_ident()
        _watchdog.watch(self, monotonic() + seconds)

    def stop(self) -> None:
        # An exception that is being sent arrives by the next call after this wait.
        with _watchdog.lock:
            _watchdog.deadlines.pop(self, None)


class _Watchdog:
    """One thread for all runs, which ends when idle. It uses only bare locks, which are safe to interrupt."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.lock = _thread.allocate_lock()
        self.deadlines: dict[_Watched, float] = {}
        # Released to wake the thread.
        self._asleep = _thread.allocate_lock()
        # When it will look next, or None if it is not running.
        self._next_look: float | None = None

    def watch(self, timer: _Watched, deadline: float) -> None:
        with self.lock:
            if self._next_look is None:
                try:
                    _thread.start_new_thread(self._patrol, (_thread_interrupter(),))
                except RuntimeError as error:
                    raise DynamicError("XSLC0003", f"the time-out needs a thread: {error}") from error
                self._next_look = 0
            self.deadlines[timer] = deadline
            if deadline < self._next_look and self._asleep.locked():
                self._asleep.release()

    def _patrol(self, raise_in: Callable[[int, type[BaseException]], int]) -> None:
        was_idle = False
        while True:
            with self.lock:
                if was_idle and not self.deadlines:
                    self._next_look = None
                    return
                was_idle, now = not self.deadlines, monotonic()
                for timer in [timer for timer, deadline in self.deadlines.items() if deadline <= now]:
                    self.deadlines[timer] = now + _REPEAT
                    if timer.is_armed:
                        timer.has_fired = True
                        raise_in(timer.thread, _Expired)
                self._next_look = next_look = min([now + _REPEAT, *self.deadlines.values()])
                self._asleep.acquire(blocking=False)
            self._asleep.acquire(timeout=next_look - now)


@cache
def _thread_interrupter() -> Callable[[int, type[BaseException]], int]:
    from ctypes import PYFUNCTYPE, c_int, c_ulong, py_object, pythonapi

    return PYFUNCTYPE(c_int, c_ulong, py_object)(("PyThreadState_SetAsyncExc", pythonapi))


_watchdog = _Watchdog()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_watchdog.reset)


def within(seconds: float, work: Callable[[], Outcome], base_uri: str | None = None) -> Outcome:
    """What the work returns, if it does so in time. `base_uri` is that of the stylesheet that it runs."""
    if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0:
        raise DynamicError("XSLC0002", f"a timeout is a positive number of seconds, not {seconds!r}")
    timer = _Alarm() if _Alarm.is_free() else _Watched()
    thread = _thread.get_ident()
    # The settings are changed here, where nothing cuts in. The uses within only count.
    with host_settings:
        depth = host_settings.depths[thread]
        try:
            try:
                timer.start(min(seconds, _LONGEST))
                return work()
            finally:
                timer.is_armed = False
                timer.stop()
        except _Expired as expiry:
            timer.stop()
            if not timer.has_fired:
                # It is the time-out of a run around this one.
                raise
            error = _timed_out(expiry, seconds, base_uri)
        finally:
            host_settings.depths[thread] = depth
    raise error


def _timed_out(expiry: _Expired, seconds: float, base_uri: str | None) -> DynamicError:
    from xslc_runtime.model.tracebacks import innermost_place, steps_of
    from xslc_runtime.model.uris import resolve_uri

    place = innermost_place(steps_of(expiry))
    where = f" in {place.component}" if place else ""
    error = DynamicError(TIMED_OUT, f"the run was stopped{where} by its time-out of {seconds:g} s")
    if place:
        error.line = place.line
        error.uri = None if place.location is None else resolve_uri(place.location, base_uri)
    error.catchable = False
    return error
