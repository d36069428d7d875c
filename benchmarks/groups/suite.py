"""The XT-Speedo cases (XSLTMark, XMark, regular expressions and maps), warm."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator, Sequence

from lxml import etree

from benchmarks import warm
from benchmarks.cases import Case, Settings
from benchmarks.results import Row, Summary, mean, worst
from xslc_runtime.model.core import IS_NATIVE

measure = warm.measure


def cases(settings: Settings) -> Iterable[Case]:
    listing = settings.data_path("benchmark/cases.tsv")
    for line in csv.DictReader(listing.read_text(encoding="utf-8").splitlines(), delimiter="\t"):
        stylesheet = listing.parent / line["stylesheet"]
        root = etree.parse(stylesheet).getroot()
        version = root.get("{http://www.w3.org/1999/XSL/Transform}version") or root.get("version")
        peers = ("saxon", "lxml") if version == "1.0" else ("saxon",)
        yield Case(line["name"], stylesheet, [listing.parent / line["source"]], peers)


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    yield from mean("suite: geometric mean, to Saxon", rows, "saxon", 0.35 if IS_NATIVE else 0.6)
    with_lxml = [row for row in rows if "lxml" in row.values]
    yield from mean(
        "suite: geometric mean of the 1.0 cases, to lxml", with_lxml, "lxml", 0.9 if IS_NATIVE else 1.5
    )
    yield from worst("suite: worst case, to Saxon", rows, "saxon", 3)
