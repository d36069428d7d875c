"""Compiling and the first run, in a new process and with no cache. --checkouts adds the public code bases.

Loading xslc's compiler and runtime is part of its time. Loading a peer's library is not part of the peer's.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import median

from benchmarks.cases import Case, Settings, docbook_case, docbook_html, ubl_case
from benchmarks.groups import codebases
from benchmarks.processes import OUTPUT, Command, run_in_turns
from benchmarks.results import Row, Summary, mean, named, worst

_UBL, _DOCBOOK = "compile-ubl", "compile-docbook"
_AND_RUN = " and first run"
# DocBook tidies its paragraphs only where EXSLT's sets exist. Saxon lacks them, so all go without.
_LAYER = """<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="1.0">
  <xsl:import href="{}"/>
  <xsl:output method="html" encoding="UTF-8"/>
  <xsl:param name="html.cleanup" select="0"/>
</xsl:stylesheet>"""


def cases(settings: Settings) -> Iterable[Case]:
    return [replace(case, about_compiling=True) for case in _jobs(settings)]


def _jobs(settings: Settings) -> Iterator[Case]:
    yield ubl_case(_UBL, settings)
    layer = settings.write("docbook-layer.xsl", _LAYER.format(docbook_html().as_uri()))
    yield replace(docbook_case(_DOCBOOK, settings, "lxml"), stylesheet=layer, peers=["lxml", "saxon"])
    if settings.checkouts:
        yield from codebases.cases(settings)


def measure(case: Case, settings: Settings) -> Iterator[Row]:
    params = [f"{name}={value}" for name, value in case.params.items()]
    arguments = [settings.clock.__name__, str(case.stylesheet), str(case.sources[0]), OUTPUT, *params]
    commands = {
        name: Command([sys.executable, "-m", "benchmarks.first_compile", name, *arguments], cold=True)
        for name in settings.contenders(case)
    }
    runs, problems = run_in_turns(case, commands, 1 if settings.quick else 5, settings)
    for column, name in enumerate([case.name, case.name + _AND_RUN]):
        seconds = {
            processor: median(float(usage.printed.split()[column]) for usage in usages)
            for processor, usages in runs.items()
        }
        yield Row(name, values=seconds, problems=problems if column else {})


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    # A compile alone says little, since most of the code is generated when it is first called.
    firsts = [row for row in rows if row.name.endswith(_AND_RUN)]
    ubl, docbook = named(firsts, _UBL + _AND_RUN), named(firsts, _DOCBOOK + _AND_RUN)
    jobs = [row for row in firsts if row not in ubl + docbook]
    yield from mean("first result: code bases, geometric mean, to Saxon", jobs, "saxon", 1.2)
    yield from worst("first result: UBL rules, to Saxon", ubl, "saxon", 3)
    yield from worst("first result: DocBook html, to Saxon", docbook, "saxon", 3)
