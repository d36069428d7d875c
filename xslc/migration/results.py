"""The result of an xslc.XSLT: an lxml tree that serializes itself by xsl:output."""

from __future__ import annotations

import gzip
import os
import re
from contextlib import suppress
from copy import copy
from typing import TYPE_CHECKING, BinaryIO

from lxml import etree

from xslc.migration.result_markup import Markup, MarkupReceiver, parse_result
from xslc_runtime.host.room import with_room_if_needed
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.source import wrap_document
from xslc_runtime.output.charsets import encode
from xslc_runtime.output.delivery import Delivery, Output
from xslc_runtime.output.libxslt_methods import doctype, encode_as_libxslt, suits, write_document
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

_ROOT_NAME = re.compile(r"(?:<!--.*?-->|<\?.*?\?>)*+<([^\s/>]+)", re.DOTALL)
_DECLARED_ENCODING = re.compile(r'\A(<\?xml [^>]*?) encoding="[^"]*"')


class TreeDelivery(Delivery):
    """The principal result is Markup or a Recorder's content, unless it is no tree. Others are serialized."""

    def receiver(self, parameters: Parameters, uri: str | None) -> Receiver:
        is_tree = parameters.get("method") not in ("json", "adaptive") and "item-separator" not in parameters
        if not is_tree or uri != self.base_output_uri:
            return self.serializer(parameters)
        return MarkupReceiver() if self.as_libxslt and _lxml_can_write(parameters) else Recorder()

    def value_of(self, receiver: Receiver) -> object:
        return receiver.markup_result() if isinstance(receiver, MarkupReceiver) else receiver.finish()

    def finish_principal(self, receiver: Receiver, parameters: Parameters) -> tuple[object, bool]:
        content = self.value_of(receiver)
        return content, not content


def _lxml_can_write(parameters: Parameters) -> bool:
    """Whether etree.tostring() gives the elements of a result as these parameters ask."""
    method = parameters.get("method")
    has_doctype = "doctype-system" in parameters or "doctype-public" in parameters
    is_plain = method == "html" or (method != "text" and not has_doctype)
    return is_plain and suits(parameters) and "cdata-section-elements" not in parameters


class ResultTree(ElementTree):
    """Its root is the result's first element, or None. `str()` and `bytes()` have all of the result."""

    xslt_profile: ElementTree | None = None
    # The whole result, or None if the tree holds all of it and lxml can write it.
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
            content, parameters = _written_by_lxml(self.getroot(), parameters)
        elif self.getroot() is not None and etree.tostring(self, encoding="utf-8") != self._pristine:
            content = _recorded(self)
        if self._as_libxslt and suits(parameters):
            return write_document(content, {**parameters, AS_LXML: True})
        serializer = make_serializer(parameters)
        replay(content, serializer)
        return str(serializer.finish())

    def __str__(self) -> str:
        text = self._serialized()
        return (
            _DECLARED_ENCODING.sub(r"\1", text)
            if "encoding" in self._parameters or not self._as_libxslt
            else text
        )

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
    """With a `parser`, its element classes are used."""
    # The stubs describe the factory etree.ElementTree, not this class, which takes no arguments.
    tree: ResultTree = ResultTree()  # type: ignore[call-overload]
    content, parameters = output.value, output.parameters
    tree._content, tree._parameters, tree._as_libxslt = None, parameters, delivery.as_libxslt
    if isinstance(content, Markup):
        if content.may_be_document:
            with suppress(DynamicError):
                tree._setroot(parse_result(_with_doctype(content.text, parameters), parser))
                return tree
        content = with_room_if_needed(content.content)
    tree._content = content
    if not isinstance(content, str) and (root := first_element(content)):
        text = with_room_if_needed(_document_text, content, root, parameters)
        tree._setroot(parse_result(_with_doctype(text, parameters), parser))
        tree._pristine = etree.tostring(tree, encoding="utf-8")
    return tree


def _with_doctype(text: str, parameters: Parameters) -> str:
    system_id = parameters.get("doctype-system")
    root = system_id and _ROOT_NAME.match(text)
    return doctype(root[1], parameters.get("doctype-public"), system_id) + text if root else text


def _document_text(content: Content, root: Element, parameters: Parameters) -> str:
    """As much of a result as an XML document can hold."""
    writer = TreeWriter({**parameters, "encoding": "UTF-8"})
    kept: Content = [child for child in content if child is root or type(child) is CommentOrInstruction]
    writer.write(kept, writer.top, None)
    return "".join(writer.parts)


def _written_by_lxml(root: etree._Element, parameters: Parameters) -> tuple[Content, Parameters]:
    """A tree's content with its root element already serialized, and the parameters with their method."""
    if root.getprevious() is not None or root.getnext() is not None:
        return _recorded(root.getroottree()), parameters
    method = parameters.get("method") or ("html" if str(root.tag).lower() == "html" else "xml")
    if method == "html":
        return _written_as_html(root, parameters)
    text = etree.tostring(root, encoding=str, pretty_print=parameters.get("indent", False))
    return [Raw(text.removesuffix("\n"))], {**parameters, "method": "xml"}


def _written_as_html(root: etree._Element, parameters: Parameters) -> tuple[Content, Parameters]:
    head = root.find("head")
    is_usual = root.tag == "html" and head is not None and head.find("meta[@http-equiv]") is None
    encoding = parameters.get("encoding", "UTF-8")
    if not is_usual or encoding.upper() == "HTML":
        return _recorded(root.getroottree()), parameters
    root = copy(root)
    head = next(root.iterchildren("head"))
    meta = head.makeelement(
        "meta", {"http-equiv": "Content-Type", "content": f"text/html; charset={encoding}"}
    )
    head.text, meta.tail = None, head.text
    head.insert(0, meta)
    text = etree.tostring(root, encoding=str, method="html", pretty_print=parameters.get("indent", True))
    return [Raw(text.removesuffix("\n"))], {**parameters, "method": "html"}


def _recorded(tree: ElementTree) -> Content:
    recorder = Recorder()
    wrap_document(tree.getroot(), None).copy_to(recorder)
    return recorder.content
