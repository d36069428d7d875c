"""A result of xslc.XSLT, written as XML for lxml to parse. This is the quickest way to an lxml tree."""

from __future__ import annotations

import re
from typing import NamedTuple

from lxml import etree

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.source import wrap_document
from xslc_runtime.output.markup_serializer import MarkupSerializer
from xslc_runtime.output.recording import (
    Child,
    CommentOrInstruction,
    Content,
    Raw,
    Recorder,
    skipping_conflicts,
)
from xslc_runtime.output.xml_method import KEEP_NAMESPACE_ORDER

_PARAMETERS = {"method": "xml", "omit-xml-declaration": True, KEEP_NAMESPACE_ORDER: True}
# The target of the processing instruction that holds the place of an irregular node.
_PLACEHOLDER = "xslc-placeholder"
_SPECIAL_INSTRUCTION = re.compile(rf"(?i:xml|{_PLACEHOLDER}) |\S+ \s")
_HOLDER = "result"


class Markup(NamedTuple):
    text: str
    # What would not survive parsing, such as unescaped text, by the number in its placeholder.
    irregular: list[Child]
    # False if it is known not to be a whole, regular document. Only the parser sees a second root.
    may_be_document: bool

    def __bool__(self) -> bool:
        return bool(self.text)

    def content(self) -> Content:
        """All of the result, in the form that holds any result."""
        recorder = _Restorer(self.irregular)
        holder = wrap_document(parse_result(f"<{_HOLDER}>{self.text}</{_HOLDER}>"), None).elements()[0]
        for child in holder.children():
            child.copy_to(recorder)
        return recorder.content


class MarkupReceiver(MarkupSerializer):
    """`markup_result()` takes the place of `finish()`."""

    __slots__ = ("_irregular",)

    def __init__(self) -> None:
        super().__init__(_PARAMETERS)
        self._irregular: list[Child] = []

    def _hold_place(self, child: Child) -> None:
        super().processing_instruction(_PLACEHOLDER, str(len(self._irregular)))
        self._irregular.append(child)

    def raw_text(self, text: str) -> None:
        self._hold_place(Raw(text)) if text else self.empty_text()

    def processing_instruction(self, target: str, text: str) -> None:
        if _SPECIAL_INSTRUCTION.match(f"{target} {text}"):
            self._hold_place(CommentOrInstruction(target, text))
        else:
            super().processing_instruction(target, text)

    def namespace(self, prefix: str, uri: str) -> None:
        skipping_conflicts(super().namespace, prefix, uri)

    def markup_result(self) -> Markup:
        text = self.finish()
        may_be_document = self.has_root and text[0] == "<" and text[-1] == ">" and not self._irregular
        return Markup(text, self._irregular, may_be_document)


class _Restorer(Recorder):
    __slots__ = ("_irregular",)

    def __init__(self, irregular: list[Child]) -> None:
        super().__init__()
        self._irregular = irregular

    def processing_instruction(self, target: str, text: str) -> None:
        super().processing_instruction(target, text)
        if target == _PLACEHOLDER:
            self.content[-1] = self._irregular[int(text)]


# A result may repeat an xml:id, which a parser refuses if it collects them.
_PARSER = etree.XMLParser(
    huge_tree=True, collect_ids=False, resolve_entities=False, no_network=True, strip_cdata=False
)


def parse_result(text: str, parser: etree.XMLParser | None = None) -> etree._Element:
    """With a `parser`, its element classes are used."""
    data = text.encode()
    try:
        return etree.fromstring(data, (parser or _PARSER).copy())
    except etree.XMLSyntaxError as error:
        # libxslt lets a namespace be any text, but the parser wants a URI.
        if error.code == etree.ErrorTypes.WAR_NS_URI:
            return etree.fromstring(data, etree.XMLParser(huge_tree=True, recover=True))
        raise DynamicError("SERE0003", f"lxml cannot hold the result: {error.msg}") from None
