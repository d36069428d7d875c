"""The error for a run that has used up its depth or its memory, made with little of either."""

from __future__ import annotations

from collections import Counter, deque
from contextlib import suppress
from types import TracebackType
from typing import TYPE_CHECKING

from xslc_runtime.interface.reports.postmortem import explained
from xslc_runtime.model.tracebacks import TABLE_NAME

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

# So many frames at each end are enough to tell where the run is.
_KEPT = 300
# Memory that runs out this deep has been taken by a recursion.
_RUNAWAY = 10_000
# What Python 3.11 says when it has no memory for another frame.
_NO_FRAME = "error return without exception set"


def exhausted(error: BaseException, run: Run) -> BaseException:
    """The XSLT error to report for a RecursionError, a MemoryError or a SystemError."""
    if isinstance(error, SystemError) and _NO_FRAME not in str(error):
        return error
    depth, innermost = _clear_middle(error.__traceback__)
    cause = RecursionError() if isinstance(error, RecursionError) or depth > _RUNAWAY else MemoryError()
    if isinstance(cause, RecursionError):
        _end_in_cycle(innermost)
    cause.__traceback__, error.__traceback__, error.__context__ = error.__traceback__, None, None
    # Neither exception is left holding the frames, which may come to hundreds of megabytes.
    with suppress(MemoryError):
        return explained(cause, run)
    cause.__traceback__ = innermost[0]
    return explained(cause, run)


def _clear_middle(link: TracebackType | None) -> tuple[int, deque[TracebackType]]:
    """Free the variables of all but the frames at the ends. Gives the depth, and the innermost ones."""
    depth, innermost = 0, deque[TracebackType](maxlen=_KEPT)
    while link is not None:
        depth += 1
        if depth > 2 * _KEPT:
            innermost[0].tb_frame.clear()
        innermost.append(link)
        link = link.tb_next
    return depth, innermost


def _end_in_cycle(links: deque[TracebackType]) -> None:
    """The depth may run out in some helper, but it is the template that recurses that is to be named."""
    generated = [link for link in links if TABLE_NAME in link.tb_frame.f_globals]
    seen = Counter((link.tb_frame.f_code, link.tb_lineno) for link in generated)
    for link in reversed(generated):
        if seen[link.tb_frame.f_code, link.tb_lineno] > 1:
            link.tb_next = None
            return
