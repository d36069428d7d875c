"""The source of a stylesheet that streams. It is opened only when it is known how the run starts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.streaming.opening import open_source

if TYPE_CHECKING:
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.run import Run


def load_source(run: Run) -> None:
    """Read the source into memory, as the global context item."""
    source, run.unread_source = run.unread_source, None
    if source is not None:
        with ExitStack() as closing:
            run.context_item = open_source(run, source, None, closing)


def with_source_if_needed(run: Run, evaluate: Callable[[], Seq]) -> Seq:
    """Evaluate the expression for a parameter, and load the source only if that reads its context item."""
    try:
        return evaluate()
    except DynamicError as error:
        if error.code != "XPDY0002" or run.unread_source is None:
            raise
    run.warn("the source is read into memory, as the expression for a parameter reads it")
    load_source(run)
    return evaluate()


def streamed_accumulators(linkage: Linkage, mode_name: str | None) -> tuple[str, ...] | None:
    """The accumulators for a source that is streamed into an initial mode; None if it cannot be streamed."""
    if mode_name is None or mode_name == "#default":
        return getattr(linkage.default_mode, "streamed", None)
    return getattr(linkage.modes.get("" if mode_name == "#unnamed" else mode_name), "streamed", None)


@contextmanager
def initial_selection(run: Run, mode_name: str | None, applies_to_source: bool) -> Iterator[Seq | None]:
    """The streamed document, which is no global context item; or None, if the source has been loaded."""
    accumulators = streamed_accumulators(run.linkage, mode_name)
    if accumulators is None or not applies_to_source or run.unread_source is None:
        load_source(run)
        yield None
        return
    source, run.unread_source = run.unread_source, None
    with ExitStack() as closing:
        document = open_source(run, source, accumulators, closing)
        if not hasattr(document, "stream"):
            run.context_item = document
        yield (document,)
