"""Lets a mode pass over the elements for which it has no rule of their own."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from xslc_runtime.model.tree.nodes import Node

# With more names than this, a tree is surveyed only for a walk that starts at its top.
_FEW_NAMES = 8

Outline = Mapping[Node, Sequence[Node]]


class Walk:
    """What a mode does with an element whose name is not live: "skip" to its children, or "copy" it.

    The live names are those in `live`, and those with one of the `endings`.
    A copy lacks the attributes, comments and instructions whose keys are `dropped`.
    """

    __slots__ = ("dropped", "endings", "fate", "live")

    def __init__(
        self, fate: str, live: tuple[str, ...], dropped: tuple[str, ...], endings: tuple[str, ...]
    ) -> None:
        self.endings = endings
        self.fate = fate
        self.live = frozenset(live)
        self.dropped = dropped

    def outline(self, node: Node) -> Outline | None:
        """For each node of the tree with live elements below it, the nearest of those. None if unknown."""
        root = node.root()
        found = root.found()
        if self not in found:
            if not root.is_whole_document():
                return None
            if (self.endings or len(self.live) > _FEW_NAMES) and node is not root and node.parent is not root:
                return None
            # Copied by itself, an element with a prefix takes its new parent's default namespace.
            differs = self.fate == "copy" and root.undeclares_default_namespace()
            found[self] = None if differs or any(map(root.holds_any, self.dropped)) else self._survey(root)
        outline: Outline | None = found[self]
        return outline

    def _survey(self, root: Node) -> Outline:
        live = self.live
        if self.endings:
            live = live.union([name for name in names_in_tree(root) if name.endswith(self.endings)])
        below: dict[Node, list[Node]] = {}
        for node in root.descendants_among(live) if live else ():
            above = node.parent
            while above is not None:
                if above in below:
                    below[above].append(node)
                else:
                    below[above] = [node]
                above = None if above.tag in live else above.parent
        return below


def names_in_tree(node: Node) -> Collection[str]:
    """The names of all elements in the node's tree."""
    root = node.root()
    found = root.found()
    if "#names" not in found:
        found["#names"] = root.element_names()
    names: Collection[str] = found["#names"]
    return names
