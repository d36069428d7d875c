"""The `timeout` of a run, and the error that tells where the run was stopped."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from xslc_runtime.host.timers import NoTimer, TimedOut, within
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tracebacks import innermost_place, steps_of
from xslc_runtime.model.uris import resolve_uri

Outcome = TypeVar("Outcome")


def with_timeout(seconds: float, work: Callable[[], Outcome], base_uri: str | None) -> Outcome:
    """What the work returns, if it does so in time. `base_uri` is that of the stylesheet that it runs."""
    if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds > 0:
        raise DynamicError("XSLC0002", f"a timeout is a positive number of seconds, not {seconds!r}")
    try:
        return within(seconds, work)
    except NoTimer as refusal:
        raise DynamicError("XSLC0003", f"the time-out needs a thread: {refusal}") from None
    except TimedOut as stopped:
        place = innermost_place(steps_of(stopped.__cause__ or stopped))
    where = f" in {place.component}" if place else ""
    error = DynamicError("XSLC0004", f"the run was stopped{where} by its time-out of {seconds:g} s")
    if place:
        error.line = place.line
        error.uri = None if place.location is None else resolve_uri(place.location, base_uri)
    error.catchable = False
    raise error
