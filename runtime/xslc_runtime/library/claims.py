"""What a checking build asserts as it runs: the type, cardinality and order that the compiler inferred."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

from xslc_runtime.model.items import Item
from xslc_runtime.model.tree.axes import in_document_order
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.types import ItemType

Held = TypeVar("Held")

# Of a longer sequence only so many items are checked, which keeps a loop that reads one from going quadratic.
_MOST_CHECKED = 200


class FalseClaim(AssertionError):
    """A fault in the compiler, never in the stylesheet."""


class Claim:
    """Each item has one of `types`. `order` holds some of the words "distinct", "sorted" and "peers"."""

    def __init__(self, types: tuple[ItemType, ...], occurrence: str, order: str) -> None:
        self.types, self.occurrence, self.order = types, occurrence, order
        self._allows_many = occurrence in ("*", "+")
        self._fewest = 1 if occurrence in ("", "+") else 0
        self._most = {"0": 0, "": 1, "?": 1}.get(occurrence, math.inf)

    def value(self, held: Held, place: str) -> Held:
        """Check a value as generated code holds it, and give it back."""
        is_many = hasattr(held, "__iter__") and not isinstance(held, (str, bytes))
        if is_many != self._allows_many:
            raise FalseClaim(f"{place}: a value of occurrence {self.occurrence!r} is held as {type(held)}")
        items: object = held
        if not is_many:
            items = () if held is None else (held,)
        # Streamed items can be read only once, so they go unchecked.
        if isinstance(items, (tuple, list, Sequence)):
            self.items(items[:_MOST_CHECKED], place)
        return held

    def items(self, items: Sequence[Item], place: str, is_whole: bool = True) -> None:
        """Check all the items of a value, or those that a loop saw before it stopped."""
        if len(items) > self._most or (is_whole and len(items) < self._fewest):
            raise FalseClaim(f"{place}: {len(items)} items, but the occurrence is {self.occurrence!r}")
        for item in items[:_MOST_CHECKED]:
            for kind in self.types:
                if kind.matches(item):
                    break
            else:
                raise FalseClaim(f"{place}: {describe(item)} is no {' or '.join(map(str, self.types))}")
        if self.order and len(items) > 1:
            self._check_order([item for item in items[:_MOST_CHECKED] if isinstance(item, Node)], place)

    def _check_order(self, nodes: list[Node], place: str) -> None:
        members = set(nodes)
        if "distinct" in self.order and len(members) < len(nodes):
            raise FalseClaim(f"{place}: a node is there twice")
        if "sorted" in self.order and any(
            in_document_order(pair)[0] is not pair[0] for pair in pairwise(nodes)
        ):
            raise FalseClaim(f"{place}: the nodes are not in document order")
        for node in nodes if "peers" in self.order else ():
            above = node.parent
            while above is not None and above not in members:
                above = above.parent
            if above is not None:
                raise FalseClaim(f"{place}: {describe(above)} is an ancestor of another of the nodes")
