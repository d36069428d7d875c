"""Twelve jobs of large public stylesheets on their own documents, warm."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from lxml import etree

from benchmarks import warm
from benchmarks.cases import DATE_TIME, PROJECT, Case, Missing, Settings
from benchmarks.processors import compiler
from benchmarks.results import Row, Summary, mean, worst
from xslc_runtime.model.core import IS_NATIVE

measure = warm.measure

_DRIVERS = PROJECT / "tests/codebases/drivers"
# The name of the processor, and the time of the run.
_MASKS = (DATE_TIME, r"(?<=<skos:prefLabel>)[^<]*", r"(?<=\t )(SAXON|xslc)(?=\.\n)")
# Saxon gives some of these ids in a form that agreement.py cannot tell from other text.
_ANY_ID = r"\b(?:[dw]\d+(?:[a-z]+\d+)*|id\d+)\b"
_PARSING = """<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:import href="{}"/>
<xsl:output method="xml"/>
<xsl:template match="/" xmlns:d="data:,dpc">
<page xsl:exclude-result-prefixes="d"><xsl:copy-of select="d:htmlparse(string(.))"/></page>
</xsl:template>
</xsl:stylesheet>"""


def cases(settings: Settings) -> Iterable[Case]:
    root = settings.checkouts
    if root is None:
        raise Missing("name the folder that holds the public code bases with --checkouts")

    def case(name: str, stylesheet: str | Path, *sources: str | Path, **params: str) -> Case:
        return Case(name, root / stylesheet, [root / each for each in sources], params=params, masks=_MASKS)

    tei = root / "Stylesheets"
    texts = [tei / "Test" / name for name in ("test.xml", "test5.xml", "test27.xml")]
    local = {
        "useFixedDate": "true",
        "defaultSource": (tei / "Test/expected-results/testdrama.compiled.xml").as_uri(),
        "defaultTEIServer": (tei / "source").as_uri() + "/",
    }
    for name in ("html", "latex"):
        yield case(f"tei-{name}", tei / name / f"{name}.xsl", *texts, **local)
    yield replace(case("tei-fo", tei / "fo/fo.xsl", *texts, **local), masks=(*_MASKS, _ANY_ID))
    yield case("tei-odd", tei / "odds/odd2odd.xsl", tei / "Test/testdrama.odd", **local)
    yield case("xspec", "xspec/src/compiler/compile-xslt-tests.xsl", "xspec/test/deep-equal.xspec")
    schxslt = root / "schxslt/core/src/main/resources/xslt/2.0/pipeline-for-svrl.xsl"
    peppol = root / "peppol-bis-invoice-3/rules"
    yield case("schxslt", schxslt, peppol / "sch/PEPPOL-EN16931-UBL.sch")
    if settings.wants("peppol"):
        rules = _made(settings, "peppol.xsl", schxslt, peppol / "sch/PEPPOL-EN16931-UBL.sch")
        yield case("peppol", rules, *sorted((peppol / "examples").glob("*.xml")))
    marc = "marc2bibframe2/xsl/marc2bibframe2.xsl", "marc2bibframe2/dataset/british_library.xml"
    yield case("marc", *marc, pGenerationDatestamp="2020-01-01T00:00:00")
    profiles = root / "OSCAL/src/specifications/profile-resolution/profile-resolution-examples"
    resolver = "OSCAL/src/utils/resolver-pipeline/oscal-profile-RESOLVE.xsl"
    yield case("oscal", resolver, profiles / "merge-keep_profile.xml", profiles / "modify-adds_profile.xml")
    if settings.wants("htmlparse") or settings.wants("ctop"):
        page = etree.Element("page")
        page.text = (root / "web-xslt/ctop/tests/ctopxslt.html").read_text(encoding="latin-1")
        text = settings.write("page.xml", etree.tostring(page, encoding=str))
        parser = (root / "web-xslt/htmlparse/htmlparse.xsl").as_uri()
        parsing = settings.write("parsing.xsl", _PARSING.format(parser))
        yield case("htmlparse", parsing, text)
        parsed = _made(settings, "parsed.xml", parsing, text)
        formulas = _made(settings, "formulas.xml", _DRIVERS / "formulas.xsl", parsed)
        yield case("ctop", "web-xslt/ctop/ctop.xsl", formulas)
    cii = root / "eInvoicing-EN16931/cii"
    yield case(
        "cii", cii / "xslt/EN16931-CII-validation.xslt", *sorted(cii.glob("examples/CII_example?.xml"))
    )


def _made(settings: Settings, name: str, stylesheet: Path, source: Path) -> Path:
    """An input that another stylesheet makes."""
    return settings.write(name, compiler("xslc")(str(stylesheet), {})(str(source)))


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    yield from mean("code bases: geometric mean, to Saxon", rows, "saxon", 0.5 if IS_NATIVE else 0.85)
    if IS_NATIVE:
        yield from worst("code bases: worst job, to Saxon", rows, "saxon", 1)
