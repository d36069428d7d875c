"""The place markers of xsl:number (XSLT 12.3).

Where the patterns read no variable (`is_fixed`), numbers are kept, so numbering all nodes takes linear time.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import chain
from typing import TYPE_CHECKING

from xslc_runtime.model.tree.axes import preceding
from xslc_runtime.model.tree.nodes import Node

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

# A count or from pattern, or None if the attribute is absent.
Test = Callable[[Node, "Run"], bool] | None


def _counted_ancestors(run: Run, node: Node, count: Test, start: Test, only_first: bool) -> list[Node]:
    tag, found = node.tag, []
    while node is not None:
        if node.tag == tag if count is None else count(node, run):
            found.append(node)
            if only_first:
                break
        if start is not None and start(node, run):
            break
        node = node.parent
    return found


def _place(run: Run, node: Node, count: Test, is_fixed: bool) -> int:
    """The position of the node among those of its siblings that are counted."""
    parent = node.parent
    if parent is None or node.kind in ("attribute", "namespace"):
        return 1
    if not is_fixed and count is not None:
        return 1 + sum([bool(count(each, run)) for each in parent.children()[: node.sibling_index()]])
    key = (_place, count or node.tag, parent)
    places: dict[Node, int] | None = run.memo.get(key)
    if places is None:
        if count is not None:
            counted = [each for each in parent.children() if count(each, run)]
        elif node.kind == "element":
            counted = parent.named(node.tag)
        else:
            counted = [each for each in parent.children() if each.tag == node.tag]
        places = run.memo[key] = {each: place for place, each in enumerate(counted, 1)}
    return places[node]


def number_single(run: Run, node: Node, count: Test, start: Test, is_fixed: bool) -> Sequence[int]:
    found = _counted_ancestors(run, node, count, start, True)
    return [_place(run, found[0], count, is_fixed)] if found else ()


def number_multiple(run: Run, node: Node, count: Test, start: Test, is_fixed: bool) -> Sequence[int]:
    found = _counted_ancestors(run, node, count, start, False)
    return [_place(run, each, count, is_fixed) for each in reversed(found)]


def _number_all(
    run: Run, root: Node, tag: str, count: Test, start: Test, names: tuple[str, ...], known: dict[Node, int]
) -> None:
    """Number all the elements with these names in one pass, without visiting the nodes between them."""
    total, wanted = 0, {*names, tag} if count is None else set(names)
    for each in root.descendants_among(wanted) if wanted else ():
        if start is not None and start(each, run):
            total = 0
        if each.tag == tag if count is None else count(each, run):
            total += 1
        known[each] = total


def number_any(
    run: Run, node: Node, count: Test, start: Test, is_fixed: bool, names: tuple[str, ...] | None = None
) -> Sequence[int]:
    """level="any". If the patterns match only elements by name, `names` lists all those names."""
    tag = node.tag
    known: dict[Node, int] = run.memo.setdefault((number_any, count or tag, start), {}) if is_fixed else {}
    if is_fixed and names is not None and node not in known and node.kind == "element":
        root = node.root()
        if root.is_whole_document() and root not in known:
            known[root] = 0
            _number_all(run, root, tag, count, start, names, known)
    total, counted = 0, []
    for each in chain((node,), preceding(node, with_ancestors=True)):
        if each in known:
            total = known[each]
            break
        if each.tag == tag if count is None else count(each, run):
            counted.append(each)
        if start is not None and start(each, run):
            break
    for each in reversed(counted):
        total = known[each] = total + 1
    known[node] = total
    return (total,) if total else ()
