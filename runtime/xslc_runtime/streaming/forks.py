"""xsl:fork over a stream. Each branch is plain generated code, so each gets a thread to be paused in.

Only one of them runs at any time. The stream moves on when all are waiting for more of it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from threading import Lock, Thread
from typing import TYPE_CHECKING

from xslc_runtime.model.builders import SequenceBuilder
from xslc_runtime.model.items import Item
from xslc_runtime.output.delivery import delivery_of
from xslc_runtime.streaming.nodes import is_open
from xslc_runtime.streaming.recording import Recording
from xslc_runtime.streaming.stream import Stream, stream_of

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.run import Run

Body = Callable[["Receiver"], None]


class _Abandoned(BaseException):
    """Unwinds a branch when another has failed."""


class _Branch:
    """One branch of the fork, as a coroutine: `resume` runs it until it calls `pause` or ends."""

    def __init__(self, body: Body, out: Receiver, output_uri: str | None) -> None:
        self.body, self.out, self.output_uri = body, out, output_uri
        self.error: BaseException | None = None
        self.is_done = self.is_abandoned = False
        self._paused, self._resumed = Lock(), Lock()
        self._paused.acquire()
        self._resumed.acquire()
        self._thread = Thread(target=self._work, daemon=True)

    def _work(self) -> None:
        try:
            self.body(self.out)
        except BaseException as error:
            self.error = error
        self.is_done = True
        self._paused.release()

    def pause(self) -> None:
        if not self.is_abandoned:
            self._paused.release()
            self._resumed.acquire()
        if self.is_abandoned:
            raise _Abandoned

    def resume(self) -> None:
        if self._thread.ident is None:
            self._thread.start()
        else:
            self._resumed.release()
        self._paused.acquire()

    def abandon(self) -> None:
        self.is_abandoned = True
        if self._thread.ident is not None and not self.is_done and self._resumed.locked():
            self._resumed.release()
            self._thread.join(1)


def fork(
    run: Run, item: Item, in_group: bool, out: Receiver, base_uri: str | None, bodies: Sequence[Body]
) -> None:
    """The first branch writes to `out` as it goes; the results of the others are held until it ends."""
    stream = stream_of(item) if in_group or is_open(item) else None
    if stream is None or stream.document.is_complete:
        for body in bodies:
            body(out)
        return
    delivery = delivery_of(run)
    output_uri = delivery.current_uri
    keeps_items = out.keeps_items()
    held = [SequenceBuilder(base_uri, out.final) if keeps_items else Recording(out.final) for _ in bodies[1:]]
    outs = [out, *held]
    branches = [_Branch(body, each, output_uri) for body, each in zip(bodies, outs, strict=True)]
    advance = stream.advance
    try:
        _take_turns(run, stream, branches)
    finally:
        for branch in branches:
            branch.abandon()
        stream.advance, delivery.current_uri = advance, output_uri
    for each in held:
        each.play(out) if isinstance(each, Recording) else out.items(each.finish())


def _take_turns(run: Run, stream: Stream, branches: list[_Branch]) -> None:
    delivery, advance = delivery_of(run), stream.advance
    while True:
        arrivals = stream.arrivals
        for branch in branches:
            stream.advance, delivery.current_uri = branch.pause, branch.output_uri
            branch.resume()
            branch.output_uri = delivery.current_uri
            if branch.error is not None:
                raise branch.error
        branches = [branch for branch in branches if not branch.is_done]
        if not branches:
            return
        # A member of a group that one branch has found is new to those that had their turn before it.
        if stream.arrivals == arrivals:
            stream.advance = advance
            advance()
