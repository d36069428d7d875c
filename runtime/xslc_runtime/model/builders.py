"""Receivers that keep what they are given: as a temporary tree, a sequence, or only a string."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tags import Tag, split_name
from xslc_runtime.model.tree.nodes import (
    Attribute,
    Comment,
    Document,
    Namespace,
    Node,
    ProcessingInstruction,
    Text,
    next_tree_number,
)
from xslc_runtime.model.tree.temporary import BuiltElement
from xslc_runtime.model.values.atomic import XML_BASE, XML_NAMESPACE

_new = object.__new__


class TreeBuilder(Receiver):
    __slots__ = ("chunks", "parent", "siblings")

    def __init__(self, base_uri: str | None = None, final: bool = False) -> None:
        self.final = final
        self.pending = self.pending_attributes = self.pending_prefixes = None
        self.parent: Any = Document(base_uri)
        self.siblings: list[Any] = self.parent._children
        # Adjacent pieces of text, joined when something else comes.
        self.chunks: list[str] = []

    def add_text(self) -> None:
        # Made in line: a call of __init__ would cost as much again.
        siblings, text = self.siblings, _new(Text)
        text.value, text.parent, text.index = "".join(self.chunks), self.parent, len(siblings)
        siblings.append(text)
        self.chunks = []

    def next_index(self) -> int:
        if self.pending:
            self.flush()
        if self.chunks:
            self.add_text()
        return next_tree_number() if self.parent is None else len(self.siblings)

    def open(self, tag: Tag, attributes: dict[str, str] | None = None) -> None:
        if self.pending:
            self.flush()
        if self.chunks:
            self.add_text()
        parent, siblings = self.parent, self.siblings
        element = self.parent = _new(BuiltElement)
        element.tag, element.start, element.values, element.parent = tag.name, tag, attributes, parent
        element.index = next_tree_number() if parent is None else len(siblings)
        element._index = element._found = element._order = element._attributes = element._whole = None
        self.siblings = element._children = []
        siblings.append(element)

    def end(self) -> None:
        if self.pending:
            self.flush()
        if self.chunks:
            self.add_text()
        self.parent = parent = self.parent.parent
        self.siblings = parent._children

    def text(self, text: str) -> None:
        if not text:
            return self.empty_text()
        if self.pending:
            self.flush()
        self.chunks.append(text)

    def raw_text(self, text: str) -> None:
        if current_compatibility() != LIBXSLT or type(self) is not TreeBuilder:
            return self.text(text)
        from xslc_runtime.model.unescaped_text import RememberingBuilder

        self.__class__ = RememberingBuilder
        self.raw_text(text)

    def comment(self, text: str) -> None:
        index = self.next_index()
        self.siblings.append(Comment(text, self.parent, index))

    def processing_instruction(self, target: str, text: str) -> None:
        index = self.next_index()
        self.siblings.append(ProcessingInstruction(target, text, self.parent, index))

    def in_element(self) -> bool:
        return type(self.parent) is BuiltElement

    def finish(self) -> Any:
        if self.chunks:
            self.add_text()
        return self.parent


class SequenceBuilder(TreeBuilder):
    """Outside an element, each item is kept as it is, and each new node is the root of its own tree."""

    __slots__ = ("base_uri", "original", "result")
    is_sequence = True

    def __init__(self, base_uri: str | None = None, final: bool = False) -> None:
        self.final = final
        self.pending = self.pending_attributes = self.pending_prefixes = self.parent = None
        self.result: list[Any] = []
        self.siblings = self.result
        self.chunks = []
        self.base_uri = base_uri
        # The element of which the outermost open one is a shallow copy.
        self.original: Node | None = None

    def copying(self, element: Node) -> None:
        if self.keeps_items():
            self.original = element

    def start_like(self, element: Node, tag: Tag) -> None:
        self.copying(element)
        self.start(tag)

    def end(self) -> None:
        if self.pending:
            self.flush()
        if self.chunks:
            self.add_text()
        element = self.parent
        self.parent = parent = element.parent
        if parent is None:
            self.siblings = self.result
            if self.base_uri is not None:
                element._found = {"#base": self.base_uri}
            if self.original is not None:
                element._found = {"#base": self.original.base_uri()}
                self.original = None
        else:
            self.siblings = parent._children

    def text(self, text: str) -> None:
        if self.pending is None and self.parent is None:
            self.result.append(Text(text, None, next_tree_number()))
        elif self.pending is None and text:
            self.chunks.append(text)
        else:
            super().text(text)

    def keeps_items(self) -> bool:
        return self.parent is None and self.pending is None

    def stray_attribute(self, name: str, value: str, prefix: str) -> None:
        if self.parent is not None:
            return super().stray_attribute(name, value, prefix)
        attribute = Attribute(name, value, None, next_tree_number())
        if name[0] == "{":
            attribute.own_prefix = "xml" if split_name(name)[0] == XML_NAMESPACE else prefix or "ns0"
        self.result.append(attribute)

    def stray_namespace(self, prefix: str, uri: str) -> None:
        if self.parent is not None:
            return super().stray_namespace(prefix, uri)
        self.result.append(Namespace(prefix, uri, None, next_tree_number()))

    def start_document(self, base_uri: str | None = None, origin: Any = None) -> Receiver:
        builder = TreeBuilder(base_uri, self.final)
        builder.parent.origin = origin
        return builder

    def end_document(self, content: Receiver) -> None:
        if self.keeps_items():
            self.result.append(content.finish())
        else:
            super().end_document(content)

    def item(self, item: Any) -> None:
        if self.parent is None and self.pending is None:
            self.result.append(item)
        else:
            super().item(item)

    def items(self, items: Iterable[Any]) -> None:
        if self.parent is None and self.pending is None:
            self.result += items
        else:
            super().items(items)

    def atomic(self, text: str) -> None:
        if self.parent is None and self.pending is None:
            self.result.append(text)
        else:
            super().atomic(text)

    def copy(self, item: Any, namespaces: bool = True) -> None:
        at_top = self.keeps_items()
        super().copy(item, namespaces)
        if at_top and isinstance(item, Node) and item.kind == "element":
            self.keep_base_uri(item)

    def keep_base_uri(self, original: Node) -> None:
        """A parentless copy has its original's base URI, unless it has an xml:base (XSLT 11.9)."""
        if original.get(XML_BASE) is None:
            self.result[-1].found()["#base"] = original.base_uri()

    def finish(self) -> Any:
        return self.result


class StringBuilder(Receiver):
    """Stands in for a TreeBuilder where only the tree's string value will be read."""

    __slots__ = ("chunks", "depth")

    def __init__(self) -> None:
        self.final = False
        self.pending = self.pending_attributes = self.pending_prefixes = None
        self.chunks: list[str] = []
        self.depth = 0

    def open(self, tag: Tag, attributes: dict[str, str] | None = None) -> None:
        if self.pending:
            self.flush()
        self.depth += 1

    def end(self) -> None:
        if self.pending:
            self.flush()
        self.depth -= 1

    def text(self, text: str) -> None:
        if not text:
            return self.empty_text()
        if self.pending:
            self.flush()
        self.chunks.append(text)

    def comment(self, text: str) -> None:
        if self.pending:
            self.flush()

    def processing_instruction(self, target: str, text: str) -> None:
        self.comment(text)

    def in_element(self) -> bool:
        return self.depth > 0

    def finish(self) -> Any:
        return "".join(self.chunks)
