"""Public rule sets, checked straight from the .sch file by xslc, and by SchXslt's stylesheet on Saxon.

A step's stylesheet is a schema. Each side writes its findings, one to a line, and how many rules have fired.
"""

from __future__ import annotations

import tempfile
from pathlib import Path

from lxml import etree

from tests.codebases.jobs import TESTS, Job, Step
from tests.codebases.processors import Saxon, Xslc

SCHXSLT = "core/src/main/resources/xslt/2.0/pipeline-for-svrl.xsl"
SVRL = "{http://purl.oclc.org/dsdl/svrl}"
_KINDS = {SVRL + "failed-assert": "assert", SVRL + "successful-report": "report"}
# eLife's rules call a Java class, for which drivers/elife.xsl gives Saxon the same stand-in.
_FUNCTIONS = {"{java:org.elifesciences.validator.ApiCache}getRPData": lambda article, version: None}
_ERROR = "a test raises an error\n"


def _line(kind, identifier, flag, role, location, message):
    # SchXslt drops white space that stands alone between two values, and spells two steps in its own way.
    location = location.replace("@Q{}", "@").replace('"', "")
    return f"{kind} {identifier} {flag} {role} {location} {''.join(message.split())}\n"


def findings_in_svrl(root) -> str:
    lines = [
        _line(
            _KINDS[each.tag],
            *map(each.get, ("id", "flag", "role", "location")),
            "".join(text for part in each.iterfind(SVRL + "text") for text in part.itertext()),
        )
        for each in root.iterchildren(*_KINDS)
    ]
    return "".join(lines) + _fired(root)


def findings_in_report(report) -> str:
    lines = [
        _line(each.kind, each.id, each.flag, each.role, each.location, each.message)
        for each in report.findings
    ]
    return "".join(lines) + _fired(report.svrl().getroot())


def _fired(root) -> str:
    return f"{len(root.findall(SVRL + 'fired-rule'))} rules fired\n"


class SchXslt(Saxon):
    def compile(self, step):
        with tempfile.TemporaryDirectory() as folder:
            made, fitted = f"{folder}/made.xsl", f"{folder}/fitted.xsl"
            fitting = Step(f"{TESTS}/codebases/drivers/elife.xsl", made, fitted, {"schema": step.stylesheet})
            for each in (Step(step.params["compiler"], step.stylesheet, made), fitting):
                super().transform(super().compile(each), each)
            return super().compile(Step(fitted))

    def transform(self, executable, step):
        try:
            super().transform(executable, Step(step.stylesheet, step.source, step.output))
            text = findings_in_svrl(etree.parse(step.output).getroot())
        except self.error:
            text = _ERROR
        Path(step.output).write_text(text, encoding="utf-8")


class XslcSchematron(Xslc):
    def compile(self, step):
        return self._xslc.Schematron(step.stylesheet, access=self._xslc.Access.trusted(), cache=False)

    def transform(self, rules, step):
        try:
            text = findings_in_report(rules.validate(step.source, functions=_FUNCTIONS))
        except self._xslc.DynamicError:
            text = _ERROR
        Path(step.output).write_text(text, encoding="utf-8")


def jobs() -> list[Job]:
    invoices = "//*[local-name() = 'test']/*[local-name() != 'assert']"

    def job(name: str, code_base: str, schema: str, *documents: str, parts: str | None = None) -> Job:
        step = Step("{root}/" + schema, params={"compiler": "{schxslt}/" + SCHXSLT})
        patterns = tuple("{root}/" + pattern for pattern in documents)
        return Job(
            f"sch-{name}", (code_base, "schxslt"), "schxslt", patterns, (step,), parts=parts, seconds=900
        )

    peppol, en16931 = "rules/sch/PEPPOL-EN16931-{}.sch", "{}/schematron/EN16931-{}-validation.sch"
    return [
        job("peppol-ubl", "peppol", peppol.format("UBL"), "rules/unit-UBL-*/*.xml", parts=invoices),
        job("peppol-cii", "peppol", peppol.format("CII"), "rules/unit-CII-*/*.xml", parts=invoices),
        job("en16931-ubl", "en16931", en16931.format("ubl", "UBL"), "test/*-unit-UBL/*.xml", parts=invoices),
        job(
            "en16931-cii",
            "en16931",
            en16931.format("cii", "CII"),
            "test/cii/*.xml",
            "cii/examples/*",
            parts="//*[local-name() = 'CrossIndustryInvoice']",
        ),
        job("elife-articles", "elife", "src/pre-JATS-schematron.sch", "test/tests/gen/*/*/*.xml"),
        job("elife-preprints", "elife", "src/rp-schematron.sch", "test/tests/rp/*/*/*.xml"),
    ]
