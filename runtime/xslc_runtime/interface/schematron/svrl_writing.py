"""Writes what a schema has found as SVRL (ISO Schematron, Annex D). It runs only when SVRL is asked for."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lxml import etree

from xslc_runtime.interface.schematron.locations import Place
from xslc_runtime.library.instructions.schematron import SVRL, Attributes, Outline
from xslc_runtime.model.values.atomic import XML_NAMESPACE

ELEMENT_NAMES = {"assert": SVRL + "failed-assert", "report": SVRL + "successful-report"}
_LANGUAGE = f"{{{XML_NAMESPACE}}}lang"
# XML 1.1, text sources and file names can hold these, and lxml refuses them.
_NOT_IN_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"


class Text(NamedTuple):
    """A message, a diagnostic or a property. One with markup also has its svrl:text element, serialized."""

    string: str
    markup: bytes | None = None


class Record(NamedTuple):
    """A finding with all that SVRL tells of it."""

    kind: str
    rule: int
    attributes: Attributes
    place: Place
    message: Text
    # "diagnostic" or "property", its attributes and its text.
    details: Sequence[tuple[str, Attributes, Text]]


class Pass(NamedTuple):
    """A Walk without its nodes."""

    document: str | None
    pattern: int | None
    events: Sequence[int | Record]


def xml_text(text: str) -> str:
    return re.sub(_NOT_IN_XML, "\ufffd", text)


def add_element(
    parent: etree._Element, name: str, attributes: Mapping[str, str | None], text: str | None = None
) -> etree._Element:
    given = {key: xml_text(value) for key, value in attributes.items() if value is not None}
    element = etree.SubElement(parent, name, given)
    element.text = text and xml_text(text)
    return element


def new_svrl(attributes: Mapping[str, str]) -> etree._Element:
    return etree.Element(SVRL + "schematron-output", attributes, nsmap={"svrl": SVRL[1:-1]})


def parse_markup(markup: bytes) -> etree._Element:
    return etree.fromstring(markup, etree.XMLParser(huge_tree=True, collect_ids=False))


def write_svrl(outline: Outline, passes: Sequence[Pass]) -> etree._ElementTree:
    root = new_svrl(outline["schema"])
    for paragraph in outline["paragraphs"]:
        add_element(root, SVRL + "text", {}, paragraph)
    for prefix, uri in outline["namespaces"].items():
        add_element(root, SVRL + "ns-prefix-in-attribute-values", {"prefix": prefix, "uri": uri})
    # One walk served many patterns, and SVRL lists each by itself.
    rules = outline["rules"]
    events: dict[tuple[int, int], list[int | Record]] = defaultdict(list)
    for index, each in enumerate(passes):
        for event in each.events:
            events[rules[event if isinstance(event, int) else event.rule][0], index].append(event)
    for number, (_, attributes, names_documents) in enumerate(outline["patterns"]):
        for index, each in enumerate(passes):
            if each.pattern == (number if names_documents else None):
                add_element(root, SVRL + "active-pattern", {**attributes, "documents": each.document})
                for event in events[number, index]:
                    if isinstance(event, int):
                        add_element(root, SVRL + "fired-rule", rules[event][1])
                    else:
                        _add_finding(root, event)
    return root.getroottree()


def _add_finding(root: etree._Element, record: Record) -> None:
    attributes = {"location": record.place.location, **record.attributes}
    element = add_element(root, ELEMENT_NAMES[record.kind], attributes)
    for kind, own, text in record.details:
        labels = {kind: own["id"], "role": own.get("role"), "scheme": own.get("scheme")}
        _add_text(add_element(element, f"{SVRL}{kind}-reference", labels), text, own)
    _add_text(element, record.message, record.attributes)


def _add_text(parent: etree._Element, text: Text, attributes: Attributes) -> None:
    if text.markup is None:
        add_element(parent, SVRL + "text", {}, text.string)
    else:
        parent.append(parse_markup(text.markup))
    for name in (_LANGUAGE, "see", "icon", "fpi"):
        if name in attributes:
            parent[-1].set(name, xml_text(attributes[name]))
