"""The nodes of a tree that may match a pattern, told by the pattern's keys.

A key is a node's tag, or "*", "@*" or "?*" for any name of that kind, or "" for an item that is no node.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from xslc_runtime.model.tree.nodes import Node


def general_key(key: str) -> str:
    """The key that stands for all names of this key's kind."""
    return key if key[:1] in ("#", "") else key[0] + "*" if key[0] in "@?" else "*"


def has_key(node: Node, keys: Collection[str]) -> bool:
    return node.tag in keys or general_key(node.tag) in keys


def candidates(root: Node, keys: Collection[str]) -> Sequence[Node]:
    """The nodes with these keys from `root` down, in document order."""
    if "#namespace" in keys:
        below = (root, *root.descendants())
        nodes = [each for node in below for each in (node, *node.namespace_nodes(), *node.attributes())]
        return [node for node in nodes if has_key(node, keys)]
    return [root, *root.having_keys(keys)] if has_key(root, keys) else root.having_keys(keys)


def having(nodes: Sequence[Node], tags: Collection[str], kinds: Collection[str]) -> list[Node]:
    return [node for node in nodes if node.tag in tags or node.kind in kinds]
