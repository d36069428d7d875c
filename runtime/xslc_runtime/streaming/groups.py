"""xsl:for-each-group over a streamed sequence, for the three methods whose groups come one after another."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain, groupby
from operator import itemgetter
from typing import TYPE_CHECKING

from xslc_runtime.library.instructions.grouping import group_adjacent
from xslc_runtime.model.items import Atomics, Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.streaming.nodes import freed
from xslc_runtime.streaming.stream import Stream, stream_of

if TYPE_CHECKING:
    from xslc_runtime.model.values.collations import Collation

# Each item with the number of its group, and the group's key.
Numbered = Iterator[tuple[int, Atomics, Item]]


def numbered_adjacent(
    keyed: Iterable[tuple[Item, Atomics]], collation: Collation | None, composite: bool
) -> Numbered:
    number, previous = 0, None
    group_key: Atomics = ()
    for item, key in keyed:
        if previous is None or not _is_plainly_same(key, previous):
            keys = [key] if previous is None else [previous, key]
            groups = group_adjacent(range(len(keys)), keys, collation, composite)
            if len(groups) == len(keys):
                number, group_key = number + 1, groups[-1][0]
            previous = key
        yield number, group_key, item


def _is_plainly_same(key: Atomics, previous: Atomics) -> bool:
    """A short cut for the commonest keys."""
    if len(key) != 1 or len(previous) != 1 or type(key[0]) is not type(previous[0]):
        return False
    return isinstance(key[0], (str, int)) and key[0] == previous[0]


def numbered_starting_with(flagged: Iterable[tuple[Item, object]]) -> Numbered:
    number = 0
    for item, starts in flagged:
        number += bool(starts)
        yield number, (), item


def numbered_ending_with(flagged: Iterable[tuple[Item, object]]) -> Numbered:
    number = 0
    for item, ends in flagged:
        yield number, (), item
        number += bool(ends)


def _groups(numbered: Numbered) -> Iterator[tuple[Atomics, Item, Iterator[Item]]]:
    return (_opened(entries) for _, entries in groupby(numbered, itemgetter(0)))


def _opened(entries: Numbered) -> tuple[Atomics, Item, Iterator[Item]]:
    _, key, first = next(entries)
    return key, first, map(itemgetter(2), entries)


def whole_groups(numbered: Numbered) -> Iterator[tuple[Atomics, Item, Seq]]:
    """The key, the first item and the members of each group, for items that are not streamed nodes."""
    return ((key, first, [first, *rest]) for key, first, rest in _groups(numbered))


def streamed_groups(numbered: Numbered) -> Iterator[tuple[Atomics, Item, Iterable[Item]]]:
    """As `whole_groups`, for streamed nodes. The first is kept, as the context item, while the rest pass."""
    for key, first, rest in _groups(numbered):
        stream = stream_of(first)
        if stream is None or not isinstance(first, Node):
            yield key, first, [first, *rest]
            continue
        members = Members(stream, first, rest)
        stream.buffers.append(members)
        try:
            with stream.pinning(first):
                yield key, first, members
        finally:
            stream.buffers.remove(members)


class Members:
    """The current group, which several branches of an xsl:fork may read side by side."""

    def __init__(self, stream: Stream, first: Item, rest: Iterator[Item]) -> None:
        self.stream = stream
        self.first = first
        self.ready: list[Item] = []
        self.passed = 0
        self.rest: Iterator[Item] | None = rest
        self.is_busy = False

    def forget(self) -> None:
        self.passed += len(self.ready)
        self.ready = []

    def __iter__(self) -> Iterator[Item]:
        yield self.first
        taken = 0
        while True:
            if taken < self.passed:
                raise freed("the current group")
            if taken - self.passed < len(self.ready):
                taken += 1
                yield self.ready[taken - self.passed - 1]
            elif self.rest is None:
                return
            elif self.is_busy:
                self.stream.advance()
            else:
                self._fetch(self.rest)

    def _fetch(self, rest: Iterator[Item]) -> None:
        self.is_busy = True
        try:
            member = next(rest, None)
        finally:
            self.is_busy = False
        self.stream.arrivals += 1
        if member is None:
            self.rest = None
        else:
            self.ready.append(member)


def streamed_members(members: Iterable[Item]) -> Iterator[Item]:
    if isinstance(members, Members) and members.rest is not None and not (members.passed or members.ready):
        stream = members.stream
        # Outside xsl:fork there is one reader, and nothing to keep for another.
        if stream.advance == stream.read and not stream.document.is_complete:
            members.passed = 1
            return chain((members.first,), members.rest)
    return iter(members)


def held_members(members: Members | Seq) -> Seq:
    """All of the group at once, for code that reads it in any order."""
    if not isinstance(members, Members):
        return members
    members.stream.report.add("held")
    with members.stream.freeing_nothing():
        return list(members)
