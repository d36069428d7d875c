"""Records what a compilation read, so that the cache can tell whether any of it has changed."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xslc_runtime.input.fetching import Fetched

# The URI, whether it was trusted, its public identifier, and what was found, if anything.
Fetch = tuple[str, bool, str | None, "Fetched | None"]


class Journal:
    def __init__(self) -> None:
        # In order: each Fetch, and the URI of each file whose folder became readable.
        self.events: list[Any] = []
        # Whether something was consulted that cannot be checked: the clock, the environment, a folder.
        self.volatile = False

    @property
    def fetches(self) -> list[Fetch]:
        return [event for event in self.events if not isinstance(event, str)]
