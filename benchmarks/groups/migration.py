"""xslc.XSLT in the place of lxml's etree.XSLT, warm, on the suite's XSLT 1.0 cases and on DocBook."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from benchmarks import warm
from benchmarks.cases import Case, Settings
from benchmarks.groups import docbook, suite
from benchmarks.results import Row, Summary, mean

_PREFIX = "lxml-"


def cases(settings: Settings) -> Iterable[Case]:
    for group in (suite, docbook):
        for case in group.cases(replace(settings, patterns=())):
            if "lxml" in case.peers:
                yield replace(case, name=_PREFIX + case.name, peers=("lxml",))


def measure(case: Case, settings: Settings) -> Iterable[Row]:
    return warm.measure(case, settings, "xslc.XSLT")


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    yield from mean("xslc.XSLT: geometric mean, to lxml", rows, "lxml", 1.3)
