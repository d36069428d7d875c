"""What the native core takes from Python. Its classes inherit their rarely used methods from those here."""

from __future__ import annotations

import sys
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Sequence
from operator import attrgetter
from typing import Protocol

from xslc_runtime.model.builders import SequenceRules, remembers_raw_text, text_with_raw
from xslc_runtime.model.receiver import AFTER_ATOMIC, Receiver
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.linked import (
    Comment,
    ProcessingInstruction,
    in_document_order,
    make_namespace_nodes,
)
from xslc_runtime.model.tree.nodes import NO_NAMESPACES, Node, copy_document, next_tree_number
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.atomic import XML_BASE, Untyped

# runtime/native/native.h lists these, and the classes below.
__all__ = ["AFTER_ATOMIC", "NO_NAMESPACES", "XML_BASE", "Receiver", "Tag", "Untyped"]
__all__ += ["copy_document", "in_document_order", "next_tree_number"]

_ROW = attrgetter("row")


class SourceDetails(Protocol):
    """What the table of a parsed document does not hold."""

    def line(self, element: NodeBase) -> int | None: ...

    def entity_uri(self, node: NodeBase) -> str | None:
        """The URI of the external entity at whose top the node stands, if it does."""


class NodeBase(Node):
    __slots__ = ()

    row: int
    # An element's line as libxml2 has it, or 0.
    line_in_table: int
    base_of_tree: str | None
    # None in a tree that was built.
    details: SourceDetails | None

    @abstractmethod
    def own_tags(self) -> set[Tag]:
        """The tags with which the elements at or below it were made."""

    def resolved_base_uri(self) -> str | None:
        """`base_uri`, in a tree that has an xml:base or an external entity."""
        references = []
        node = self
        while True:
            if (own := node.get(XML_BASE)) is not None:
                references.append(own)
            base = node.details and node.details.entity_uri(node)
            if base or node.parent is None:
                break
            node = node.parent
        base = base or self.base_of_tree
        for reference in reversed(references):
            base = resolve_uri(reference, base)
        return base

    def inherited_base_uri(self) -> str | None:
        entity_uri = self.details and self.details.entity_uri(self)
        return entity_uri or (self.base_of_tree if self.parent is None else self.parent.base_uri())

    def line(self) -> int | None:
        if self.details is None:
            return None
        return self.details.line(self) if self.kind == "element" else super().line()

    def namespaces(self) -> dict[str, str]:
        return self.start_tag().bindings() if self.kind == "element" else NO_NAMESPACES

    def namespace_nodes(self) -> Sequence[Node]:
        return self.indexed(make_namespace_nodes) if self.kind == "element" else ()

    def undeclares_default_namespace(self) -> bool:
        return any(tag.uprooted() is not tag for tag in self.own_tags())

    def sibling_index(self) -> int:
        return 0 if self.parent is None else bisect_left(self.parent.children(), self.row, key=_ROW)


class TreeBuilderBase(Receiver):
    __slots__ = ()

    @abstractmethod
    def add_leaf(self, target: str | None, text: str) -> None: ...

    @abstractmethod
    def add_raw_text(self, text: str) -> None: ...

    def raw_text(self, text: str) -> None:
        if not text or not remembers_raw_text(self):
            return self.text(text)
        self.flush()
        self.add_raw_text(text)

    def comment(self, text: str) -> None:
        self.flush()
        self.add_leaf(None, text)

    def processing_instruction(self, target: str, text: str) -> None:
        self.flush()
        self.add_leaf(target, text)


class SequenceBuilderBase(SequenceRules, TreeBuilderBase):
    """At the top of a sequence, it makes a linked node for any leaf but plain text."""

    __slots__ = ()

    def raw_text(self, text: str) -> None:
        if text and self.keeps_items() and remembers_raw_text(self):
            self.result.append(text_with_raw(text))
        else:
            super().raw_text(text)

    def comment(self, text: str) -> None:
        if self.keeps_items():
            self.result.append(Comment(text[:], None, next_tree_number()))
        else:
            super().comment(text)

    def processing_instruction(self, target: str, text: str) -> None:
        if self.keeps_items():
            self.result.append(ProcessingInstruction(target[:], text[:], None, next_tree_number()))
        else:
            super().processing_instruction(target, text)

    def new_tree_builder(self, base_uri: str | None, origin: Node | None) -> Receiver:
        # The extension imports this module, so it can be looked up only now.
        builder: Receiver = sys.modules[type(self).__module__].TreeBuilder(base_uri, self.final, origin)
        return builder


class StringBuilderBase(Receiver):
    __slots__ = ()

    def comment(self, text: str) -> None:
        self.flush()

    def processing_instruction(self, target: str, text: str) -> None:
        self.flush()
