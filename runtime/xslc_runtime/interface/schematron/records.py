"""Turns the log of a run of a schema into a report, which no longer needs the document."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from lxml import etree

from xslc_runtime.interface.schematron.locations import document_uri, place_of
from xslc_runtime.interface.schematron.report import Finding, Report, severity_of
from xslc_runtime.interface.schematron.svrl_writing import Pass, Record, Text, write_svrl
from xslc_runtime.library.instructions.schematron import Attributes, Hit, Log, Outline
from xslc_runtime.model.items import Item
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import collapse_whitespace
from xslc_runtime.output.lxml_tree import to_lxml

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run


def report_of(log: Log, outline: Outline, run: Run) -> Report:
    passes, records = [], []
    for walk in log.walks:
        events = [each if isinstance(each, int) else _record(each, outline, run) for each in walk.events]
        records += [each for each in events if not isinstance(each, int)]
        passes.append(Pass(document_uri(walk.root), walk.pattern, events))
    records.sort(key=lambda record: outline["rules"][record.rule][0])
    findings = []
    for record in records:
        pattern, rule = outline["rules"][record.rule]
        findings.append(finding_of(record, rule, outline["patterns"][pattern][1]))
    # A report that goes to another process need not take all of the schema's assertions along.
    return Report(findings, partial(write_svrl, {**outline, "assertions": []}, passes))


def _record(hit: Hit, outline: Outline, run: Run) -> Record:
    kind, rule, attributes, computed, references = outline["assertions"][hit.assertion]
    attributes = {**attributes, **dict(zip(computed, map(str, hit.values), strict=False))}
    texts = zip(references, hit.values[len(computed) :], strict=True)
    details = [(*reference, _text(value)) for reference, value in texts]
    return Record(kind, rule, attributes, place_of(hit.node, run), _text(hit.message), details)


def _text(value: Item) -> Text:
    if isinstance(value, Node):
        return Text(value.string(), etree.tostring(to_lxml(value)))
    return Text(str(value))


def finding_of(record: Record, rule: Attributes, pattern: Attributes) -> Finding:
    attributes = record.attributes
    details: dict[str, dict[str, str]] = {"diagnostic": {}, "property": {}}
    for kind, own, text in record.details:
        details[kind][own.get("id", "")] = collapse_whitespace(text.string)
    return Finding(
        id=attributes.get("id"),
        kind=record.kind,
        severity=severity_of(attributes, rule),
        message=collapse_whitespace(record.message.string),
        flag=attributes.get("flag"),
        role=attributes.get("role"),
        see=attributes.get("see"),
        test=attributes.get("test"),
        pattern=pattern.get("id"),
        location=record.place.location,
        document=record.place.document,
        line=record.place.line,
        diagnostics=details["diagnostic"],
        properties=details["property"],
    )
