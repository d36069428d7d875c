"""What surrounds every public method that starts a run: its time-out, and a stack that is large enough."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, wraps
from itertools import islice
from typing import Any, TypeVar, cast

from lxml import etree

from xslc_runtime.host.room import NeedsRoom, is_worth_a_trial, on_trial, with_room
from xslc_runtime.host.threads import has_small_stack
from xslc_runtime.interface import lazy
from xslc_runtime.interface.images import complete

Method = TypeVar("Method", bound=Callable[..., Any])

# Set on a stylesheet or an expression that has failed a trial, so that it wastes no other.
_FAILED = "_needs_room"
# In bytes, and in elements.
_SMALL_SOURCE, _SMALL_TREE = 10_000, 200


def starts_run(*, can_restart: bool = False, takes_timeout: bool = True) -> Callable[[Method], Method]:
    """Marks such a method. It declares the keyword `timeout`, for its readers, but is never given it.

    One that `can_restart` runs on its first argument, and has no effect before it calls the host's code.
    On a small document it is spared a helper thread, unless it turns out to need one.
    """

    def decorate(method: Method) -> Method:
        @wraps(method)
        def call(self: Any, /, *arguments: Any, **options: Any) -> Any:
            if options and takes_timeout and (timeout := options.pop("timeout", None)) is not None:
                base_uri = None
                if hasattr(self, "linkage"):
                    # The time is for the run alone, and not for compiling.
                    complete(self.linkage)
                    base_uri = self.linkage.base_uri
                return lazy.timeouts.with_timeout(
                    timeout, lambda: call(self, *arguments, **options), base_uri
                )
            if has_small_stack():
                # Parsing a DTD and freeing nested values take C stack, outside the room of the run itself.
                return with_room(partial(method, self, *arguments, **options))
            if can_restart and is_worth_a_trial() and not hasattr(self, _FAILED) and _is_small(*arguments):
                try:
                    return on_trial(lambda: method(self, *arguments, **options))
                except NeedsRoom:
                    setattr(self, _FAILED, True)
            return method(self, *arguments, **options)

        return cast(Method, call)

    return decorate


def _is_small(source: object = None, *others: object) -> bool:
    """Whether the source is small, and in a form that can be read twice."""
    if isinstance(source, etree._ElementTree):
        source = source.getroot()
    if isinstance(source, bytes):
        return len(source) < _SMALL_SOURCE
    return isinstance(source, etree._Element) and next(islice(source.iter(), _SMALL_TREE, None), None) is None
