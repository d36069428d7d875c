"""Stops work that outlasts its time, by raising an exception in it from outside.

Generated code checks no clock. There are three ways to reach it:

- In the main thread, an alarm signal, if the host has no use for it. That also ends a blocking call.
- Otherwise a watchdog thread. Its exception arrives when the work next executes Python code.
- Under gevent, the event loop as well, for the times when the work is waiting and other greenlets run.
"""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable, Iterator
from itertools import compress, starmap
from operator import attrgetter, not_
from time import monotonic
from typing import Protocol, TypeVar

from xslc_runtime.host import threads
from xslc_runtime.host.c_api import raise_in_thread, signal_handler_address
from xslc_runtime.host.room import after_host_call
from xslc_runtime.host.settings import settings

Outcome = TypeVar("Outcome")

# An exception that arrives within a finalizer is dropped, so it is raised again at this interval. The odd
# figure also tells xslc's alarm from one that the host has set.
_REPEAT = 0.484375
# Timers overflow not far above this many seconds.
_LONGEST = 1e6
# An event loop rounds to milliseconds, and may be that much early.
_LOOP_PRECISION = 0.002
_WATCHDOG_STACK = 1 << 20


class TimedOut(Exception):
    """The work has been stopped. The traceback of `__cause__` tells where it was."""


class NoTimer(Exception):
    """The watchdog is needed, and the system has no thread for it."""


class _Expired(BaseException):
    """This is no Exception, so that neither xsl:try nor the host's code swallows it."""


class _Greenlet(Protocol):
    # None while it is the one that runs.
    gr_frame: object


class _Stoppable(Protocol):
    def close(self) -> None: ...


class _Timer:
    def __init__(self, seconds: float) -> None:
        self.deadline = monotonic() + seconds
        self.thread = threads.current_thread()
        greenlet = sys.modules.get("greenlet")
        self.greenlet: _Greenlet | None = greenlet.getcurrent() if greenlet else None
        # Clearing this takes no call, during which the exception could still arrive.
        self.is_armed = True
        self._loop_timer: _Stoppable | None = None

    def start(self, seconds: float) -> None:
        if _gevent_is_in_use(self.greenlet):
            timeout = sys.modules["gevent"].Timeout(seconds + _LOOP_PRECISION, _Expired)
            self._loop_timer = timeout
            timeout.start()
        elif _alarm.take(self, seconds):
            return
        _watchdog.watch(self)

    def renew(self) -> None:
        """Set the timer again if necessary, after the host's code may have taken the alarm or forked."""
        if self.is_armed and self not in _watchdog.due and not _alarm.is_set_for(self):
            _alarm.release(self)
            _watchdog.watch(self)

    def stop(self) -> None:
        """Once this has returned, no exception is on its way. It may be called again."""
        if self._loop_timer:
            self._loop_timer.close()
        _alarm.release(self)
        _watchdog.forget(self)

    def is_running(self) -> Iterator[bool]:
        """Yields whether the work is what its thread is doing, and not some other greenlet's."""
        if self.greenlet is None:
            return iter([True])
        return map(not_, map(attrgetter("gr_frame"), [self.greenlet]))

    def interrupt(self) -> None:
        """Called from the watchdog's thread."""
        with threads.starting:
            if self.is_armed:
                # No bytecode runs between the test and the raise, so no greenlet can switch there.
                any(starmap(raise_in_thread, compress([(self.thread, _Expired)], self.is_running())))


def _gevent_is_in_use(current: object) -> bool:
    gevent, monkey = sys.modules.get("gevent"), sys.modules.get("gevent.monkey")
    return bool(gevent and (isinstance(current, gevent.Greenlet) or (monkey and monkey.saved)))


class _Alarm:
    """SIGALRM, borrowed by one timer at a time."""

    def __init__(self) -> None:
        self._timer: _Timer | None = None
        self._address: int | None = None

    def take(self, timer: _Timer, seconds: float) -> bool:
        if (
            not hasattr(signal, "setitimer")
            or signal_handler_address(signal.SIGALRM) is not None
            or signal.getitimer(signal.ITIMER_REAL)[0]
            or signal.SIGALRM in signal.pthread_sigmask(signal.SIG_BLOCK, ())
        ):
            return False
        try:
            signal.signal(signal.SIGALRM, self._ring)
        except ValueError:
            # This is not the main thread of the main interpreter.
            return False
        self._timer, self._address = timer, signal_handler_address(signal.SIGALRM)
        signal.setitimer(signal.ITIMER_REAL, seconds, _REPEAT)
        return True

    def _ring(self, *_: object) -> None:
        if self._timer and self._timer.is_armed and next(self._timer.is_running()):
            raise _Expired

    def _owns_handler(self) -> bool:
        is_ours_in_python = signal.getsignal(signal.SIGALRM) == self._ring
        return is_ours_in_python and signal_handler_address(signal.SIGALRM) == self._address

    def _owns_clock(self) -> bool:
        return signal.getitimer(signal.ITIMER_REAL)[1] == _REPEAT

    def is_set_for(self, timer: _Timer) -> bool:
        return self._timer is timer and self._owns_clock() and self._owns_handler()

    def release(self, timer: _Timer | None) -> None:
        """Cancel the alarm and remove the handler, unless the host has replaced them."""
        if timer and self._timer is timer:
            if self._owns_clock():
                signal.setitimer(signal.ITIMER_REAL, 0)
            if self._owns_handler():
                signal.signal(signal.SIGALRM, signal.SIG_DFL)
            self._timer = None

    def after_fork(self) -> None:
        self.release(self._timer)


class _Watchdog:
    """One thread for all timers, which ends when idle. It uses bare locks, which are safe to interrupt."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self._lock = threads.new_lock()
        # When each timer is next to fire.
        self.due: dict[_Timer, float] = {}
        # Released to wake the thread.
        self._asleep = threads.new_lock()
        # When it will look next, or None if it is not running.
        self._next_look: float | None = None

    def watch(self, timer: _Timer) -> None:
        with self._lock:
            if self._next_look is None:
                try:
                    threads.start_thread(self._patrol, _WATCHDOG_STACK)
                except RuntimeError as error:
                    raise NoTimer(str(error)) from error
                self._next_look = 0
            self.due[timer] = timer.deadline
            if timer.deadline < self._next_look and self._asleep.locked():
                self._asleep.release()

    def forget(self, timer: _Timer) -> None:
        # An exception that is being sent arrives by the next call after this wait.
        with self._lock:
            self.due.pop(timer, None)

    def _patrol(self) -> None:
        was_idle = False
        while True:
            with self._lock:
                if was_idle and not self.due:
                    self._next_look = None
                    return
                was_idle, now = not self.due, monotonic()
                for timer in [timer for timer, due in self.due.items() if due <= now]:
                    self.due[timer] = now + _REPEAT
                    timer.interrupt()
                self._next_look = next_look = min([now + _REPEAT, *self.due.values()])
                self._asleep.acquire(blocking=False)
            self._asleep.acquire(timeout=next_look - now)


_alarm, _watchdog = _Alarm(), _Watchdog()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_watchdog.reset)
    os.register_at_fork(after_in_child=_alarm.after_fork)


def within(seconds: float, work: Callable[[], Outcome]) -> Outcome:
    """What the work returns, if it does so in time. Raises TimedOut otherwise."""
    seconds = min(seconds, _LONGEST)
    timer, outer = _Timer(seconds), after_host_call.get()
    try:
        try:
            after_host_call.set((*outer, timer.renew))
            timer.start(seconds)
            return work()
        finally:
            timer.is_armed = False
            after_host_call.set(outer)
            timer.stop()
    except _Expired as expiry:
        # The exception may have cut short either of these.
        timer.stop()
        settings.apply()
        if monotonic() < timer.deadline:
            # It is the time-out of some work around this.
            raise
        raise TimedOut from expiry
