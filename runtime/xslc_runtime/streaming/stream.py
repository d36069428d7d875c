"""The parser of one streamed document, and the freeing of what has been passed.

The parser gets a chunk at a time and builds an ordinary lxml tree, with no event for each element. An
element is known to be complete once something follows it. Whoever asks for another chunk has used all that
came before, so the tree is first cut down to the elements that are still open.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import takewhile
from typing import TYPE_CHECKING, Protocol

from xslc_runtime.input.inputs import too_large
from xslc_runtime.model.items import Item
from xslc_runtime.model.tree.axes import ancestors
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.source import SourceElement
from xslc_runtime.streaming.copies import detached
from xslc_runtime.streaming.nodes import Streamed, StreamedDocument, StreamedElement

if TYPE_CHECKING:
    from lxml import etree

    from xslc_runtime.input.element_content import ElementContent
    from xslc_runtime.model.tree.whitespace import SpaceRule
    from xslc_runtime.streaming.accumulators import Tracker
    from xslc_runtime.streaming.parser import ChunkParser

# Copies are in cycles, as are nodes that were still in use when their chunk was freed. A run seldom calls
# the collector, so each of its generations is visited here once in this many chunks.
_YOUNG_GENERATION, _MIDDLE_GENERATION, _OLD_GENERATION = 16, 64, 4096


class Buffer(Protocol):
    """Whatever holds nodes that have been read, and drops them when the stream frees them."""

    def forget(self) -> None: ...


class Stream:
    """One document that is being streamed. `advance` reads on, and frees what is no longer needed."""

    def __init__(
        self,
        parser: ChunkParser,
        uri: str | None,
        rules: tuple[SpaceRule, ...],
        max_size: int | None,
        element_content: ElementContent | None,
    ) -> None:
        self.parser = parser
        self.max_size = max_size
        self.element_content = element_content
        # What waits for more input. Within xsl:fork, it lets the other branches catch up first.
        self.advance: Callable[[], None] = self.read
        # While this is not zero, nothing at all is freed.
        self.keeping = 0
        # Complete nodes whose start tag is still needed, and other holders of passed nodes.
        self.pinned: list[Node] = []
        self.buffers: list[Buffer] = []
        # Counts the additions to those buffers.
        self.arrivals = 0
        self.tracker: Tracker | None = None
        self.times_freed = 0
        self.has_copied = False
        # Gets "held" once code that could not be streamed has brought an open node into memory.
        self.report: set[str] = set()
        self._held_from = 0
        self._completed: list[StreamedElement] = []
        self.document = StreamedDocument(self, parser.root, parser.base_uri, uri, rules)
        self.document.uniform = parser.is_uniform
        if element_content:
            # lxml still has the white space between the children of open elements.
            self.document.is_plain = False
        self._catch_up()

    @contextmanager
    def freeing_nothing(self) -> Iterator[None]:
        self.keeping += 1
        try:
            yield
        finally:
            self.keeping -= 1

    def read(self) -> None:
        if not self.keeping:
            self._free()
        if self.max_size is not None and self.parser.size - self._held_from > self.max_size:
            raise too_large("the part of the streamed document that is needed at once", self.max_size)
        self.parser.feed()
        self._catch_up()

    def _catch_up(self) -> None:
        document = self.document
        document.is_complete = self.parser.is_finished
        document.space_attributes = None
        if document.uniform and not self.parser.is_uniform:
            document.uniform, document.tags = False, {}
        waiting = list(document.catch_up())
        while waiting:
            element = waiting.pop()
            waiting += element.catch_up()
            if element.is_complete:
                self._completed.append(element)

    def detached(self, node: Node, with_ancestors: bool) -> Node:
        self.has_copied = True
        return detached(self, node, with_ancestors)

    def spine(self) -> Iterator[Streamed]:
        """The nodes that are open, outermost first."""
        node: Streamed | None = self.document
        while node is not None:
            yield node
            node = node.open_child

    def _free(self) -> None:
        spine = list(takewhile(lambda node: not node.keeping, self.spine()))
        if not any(node.ready for node in spine):
            return
        kept = spine[-1].open_child
        if self.tracker is not None:
            self.tracker.forget(kept)
        passed = [element for element in self._completed if kept not in ancestors(element)]
        self._completed = [element for element in self._completed if element not in passed]
        for buffer in (*spine, *passed, *self.buffers):
            buffer.forget()
        for element in passed:
            element.source = element.last = element.open_child = None
        self._forget_records(kept)
        pinned = {each for node in self.pinned for each in _lineage(node)}
        for node in spine[1:]:
            _cut(node.source, pinned)
        self._held_from = self.parser.size

    def _forget_records(self, kept: StreamedElement | None) -> None:
        """Drop the nodes that have been passed. lxml frees a subtree only if Python holds no part of it."""
        nodes = self.document.nodes
        below = () if kept is None else kept.source.iter()
        lasting = {source: nodes.pop(source) for source in below if source in nodes}
        for node in self.pinned:
            lasting.update({source: nodes.pop(source) for source in _lineage(node) if source in nodes})
        self.document.release_nodes()
        nodes.update(lasting)
        count = self.times_freed = self.times_freed + 1
        if self.has_copied or not count % _YOUNG_GENERATION:
            gc.collect(0 if count % _MIDDLE_GENERATION else 1 if count % _OLD_GENERATION else 2)
            self.has_copied = False

    @contextmanager
    def pinning(self, node: Node) -> Iterator[None]:
        self.pinned.append(node)
        try:
            yield
        finally:
            self.pinned.remove(node)


def _lineage(node: Node) -> list[etree._Element]:
    element = node if node.kind == "element" else node.parent
    return [element.source, *element.source.iterancestors()] if type(element) is SourceElement else []


def _cut(source: etree._Element, kept: set[etree._Element]) -> None:
    """Delete an element's children, except those in `kept` and the last, which may still be open.

    A kept child stays attached, since it would otherwise lose its namespace prefixes.
    """
    end = len(source) - 1
    for place in sorted((source.index(each) for each in kept if each.getparent() is source), reverse=True):
        if place < end:
            del source[place + 1 : end]
            end = place
    if end > 0:
        del source[:end]


def stream_of(item: Item) -> Stream | None:
    return getattr(item.root(), "stream", None) if isinstance(item, Node) else None
