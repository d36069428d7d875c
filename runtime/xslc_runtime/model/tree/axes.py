"""The axes that are more than one method of a node, and document order.

Each axis comes in its own direction, and lazily where a caller may stop early.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import count, filterfalse
from operator import methodcaller
from sys import maxsize
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.nodes import Node

_ORDER = methodcaller("order")
# Up to this length, a copy of a list costs less than a lazy view.
_LONGEST_COPY = 128
# So many nodes of one tree are enough to choose a sort key for all.
_SAMPLE = 24
_NOT_CHILDREN = ("attribute", "namespace")


def ancestors(node: Node) -> list[Node]:
    found = []
    parent = node.parent
    while parent is not None:
        found.append(parent)
        parent = parent.parent
    return found


def ancestors_or_self(node: Node) -> list[Node]:
    return [node, *ancestors(node)]


def nearest(node: Node | None, tag: str) -> Node | None:
    """The first node with this tag, from `node` upward."""
    while node is not None and node.tag != tag:
        node = node.parent
    return node


def following_siblings(node: Node) -> Iterable[Node]:
    if node.parent is None or node.kind in _NOT_CHILDREN:
        return ()
    siblings = node.parent.children()
    return map(siblings.__getitem__, range(node.index + 1, len(siblings)))


def preceding_siblings(node: Node) -> Iterable[Node]:
    if node.parent is None or node.kind in _NOT_CHILDREN:
        return ()
    siblings = node.parent.children()
    return map(siblings.__getitem__, range(node.index - 1, -1, -1))


def _place_among_elements(node: Node) -> tuple[Sequence[Node], int]:
    found = node.parent.found()
    if "#places" not in found:
        elements = node.parent.elements()
        found["#places"] = elements, dict(zip(elements, count()))
    elements, places = found["#places"]
    return elements, places[node]


def count_preceding_siblings(node: Node, name: str | None) -> int:
    """How many elements of this name, or of any, come before the node among its siblings."""
    if node.kind == "element" and node.parent is not None and name in (None, node.tag):
        if name is None:
            return _place_among_elements(node)[1]
        found = node.parent.found()
        if ("#places", name) not in found:
            found["#places", name] = dict(zip(node.parent.named(name), count()))
        place: int = found["#places", name][node]
        return place
    return sum([name in (None, each.tag) for each in preceding_siblings_elements(node)])


def following_siblings_elements(node: Node) -> Iterable[Node]:
    if node.kind != "element" or node.parent is None:
        return (each for each in following_siblings(node) if each.kind == "element")
    elements, place = _place_among_elements(node)
    if len(elements) - place < _LONGEST_COPY:
        return elements[place + 1 :]
    return map(elements.__getitem__, range(place + 1, len(elements)))


def preceding_siblings_elements(node: Node) -> Iterable[Node]:
    if node.kind != "element" or node.parent is None:
        return (each for each in preceding_siblings(node) if each.kind == "element")
    elements, place = _place_among_elements(node)
    if place < _LONGEST_COPY:
        return elements[place - 1 :: -1] if place else ()
    return map(elements.__getitem__, range(place - 1, -1, -1))


def following_elements(node: Node) -> Iterator[Node]:
    if node.kind in _NOT_CHILDREN and node.parent is not None:
        node = node.parent
        yield from node.descendant_elements()
    while node.parent is not None:
        for sibling in following_siblings_elements(node):
            yield sibling
            yield from sibling.descendant_elements()
        node = node.parent


def preceding_elements(node: Node) -> Iterator[Node]:
    while node.parent is not None:
        for sibling in preceding_siblings_elements(node):
            yield from reversed(sibling.descendant_elements())
            yield sibling
        node = node.parent


def preceding_named(node: Node, name: str) -> Iterable[Node]:
    """The preceding elements of this name, taken from the document's list of them."""
    root = node.root()
    if not root.is_whole_document():
        return (each for each in preceding_elements(node) if each.tag == name)
    named, above = root.descendants_named(name), ancestors(node)
    key = node.order_key(named[:_SAMPLE]) or _ORDER
    before = map(named.__getitem__, range(bisect_left(named, key(node), key=key) - 1, -1, -1))
    return filterfalse(set(above).__contains__, before)


def following_named(node: Node, name: str) -> Iterable[Node]:
    root = node.root()
    if not root.is_whole_document():
        return (each for each in following_elements(node) if each.tag == name)
    named = root.descendants_named(name)
    if key := node.order_key(named[:_SAMPLE]):
        first = bisect_right(named, key(node), key=key) + node.count_descendants(name)
    else:
        # This key comes after those of all the node's descendants.
        first = bisect_left(named, (*node.order(), maxsize), key=_ORDER)
    return map(named.__getitem__, range(first, len(named)))


def _subtree(node: Node) -> Iterator[Node]:
    stack = [node]
    while stack:
        node = stack.pop()
        yield node
        stack += reversed(node.children())


def following(node: Node) -> Iterator[Node]:
    if node.kind in _NOT_CHILDREN and node.parent is not None:
        node = node.parent
        for child in node.children():
            yield from _subtree(child)
    while node.parent is not None:
        for sibling in following_siblings(node):
            yield from _subtree(sibling)
        node = node.parent


def preceding(node: Node, with_ancestors: bool = False) -> Iterator[Node]:
    while node.parent is not None:
        for sibling in preceding_siblings(node):
            stack = [(sibling, reversed(sibling.children()))]
            while stack:
                child = next(stack[-1][1], None)
                if child is None:
                    yield stack.pop()[0]
                else:
                    stack.append((child, reversed(child.children())))
        node = node.parent
        if with_ancestors:
            yield node


def document_of(node: Node) -> Node:
    """What a leading `/` selects."""
    root = node if node.parent is None else node.root()
    if root.kind != "document":
        raise DynamicError("XPDY0050", f"'/' needs a document, but the root of this tree is an {root.kind}")
    return root


def in_document_order(nodes: Sequence[Node]) -> Sequence[Node]:
    """Sorted, and without duplicates."""
    return nodes if len(nodes) < 2 else _sorted(set(nodes), nodes[0])


def _sorted(nodes: set[Node], member: Node) -> list[Node]:
    return list(nodes) if len(nodes) == 1 else sorted(nodes, key=member.order_key(nodes) or _ORDER)


def path_result(items: Sequence[Any]) -> Sequence[Any]:
    """The value of a path whose last step may give nodes or other items."""
    nodes = sum(isinstance(item, Node) for item in items)
    if nodes == len(items):
        return in_document_order(items)
    if nodes:
        raise DynamicError("XPTY0018", "the last step of a path gives both nodes and other items")
    return items


def only_nodes(items: Sequence[Any], code: str, role: str) -> Sequence[Node]:
    for item in items:
        if not isinstance(item, Node):
            from xslc_runtime.model.values.conversion import describe

            raise DynamicError(code, f"{role} must be a node, but it is {describe(item)}")
    return items


def union(*operands: Sequence[Node]) -> Sequence[Node]:
    """The union of sequences that are each in document order."""
    populated = [operand for operand in operands if operand]
    if len(populated) < 2:
        return populated[0] if populated else ()
    return _sorted(set().union(*populated), populated[0][0])


def intersect(left: Sequence[Node], right: Sequence[Node]) -> list[Node]:
    wanted = set(right)
    return [node for node in left if node in wanted]


def difference(left: Sequence[Node], right: Sequence[Node]) -> list[Node]:
    unwanted = set(right)
    return [node for node in left if node not in unwanted]


def compare_nodes(operator: str, left: Node | None, right: Node | None) -> bool | None:
    if left is None or right is None:
        return None
    if operator == "is":
        return left is right
    return left.order() < right.order() if operator == "<<" else left.order() > right.order()
