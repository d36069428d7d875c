"""Counts the calls of each template and function, with its own time and its total time.

Run a stylesheet from `compile_watched` within `with Profile() as profile`, and then print `profile.table()`.
"""

from __future__ import annotations

import marshal
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from time import perf_counter

from xslc.insight.wording import local, place, shortened, site_label
from xslc_runtime.interface.watching import Site, Watcher
from xslc_runtime.model.errors import display_path
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.rules.modes import Params


@dataclass(slots=True)
class Cost:
    """Times are in seconds. As in cProfile, a call within another of the same site adds no total time."""

    calls: int = 0
    outermost_calls: int = 0
    own: float = 0.0
    total: float = 0.0

    def figures(self) -> tuple[int, int, float, float]:
        return self.outermost_calls, self.calls, self.own, self.total


@dataclass(eq=False, slots=True)
class Entry:
    site: Site
    cost: Cost = field(default_factory=Cost)
    callers: dict[Entry, Cost] = field(default_factory=dict)
    active: int = 0


@dataclass(slots=True)
class _Call:
    entry: Entry
    # The default of a parameter takes the template's time, but is no call of it.
    counts: bool
    start: float
    in_callees: float = 0.0


class Profile(Watcher):
    def __init__(self, clock: Callable[[], float] = perf_counter) -> None:
        self._clock = clock
        self._entries: dict[object, Entry] = {}
        self._stack: list[_Call] = []

    def enter(self, site: Site, item: Item | None, values: Sequence[Seq], tunnel: Params) -> None:
        key = site[:6]
        entry = self._entries.get(key) or self._entries.setdefault(key, Entry(site))
        entry.active += 1
        self._stack.append(_Call(entry, site.default_of is None, self._clock()))

    def leave(self) -> None:
        call = self._stack.pop()
        elapsed, entry = self._clock() - call.start, call.entry
        entry.active -= 1
        costs = [entry.cost]
        if self._stack:
            caller = self._stack[-1]
            caller.in_callees += elapsed
            costs.append(entry.callers.get(caller.entry) or entry.callers.setdefault(caller.entry, Cost()))
        for cost in costs:
            cost.calls += call.counts
            cost.own += elapsed - call.in_callees
            if not entry.active:
                cost.outermost_calls += call.counts
                cost.total += elapsed

    def entries(self) -> list[Entry]:
        """All that ran, built-in rules and global variables too, by falling own time."""
        return sorted(self._entries.values(), key=lambda entry: -entry.cost.own)

    def table(self) -> str:
        entries = self.entries()
        whole = sum(entry.cost.own for entry in entries)
        lines = [f"{'calls':>9} {'own ms':>10} {'own %':>6} {'total ms':>10}  what"]
        for entry in entries:
            cost, site = entry.cost, entry.site
            share = cost.own / (whole or 1)
            figures = f"{cost.calls:9} {cost.own * 1e3:10.3f} {share:6.1%} {cost.total * 1e3:10.3f}"
            lines.append(
                f"{figures}  {_label(site)}" + (f"  {place(site.uri, site.line)}" if site.line else "")
            )
        lines.append(f"{sum(entry.cost.calls for entry in entries):9} {whole * 1e3:10.3f} {'':17}  in all")
        return "\n".join(lines)

    def as_pstats(self) -> bytes:
        """The content of a file for pstats.Stats, and so for snakeviz or gprof2dot."""
        stats = {
            _pstats_key(entry.site): (
                *entry.cost.figures(),
                # For a caller, pstats has the two counts the other way round.
                {
                    _pstats_key(caller.site): (cost.calls, cost.outermost_calls, cost.own, cost.total)
                    for caller, cost in entry.callers.items()
                },
            )
            for entry in self._entries.values()
        }
        return marshal.dumps(stats)


def _label(site: Site, longest: int = 70) -> str:
    modes = " ".join(map(local, site.modes.split()))
    return shortened(site_label(site), longest) + (f' mode="{shortened(modes, longest)}"' if modes else "")


def _pstats_key(site: Site) -> tuple[str, int, str]:
    return display_path(site.uri) if site.uri else "~", site.line, _label(site, 1000)
