"""Makes a report from the result of a stylesheet that writes SVRL, as compiled rule sets do."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING

from lxml import etree

from xslc_runtime.interface.schematron.locations import Place, document_uri, node_at, place_of
from xslc_runtime.interface.schematron.records import finding_of
from xslc_runtime.interface.schematron.report import Report
from xslc_runtime.interface.schematron.svrl_writing import ELEMENT_NAMES, Record, Text, parse_markup
from xslc_runtime.library.instructions.schematron import SVRL, Attributes
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.uris import canonical_uri

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

_KINDS = {name: kind for kind, name in ELEMENT_NAMES.items()}
_DETAILS = {SVRL + "diagnostic-reference": "diagnostic", SVRL + "property-reference": "property"}


def not_svrl(run: Run) -> DynamicError:
    message = "this stylesheet is no rule set: its result is not an svrl:schematron-output element"
    return DynamicError("XSLC0002", message, run.linkage.base_uri)


def read_svrl(tree: etree._ElementTree, run: Run) -> Report:
    """Make a report from SVRL. The run must still hold its documents, to give the findings' lines."""
    root = tree.getroot()
    if root.tag != SVRL + "schematron-output":
        raise not_svrl(run)
    bindings = root.iterchildren(SVRL + "ns-prefix-in-attribute-values")
    namespaces = {each.get("prefix", ""): each.get("uri", "") for each in bindings}
    findings = []
    pattern = rule = root
    for element in root.iter(SVRL + "active-pattern", SVRL + "fired-rule", *_KINDS):
        if element.tag == SVRL + "active-pattern":
            pattern, rule = element, root
        elif element.tag == SVRL + "fired-rule":
            rule = element
        else:
            place = _place(element.get("location", ""), pattern.get("documents"), namespaces, run)
            findings.append(finding_of(_record(element, place), dict(rule.items()), dict(pattern.items())))
    return Report(findings, partial(_parsed, etree.tostring(root)))


def _parsed(markup: bytes) -> etree._ElementTree:
    return parse_markup(markup).getroottree()


def _place(location: str, document: str | None, namespaces: Attributes, run: Run) -> Place:
    source = run.context_item
    if not isinstance(source, Node):
        return Place(location, document, None)
    own = document_uri(source.root())
    if document and own and canonical_uri(document) != canonical_uri(own):
        return Place(location, document, None)
    node = node_at(location, source.root(), namespaces)
    return Place(location, own, None) if node is None else place_of(node, run)


def _record(element: etree._Element, place: Place) -> Record:
    details = [
        (kind, {"id": child.get(kind, "")}, _text([child]))
        for child in element
        if (kind := _DETAILS.get(str(child.tag)))
    ]
    message = _text(element.iterchildren(SVRL + "text"))
    return Record(_KINDS[str(element.tag)], 0, dict(element.items()), place, message, details)


def _text(elements: Iterable[etree._Element]) -> Text:
    return Text(" ".join("".join(map(str, each.itertext())) for each in elements))
