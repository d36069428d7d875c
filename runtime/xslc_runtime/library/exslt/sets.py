"""EXSLT's set functions. The compiler puts each argument in document order."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node

    Nodes = Sequence[Node]


@function("set:difference($nodes as node()*, $others as node()*) as node()*")
def set_difference(nodes: Nodes, others: Nodes) -> Nodes:
    excluded = set(others)
    return [node for node in nodes if node not in excluded]


@function("set:intersection($nodes as node()*, $others as node()*) as node()*")
def set_intersection(nodes: Nodes, others: Nodes) -> Nodes:
    included = set(others)
    return [node for node in nodes if node in included]


@function("set:distinct($nodes as node()*) as node()*")
def set_distinct(nodes: Nodes) -> Nodes:
    firsts: dict[str, Node] = {}
    for node in nodes:
        firsts.setdefault(node.string(), node)
    return list(firsts.values())


@function("set:has-same-node($nodes as node()*, $others as node()*) as xs:boolean")
def set_has_same_node(nodes: Nodes, others: Nodes) -> bool:
    return not set(others).isdisjoint(nodes)


@function("set:leading($nodes as node()*, $others as node()*) as node()*")
def set_leading(nodes: Nodes, others: Nodes) -> Nodes:
    if not others:
        return nodes
    return nodes[: nodes.index(others[0])] if others[0] in nodes else ()


@function("set:trailing($nodes as node()*, $others as node()*) as node()*")
def set_trailing(nodes: Nodes, others: Nodes) -> Nodes:
    if not others:
        return nodes
    return nodes[nodes.index(others[0]) + 1 :] if others[0] in nodes else ()
