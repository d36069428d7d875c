"""What a checking build asserts as it runs: the type, cardinality and order that the compiler inferred."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from typing import TypeVar, cast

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

    def value(self, held: Held, place: str) -> Held:
        """Check a value as generated code holds it, and give it back."""
        is_many = isinstance(held, Iterable) and not isinstance(held, str | bytes)
        if is_many != (self.occurrence in ("*", "+")):
            raise FalseClaim(f"{place}: a value of occurrence {self.occurrence!r} is held as {type(held)}")
        if is_many and not isinstance(held, Sequence):
            # Streamed items can be read only once.
            return held
        items = held if isinstance(held, Sequence) and is_many else () if held is None else (held,)
        self.items(cast(list[Item], list(islice(items, _MOST_CHECKED))), place)
        return held

    def items(self, items: Sequence[Item], place: str, is_whole: bool = True) -> None:
        """Check all the items of a value, or those that a loop saw before it stopped."""
        fewest = 1 if is_whole and self.occurrence in ("", "+") else 0
        most = {"0": 0, "": 1, "?": 1}.get(self.occurrence, len(items))
        if not fewest <= len(items) <= most:
            raise FalseClaim(f"{place}: {len(items)} items, but the occurrence is {self.occurrence!r}")
        for item in items[:_MOST_CHECKED]:
            if not any(kind.matches(item) for kind in self.types):
                raise FalseClaim(f"{place}: {describe(item)} is no {' or '.join(map(str, self.types))}")
        if self.order:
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
