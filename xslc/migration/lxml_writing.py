"""Serializes a result of xslc.XSLT as libxslt does, with lxml writing its elements."""

from __future__ import annotations

from typing import Literal

from lxml import etree

from xslc.migration.result_markup import Markup
from xslc_runtime.host.room import with_room_if_needed
from xslc_runtime.model.tree.lxml_reading import read_lxml
from xslc_runtime.model.values.atomic import WHITESPACE
from xslc_runtime.output.libxslt_methods import is_xhtml, within_charset, write_document
from xslc_runtime.output.libxslt_writers import AS_LXML
from xslc_runtime.output.parameters import Parameters
from xslc_runtime.output.recording import CommentOrInstruction, Content, Recorder, Written

# What a result has at its top level.
TopLevel = list[etree._Element | str]


def write_tree(root: etree._Element, parameters: Parameters) -> str:
    nodes: TopLevel = [root]
    if root.getprevious() is not None or root.getnext() is not None:
        nodes = [*reversed([*root.itersiblings(preceding=True)]), root, *root.itersiblings()]
    return _write(nodes, parameters)


def write_markup(markup: Markup, parameters: Parameters) -> str:
    """Serialize a result that is not a single document, such as text or several elements."""
    if "<" in markup.text or "&" in markup.text:
        holder = markup.holder()
        pieces = [holder.text, *(each for node in holder for each in (node, node.tail))]
    else:
        pieces = [markup.text or None]
    written = _write([piece for piece in pieces if piece is not None], parameters)
    return within_charset(markup.restored(written), parameters) if markup.irregular else written


def _write(nodes: TopLevel, parameters: Parameters) -> str:
    method = parameters.get("method") or _default_method(nodes)
    lacks_encoding = parameters.get("encoding", "").upper() != "HTML"
    content: Content = []
    for node in nodes:
        if isinstance(node, str):
            content.append(node)
        elif not isinstance(node.tag, str):
            content.append(CommentOrInstruction(getattr(node, "target", ""), node.text or ""))
        elif method == "text":
            content.append(etree.tostring(node, encoding=str, method="text", with_tail=False))
        elif method == "html":
            if lacks_encoding and (head := _head_of(node)) is not None:
                _declare_encoding(head, parameters.get("encoding", "UTF-8"))
                lacks_encoding = False
            content.append(_written(node, "html", parameters.get("indent", True)))
        elif is_xhtml(parameters):
            # lxml follows XHTML's rules only in a whole document, and cannot be told the encoding to declare.
            return with_room_if_needed(_write_xhtml, nodes, parameters)
        else:
            content.append(_written(node, "xml", parameters.get("indent", False)))
    return write_document(content, parameters, method)


def _default_method(nodes: TopLevel) -> str:
    for node in nodes:
        if isinstance(node, str):
            if node.strip(WHITESPACE):
                break
        elif isinstance(node.tag, str):
            return "html" if node.tag.lower() == "html" else "xml"
    return "xml"


def _written(element: etree._Element, method: Literal["xml", "html"], indent: bool) -> Written:
    text = etree.tostring(element, encoding=str, method=method, pretty_print=indent, with_tail=False)
    return Written(text.removesuffix("\n"))


def _local_name(element: etree._Element) -> str:
    return str(element.tag).rpartition("}")[2].lower()


def _head_of(top: etree._Element) -> etree._Element | None:
    name = _local_name(top)
    if name != "html":
        return top if name == "head" else None
    for child in top.iterchildren():
        if _local_name(child) == "head":
            return child
    return None


def _declare_encoding(head: etree._Element, encoding: str) -> None:
    """Declare the encoding in a meta element. As in lxml's own results, it stays in the tree."""
    content_type = f"text/html; charset={encoding}"
    for meta in head.iterchildren():
        if _local_name(meta) == "meta":
            names = {name.lower(): name for name in meta.attrib}
            if meta.get(names.get("http-equiv", "http-equiv"), "").lower() == "content-type":
                if "content" in names and encoding.lower() not in meta.get(names["content"], "").lower():
                    meta.set(names["content"], content_type)
                return
    meta = head.makeelement("meta", {"http-equiv": "Content-Type", "content": content_type})
    meta.tail = head.text
    # An element of lxml.objectify refuses a plain assignment.
    vars(etree._Element)["text"].__set__(head, None)
    head.insert(0, meta)


def _write_xhtml(nodes: TopLevel, parameters: Parameters) -> str:
    recorder = Recorder()
    for node in nodes:
        if isinstance(node, str):
            recorder.text(node)
        elif isinstance(node.tag, str):
            read_lxml(node, None).elements()[0].copy_to(recorder)
        else:
            recorder.processing_instruction(getattr(node, "target", ""), node.text or "")
    return write_document(recorder.content, {**parameters, AS_LXML: True}, "xml")
