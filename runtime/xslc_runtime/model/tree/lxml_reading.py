"""Makes a document node from an lxml tree, and finds the node for an lxml element and the other way round."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc_runtime.model.core import native
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.source import (
    SourceDocument,
    SourceElement,
    entity_bases,
    source_line,
    wrap_document,
)
from xslc_runtime.model.tree.vocabulary import names_for
from xslc_runtime.model.tree.whitespace import SpaceRule

if TYPE_CHECKING:
    from xslc_runtime.model.native_bases import NodeBase

# libxml2 gives this number to each line from here on.
LAST_LINE = 65_535


class Details:
    """The lines and entities of a native document. It holds no node, so the tree is on no cycle."""

    def __init__(self, root: etree._Element | None, all_lines: Callable[[], Sequence[int]] | None) -> None:
        # The lxml tree, if it is still needed.
        self.root = root
        # Gives the line of each element, by parsing the document again.
        self._all_lines = all_lines
        self.entity_uris: dict[int, str] = {}

    def entity_uri(self, node: NodeBase) -> str | None:
        return self.entity_uris.get(node.row)

    def line(self, element: NodeBase) -> int | None:
        # In a long document, libxml2 is also wrong about what came from an entity.
        if element.line_in_table < LAST_LINE and not (self._all_lines and self.root is not None):
            return element.line_in_table or None
        if (source := element_of(element)) is not None:
            return source_line(source)
        elements = element.root().descendants("*")
        lines = self._all_lines() if self._all_lines else ()
        # The numbers differ if the file has been changed since.
        if len(lines) != len(elements):
            return LAST_LINE
        return lines[bisect_left(elements, element.order(), key=_order)]


def _order(node: Node) -> tuple[int, ...]:
    return node.order()


def read_lxml(
    root: etree._Element,
    base_uri: str | None,
    uri: str | None = None,
    space_rules: tuple[SpaceRule, ...] = (),
    keeps_root: bool = True,
) -> Node:
    """The document node for an lxml element, as if that were the outermost.

    Without `keeps_root`, the lxml tree is let go where its DTD and the annotations of its parser allow.
    """
    if native is None:
        return wrap_document(root, base_uri, uri, space_rules)
    reader = native.LxmlReader(base_uri, space_rules)
    try:
        reader.read(root, True)
    except NotImplementedError:
        return wrap_document(root, base_uri, uri, space_rules)
    tree = root.getroottree()
    lines = getattr(tree.parser, "lines", None)
    is_needed = keeps_root or tree.docinfo.doctype
    details = Details(root if is_needed else None, getattr(lines, "all_lines", None))
    bases = entity_bases(root)
    document = finish_reading(reader, uri, details, bool(bases))
    if bases:
        nodes = document.elements()[0].having_keys(("*", "?*"))
        pairs = zip(root.iterdescendants(etree.Element, etree.PI), nodes, strict=True)
        details.entity_uris = {node.order()[1]: bases[source] for source, node in pairs if source in bases}
    return document


def finish_reading(reader: Any, uri: str | None, details: Details, has_entities: bool = False) -> Node:
    document: Node = reader.finish(names_for(reader.spellings()), details, has_entities)
    document.uri = uri
    return document


def lxml_root(document: Node) -> etree._Element | None:
    """The lxml element that a document was made from. It is there for a DTD, and for a caller's own tree."""
    if isinstance(document, SourceDocument):
        source: etree._Element = document.source
        return source
    details: Details | None = getattr(document, "details", None)
    return None if details is None else details.root


def is_parsed(document: Node) -> bool:
    return isinstance(document, SourceDocument) or getattr(document, "details", None) is not None


def _counterparts(document: Node) -> dict[Any, Any]:
    root = lxml_root(document)
    pairs = list(
        zip(() if root is None else root.iter(etree.Element), document.descendants("*"), strict=False)
    )
    return dict(pairs) | {node: source for source, node in pairs}


def node_of(document: Node, element: etree._Element) -> Node:
    """The node for an element of the lxml tree that the document was made from."""
    if isinstance(document, SourceDocument):
        return document.wrap((element,))[0]
    node: Node = document.indexed(_counterparts)[element]
    return node


def element_of(node: Node) -> etree._Element | None:
    """The lxml element that a node was made from, if `lxml_root` has its tree."""
    source: etree._Element | None = None
    if isinstance(node, SourceElement):
        source = node.source
    elif lxml_root(root := node.root()) is not None:
        source = root.indexed(_counterparts).get(node)
    return source
