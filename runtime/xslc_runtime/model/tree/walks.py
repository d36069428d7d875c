"""Lets a mode pass over the elements for which it has no rule of their own."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from xslc_runtime.model.tree.nodes import Node

Outline = Mapping[Node, Sequence[Node]]


class Walk:
    """What a mode does with an element that no rule names: "skip" to its children, or "copy" it.

    The rules name the elements in `names`, and those whose names have one of the `endings`.
    A copy lacks the attributes, comments and instructions whose keys are `dropped`, and unless it
    `inherits`, the namespaces of the element's ancestors.
    """

    __slots__ = ("action", "dropped", "endings", "inherits", "names", "survey")

    def __init__(
        self,
        action: str,
        names: tuple[str, ...],
        dropped: tuple[str, ...],
        endings: tuple[str, ...],
        inherits: bool,
    ) -> None:
        self.action = action
        self.names = frozenset(names)
        self.dropped = dropped
        self.endings = endings
        self.inherits = inherits
        # For `Node.indexed`, on a root.
        self.survey = self._survey

    def _survey(self, root: Node) -> Outline | None:
        """For each node of the tree with named elements below it, the nearest of those. None if unknown."""
        if root.kind != "document" or root.is_streamed:
            return None
        # Copied by itself, an element with a prefix takes its new parent's default namespace.
        if self.action == "copy" and root.undeclares_default_namespace():
            return None
        if self.dropped and root.having_keys(self.dropped):
            return None
        present = names_in_tree(root)
        names = self.names.intersection(present)
        if self.endings:
            names = names.union([name for name in present if name.endswith(self.endings)])
        below: dict[Node, list[Node]] = {}
        for node in root.having_keys(names) if names else ():
            above = node.parent
            while above is not None:
                if above in below:
                    below[above].append(node)
                else:
                    below[above] = [node]
                above = None if above.tag in names else above.parent
        return below


def names_in_tree(node: Node) -> Collection[str]:
    """The names of all elements in the node's tree."""
    return node.root().indexed(_element_names)


def _element_names(root: Node) -> Collection[str]:
    return root.element_names()
