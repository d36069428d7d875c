"""The nodes whose end tag had not been read when they were met. All others are ordinary source nodes.

Asked for their content in the ordinary way, they read on to their end tag and answer from memory. Only
`iter_children` and `copy_to` let the stream free what they have delivered, and a freed node raises an error.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeGuard

from lxml import etree

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.copying import copy_element
from xslc_runtime.model.tree.linked import (
    Comment,
    Document,
    Element,
    LinkedNode,
    Parent,
    ProcessingInstruction,
    Text,
)
from xslc_runtime.model.tree.nodes import Node, copy_document
from xslc_runtime.model.tree.source import SourceDocument, SourceElement, adopt
from xslc_runtime.model.tree.whitespace import SpaceRule
from xslc_runtime.model.values.atomic import WHITESPACE

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.streaming.stream import Stream


def freed(what: str) -> DynamicError:
    error = DynamicError("XSLC0001", f"{what} has been streamed past, and cannot be read again")
    error.catchable = False
    return error


class Streamed(Parent):
    """An element or a document that was still open when it was met.

    `ready` has the children that were read since the stream last freed any. `passed` counts the earlier ones.
    """

    is_streamed = True

    stream: Stream
    source: Any

    def begin(self, stream: Stream) -> None:
        self.stream = stream
        self.ready: list[Node] = []
        self.passed = 0
        self.is_complete = False
        # While this is not zero, the stream frees only what lies before the node.
        self.keeping = 0
        self.open_child: StreamedElement | None = None
        # The last lxml child that has a node. The text after it may still grow.
        self.last: Any = None
        self._children = ()

    def children(self) -> Sequence[Node]:
        self.hold()
        if self.passed:
            raise freed(f"the content of {self!r}")
        return self.ready

    @contextmanager
    def kept(self) -> Iterator[None]:
        self.keeping += 1
        try:
            yield
        finally:
            self.keeping -= 1

    def hold(self) -> None:
        """Read on to the end tag, and keep all up to there."""
        with self.kept():
            self.skip()

    def skip(self) -> None:
        while not self.is_complete:
            self.stream.advance()

    def has_children(self) -> bool:
        with self.kept():
            while not (self.passed or self.ready or self.is_complete):
                self.stream.advance()
        return bool(self.passed or self.ready)

    def iter_children(self, tag: str | None = None) -> Iterator[Node]:
        """The children, or those with a tag ("*" for any element). Each lasts until the next is asked for."""
        return chain.from_iterable(self.batches(tag))

    def batches(self, tag: str | None) -> Iterator[list[Node]]:
        """The children, in lists of those that the parser has delivered together."""
        taken = 0
        while True:
            start = taken - self.passed
            if start < 0:
                raise freed(f"the content of {self!r}")
            if start < len(self.ready):
                # An open child comes alone, so that no list keeps lxml from freeing those before it.
                end = max(len(self.ready) - (self.open_child is not None), start + 1)
                taken = self.passed + end
                yield _having(self.ready[start:end], tag)
            elif self.is_complete:
                return
            else:
                self.stream.advance()

    def forget(self) -> None:
        self.passed += len(self.ready)
        self.ready = []
        self._by_name = None

    def _add(self, node: LinkedNode) -> None:
        node.index = self.passed + len(self.ready)
        self.ready.append(node)

    def _add_comment_or_instruction(self, source: etree._Element) -> None:
        if isinstance(source, etree._ProcessingInstruction):
            self._add(ProcessingInstruction(source.target, source.text or "", self, 0))
        else:
            self._add(Comment(source.text or "", self, 0))


def _having(nodes: list[Node], tag: str | None) -> list[Node]:
    if tag == "*":
        return [node for node in nodes if node.kind == "element"]
    return nodes if tag is None else [node for node in nodes if node.tag == tag]


class StreamedElement(Streamed, Element):
    """An open element. It keeps its own copy of the start tag, which outlasts the lxml element."""

    def __init__(self, source: etree._Element, parent: Streamed) -> None:
        self.begin(parent.stream)
        self.source, self.parent, self.tag = source, parent, str(source.tag)
        self._by_name = self._kept = self._order = self._attributes = None
        document = self.stream.document
        model = adopt(document, parent, (source,))[0]
        del document.nodes[source]
        self._values: dict[str, str] = dict(source.items())
        self._prefixes = {name: model.attribute_prefix(name) for name in self._values if name[0] == "{"}
        # Unlike start_tag(), it has any xmlns="", which stays where the parent is copied along.
        self._inner = document.tag_of(source)
        self._start, self._namespaces, self._line = self._inner.uprooted(), model.namespaces(), model.line()

    @property
    def prefix(self) -> str:
        return self._start.prefix

    def get(self, name: str, default: Any = None) -> Any:
        return self._values.get(name, default)

    def attribute_items(self) -> Iterable[tuple[str, str]]:
        return self._values.items()

    def attribute_prefix(self, name: str) -> str:
        return self._prefixes[name]

    def namespaces(self) -> dict[str, str]:
        return self._namespaces

    def start_tag(self) -> Tag:
        return self._start

    def line(self) -> int | None:
        return self._line

    def root(self) -> Node:
        return self.stream.document

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        self._copy(out, self._start, namespaces)

    def _copy(self, out: Receiver, tag: Tag, namespaces: bool) -> None:
        """Copy it as `copy_element` would, and let the stream free each child that has been copied."""
        if not namespaces:
            tag = tag.bare().inheriting(False)
        out.open(tag.with_attributes(self._prefixes.items()), dict(self._values) or None)
        for child in self.iter_children():
            if type(child) is SourceElement:
                copy_element(child.document, child.source, out, namespaces)
            elif type(child) is StreamedElement:
                child._copy(out, child._inner, namespaces)
            else:
                child.copy_to(out, namespaces)
        out.end()

    def catch_up(self) -> tuple[StreamedElement, ...]:
        """Make nodes of what the parser has added, and return the children that must catch up too."""
        source, last, waiting = self.source, self.last, self.open_child
        sources = source[:] if last is None else list(last.itersiblings())
        if waiting is not None and (sources or self.is_complete or last.tail):
            waiting.is_complete, self.open_child = True, None
        if sources or self.is_complete:
            self._extend(source.text if last is None else last.tail, sources)
        return tuple(child for child in dict.fromkeys((waiting, self.open_child)) if child is not None)

    def _extend(self, text: str | None, sources: list[etree._Element]) -> None:
        document, ready = self.stream.document, self.ready
        strip = document.stripped is not None and document.strips(self.source)
        if sources:
            self.last = last = sources[-1]
            if not (self.is_complete or last.tail) and type(last.tag) is str:
                self.open_child = StreamedElement(sources.pop(), self)
        if content := self.stream.element_content:
            content.drop_space(sources)
            strip = strip or content.is_declared(self.source)
        adopt(document, self, sources)
        nodes, index = document.nodes, self.passed + len(ready)
        for source in sources:
            if text and not (strip and not text.strip(WHITESPACE)):
                ready.append(Text(text, self, index))
                index += 1
            node = nodes.get(source)
            if node is None:
                self._add_comment_or_instruction(source)
            else:
                node.index = index
                ready.append(node)
            index += 1
            text = source.tail
        if (self.is_complete or self.open_child) and text and not (strip and not text.strip(WHITESPACE)):
            self._add(Text(text, self, 0))
        if self.open_child:
            self._add(self.open_child)


class StreamedDocument(Streamed, SourceDocument):
    """The document node of a stream. The complete elements, which are source nodes, belong to it too."""

    def __init__(
        self,
        stream: Stream,
        root: etree._Element,
        base_uri: str | None,
        uri: str | None,
        rules: tuple[SpaceRule, ...],
    ) -> None:
        SourceDocument.__init__(self, root, base_uri, uri, rules)
        self.begin(stream)
        self.nodes.clear()
        # The stream tells when namespaces stop being uniform, so there is never a survey.
        self.copies = 1 << 30

    def catch_up(self) -> tuple[StreamedElement, ...]:
        if self.last is None:
            self.last = self.source
            for sibling in reversed(list(self.source.itersiblings(preceding=True))):
                self._add_comment_or_instruction(sibling)
            self.open_child = StreamedElement(self.source, self)
            self.element: Any = self.open_child
            self._add(self.open_child)
        waiting = self.open_child
        for sibling in self.last.itersiblings():
            self._add_comment_or_instruction(sibling)
            self.last = sibling
        if waiting is None:
            return ()
        if self.is_complete or self.last is not self.source:
            waiting.is_complete, self.open_child = True, None
        return (waiting,)

    def has_space_attributes(self) -> bool:
        if self.space_attributes is None:
            self.space_attributes = self.source.xpath("boolean(descendant-or-self::*/@xml:space)")
        return bool(self.space_attributes)

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        copy_document(self, self.iter_children(), out, namespaces)


# SourceDocument's short cuts through lxml would answer from a part of the tree.
for _name in vars(SourceDocument).keys() - vars(Streamed).keys() - vars(StreamedDocument).keys():
    if _name[:2] != "__" and hasattr(Document, _name):
        setattr(StreamedDocument, _name, getattr(Document, _name))


def is_open(item: Item) -> TypeGuard[Streamed]:
    return isinstance(item, Streamed) and not item.is_complete


def hold(item: Item) -> None:
    """Bring a node into memory, for code that reads it in any order."""
    if is_open(item):
        item.stream.report.add("held")
        item.hold()
