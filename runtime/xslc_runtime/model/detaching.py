"""Copies of values that can outlive their run, for the value of an error that is pickled."""

from __future__ import annotations

from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import Untyped
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map, make_map


def detached(items: Seq) -> list[Item]:
    """Nodes and functions belong to their run. A node leaves its string value, and a function nothing."""

    kept: list[Item] = []
    for item in items:
        if isinstance(item, Node):
            kept.append(Untyped(item.string()))
        elif isinstance(item, Array):
            kept.append(Array([detached(member) for member in item.members]))
        elif isinstance(item, Map):
            kept.append(make_map([(key, detached(value)) for key, value in item.entries()]))
        elif not isinstance(item, FunctionItem):
            kept.append(item)
    return kept
