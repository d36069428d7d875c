"""xsl:merge with inputs that are iterators. instructions.merge describes its arrays."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from xslc_runtime.library.instructions.merge import arrays_in, key_value, merge_orders, ranks_of
from xslc_runtime.library.instructions.sorting import SortOrder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.values.arrays import Array

if TYPE_CHECKING:
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run


class _Entry:
    __slots__ = ("item", "key", "orders", "origin")

    def __init__(
        self, members: Sequence[Seq], origin: int, orders: list[SortOrder], compatible: bool
    ) -> None:
        self.item = members[0][0]
        self.key = [
            key_value(values, order, compatible) for values, order in zip(members[1:], orders, strict=True)
        ]
        self.origin = origin
        self.orders = orders

    def _compare(self, other: _Entry) -> int:
        for mine, theirs, order in zip(self.key, other.key, self.orders, strict=True):
            if type(mine) is int and type(theirs) is int:
                first, second = (theirs, mine) if order.descending else (mine, theirs)
            else:
                first, second = ranks_of((mine, theirs), order)
            if first != second:
                return first - second
        return 0

    def __lt__(self, other: _Entry) -> bool:
        return self._compare(other) < 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Entry) and self._compare(other) == 0


def _in_order(entries: Iterable[_Entry]) -> Iterator[_Entry]:
    previous = None
    for entry in entries:
        if previous is not None and entry < previous:
            raise DynamicError("XTDE2220", "an input of xsl:merge is not in the order of its merge keys")
        yield (previous := entry)


def streamed_merge(run: Run, static: StaticContext, sources: Sequence[Array]) -> Iterator[Array]:
    orders = merge_orders(run, static, sources)

    def entries(each: Array, origin: int) -> Iterator[_Entry]:
        return (
            _Entry(entry.members, origin, orders, static.compatible) for entry in arrays_in(each.members[0])
        )

    inputs = [
        sorted(entries(each, origin)) if source.members[2][0] else _in_order(entries(each, origin))
        for origin, source in enumerate(sources)
        for each in arrays_in(source.members[0])
    ]
    group: list[_Entry] = []
    for entry in heapq.merge(*inputs):
        if group and entry != group[0]:
            yield _group(group, len(sources))
            group = []
        group.append(entry)
    if group:
        yield _group(group, len(sources))


def _group(entries: list[_Entry], sources: int) -> Array:
    items = [entry.item for entry in entries]
    by_source = [[entry.item for entry in entries if entry.origin == origin] for origin in range(sources)]
    return Array([items[:1], items, [value for value in entries[0].key if value is not None], *by_source])
