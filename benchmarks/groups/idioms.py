"""Common ways of writing XSLT that are slow without an optimizer, warm, on the smallest XMark document."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from benchmarks import warm
from benchmarks.cases import Case, Settings
from benchmarks.results import Row, Summary, mean, worst
from xslc_runtime.model.core import IS_NATIVE

measure = warm.measure


def cases(settings: Settings) -> Iterable[Case]:
    source = settings.data_path("benchmark/xmark-tests/xmark1.xml")
    return [Case(path.stem, path, [source]) for path in sorted(settings.data_path("idioms").glob("*.xsl"))]


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    yield from mean("idioms: geometric mean, to Saxon", rows, "saxon", 0.5 if IS_NATIVE else 1)
    if IS_NATIVE:
        yield from worst("idioms: worst case, to Saxon", rows, "saxon", 1)
