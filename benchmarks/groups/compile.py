"""The first compile in a new process, with no cache. Loading xslc's compiler is part of its time.

The time up to a first result is shown too, so that work which is put off until then is seen.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from statistics import median

from benchmarks.cases import Case, Settings, docbook_html, ubl_case
from benchmarks.processes import run_in_turns
from benchmarks.results import Row, Summary, named, worst

# DocBook tidies its paragraphs only where EXSLT's sets exist. Saxon lacks them, so all go without.
_LAYER = """<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="1.0">
  <xsl:import href="{}"/>
  <xsl:output method="html" encoding="UTF-8"/>
  <xsl:param name="html.cleanup" select="0"/>
</xsl:stylesheet>"""


def cases(settings: Settings) -> Iterable[Case]:
    yield replace(ubl_case("compile-ubl", settings), about_compiling=True)
    article = settings.data_path("docbook/prague2011mhk.xml")
    layer = settings.write("docbook-layer.xsl", _LAYER.format(docbook_html().as_uri()))
    yield Case("compile-docbook", layer, [article], ["lxml", "saxon"], about_compiling=True)


def measure(case: Case, settings: Settings) -> Iterator[Row]:
    arguments = [settings.clock.__name__, str(case.stylesheet), str(case.sources[0])]
    commands = {
        name: ["-m", "benchmarks.first_compile", name, *arguments] for name in settings.contenders(case)
    }
    runs, problems = run_in_turns(case, commands, 1 if settings.quick else 5, settings)
    for column, row in enumerate([Row(case.name, problems=problems), Row(f"{case.name} and first run")]):
        for name, usages in runs.items():
            row.values[name] = median(float(usage.printed.split()[column]) for usage in usages)
        yield row


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    yield from worst("first compile: UBL rules, to Saxon", named(rows, "compile-ubl"), "saxon", 3)
    yield from worst("first compile: DocBook html, to Saxon", named(rows, "compile-docbook"), "saxon", 3)
