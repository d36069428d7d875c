"""Measurements, their summaries, and how both are printed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean

SECONDS = "s"
BYTES = "B"


@dataclass
class Row:
    name: str
    unit: str = SECONDS
    values: dict[str, float] = field(default_factory=dict)
    # Why a processor has no value: its error, or its first difference from the referee.
    problems: dict[str, str] = field(default_factory=dict)
    # The value that is divided by each of the others.
    subject: str = "xslc"

    @property
    def ratios(self) -> dict[str, float]:
        if self.subject not in self.values:
            return {}
        ours = self.values[self.subject]
        return {name: ours / value for name, value in self.values.items() if name != self.subject and value}

    @property
    def has_failed(self) -> bool:
        return "xslc" in self.problems or self.subject in self.problems

    def __str__(self) -> str:
        names = sorted(self.values, key=lambda name: name != self.subject)
        ratios = self.ratios
        columns = [
            f"{name} {_amount(self.values[name], self.unit)}"
            + (f" {ratios[name]:6.2f}x" if name in ratios else "")
            for name in names
        ]
        notes = [f"\n    {name} not counted: {problem}" for name, problem in self.problems.items()]
        return f"{self.name:<40}{'   '.join(columns)}{''.join(notes)}"


def _amount(value: float, unit: str) -> str:
    return f"{value * 1e3:9.2f} ms" if unit == SECONDS else f"{value / 1e6:9.2f} MB"


@dataclass(frozen=True)
class Summary:
    label: str
    ratio: float
    bar: float
    detail: str
    # Whether every case that belongs here was counted.
    complete: bool

    def __str__(self) -> str:
        verdict = "MISSED" if self.ratio > self.bar else "met" if self.complete else "INCOMPLETE"
        return f"{self.label:<58}{self.ratio:6.2f}x  bar {self.bar:<5.3g} {verdict:<7} {self.detail}".rstrip()


def mean(label: str, rows: Sequence[Row], peer: str, bar: float) -> Iterable[Summary]:
    """The geometric mean of the ratios to a peer, if there are any."""
    return _summary(
        label, rows, peer, bar, lambda ratios: (geometric_mean(ratios.values()), f"{len(ratios)} cases")
    )


def worst(label: str, rows: Sequence[Row], peer: str, bar: float) -> Iterable[Summary]:
    """The highest ratio to a peer, if there is any."""
    return _summary(label, rows, peer, bar, lambda ratios: max((r, name) for name, r in ratios.items()))


def _summary(
    label: str,
    rows: Sequence[Row],
    peer: str,
    bar: float,
    combine: Callable[[dict[str, float]], tuple[float, str]],
) -> Iterable[Summary]:
    ratios = {row.name: row.ratios[peer] for row in rows if peer in row.ratios}
    if not ratios:
        return []
    ratio, detail = combine(ratios)
    failed = sum(row.has_failed for row in rows)
    detail = (detail if len(rows) > 1 else "") + (f"; {failed} failed" if failed else "")
    return [Summary(label, ratio, bar, detail, not failed)]


def named(rows: Sequence[Row], *names: str) -> list[Row]:
    return [row for row in rows if row.name in names]
