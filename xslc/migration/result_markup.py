"""A result of xslc.XSLT, written as XML for lxml to parse. This is the quickest way to an lxml tree."""

from __future__ import annotations

import os
import re
from threading import local
from typing import Any

from lxml import etree

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.output.characters import escape_text
from xslc_runtime.output.markup_serializer import MarkupSerializer
from xslc_runtime.output.parameters import Parameters
from xslc_runtime.output.recording import skipping_conflicts
from xslc_runtime.output.xml_method import KEEP_NAMESPACE_ORDER

_PARAMETERS = {"method": "xml", "omit-xml-declaration": True, KEEP_NAMESPACE_ORDER: True}
# Begins the placeholder for what would not survive parsing. No document can know it, and no result shows it.
_MARK = "xslc" + os.urandom(12).hex()
_PLACEHOLDER = rf"<\?{_MARK} ([0-9]+)(\??>)|{_MARK}([0-9]+);"
_HOLDER = "result"
# Not collect_ids=False, with which libxml2 would load the DTD that a result names.
_SETTINGS: dict[str, Any] = {
    "huge_tree": True,
    "resolve_entities": False,
    "no_network": True,
    "strip_cdata": False,
}
# libxslt lets a namespace be any text, and an xml:id be any text or be repeated. The parser does not.
_HARMLESS = {etree.ErrorTypes.WAR_NS_URI, etree.ErrorTypes.DTD_ID_REDEFINED, etree.ErrorTypes.DTD_XMLID_VALUE}


class MarkupReceiver(MarkupSerializer):
    """Writes a result as Markup. Call `finish_markup()` instead of `finish()`."""

    __slots__ = ("_irregular",)

    def __init__(self, parameters: Parameters) -> None:
        cdata = parameters.get("cdata-section-elements")
        has_cdata = cdata and parameters.get("method", "xml") == "xml"
        super().__init__({**_PARAMETERS, "cdata-section-elements": cdata} if has_cdata else _PARAMETERS)
        self._irregular: list[str] = []

    def raw_text(self, text: str) -> None:
        if text and self.pending:
            self.flush()
        if not self.current.cdata and ("&" in text or "<" in text or ">" in text or "\r" in text):
            self._irregular.append(text)
            text = f"{_MARK}{len(self._irregular) - 1};"
        self.text(text)

    def processing_instruction(self, target: str, text: str) -> None:
        if target and (target.lower() == "xml" or text[:1].isspace()):
            self._irregular.append(f"{target} {text}" if text else target)
            target, text = _MARK, str(len(self._irregular) - 1)
        super().processing_instruction(target, text)

    def namespace(self, prefix: str, uri: str) -> None:
        skipping_conflicts(super().namespace, prefix, uri)

    def finish_markup(self) -> Markup:
        return Markup(self.finish(), self._irregular)


class Markup:
    """Any number of elements and texts. `irregular` has what its placeholders stand for, by number."""

    __slots__ = ("irregular", "text")

    def __init__(self, text: str, irregular: list[str]) -> None:
        self.text, self.irregular = text, irregular

    def __bool__(self) -> bool:
        return bool(self.text)

    def holder(self) -> etree._Element:
        """An element that has all of the result as its content, with the placeholders."""
        return _parse_content(self.text)

    def restored(self, written: str) -> str:
        """Fill the placeholders in text that has been written from the holder."""
        if not self.irregular:
            return written

        def fill(match: re.Match[str]) -> str:
            found = self.irregular[int(match[1] or match[3])]
            return f"<?{found}{match[2]}" if match[1] else found

        return re.sub(_PLACEHOLDER, fill, written)

    def parseable(self) -> str:
        """The text with no placeholders: unescaped text is escaped, and any <?xml?> is left out."""

        def fill(match: re.Match[str]) -> str:
            found = self.irregular[int(match[1] or match[3])]
            if match[3]:
                return escape_text(found).replace("\r", "&#13;")
            return "" if found.partition(" ")[0].lower() == "xml" else f"<?{found}?>"

        return re.sub(_PLACEHOLDER, fill, self.text) if self.irregular else self.text


def as_document(text: str) -> str | None:
    """As much of some content as a document can hold: its first element, comments and instructions."""
    nodes = list(_parse_content(text))
    root = next((node for node in nodes if isinstance(node.tag, str)), None)
    if root is None:
        return None
    kept = [node for node in nodes if node is root or not isinstance(node.tag, str)]
    return "".join([etree.tostring(node, encoding=str, with_tail=False) for node in kept])


def _parse_content(text: str) -> etree._Element:
    return parse_result(f"<{_HOLDER}>{text}</{_HOLDER}>")


class _Parsers(local):
    """A parser for each thread. Threads that shared one would wait for each other."""

    def __init__(self) -> None:
        self.parser = etree.XMLParser(**_SETTINGS)


_parsers = _Parsers()


def parse_document(text: str, parser: etree.XMLParser | None) -> etree._Element:
    """Parse strictly, raising XMLSyntaxError. If `parser` is given, its element classes are used."""
    root: etree._Element = etree.fromstring(
        text.encode(), _parsers.parser if parser is None else parser.copy()
    )
    return root


def parse_result(text: str, parser: etree.XMLParser | None = None) -> etree._Element:
    """Parse a result, recovering from harmless faults.

    The text must have one root element, because a parser that is recovering would drop a second.
    """
    try:
        return parse_document(text, parser)
    except etree.XMLSyntaxError as error:
        if error.code not in _HARMLESS:
            raise DynamicError("SERE0003", f"lxml cannot hold the result: {error.msg}") from None
    root: etree._Element = etree.fromstring(text.encode(), etree.XMLParser(recover=True, **_SETTINGS))
    return root
