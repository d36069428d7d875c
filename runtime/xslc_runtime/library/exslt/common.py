"""EXSLT's common functions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model.core import TreeBuilder
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.linked import Document, Text
from xslc_runtime.model.tree.lxml_reading import is_parsed
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.types import FAMILIES, NUMERIC_FAMILIES

if TYPE_CHECKING:
    from xslc_runtime.model.items import Item, Seq


def text_elements(tag: Tag, texts: Iterable[str]) -> Sequence[Node]:
    """An element for each text, as siblings in a new document."""
    out = TreeBuilder()
    for text in texts:
        out.leaf(tag, text)
    return out.finish().children()


@function("exsl:node-set($value as item()*) as node()*")
def node_set(items: Seq) -> Seq:
    """A temporary tree is a node already. The compiler drops the call where it knows that it has nodes."""
    for item in items:
        if not isinstance(item, Node):
            return [each if isinstance(each, Node) else _text_node(each) for each in items]
    return items


def _text_node(value: Item) -> Node:
    document = Document()
    text = Text(to_string(value), document, 0)
    document._children.append(text)
    return text


@function("exsl:object-type($value as item()*) as xs:string")
def object_type(items: Seq) -> str:
    if all(isinstance(item, Node) for item in items):
        document = items[0] if len(items) == 1 and isinstance(items[0], Node) else None
        is_temporary = document and document.kind == "document" and not (document.uri or is_parsed(document))
        return "RTF" if is_temporary else "node-set"
    family = FAMILIES[type(items[0])] if len(items) == 1 else None
    if family in NUMERIC_FAMILIES:
        return "number"
    if family == "boolean":
        return "boolean"
    return "string" if len(items) == 1 and isinstance(items[0], str) else "external"
