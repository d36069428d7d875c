"""The result of an xslc.XSLT: an lxml tree that serializes itself by xsl:output."""

from __future__ import annotations

import gzip
import os
import re
from typing import TYPE_CHECKING, BinaryIO

from lxml import etree

from xslc.migration.lxml_writing import write_markup, write_tree
from xslc.migration.result_markup import Markup, MarkupReceiver, as_document, parse_document, parse_result
from xslc_runtime.host.room import with_room_if_needed
from xslc_runtime.model.tree.lxml_reading import read_lxml
from xslc_runtime.output.charsets import encode
from xslc_runtime.output.delivery import Delivery, Output
from xslc_runtime.output.libxslt_methods import doctype, encode_as_libxslt, suits
from xslc_runtime.output.libxslt_writers import TreeWriter
from xslc_runtime.output.parameters import Parameters
from xslc_runtime.output.recording import (
    CommentOrInstruction,
    Content,
    Element,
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

_ROOT_NAME = re.compile(r"(?:<!--.*?-->|<\?.*?\?>)*+<([^\s/>]+)", re.DOTALL)
_DECLARED_ENCODING = re.compile(r'(<\?xml [^>]*?) encoding="[^"]*"')


class TreeDelivery(Delivery):
    """Keeps the principal result in a form from which an lxml tree can be built.

    That form is Markup, or a Recorder's content. Secondary results, and a result that is not a tree, are
    serialized.
    """

    def receiver(self, parameters: Parameters, uri: str | None) -> Receiver:
        if uri == self.base_output_uri:
            if self.as_libxslt and suits(parameters):
                return MarkupReceiver(parameters)
            if parameters.get("method") not in ("json", "adaptive") and "item-separator" not in parameters:
                return Recorder()
        return self.serializer(parameters)

    def value_of(self, receiver: Receiver) -> object:
        return receiver.finish_markup() if type(receiver) is MarkupReceiver else receiver.finish()

    def finish_principal(self, receiver: Receiver, parameters: Parameters) -> tuple[object, bool]:
        content = self.value_of(receiver)
        return content, not content


class ResultTree(ElementTree):
    """Its root is the result's first element, or None. `str()` and `bytes()` have all of the result."""

    xslt_profile: ElementTree | None = None
    # The whole result, or None if the tree holds all of it and lxml can write it.
    _content: Markup | Content | str | None
    _parameters: Parameters
    _as_libxslt: bool
    # How lxml wrote the tree when it was made, which shows whether it has been changed since.
    _pristine = b""

    def _serialized(self) -> str:
        content, parameters = self._content, self._parameters
        if content is None or (isinstance(content, Markup) and self._is_changed()):
            return write_tree(self.getroot(), parameters)
        if isinstance(content, Markup):
            return write_markup(content, parameters)
        return content if isinstance(content, str) else with_room_if_needed(self._replayed, content)

    def _replayed(self, content: Content) -> str:
        serializer = make_serializer(self._parameters)
        if self._is_changed():
            read_lxml(self.getroot(), None).copy_to(serializer)
        else:
            replay(content, serializer)
        return str(serializer.finish())

    def _is_changed(self) -> bool:
        return self.getroot() is not None and etree.tostring(self, encoding="utf-8") != self._pristine

    def __str__(self) -> str:
        text = self._serialized()
        is_declared = "encoding" in self._parameters or not self._as_libxslt
        match = _DECLARED_ENCODING.match(text) if is_declared else None
        return match[1] + text[match.end() :] if match else text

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


def result_tree(output: Output, delivery: TreeDelivery, parser: etree.XMLParser | None) -> ResultTree:
    """Build the result as an lxml tree. If `parser` is given, its element classes are used."""
    # The stubs describe the factory etree.ElementTree, not this class, which takes no arguments.
    tree: ResultTree = ResultTree()  # type: ignore[call-overload]
    content, parameters = output.value, output.parameters
    tree._content, tree._parameters, tree._as_libxslt = content, parameters, delivery.as_libxslt
    if isinstance(content, Markup) and "<" in content.text:
        text = content.parseable()
        root = _whole_document(text, parameters, parser)
        if root is not None and not content.irregular:
            tree._setroot(root)
            tree._content = None
            return tree
        if root is None:
            if (kept := as_document(text)) is None:
                return tree
            root = parse_result(_with_doctype(kept, parameters), parser)
    elif isinstance(content, list) and (first := first_element(content)):
        text = with_room_if_needed(_document_text, content, first, parameters)
        root = parse_result(_with_doctype(text, parameters), parser)
    else:
        return tree
    tree._setroot(root)
    tree._pristine = etree.tostring(tree, encoding="utf-8")
    return tree


def _whole_document(
    text: str, parameters: Parameters, parser: etree.XMLParser | None
) -> etree._Element | None:
    """The root, if the text is a document with nothing to lose. Only the parser sees a second root."""
    if text[:1] != "<" or text[-1] != ">":
        return None
    try:
        return parse_document(_with_doctype(text, parameters), parser)
    except etree.XMLSyntaxError:
        return None


def _with_doctype(text: str, parameters: Parameters) -> str:
    system_id = parameters.get("doctype-system")
    root = system_id and _ROOT_NAME.match(text)
    return doctype(root[1], parameters.get("doctype-public"), system_id) + text if root else text


def _document_text(content: Content, root: Element, parameters: Parameters) -> str:
    """As much of a result as an XML document can hold."""
    writer = TreeWriter({**parameters, "encoding": "UTF-8"}, [])
    kept: Content = [child for child in content if child is root or type(child) is CommentOrInstruction]
    writer.write(kept, writer.top, None)
    return "".join(writer.parts)
