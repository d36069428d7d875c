"""One file for each group of cases. To add a group, write its file and name it in NAMES."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import Protocol, cast

from benchmarks.cases import Case, Settings
from benchmarks.results import Row, Summary

NAMES = (
    "codebases",
    "idioms",
    "suite",
    "invoices",
    "schematron",
    "docbook",
    "migration",
    "compile",
    "startup",
    "memory",
    "streaming",
    "growth",
    "batch",
    "tools",
)


class Group(Protocol):
    def cases(self, settings: Settings) -> Iterable[Case]: ...

    def measure(self, case: Case, settings: Settings) -> Iterable[Row]: ...

    def summarize(self, rows: Sequence[Row]) -> Iterable[Summary]: ...


def load(name: str) -> Group:
    return cast(Group, import_module(f"benchmarks.groups.{name}"))
