"""The result of an xslc.XSLT: an lxml tree that serializes itself by xsl:output."""

from __future__ import annotations

import gzip
import os
import re
from typing import TYPE_CHECKING, BinaryIO

from lxml import etree

from xslc_runtime.host.room import with_room_if_needed
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.source import wrap_document
from xslc_runtime.output.charsets import encode
from xslc_runtime.output.delivery import Delivery, Output
from xslc_runtime.output.libxslt_methods import doctype, encode_as_libxslt, method_of, suits, write_document
from xslc_runtime.output.libxslt_writers import AS_LXML, TreeWriter
from xslc_runtime.output.parameters import Parameters
from xslc_runtime.output.recording import (
    CommentOrInstruction,
    Content,
    Element,
    Raw,
    Recorder,
    first_element,
    replay,
)
from xslc_runtime.output.serialization import make_serializer

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver

    ElementTree = etree._ElementTree[etree._Element]
else:
    ElementTree = etree._ElementTree

# With one of these parameters, etree.tostring() does not give what xsl:output asks for.
_BEYOND_LXML = ("cdata-section-elements", "doctype-public", "doctype-system")
_DECLARED_ENCODING = re.compile(r'\A(<\?xml [^>]*?) encoding="[^"]*"')


class RecordingDelivery(Delivery):
    """The principal result is a Recorder's content, unless it is no tree. The others are serialized."""

    # Whether the result may hold text with output escaping disabled, which an lxml tree cannot.
    has_raw = False

    def receiver(self, parameters: Parameters, uri: str | None) -> Receiver:
        is_tree = parameters.get("method") not in ("json", "adaptive") and "item-separator" not in parameters
        return Recorder() if is_tree and uri == self.base_output_uri else self.serializer(parameters)

    def finish(self, receiver: Receiver, parameters: Parameters) -> Output:
        # An xsl:result-document may be the principal result, and may hold unescaped text.
        self.has_raw = bool(self.documents) or getattr(receiver, "has_raw", False)
        return super().finish(receiver, parameters)

    def finish_principal(self, receiver: Receiver, parameters: Parameters) -> tuple[object, bool]:
        content = receiver.finish()
        return content, not content


class ResultTree(ElementTree):
    """Its root is the result's first element, or None. `str()` and `bytes()` have all of the result."""

    xslt_profile: ElementTree | None = None
    # The whole result, or None where lxml's own serializer gives the same.
    _content: Content | str | None
    _parameters: Parameters
    _as_libxslt: bool
    # How lxml wrote the tree when it was made, which shows whether it has been changed since.
    _pristine = b""

    def _serialized(self) -> str:
        return with_room_if_needed(self._serialize)

    def _serialize(self) -> str:
        content, parameters = self._content, self._parameters
        if isinstance(content, str):
            return content
        if content is None:
            root = etree.tostring(self.getroot(), encoding=str, pretty_print=parameters.get("indent", False))
            content = [Raw(root.removesuffix("\n"))]
        elif self.getroot() is not None and etree.tostring(self, encoding="utf-8") != self._pristine:
            content = _recorded(self)
        if self._as_libxslt and suits(parameters):
            return write_document(content, {**parameters, AS_LXML: True})
        serializer = make_serializer(parameters)
        replay(content, serializer)
        return str(serializer.finish())

    def __str__(self) -> str:
        return _DECLARED_ENCODING.sub(r"\1", self._serialized())

    def __bytes__(self) -> bytes:
        return (encode_as_libxslt if self._as_libxslt else encode)(self._serialized(), self._parameters)

    def __buffer__(self, flags: int) -> memoryview:
        return memoryview(bytes(self))

    def write_output(self, file: str | bytes | os.PathLike[str] | BinaryIO, *, compression: int = 0) -> None:
        """Write to a path or a binary file, as xsl:output says; with `compression`, through gzip."""
        content = bytes(self)
        if compression:
            content = gzip.compress(content, min(compression, 9))
        if isinstance(file, str | bytes | os.PathLike):
            with open(file, "wb") as opened:
                opened.write(content)
        else:
            file.write(content)


def result_tree(output: Output, delivery: RecordingDelivery, parser: etree.XMLParser | None) -> ResultTree:
    """With a `parser`, its element classes are used."""
    # The stubs describe the factory etree.ElementTree, not this class, which takes no arguments.
    tree: ResultTree = ResultTree()  # type: ignore[call-overload]
    content, parameters = tree._content, tree._parameters = output.value, output.parameters
    tree._as_libxslt = delivery.as_libxslt
    if not isinstance(content, str) and (root := first_element(content)):
        tree._setroot(with_room_if_needed(_parse, content, root, parameters, parser))
        is_plain = len(content) == 1 and not delivery.has_raw and parameters.keys().isdisjoint(_BEYOND_LXML)
        if is_plain and delivery.as_libxslt and suits(parameters) and method_of(content, parameters) == "xml":
            tree._content = None
        else:
            tree._pristine = etree.tostring(tree, encoding="utf-8")
    return tree


def _parse(
    content: Content,
    root: Element,
    parameters: Parameters,
    parser: etree.XMLParser | None,
) -> etree._Element:
    writer = TreeWriter({"encoding": "UTF-8"})
    if system_id := parameters.get("doctype-system"):
        writer.parts.append(doctype(root[0].lexical, parameters.get("doctype-public"), system_id))
    writer.write(
        [child for child in content if child is root or type(child) is CommentOrInstruction], writer.top, None
    )
    text = "".join(writer.parts).encode()
    # A result may repeat an xml:id, which the parser refuses if it collects them.
    own = etree.XMLParser(huge_tree=True, collect_ids=False, resolve_entities=False, no_network=True)
    if parser is not None:
        return etree.fromstring(text, parser.copy())
    try:
        return etree.fromstring(text, own)
    except etree.XMLSyntaxError as error:
        # libxslt lets a namespace be any text, but the parser wants a URI.
        if error.code == etree.ErrorTypes.WAR_NS_URI:
            return etree.fromstring(text, etree.XMLParser(huge_tree=True, recover=True))
        raise DynamicError("SERE0003", f"lxml cannot hold the result: {error.msg}") from None


def _recorded(tree: ElementTree) -> Content:
    recorder = Recorder()
    wrap_document(tree.getroot(), None).copy_to(recorder)
    return recorder.content
