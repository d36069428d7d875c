"""The linked elements of temporary trees, as the builders make them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from xslc_runtime.model.tags import Placement, Tag
from xslc_runtime.model.tree.linked import Element, Text
from xslc_runtime.model.tree.nodes import NO_NAMESPACES, Node

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver


class BuiltElement(Element):
    __slots__ = ("_placement", "start", "values")

    def __init__(self, start: Tag, values: dict[str, str] | None, parent: Node | None, index: int) -> None:
        self.tag = start.name
        self.start = start
        self.values = values
        self.parent = parent
        self.index = index
        self._children = []
        self._by_name = self._kept = self._order = self._attributes = None
        self._placement: Placement | None = None

    @property
    def prefix(self) -> str:
        return self.start.prefix

    def local_name(self) -> str:
        return self.start.local

    def lexical_name(self) -> str:
        return self.start.lexical

    def namespace_uri(self) -> str:
        return self.start.uri

    def get(self, name: str, default: Any = None) -> Any:
        return self.values.get(name, default) if self.values else default

    def attribute_items(self) -> Iterable[tuple[str, str]]:
        return self.values.items() if self.values else ()

    def attribute_prefix(self, name: str) -> str:
        return self.start.attribute_prefixes[name]

    def namespaces(self) -> dict[str, str]:
        return self.start_tag().bindings()

    def start_tag(self) -> Tag:
        return (self._placement or self._place())[0]

    def _place(self) -> Placement:
        parent = self.parent
        above = (
            (parent._placement or parent._place())[1] if isinstance(parent, BuiltElement) else NO_NAMESPACES
        )
        placement = self._placement = self.start.placed(above)
        return placement

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        self._copy(
            out, self.start_tag().inheriting(self.start.inherit) if namespaces else self.start, namespaces
        )

    def _copy(self, out: Receiver, tag: Tag, namespaces: bool) -> None:
        values = self.values
        if not namespaces:
            tag = tag.without_namespaces(values or ())
        children, inherit = self._children, self.start.inherit
        if not children or (len(children) == 1 and type(children[0]) is Text):
            return out.leaf(tag, children[0].value if children else "", values.copy() if values else None)
        out.open(tag, values.copy() if values else None)
        for child in children:
            if type(child) is Text:
                out.text(child.value)
            # A child that does not inherit must bring along what it has from further up.
            elif type(child) is BuiltElement and inherit:
                child._copy(out, child.start, namespaces)
            else:
                child.copy_to(out, namespaces)
        out.end()
