"""What optimized code uses so as not to repeat a search: results kept for a document, and indexes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from xslc_runtime.model.catching import CAUGHT, Failure
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.hashing import number_key

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

Made = TypeVar("Made")

# A shorter sequence is scanned.
_SHORTEST_INDEXED = 6
_SHORTEST_SET = 12
_MOST_INDEXES = 64
_NUMBERS = (int, float, Decimal)


def fill(cache: list[Made], value: Made) -> list[Made]:
    """Generated code keeps a value that it will need again in a list of its own."""
    cache.append(value)
    return cache


def once(run: Run, search: Callable[[Run, Any], Any], item: Any = None) -> Any:
    """The value of an expression that depends only on the tree that `item` is in."""
    kept = run.searches.get(item)
    if kept is None:
        item = None if item is None else item.root()
        kept = run.searches.get(item)
        if kept is None:
            kept = run.searches[item] = {}
    if search in kept:
        return kept[search]
    value = kept[search] = search(run, item)
    return value


class _Interrupted(Generic[Made]):
    """The items that a search had found when it failed. A loop that stops early never meets the error."""

    def __init__(self, found: list[Made], failure: Failure) -> None:
        self.found, self.failure = found, failure

    def __iter__(self) -> Iterator[Made]:
        yield from self.found
        raise self.failure.error


def once_until_error(
    run: Run, search: Callable[[Run, Node | None, list[Made]], None], item: Node | None = None
) -> Iterable[Made]:
    """Like `once`, for a search that adds its items to a list, and may fail on the way."""
    root = None if item is None else item.root()
    kept = run.searches.setdefault(root, {})
    found: Iterable[Made] | None = kept.get(search)
    if found is None:
        found = items = list[Made]()
        try:
            search(run, root, items)
        except CAUGHT as raised:
            found = _Interrupted(items, Failure(raised, run))
        kept[search] = found
    return found


def complete(items: Iterable[Made]) -> Iterable[Made]:
    """All the items of `once_until_error`, as a sequence."""
    if isinstance(items, _Interrupted):
        raise items.failure.error
    return items


def joined(
    run: Run, nodes: Sequence[Node], keys_of: Callable[[Run, Node], Sequence[Any]], wanted: Sequence[Any]
) -> Sequence[Node]:
    """The nodes with a key among those wanted. The indexes of the latest long sequences are kept."""
    if not wanted:
        return ()
    are_numbers = isinstance(wanted[0], _NUMBERS)
    if are_numbers:
        wanted = [number_key(value) for value in wanted if value == value]
    if len(nodes) < _SHORTEST_INDEXED:
        values = set(wanted)
        if are_numbers:
            return [node for node in nodes if not values.isdisjoint(map(number_key, keys_of(run, node)))]
        return [node for node in nodes if not values.isdisjoint(keys_of(run, node))]
    index, found = _kept(
        run, keys_of, nodes, lambda: (_index(run, nodes, keys_of, are_numbers), dict[Hashable, list[Node]]())
    )
    if len(wanted) == 1:
        if wanted[0] not in found and wanted[0] in index:
            found[wanted[0]] = [nodes[place] for place in index[wanted[0]]]
        return found.get(wanted[0], ())
    return [nodes[place] for place in sorted({place for value in wanted for place in index.get(value, ())})]


def joined_until_error(
    run: Run, nodes: Iterable[Node], keys_of: Callable[[Run, Node], Sequence[Any]], wanted: Sequence[Any]
) -> Iterable[Node]:
    """Like `joined`. If some node's key fails, the nodes are tested one by one, as a loop asks for them."""
    if isinstance(nodes, Sequence):
        try:
            return joined(run, nodes, keys_of, wanted)
        except CAUGHT as raised:
            Failure(raised, run)
    if wanted and isinstance(wanted[0], _NUMBERS):
        numbers = {number_key(value) for value in wanted if value == value}
        return (node for node in nodes if not numbers.isdisjoint(map(number_key, keys_of(run, node))))
    values = set(wanted)
    return (node for node in nodes if values and not values.isdisjoint(keys_of(run, node)))


def as_choices(run: Run, items: Sequence[Any], are_nodes: bool) -> Collection[str]:
    """Strings, or the string values of nodes, in a form in which one is found fast."""
    if len(items) < _SHORTEST_SET:
        return [node.string() for node in items] if are_nodes else items
    return _kept(
        run, as_choices, items, lambda: {node.string() for node in items} if are_nodes else set(items)
    )


def joined_by_attribute(
    run: Run, parents: Sequence[Node], name: str, attribute: str, wanted: Sequence[str]
) -> Sequence[Node]:
    """The children of this name that have one of the wanted values in the attribute."""
    if len(parents) == 1:
        children = parents[0].named(name)
    else:
        children = _kept(
            run, name, parents, lambda: [child for each in parents for child in each.named(name)]
        )
    return joined(run, children, _attribute_key(attribute), wanted)


@lru_cache(maxsize=256)
def _attribute_key(name: str) -> Callable[[Run, Node], Sequence[Any]]:
    return lambda run, node: (node.get(name),)


def _kept(run: Run, purpose: object, items: Sequence[Any], make: Callable[[], Made]) -> Made:
    """What is made of a sequence, kept for the latest few. An entry holds its sequence, and so its id."""
    kept: dict[int, tuple[Sequence[Any], Made]] = run.memo.setdefault((_kept, purpose), {})
    entry = kept.get(id(items))
    if entry is None:
        if len(kept) >= _MOST_INDEXES:
            kept.clear()
        entry = kept[id(items)] = items, make()
    return entry[1]


def _index(
    run: Run, nodes: Sequence[Node], keys_of: Callable[[Run, Node], Sequence[Any]], are_numbers: bool
) -> dict[Any, list[int]]:
    index: dict[Any, list[int]] = {}
    for place, node in enumerate(nodes):
        keys = keys_of(run, node)
        for key in map(number_key, keys) if are_numbers else keys:
            if key not in index:
                index[key] = [place]
            elif index[key][-1] != place:
                index[key].append(place)
    return index
