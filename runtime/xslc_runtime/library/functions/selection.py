"""Functions that the compiler calls for predicates and patterns whose types it cannot know in advance."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TypeGuard

from xslc_runtime.library.declarations import function
from xslc_runtime.model.items import Item, Numeric, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.walks import names_in_tree
from xslc_runtime.model.values.conversion import effective_boolean
from xslc_runtime.model.values.sequences import item_at, view
from xslc_runtime.model.values.types import FAMILIES, NUMERIC_FAMILIES


def _is_number(value: Seq) -> TypeGuard[Sequence[Numeric]]:
    return len(value) == 1 and FAMILIES[type(value[0])] in NUMERIC_FAMILIES


@function("xslc:predicate-holds($value as item()*, $position as xs:integer) as xs:boolean")
def predicate_holds(value: Seq, position: int) -> bool:
    return value[0] == position if _is_number(value) else effective_boolean(value)


@function("xslc:select-by($items as item()*, $value as item()*) as item()*")
def select_by(items: Seq, value: Seq) -> Seq:
    """The items that pass a predicate whose value is the same for all."""
    if not _is_number(value):
        return items if items and effective_boolean(value) else ()
    item = item_at(items, value[0])
    return () if item is None else (item,)


@function("xslc:items-from($items as item()*, $position as xs:integer, $after as xs:boolean) as item()*")
def items_from(items: Seq, position: int, after: bool) -> Seq:
    return view(items, min(max(position + after - 1, 0), len(items)), len(items))


@function("xslc:count-distinct($nodes as node()*) as xs:integer")
def count_distinct(nodes: Seq) -> int:
    return len(set(nodes))


@function("xslc:element-names($node as node()) as item()")
def element_names(node: Node) -> Collection[str]:
    return names_in_tree(node)


@function("xslc:has-name($names as item(), $name as xs:string) as xs:boolean")
def has_name(names: Collection[str], name: str) -> bool:
    return name in names


@function("xslc:parent-or-self($node as node()) as node()")
def parent_or_self(node: Node) -> Node:
    return node.parent or node


@function("xslc:orphan($node as node()) as node()?")
def orphan(node: Node) -> Node | None:
    return node if node.parent is None else None


@function("xslc:node-set($nodes as node()*) as item()")
def node_set(nodes: Sequence[Node]) -> frozenset[Node]:
    return frozenset(nodes)


@function("xslc:in-node-set($item as item(), $set as item()) as xs:boolean")
def in_node_set(item: Item, members: frozenset[Node]) -> bool:
    return item in members


@function("xslc:is-among($node as item(), $items as item()*) as xs:boolean")
def is_among(node: Item, items: Seq) -> bool:
    return node in items


@function("xslc:tag($node as node()) as xs:string")
def tag(node: Node) -> str:
    return node.tag


@function("xslc:has-tag($node as item(), $tags as xs:string*) as xs:boolean")
def has_tag(node: Node, tags: Sequence[str]) -> bool:
    return node.tag in tags
