"""xsl:fork over a stream. Each branch is plain generated code, so each gets a thread to be paused in.

Only one of them runs at any time. The stream moves on when all are waiting for more of it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from xslc_runtime.host.coroutines import Coroutine, NoThread
from xslc_runtime.model.builders import SequenceBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item
from xslc_runtime.output.delivery import delivery_of
from xslc_runtime.streaming.nodes import is_open
from xslc_runtime.streaming.recording import Recording
from xslc_runtime.streaming.stream import Stream, stream_of

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.run import Run

Body = Callable[["Receiver"], None]


class _Branch(Coroutine):
    def __init__(self, body: Body, out: Receiver, output_uri: str | None) -> None:
        try:
            super().__init__(lambda: body(out))
        except NoThread:
            raise DynamicError("XSLC0003", "xsl:fork needs a thread for each branch, and gets none") from None
        self.output_uri = output_uri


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
    branches: list[_Branch] = []
    advance = stream.advance
    try:
        for body, each in zip(bodies, outs, strict=True):
            branches.append(_Branch(body, each, output_uri))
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
        arrivals, unfinished = stream.arrivals, []
        for branch in branches:
            stream.advance, delivery.current_uri = branch.pause, branch.output_uri
            if not branch.resume():
                unfinished.append(branch)
            branch.output_uri = delivery.current_uri
        branches = unfinished
        if not branches:
            return
        # A member of a group that one branch has found is new to those that had their turn before it.
        if stream.arrivals == arrivals:
            stream.advance = advance
            advance()
