"""The error for a run that has used up its depth or its memory, made with little of either."""

from __future__ import annotations

from collections import deque
from contextlib import suppress
from types import TracebackType
from typing import TYPE_CHECKING

from xslc_runtime.interface.reports.postmortem import explained
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.places import Call
from xslc_runtime.model.tracebacks import TABLE_NAME, is_dispatch, place_of

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

# So many frames at each end are enough to tell where the run is.
_KEPT = 300
# Memory that runs out this deep has been taken by a recursion.
_RUNAWAY = 10_000
_MOST_NAMED = 8
# What Python 3.11 says when it has no memory for another frame.
_NO_FRAME = "error return without exception set"


def exhausted(error: BaseException, run: Run) -> BaseException:
    """The XSLT error to report for a RecursionError, a MemoryError or a SystemError."""
    if isinstance(error, SystemError) and _NO_FRAME not in str(error):
        return error
    error.__traceback__ = _longest_traceback(error)
    depth, innermost = _cut_middle(error.__traceback__)
    cause = RecursionError() if isinstance(error, RecursionError) or depth > _RUNAWAY else MemoryError()
    cycle = _end_in_cycle(innermost) if isinstance(cause, RecursionError) else []
    # Neither exception is left holding the frames, which may come to hundreds of megabytes.
    cause.__traceback__, error.__traceback__, error.__context__ = error.__traceback__, None, None
    try:
        failure = explained(cause, run)
    except MemoryError:
        cause.__traceback__ = innermost[-1]
        return explained(cause, run)
    if isinstance(failure, XSLTError):
        with suppress(MemoryError):
            _describe(failure, cycle, depth)
    return failure


def _longest_traceback(error: BaseException) -> TracebackType | None:
    """With no memory to extend a traceback, Python starts a new MemoryError that has the old as context."""
    longest, most = error.__traceback__, 0
    earlier: BaseException | None = error
    while isinstance(earlier, MemoryError | SystemError):
        length, link = 0, earlier.__traceback__
        while link is not None:
            length, link = length + 1, link.tb_next
        if length > most:
            longest, most = earlier.__traceback__, length
        earlier = earlier.__context__
    return longest


def _cut_middle(link: TracebackType | None) -> tuple[int, deque[TracebackType]]:
    """Drop all but the frames at the ends of a traceback. Gives its depth, and the innermost frames."""
    depth, innermost = 0, deque[TracebackType](maxlen=_KEPT)
    last_outer = None
    while link is not None:
        depth += 1
        if depth == _KEPT:
            last_outer = link
        elif last_outer and depth > 2 * _KEPT:
            # The frames within it keep this frame alive, but not its variables.
            innermost[0].tb_frame.clear()
        innermost.append(link)
        link = link.tb_next
    if last_outer and depth > 2 * _KEPT:
        last_outer.tb_next = innermost[0]
    return depth, innermost


def _end_in_cycle(links: deque[TracebackType]) -> list[str]:
    """The templates and functions that call each other.

    The depth may run out in some helper of theirs, so the traceback is made to end in one of them.
    """
    generated = [link for link in links if TABLE_NAME in link.tb_frame.f_globals]
    lines = [(link.tb_frame.f_code, link.tb_lineno) for link in generated]
    for last in reversed(range(len(lines))):
        if (first := lines.index(lines[last])) < last:
            generated[last].tb_next = None
            places = [place_of(link.tb_frame, link.tb_lineno) for link in generated[first:last]]
            names = [place.component for place in places if place and place.line and not is_dispatch(place)]
            return [" ".join(name.split()) for name in dict.fromkeys(names)]
    return []


def _describe(failure: XSLTError, cycle: list[str], depth: int) -> None:
    if len(cycle) > 1:
        named = [*cycle[:_MOST_NAMED], cycle[0] if len(cycle) <= _MOST_NAMED else "..."]
        failure.message += f": {' -> '.join(named)}"
        failure.args = failure.code, failure.message
    if depth > 2 * _KEPT and failure.calls:
        # The counts are those of the frames that were kept, and would mislead.
        calls = [call._replace(times=1) for call in failure.calls if call.line]
        rest = Call(f"... and so on, {depth:,} Python calls deep")
        failure.calls = (*calls[:-1][: min(len(cycle), _MOST_NAMED) or 1], rest, *calls[-1:])
