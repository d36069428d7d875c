"""The hooks that an instrumented module calls, for tracing, profiling and coverage."""

from __future__ import annotations

from collections.abc import Sequence
from contextvars import ContextVar
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from xslc_runtime.model.items import Item, Seq
from xslc_runtime.rules.modes import Action, Mode, Params

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.run import Run

BUILT_IN = "built-in"


class Site(NamedTuple):
    """A component that a run can enter. `kind` is template, function, attribute-set, variable or built-in."""

    kind: str
    name: str | None
    match: str | None
    # As in a mode attribute, and "" for the unnamed mode alone.
    modes: str
    uri: str | None
    line: int
    # Each parameter's name, and whether it is a tunnel parameter.
    parameters: tuple[tuple[str, bool], ...] = ()
    # Set where it is not the body that is entered, but the default value of this parameter.
    default_of: str | None = None


class Watcher:
    """Within its `with` block, it is told what instrumented stylesheets do in this thread."""

    def __enter__(self) -> Self:
        self._token = _WATCHERS.set((*_WATCHERS.get(), self))
        return self

    def __exit__(self, *_: object) -> None:
        _WATCHERS.reset(self._token)

    def chosen(self, mode: Mode, item: Item | None, rank: int, instruction: str, run: Run) -> None:
        """A rule is about to run, or with rank -1 a built-in one.

        `instruction` is apply-templates, next-match or apply-imports.
        """

    def enter(self, site: Site, item: Item | None, values: Sequence[Seq], tunnel: Params) -> None:
        """`values` are those of the site's parameters, and `tunnel` is all that passes through."""

    def leave(self) -> None:
        """The latest site that was entered has ended, perhaps with an error."""


_WATCHERS: ContextVar[tuple[Watcher, ...]] = ContextVar("watchers", default=())


def site_entered(site: Site, item: Item | None, values: Sequence[Seq], tunnel: Params) -> None:
    for watcher in _WATCHERS.get():
        watcher.enter(site, item, values, tunnel)


def site_left() -> None:
    for watcher in _WATCHERS.get():
        watcher.leave()


class WatchedMode(Mode):
    """A mode that makes every choice through `choose`, and tells of it."""

    __slots__ = ()

    def __init__(
        self, name: str, dispatch: Action, built_in: Action, *, on_no_match: str, **rest: Any
    ) -> None:
        site = Site(BUILT_IN, on_no_match, None, name, None, 0)

        def watched(item: Item, out: Receiver, run: Run, params: Params, tunnel: Params, mode: Mode) -> None:
            site_entered(site, item, (), tunnel)
            try:
                built_in(item, out, run, params, tunnel, mode)
            finally:
                site_left()

        super().__init__(name, dispatch, watched, **rest)

    def choose(self, item: Item, run: Run, after: int = -1, lowest: int = 0, highest: int = 1 << 60) -> int:
        rank = super().choose(item, run, after, lowest, highest)
        instruction = "apply-templates"
        if after >= 0:
            instruction = "apply-imports" if highest < self.rules[after].precedence else "next-match"
        for watcher in _WATCHERS.get():
            watcher.chosen(self, item, rank, instruction, run)
        return rank
