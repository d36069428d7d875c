"""What optimized code uses so as not to repeat a search: results kept for a document, and indexes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from xslc_runtime.tree.nodes import Node

if TYPE_CHECKING:
    from xslc_runtime.run import Run

# A shorter sequence is scanned.
_SHORTEST_INDEXED = 6
_MOST_INDEXES = 64


def once(run: Run, search: Callable[[Run, Any], Any], item: Any = None) -> Any:
    """The value of an expression that depends only on the tree that `item` is in."""
    key = (search, item.root() if isinstance(item, Node) else item)
    try:
        return run.memo[key]
    except KeyError:
        pass
    value = run.memo[key] = search(run, key[1])
    return value


def joined(
    run: Run, nodes: Sequence[Node], keys_of: Callable[[Run, Node], Sequence[Any]], wanted: Sequence[Any]
) -> Sequence[Node]:
    """The nodes with a key among those wanted. The indexes of the latest long sequences are kept."""
    if not wanted:
        return ()
    if len(nodes) < _SHORTEST_INDEXED:
        values = {value for value in wanted if value == value}
        return [node for node in nodes if not values.isdisjoint(keys_of(run, node))]
    # Each entry holds its sequence, so that no other can take the same id.
    kept: dict[int, tuple[Sequence[Node], dict[Any, list[int]]]] = run.memo.setdefault(keys_of, {})
    entry = kept.get(id(nodes))
    if entry is None:
        if len(kept) >= _MOST_INDEXES:
            kept.clear()
        entry = kept[id(nodes)] = nodes, _index(run, nodes, keys_of)
    index = entry[1]
    if len(wanted) == 1:
        return [nodes[place] for place in index.get(wanted[0], ())]
    return [nodes[place] for place in sorted({place for value in wanted for place in index.get(value, ())})]


def _index(
    run: Run, nodes: Sequence[Node], keys_of: Callable[[Run, Node], Sequence[Any]]
) -> dict[Any, list[int]]:
    index: dict[Any, list[int]] = {}
    for place, node in enumerate(nodes):
        for key in keys_of(run, node):
            if key not in index:
                if key == key:
                    index[key] = [place]
            elif index[key][-1] != place:
                index[key].append(place)
    return index
