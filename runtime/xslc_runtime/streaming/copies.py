"""fn:copy-of and fn:snapshot of streamed nodes. Nothing leads from such a copy back into the stream.

A complete element is copied by libxml2, and the copy is a source node like any other.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING

from xslc_runtime.library.functions.copies import copy_node, snapshot_node
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.linked import Document, Element
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.source import SourceDocument, SourceElement
from xslc_runtime.model.tree.source_namespaces import own_declarations
from xslc_runtime.model.tree.temporary import BuiltElement
from xslc_runtime.streaming.nodes import Streamed, StreamedDocument

if TYPE_CHECKING:
    from lxml import etree

    from xslc_runtime.streaming.stream import Stream


class _CopyOwner(SourceDocument):
    """Stands as the document of the source nodes in one copy. Its `parent` is their real root."""

    __slots__ = ("inherited", "scopes")

    # libxml2 copies only the namespaces that are used.
    inherited: dict[str, str]
    scopes: dict[etree._Element, dict[str, str]]

    def tag_of(self, source: etree._Element) -> Tag:
        bindings, prefix = self.inherited, source.prefix or ""
        name = str(source.tag)
        key: Hashable = name
        if not self.uniform:
            bindings = self._bindings_of(source)
            key = (name, prefix, bindings.get(""), *bindings.items())
        tag = self.tags.get(key)
        if tag is None:
            tag = self.tags[key] = Tag(name, prefix, bindings, static=False)
        return tag

    def _bindings_of(self, source: etree._Element) -> dict[str, str]:
        """The outer declarations come first, as on the namespace axis of a built copy."""
        path = []
        above: etree._Element | None = source
        while above is not None and above not in self.scopes:
            path.append(above)
            above = above.getparent()
        bindings = self.inherited if above is None else self.scopes[above]
        for element in reversed(path):
            if declared := own_declarations(element):
                bindings = bindings | {prefix or "": uri for prefix, uri in declared}
            self.scopes[element] = bindings
        return bindings


def _copy_element(node: SourceElement, document: StreamedDocument) -> tuple[SourceElement, _CopyOwner]:
    owner = _CopyOwner(node.source.__copy__(), None, None, ())
    owner.inherited = (node.parent if document.uniform else node).namespaces()
    owner.tags, owner.uniform, owner.is_plain = document.tags, document.uniform, document.is_plain
    owner.stripped, owner.space_attributes, owner.scopes = document.stripped, False, {}
    return owner.element, owner


def _ancestry(node: Node) -> Document | BuiltElement:
    """A copy of an element or a document, with its ancestors and with no children."""
    if isinstance(node, Document):
        document = Document(node.base)
        document.origin = node
        return document
    assert isinstance(node, Element)
    parent, tag, values = (
        _ancestry(node.parent),
        node.start_tag().inheriting(False),
        dict(node.attribute_items()),
    )
    prefixes = [(name, node.attribute_prefix(name)) for name in values if name[0] == "{"]
    element = BuiltElement(tag.with_attributes(prefixes), values, parent, 0)
    parent._children.append(element)
    return element


def _depends_on_ancestors(stream: Stream) -> bool:
    """Whether an xmlns="" or an xml:space above an element may bear on it, which libxml2 would not copy."""
    document = stream.document
    return stream.parser.undeclares_namespace or (
        document.stripped is not None and document.has_space_attributes()
    )


def detached(stream: Stream, node: Node, with_ancestors: bool) -> Node:
    """A copy of a streamed node, or with its ancestors a snapshot."""
    document = stream.document
    copy: Node
    if type(node) is not SourceElement or _depends_on_ancestors(stream):
        if isinstance(node, Streamed):
            node.hold()
        copy = (snapshot_node if with_ancestors else copy_node)({}, node)
    else:
        copy, owner = _copy_element(node, document)
        if with_ancestors:
            copy.parent, copy.index = _ancestry(node.parent), 0
            copy.parent._children.append(copy)
            owner.parent = copy.parent.root()
        else:
            copy.parent, copy.index, owner.parent = None, owner.index, copy
            copy.base = node.parent.base_uri()
    if stream.tracker is not None:
        stream.tracker.record(copy, node)
    return copy
