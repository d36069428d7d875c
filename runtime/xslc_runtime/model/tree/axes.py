"""The axes that go upward, document order, and the operators on nodes."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from itertools import filterfalse
from operator import methodcaller
from typing import TYPE_CHECKING

from xslc_runtime.model.core import in_document_order as in_document_order
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.nodes import OWNED_KINDS, Node
from xslc_runtime.model.values.conversion import describe

if TYPE_CHECKING:
    from xslc_runtime.model.items import Item, Seq

_ORDER = methodcaller("order")


def context_node(item: Item | None) -> Node:
    """The origin of a step, where nothing else would fail for an item that is no node."""
    if not isinstance(item, Node):
        raise no_node_error(item)
    return item


def no_node_error(item: Item | None) -> DynamicError:
    if item is None:
        return DynamicError("XPDY0002", "a path needs a context item, and there is none here")
    return DynamicError("XPTY0020", f"a path needs a node as context item, not {describe(item)}")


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


def on_axis(origin: Node, axis: str, nodes: Sequence[Node]) -> Iterator[Node]:
    """Those of these elements that are on a sibling axis, or on the following or the preceding.

    They are in document order, and are all siblings of the origin, or all in its tree.
    """
    if axis.endswith("sibling") and (origin.parent is None or origin.kind in OWNED_KINDS):
        return iter(())
    if axis.startswith("preceding"):
        before = map(nodes.__getitem__, range(bisect_left(nodes, origin.order(), key=_ORDER) - 1, -1, -1))
        return (
            before
            if axis == "preceding-sibling"
            else filterfalse(set(ancestors(origin)).__contains__, before)
        )
    last = origin
    while axis == "following" and (below := last.elements()):
        last = below[-1]
    return map(nodes.__getitem__, range(bisect_right(nodes, last.order(), key=_ORDER), len(nodes)))


def document_of(node: Node) -> Node:
    """What a leading `/` selects."""
    root = node if node.parent is None else node.root()
    if root.kind != "document":
        raise DynamicError("XPDY0050", f"'/' needs a document, but the root of this tree is an {root.kind}")
    return root


def path_result(items: Seq) -> Seq:
    """The value of a path whose last step may give nodes or other items."""
    nodes = [item for item in items if isinstance(item, Node)]
    if len(nodes) == len(items):
        return in_document_order(nodes)
    if nodes:
        raise DynamicError("XPTY0018", "the last step of a path gives both nodes and other items")
    return items


def only_nodes(items: Seq, code: str, role: str) -> Sequence[Node]:
    for item in items:
        if not isinstance(item, Node):
            raise DynamicError(code, f"{role} must be a node, but it is {describe(item)}")
    # A call of typing.cast would double the time that this takes.
    return items  # type: ignore[return-value]


def union(*operands: Sequence[Node]) -> Sequence[Node]:
    """The union of sequences that are each in document order."""
    found: Sequence[Node] = ()
    merged: list[Node] | None = None
    for operand in operands:
        if merged is not None:
            merged += operand
        elif not found:
            found = operand
        elif operand:
            merged = [*found, *operand]
    return found if merged is None else in_document_order(merged)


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
