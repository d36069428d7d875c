"""A stylesheet module after preprocessing: elements and text, each with what it inherits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypedDict, Unpack

from xslc.ir.base import Location
from xslc.ir.program import Static
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.values.atomic import XSLT_NAMESPACE


@dataclass(eq=False, slots=True)
class Level:
    """A stylesheet level: a module with those that it includes."""

    # The lowest precedence among the levels that it imports, directly or not.
    lowest_import: int
    # -1 until all its imports are read.
    precedence: int = -1
    # For libxslt, in which exclude-result-prefixes and extension-element-prefixes hold for a whole level.
    excluded: frozenset[str] = frozenset()
    extensions: frozenset[str] = frozenset()


class StaticChanges(TypedDict, total=False):
    """The parts of the static context that an element's attributes and namespaces can change."""

    base_uri: str | None
    namespaces: Mapping[str, str]
    element_namespace: str
    collation: str
    compatible: bool


@dataclass(eq=False, slots=True)
class Context:
    """What an element inherits from its ancestors. Elements share one while nothing changes."""

    static: Static
    level: Level
    forwards: bool = False
    default_mode: str = ""
    expand_text: bool = False
    preserve_space: bool = False
    # default-validation="preserve"
    preserves_types: bool = False
    excluded: frozenset[str] = frozenset([XSLT_NAMESPACE])
    extensions: frozenset[str] = frozenset()

    def with_static(self, **changes: Unpack[StaticChanges]) -> Context:
        if all(getattr(self.static, name) == value for name, value in changes.items()):
            return self
        return replace(self, static=replace(self.static, **changes))


class Node:
    """An element. `kind` is the local name of an XSLT element, and "" for any other.

    `attributes` has XSLT's own attributes by local name, so on a literal result element it has those in
    the XSLT namespace. The grammar check leaves booleans there as "yes" or "no", and QNames expanded.
    """

    __slots__ = (
        "attributes",
        "broken",
        "children",
        "context",
        "copied_namespaces",
        "kind",
        "literal_attributes",
        "location",
        "markup",
        "parent",
        "prefix",
        "tag",
    )

    def __init__(
        self, kind: str, tag: str, context: Context, location: Location, parent: Node | None
    ) -> None:
        self.kind = kind
        self.tag = tag
        self.prefix = ""
        self.context = context
        self.location = location
        self.parent = parent
        self.attributes: dict[str, str] = {}
        # (name, prefix, value) for each attribute that a literal result element copies.
        self.literal_attributes: list[tuple[str, str, str]] = []
        # The namespaces that a literal result element may copy, if not all that are in scope.
        self.copied_namespaces: dict[str, str] | None = None
        # For an extension element that the caller implements: the element as XML.
        self.markup = ""
        self.children: list[Node | str] = []
        # True if it has an error that leaves it without a meaning. Later stages pass over it.
        self.broken = False

    def __str__(self) -> str:
        if self.kind:
            return "xsl:" + self.kind
        local = split_name(self.tag)[1]
        return f"<{self.prefix}:{local}>" if self.prefix else f"<{local}>"

    @property
    def static(self) -> Static:
        return self.context.static

    @property
    def precedence(self) -> int:
        return self.context.level.precedence

    @property
    def name(self) -> str:
        return self.attributes.get("name", "")

    @property
    def is_extension(self) -> bool:
        extensions = self.context.extensions
        return bool(extensions) and not self.kind and split_name(self.tag)[0] in extensions

    def flag(self, name: str, default: bool = False) -> bool:
        value = self.attributes.get(name)
        return default if value is None else value == "yes"

    def parts(self, *kinds: str) -> list[Node]:
        """The children of these kinds, but for those that are broken."""
        return [
            child
            for child in self.children
            if isinstance(child, Node) and child.kind in kinds and not child.broken
        ]

    def part(self, kind: str) -> Node | None:
        found = self.parts(kind)
        return found[0] if found else None

    def ancestor(self, kind: str) -> Node | None:
        node = self.parent
        while node is not None and node.kind != kind:
            node = node.parent
        return node
