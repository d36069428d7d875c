"""The elements of temporary trees, as the builders make them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.nodes import Element, Node

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver


class BuiltElement(Element):
    __slots__ = ("_whole", "start", "values")

    def __init__(self, start: Tag, values: dict[str, str] | None, parent: Node | None, index: int) -> None:
        self.tag = start.name
        self.start = start
        self.values = values
        self.parent = parent
        self.index = index
        self._children = []
        self._index = self._found = self._order = self._attributes = None
        # The start tag with the inherited namespaces too.
        self._whole: Tag | None = None

    @property
    def prefix(self) -> str:
        return self.start.prefix

    def get(self, name: str, default: Any = None) -> Any:
        return self.values.get(name, default) if self.values else default

    def attribute_items(self) -> Any:
        return self.values.items() if self.values else ()

    def attribute_prefix(self, name: str) -> str:
        return self.start.attribute_prefixes[name]

    def namespaces(self) -> dict[str, str]:
        found = self.found()
        if "#in-scope" not in found:
            parent, bindings = self.parent, self.start.namespaces
            if isinstance(parent, BuiltElement):
                bindings = {**parent.passed_down(), **bindings}
            found["#in-scope"] = {prefix: uri for prefix, uri in bindings.items() if uri}
        in_scope: dict[str, str] = found["#in-scope"]
        return in_scope

    def passed_down(self) -> dict[str, str]:
        """With inherit-namespaces="no", the children still get those of the ancestors (XSLT 5.7.1)."""
        if self.start.inherit:
            return self.namespaces()
        above = self.parent.passed_down() if isinstance(self.parent, BuiltElement) else {}
        return self.start.letting_through(above)

    def start_tag(self) -> Tag:
        return (self._whole or self._whole_tag()).uprooted()

    def _whole_tag(self) -> Tag:
        start, parent = self.start, self.parent
        if start.inherit and type(parent) is BuiltElement and parent.start.inherit:
            whole = self._whole
            if whole is None:
                whole = self._whole = start.within(parent._whole or parent._whole_tag())
            return whole
        if not start.inherit or isinstance(parent, BuiltElement):
            namespaces = self.namespaces()
            if not namespaces.keys() <= start.namespaces.keys():
                return Tag(start.name, start.prefix, namespaces, start.attribute_prefixes, static=False)
            return start.inheriting(True)
        return start

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        self._copy(out, self.start_tag().inheriting(self.start.inherit), namespaces)

    def _copy(self, out: Receiver, tag: Tag, namespaces: bool) -> None:
        values = self.values
        if not namespaces:
            tag = tag.bare().inheriting(False)
            if values and self.start.attribute_prefixes:
                tag = tag.with_attributes(self.prefixed_attributes())
        out.open(tag, values.copy() if values else None)
        for child in self._children:
            # A child that does not inherit must bring along what it has from further up.
            if type(child) is BuiltElement and self.start.inherit:
                child._copy(out, child.start, namespaces)
            else:
                child.copy_to(out, namespaces)
        out.end()
