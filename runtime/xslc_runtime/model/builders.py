"""Receivers that keep what they are given: as a temporary tree, a sequence, or only a string.

These make linked nodes, which can be given types. model.core has their native twins, where there are any.

A value may come as a subclass of `str` that stands for a type, such as xs:token, which a node must not keep.
Both `"".join` and the slice `[:]` give an exact `str`.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility
from xslc_runtime.model.items import Item
from xslc_runtime.model.receiver import Attributes, Receiver
from xslc_runtime.model.tags import Tag, split_name
from xslc_runtime.model.tree.linked import (
    Attribute,
    Comment,
    Document,
    Namespace,
    ProcessingInstruction,
    Text,
)
from xslc_runtime.model.tree.nodes import Node, next_tree_number
from xslc_runtime.model.tree.temporary import BuiltElement
from xslc_runtime.model.values.atomic import XML_NAMESPACE

_new = object.__new__


class _Raw(str):
    """Marks a piece of text that came through `raw_text`."""

    __slots__ = ()


class MarkedValue(str):
    """The value of an attribute that is an ID or refers to IDs. `mark` passes that on to its node."""

    mark: Callable[[Node, str], None]


def _make_exact(element: Node, attributes: Attributes) -> None:
    given = list(attributes.items())
    attributes.update([(name, value[:]) for name, value in given])
    for name, value in given:
        if isinstance(value, MarkedValue):
            value.mark(element, name)


class PartlyRawText(Text):
    """A text node that remembers, for when it is copied, in which pieces output escaping was disabled."""

    __slots__ = ("_pieces",)

    def __init__(self, pieces: list[str], parent: Node | None, index: int) -> None:
        super().__init__("".join(pieces), parent, index)
        self._pieces = pieces

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        for piece in self._pieces:
            out.raw_text(piece[:]) if type(piece) is _Raw else out.text(piece)


def text_with_raw(text: str) -> Node:
    return PartlyRawText([_Raw(text)], None, next_tree_number())


def remembers_raw_text(builder: Receiver) -> bool:
    """In final output state the nodes are only being held on their way out, as by xsl:try.

    libxslt remembers disable-output-escaping in the trees of variables too.
    """
    return builder.final or current_compatibility() == LIBXSLT


def text_document(text: str, base_uri: str | None) -> Node:
    """A document with at most a text node in it."""
    document = Document(base_uri)
    if text:
        document._children.append(Text(text[:], document, 0))
    return document


class NodeBuilder(Receiver):
    """Makes nodes from events. `parent` is the node that gets the next one, and `siblings` its children."""

    __slots__ = ("chunks", "has_raw", "parent", "siblings")

    parent: Any
    siblings: list[Any]
    # Adjacent pieces of text, joined when something else comes, and whether one of them is raw.
    chunks: list[str]
    has_raw: bool

    def add_text(self) -> None:
        siblings = self.siblings
        if self.has_raw:
            self.has_raw = False
            siblings.append(PartlyRawText(self.chunks, self.parent, len(siblings)))
        else:
            # Made in line: a call of __init__ would cost as much again.
            text = _new(Text)
            text.value, text.parent, text.index = "".join(self.chunks), self.parent, len(siblings)
            siblings.append(text)
        self.chunks = []

    def next_index(self) -> int:
        if self.pending:
            self.flush()
        if self.chunks:
            self.add_text()
        return next_tree_number() if self.parent is None else len(self.siblings)

    def open(self, tag: Tag, attributes: Attributes | None = None) -> None:
        if self.pending:
            self.flush()
        if self.chunks:
            self.add_text()
        parent, siblings = self.parent, self.siblings
        element = self.parent = _new(BuiltElement)
        element.tag, element.start, element.values, element.parent = tag.name, tag, attributes, parent
        element.index = next_tree_number() if parent is None else len(siblings)
        element._by_name = element._kept = element._order = element._attributes = element._placement = None
        self.siblings = element._children = []
        siblings.append(element)
        if attributes:
            for value in attributes.values():
                if type(value) is not str:
                    return _make_exact(element, attributes)

    def leaf(self, tag: Tag, text: str, attributes: Attributes | None = None) -> None:
        self.open(tag, attributes)
        if text:
            node = _new(Text)
            node.value, node.parent, node.index = text[:], self.parent, 0
            self.siblings.append(node)
        self.end()

    def raw_text(self, text: str) -> None:
        if not text or not self.remembers_raw_text():
            return self.text(text)
        if self.pending:
            self.flush()
        if self.parent is None:
            self.siblings.append(text_with_raw(text))
        else:
            self.chunks.append(_Raw(text))
            self.has_raw = True

    def remembers_raw_text(self) -> bool:
        return remembers_raw_text(self)

    def comment(self, text: str) -> None:
        index = self.next_index()
        self.siblings.append(Comment(text[:], self.parent, index))

    def processing_instruction(self, target: str, text: str) -> None:
        index = self.next_index()
        self.siblings.append(ProcessingInstruction(target[:], text[:], self.parent, index))

    def in_element(self) -> bool:
        return isinstance(self.parent, BuiltElement)


class TreeBuilder(NodeBuilder):
    """Builds one document node, as for a variable that has content and no declared type."""

    __slots__ = ()

    def __init__(self, base_uri: str | None = None, final: bool = False, origin: Node | None = None) -> None:
        self.final = final
        self.pending = None
        self.parent = Document(base_uri)
        self.parent.origin = origin
        self.siblings = self.parent._children
        self.chunks = []
        self.has_raw = False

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

    def finish(self) -> Node:
        if self.chunks:
            self.add_text()
        document: Node = self.parent
        return document


class SequenceRules(Receiver):
    """What both kinds of sequence builder do outside an element: each new node there is a root."""

    __slots__ = ()
    is_sequence = True

    result: list[Item]

    @abstractmethod
    def new_tree_builder(self, base_uri: str | None, origin: Node | None) -> Receiver: ...

    def finish(self) -> list[Item]:
        return self.result

    def last_node(self) -> Node:
        """The item that came last, for a caller that has sent a node."""
        node = self.result[-1]
        assert isinstance(node, Node)
        return node

    def stray_attribute(self, name: str, value: str, prefix: str) -> None:
        if self.in_element():
            return super().stray_attribute(name, value, prefix)
        attribute = Attribute(name, value[:], None, next_tree_number())
        if name[0] == "{":
            attribute.own_prefix = "xml" if split_name(name)[0] == XML_NAMESPACE else prefix or "ns0"
        self.result.append(attribute)

    def stray_namespace(self, prefix: str, uri: str) -> None:
        if self.in_element():
            return super().stray_namespace(prefix, uri)
        self.result.append(Namespace(prefix[:], uri[:], None, next_tree_number()))

    def start_document(self, base_uri: str | None = None, origin: Node | None = None) -> Receiver:
        if self.keeps_items():
            return self.new_tree_builder(base_uri, origin)
        return super().start_document(base_uri, origin)

    def end_document(self, content: Receiver) -> None:
        if self.keeps_items() and isinstance(document := content.finish(), Node):
            self.result.append(document)
        else:
            super().end_document(content)


class SequenceBuilder(SequenceRules, NodeBuilder):
    """Builds `result`. Outside an element each item is kept as it is."""

    __slots__ = ("base_uri", "original", "result")

    def __init__(self, base_uri: str | None = None, final: bool = False) -> None:
        self.final = final
        self.pending = self.parent = None
        self.result = []
        self.siblings = self.result
        self.chunks = []
        self.has_raw = False
        self.base_uri = base_uri
        # The element of which the outermost open one is a shallow copy.
        self.original: Node | None = None

    def end(self) -> None:
        if self.pending:
            self.flush()
        if self.chunks:
            self.add_text()
        element = self.parent
        self.parent = parent = element.parent
        if parent is None:
            self.siblings = self.result
            element.base = self.base_uri if self.original is None else self.original.base_uri()
            self.original = None
        else:
            self.siblings = parent._children

    def text(self, text: str) -> None:
        if self.pending is None and self.parent is None:
            self.result.append(Text(text[:], None, next_tree_number()))
        elif not text:
            self.empty_text()
        else:
            if self.pending:
                self.flush()
            self.chunks.append(text)

    def keeps_items(self) -> bool:
        return self.parent is None and self.pending is None

    def item(self, item: Item) -> None:
        if self.parent is None and self.pending is None:
            self.result.append(item)
        else:
            super().item(item)

    def items(self, items: Iterable[Item]) -> None:
        if self.parent is None and self.pending is None:
            self.result += items
        else:
            super().items(items)

    def copying(self, element: Node) -> None:
        if self.keeps_items():
            self.original = element

    def new_tree_builder(self, base_uri: str | None, origin: Node | None) -> Receiver:
        return TreeBuilder(base_uri, self.final, origin)


class StringBuilder(Receiver):
    """Keeps only the text. It stands in for a TreeBuilder where only the string value will be read."""

    __slots__ = ("depth", "parts")

    def __init__(self) -> None:
        self.final = False
        self.pending = None
        self.parts: list[str] = []
        self.depth = 0

    def open(self, tag: Tag, attributes: Attributes | None = None) -> None:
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
        self.parts.append(text)

    def comment(self, text: str) -> None:
        self.flush()

    def processing_instruction(self, target: str, text: str) -> None:
        self.flush()

    def in_element(self) -> bool:
        return self.depth > 0

    def finish(self) -> str:
        return "".join(self.parts)
