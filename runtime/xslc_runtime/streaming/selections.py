"""Selections from a node that may be open, as iterators. Each node lasts until the next is asked for."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from itertools import islice

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item, Numeric
from xslc_runtime.model.tree.axes import ancestors
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.streaming.nodes import Streamed

Items = Iterable[Item]
Nodes = Iterable[Node]


def streamed_children(node: Node, tag: str | None) -> Nodes:
    """The child axis. `tag` is an element's name, "*" for any element, or None for any node."""
    if isinstance(node, Streamed):
        return node.iter_children(tag)
    return node.children() if tag is None else node.elements() if tag == "*" else node.named(tag)


def streamed_descendants(node: Node, tag: str | None, or_self: bool, attributes: bool = False) -> Nodes:
    """The descendant axes. An open node is kept whole while it is in use, as its descendants come next."""
    if attributes:
        return _with_attributes(node, streamed_descendants(node, None, False), or_self)
    if isinstance(node, Streamed):
        return _crawl(node, tag, or_self)
    return [node, *node.descendants(tag)] if or_self and _has(node, tag) else node.descendants(tag)


def _with_attributes(origin: Node, nodes: Nodes, or_self: bool) -> Iterator[Node]:
    if or_self:
        yield from _kept(origin)
    yield from origin.attributes()
    for node in nodes:
        yield node
        yield from node.attributes()


def _has(node: Node, tag: str | None) -> bool:
    return tag is None or node.tag == tag or (tag == "*" and node.kind == "element")


def _kept(node: Node) -> Iterator[Node]:
    with node.kept() if isinstance(node, Streamed) else nullcontext():
        yield node


def _crawl(origin: Streamed, tag: str | None, or_self: bool) -> Iterator[Node]:
    if or_self and _has(origin, tag):
        yield from _kept(origin)
    wanted = tag and "*"
    stack = [origin.iter_children(wanted)]
    while stack:
        for node in stack[-1]:
            if isinstance(node, Streamed):
                if _has(node, tag):
                    yield from _kept(node)
                stack.append(node.iter_children(wanted))
                break
            if _has(node, tag):
                yield node
            yield from node.descendants(tag)
        else:
            stack.pop()


def streamed_ancestors(nodes: Nodes, axis: str) -> Iterator[Node]:
    """An upward axis, from nodes that are in document order. For "parent" they are all at one depth."""
    seen: list[Node] = []
    for node in nodes:
        lineage = ancestors(node)[: 1 if axis == "parent" else None]
        if axis == "ancestor-or-self":
            lineage.insert(0, node)
        yield from [each for each in reversed(lineage) if each not in seen]
        seen = lineage


def streamed_outermost(nodes: Nodes) -> Iterator[Node]:
    latest = None
    for node in nodes:
        if latest not in ancestors(node):
            yield (latest := node)


def streamed_range(items: Items, start: float, length: float = math.inf) -> Items:
    """fn:subsequence, which reads no further than it must."""
    first, end = _rounded(start), _rounded(start) + _rounded(length)
    if length == math.inf and start == start:
        end = math.inf
    if not first < end or end <= 1 or first > 1 << 62:
        return ()
    return islice(items, int(max(first, 1)) - 1, None if end > 1 << 62 else int(end) - 1)


def _rounded(number: float) -> float:
    return math.floor(number + 0.5) if math.isfinite(number) else number


def streamed_item(items: Items, position: Numeric | None) -> list[Item]:
    """The one item at a position. The rest is not read, so the item lasts."""
    if position is None or not 1 <= position < 1 << 62 or position % 1:
        return []
    return list(islice(items, int(position) - 1, int(position)))


def streamed_checked(items: Items, required: str, code: str, role: str) -> Iterator[Item]:
    """Check items against a type as they pass. A wrong number of them shows only at the end."""
    kind, count = sequence_type(required), 0
    for item in items:
        count += 1
        if kind.occurrence == "0" or not kind.item.matches(item):
            raise DynamicError(code, f"{role} must be {kind}, but it has {describe(item)}")
        if count > 1 and not kind.allows_many:
            raise DynamicError(code, f"{role} must be {kind}, but it has several items")
        yield item
    if not (count or kind.allows_empty):
        raise DynamicError(code, f"{role} must be {kind}, but it is empty")


def streamed_insertion(sequences: Array, position: int) -> Iterator[Item]:
    """fn:insert-before, of the second member of the array into the first."""
    items, inserted = map(iter, sequences.members)
    yield from islice(items, min(max(position - 1, 0), 1 << 62))
    yield from inserted
    yield from items
