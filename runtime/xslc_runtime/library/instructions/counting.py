"""The place markers of xsl:number (XSLT 12.3).

Numbers are kept, and counting goes back only to a node whose number is known, so numbering all nodes takes
linear time. `variables` are the values that the patterns read: each set of them has numbers of its own.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import TYPE_CHECKING

from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility
from xslc_runtime.model.items import Value
from xslc_runtime.model.tree.linked import preceding_nodes
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import QName, Untyped

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

# A count or from pattern, or None if the attribute is absent.
Test = Callable[[Node, "Run"], bool] | None
Variables = tuple[Value, ...]
Numbers = dict[Node, int]

# A variable may have a new value for each node. Until its value has been used so often, little is kept.
_OFTEN = 4


class _Same:
    """Compares by identity, and keeps its value alive so that the identity stays its own."""

    __slots__ = ("value",)

    def __init__(self, value: object) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value


def _key_of(value: object) -> Hashable:
    """Equal only for values that no expression can tell apart."""
    if type(value) in (str, Untyped, int, bool):
        return type(value), value
    if type(value) in (float, Decimal):
        return repr(value)
    if type(value) is QName:
        return QName, value.uri, value.lexical
    if isinstance(value, list | tuple):
        return tuple(map(_key_of, value))
    return _Same(value)


def _kept(run: Run, level: str, tag: str, count: Test, start: Test, variables: Variables) -> Numbers:
    if variables:
        # Such a pattern is a new function each time, with the same code.
        key: Hashable = (level, id(count.__code__) if count else tag, start and id(start.__code__))
        key = (key, *map(_key_of, variables))
    else:
        key = (level, count or tag, start)
    known: Numbers = run.memo.setdefault((_kept, key), {})
    return known


def _count_back(run: Run, nodes: Iterable[Node], node: Node, count: Test, start: Test, known: Numbers) -> int:
    """The number of `node`, which is the first of these nodes in reverse document order."""
    tag, total, counted = node.tag, 0, []
    for each in nodes:
        if each in known:
            total = known[each]
            break
        if each.tag == tag if count is None else count(each, run):
            counted.append(each)
        if start is not None and start(each, run):
            break
    if len(known) >= _OFTEN:
        known.update(zip(counted, range(total + len(counted), total, -1), strict=True))
    total = known[node] = total + len(counted)
    return total


def _counted_ancestors(run: Run, node: Node, count: Test, start: Test, only_first: bool) -> list[Node]:
    tag, found = node.tag, []
    # XSLT 1.0 does not count the node at which counting starts.
    counts_start = start is None or current_compatibility() != LIBXSLT
    while node is not None:
        if not counts_start and start is not None and start(node, run):
            break
        if node.tag == tag if count is None else count(node, run):
            found.append(node)
            if only_first:
                break
        if counts_start and start is not None and start(node, run):
            break
        node = node.parent
    return found


def _place(run: Run, node: Node, count: Test, variables: Variables) -> int:
    """The position of the node among those of its siblings that are counted."""
    parent = node.parent
    if parent is None or node.kind in ("attribute", "namespace"):
        return 1
    if variables and count is not None:
        known = _kept(run, "siblings", node.tag, count, None, variables)
        siblings = chain((node,), node.preceding_siblings())
        return _count_back(run, siblings, node, count, None, known)
    key = (_place, count or node.tag, parent)
    places: Numbers | None = run.memo.get(key)
    if places is None:
        if count is not None:
            counted = [each for each in parent.children() if count(each, run)]
        elif node.kind == "element":
            counted = parent.named(node.tag)
        else:
            counted = [each for each in parent.children() if each.tag == node.tag]
        places = run.memo[key] = {each: place for place, each in enumerate(counted, 1)}
    return places[node]


def number_single(run: Run, node: Node, count: Test, start: Test, variables: Variables) -> Sequence[int]:
    found = _counted_ancestors(run, node, count, start, True)
    return [_place(run, found[0], count, variables)] if found else ()


def number_multiple(run: Run, node: Node, count: Test, start: Test, variables: Variables) -> Sequence[int]:
    found = _counted_ancestors(run, node, count, start, False)
    return [_place(run, each, count, variables) for each in reversed(found)]


def _number_all(
    run: Run, root: Node, tag: str, count: Test, start: Test, names: tuple[str, ...], known: Numbers
) -> None:
    """Number all the elements with these names in one pass, without visiting the nodes between them."""
    total, wanted = 0, {*names, tag} if count is None else set(names)
    for each in root.having_keys(wanted) if wanted else ():
        if start is not None and start(each, run):
            total = 0
        if each.tag == tag if count is None else count(each, run):
            total += 1
        known[each] = total


def number_any(
    run: Run, node: Node, count: Test, start: Test, variables: Variables, names: tuple[str, ...] | None = None
) -> Sequence[int]:
    """level="any". If the patterns match only elements by name, `names` lists all those names."""
    known = _kept(run, "any", node.tag, count, start, variables)
    if not variables and names is not None and node not in known and node.kind == "element":
        root = node.root()
        if root.kind == "document" and not root.is_streamed and root not in known:
            known[root] = 0
            _number_all(run, root, node.tag, count, start, names, known)
    total = known.get(node)
    if total is None:
        total = _count_back(
            run, chain((node,), preceding_nodes(node, with_ancestors=True)), node, count, start, known
        )
    return (total,) if total else ()
