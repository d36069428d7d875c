"""Every rule set of the factur-x package on the invoices of its syntax: warm, per invoice."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from lxml import etree

from benchmarks import warm
from benchmarks.cases import Case, Settings, invoice_rules, ubl_case
from benchmarks.results import Row, Summary, named, worst

measure = warm.measure

_TEST_SET = "{http://difi.no/xsd/vefa/validator/1.0}"
_UBL_NAMES = {"EN16931": "ubl-en16931", "EXTENDED": "ubl-extended-ctc-fr", "BR": "ubl-schematron-fr-ctc"}


def cases(settings: Settings) -> Iterable[Case]:
    ubl, cii = (sorted(settings.data_path(f"invoices/{syntax}").iterdir()) for syntax in ("ubl", "cii"))
    for rules in sorted(invoice_rules().glob("*/*.xsl*")):
        if rules.parent.name.startswith("ubl"):
            yield Case(_UBL_NAMES.get(rules.stem.partition("-")[0], rules.stem), rules, ubl)
        else:
            # There are no sample orders, so the Order-X rules get the invoices too, and fire little.
            yield Case(rules.parent.name, rules, cii)
    if settings.wants(name := "ubl-rule-tests"):
        yield Case(name, ubl_case(name, settings).stylesheet, [*_unwrapped(settings)])


def _unwrapped(settings: Settings) -> Iterator[Path]:
    """Each small invoice of the rule tests, as a file of its own."""
    for path in sorted(settings.data_path("invoices/ubl-rule-tests").iterdir()):
        tests = etree.parse(path).iterfind(f"{_TEST_SET}test/*")
        invoices = [element for element in tests if element.tag != f"{_TEST_SET}assert"]
        for number, invoice in enumerate(invoices, 1):
            text = etree.tostring(invoice, encoding="unicode", with_tail=False)
            yield settings.write(f"{path.stem}.{number}.xml", text)


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    yield from worst("invoices: UBL rules, to Saxon", named(rows, "ubl-en16931"), "saxon", 0.3)
    yield from worst("invoices: UBL rule tests, to Saxon", named(rows, "ubl-rule-tests"), "saxon", 0.5)
    factur_x = [row for row in rows if row.name.startswith("facturx")]
    yield from worst("invoices: worst Factur-X rule set, to Saxon", factur_x, "saxon", 0.5)
