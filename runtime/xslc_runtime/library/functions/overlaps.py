"""What keeps a step from many nodes linear; see xslc.optimize.overlaps."""

from __future__ import annotations

from collections.abc import Sequence

from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.nodes import outermost
from xslc_runtime.model.tree.axes import in_document_order
from xslc_runtime.model.tree.nodes import Node

_NOT_CHILDREN = ("attribute", "namespace")


@function("xslc:covering-origins($nodes as node()*, $axis as xs:string) as node()*")
def covering_origins(nodes: Sequence[Node], axis: str) -> Sequence[Node]:
    """Some of the nodes, from which the axis leads to all that it leads to from any of them."""
    if len(nodes) < 2:
        return nodes
    if axis == "descendant":
        return outermost(nodes)
    ordered = in_document_order(nodes)
    if axis in ("descendant-or-self", "containers"):
        return [*outermost([n for n in ordered if n.kind not in _NOT_CHILDREN]), *_not_children(ordered)]
    if axis == "preceding":
        return list({node.root(): node for node in ordered}.values())
    if axis == "following":
        return _first_to_end(ordered)
    children = [node for node in ordered if node.kind not in _NOT_CHILDREN]
    last_first = children if axis == "preceding-sibling" else children[::-1]
    return list({node.parent: node for node in last_first}.values())


def _not_children(nodes: Sequence[Node]) -> list[Node]:
    return [node for node in nodes if node.kind in _NOT_CHILDREN]


def _first_to_end(ordered: Sequence[Node]) -> list[Node]:
    """In each tree, the first node that holds none of the others."""
    holders = set(all_ancestors(ordered, False))
    return list({node.root(): node for node in reversed(ordered) if node not in holders}.values())


@function("xslc:all-ancestors($nodes as node()*, $with-self as xs:boolean) as node()*")
def all_ancestors(nodes: Sequence[Node], with_self: bool) -> Sequence[Node]:
    """Each ancestor of any of the nodes, once."""
    found: dict[Node, None] = {}
    for node in nodes:
        above = node if with_self else node.parent
        while above is not None and above not in found:
            found[above] = None
            above = above.parent
    return list(found)
