"""Typed nodes: the nodes of a temporary tree, each given a subclass that stands for its type.

A copy keeps its types where it becomes a root or a child of a document node. Within an element that is
being built it loses them, as validation="strip" demands; `keep_types` gives them back for "preserve".
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, partial
from typing import NamedTuple, TypeGuard

from xslc_runtime.model.builders import MarkedValue, NodeBuilder, SequenceBuilder, TreeBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomics, Item
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tree.linked import Attribute, Document
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.source import SourceDocument
from xslc_runtime.model.tree.temporary import BuiltElement
from xslc_runtime.model.values.atomic import QName, Untyped
from xslc_runtime.rules.context import note_typed_node
from xslc_runtime.schemas.components import ANY_TYPE, SchemaType


class Typing(NamedTuple):
    """What validation tells of a node. Stripping leaves only whether it is an ID or refers to IDs."""

    type: SchemaType | None = None
    nilled: bool = False
    is_id: bool = False
    is_idrefs: bool = False

    def stripped(self) -> Typing:
        return Typing(None, False, self.is_id, self.is_idrefs)


UNTYPED = Typing()


class UntypedBuilder(TreeBuilder):
    """Builds a document whose children lose their types too."""

    __slots__ = ()


def keeps_types(out: Receiver) -> bool:
    return isinstance(out, NodeBuilder) and not isinstance(out, UntypedBuilder) and out.at_top()


def _typed_value(node: TypedElement | TypedAttribute, holder: Node | None) -> Atomics:
    kind = node.typing.type
    if kind is None:
        return (Untyped(node.string()),)
    if node.typing.nilled:
        return ()
    if kind.variety == "elements":
        message = (
            f"the element {node.lexical_name()} has no typed value: its type allows only elements within"
        )
        raise DynamicError("FOTY0012", message)
    return kind.values(node.string(), holder.namespaces() if holder is not None and kind.has_names else {})


class TypedElement(BuiltElement):
    __slots__ = ()
    typing = UNTYPED

    def typed_value(self) -> Atomics:
        return _typed_value(self, self)

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        keeps = keeps_types(out)
        super().copy_to(out, namespaces)
        if isinstance(out, NodeBuilder):
            keep_types(out.siblings[-1], self, only_identifiers=not keeps)


class TypedAttribute(Attribute):
    __slots__ = ()
    typing = UNTYPED

    def typed_value(self) -> Atomics:
        return _typed_value(self, self.parent)

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        if isinstance(out, SequenceBuilder) and out.keeps_items():
            super().copy_to(out, namespaces)
            annotate(out.siblings[-1], self.typing)
        elif isinstance(out, NodeBuilder) and (self.typing.is_id or self.typing.is_idrefs):
            value = MarkedValue(self.value)
            value.mark = partial(_annotate_attribute, self.typing.stripped())
            out.attribute(self.name, value, self.prefix if self.name[0] == "{" else "")
        else:
            super().copy_to(out, namespaces)


def _annotate_attribute(typing: Typing, element: Node, name: str) -> None:
    # The element's class is what makes its copies look for such attributes.
    annotate(element, typing_of(element))
    annotate(element.attribute(name) or element, typing)


@cache
def _class_for(kind: str, typing: Typing) -> type:
    note_typed_node()
    base, schema_type = TypedElement if kind == "element" else TypedAttribute, typing.type
    members = {
        "__slots__": (),
        "typing": typing,
        "annotation": schema_type and schema_type.name,
        "nilled": typing.nilled,
    }
    return type(base.__name__, (base,), members)


def annotate(node: Node, typing: Typing) -> None:
    """Give a type to a node that has just been built."""
    if typing != UNTYPED or node.kind == "element" or isinstance(node, TypedAttribute):
        node.__class__ = _class_for(node.kind, typing)


def typing_of(node: Node) -> Typing:
    return getattr(node, "typing", UNTYPED)


def elements_in(node: Node) -> Sequence[Node]:
    """The elements of a tree in document order, the root included."""
    return [node, *node.descendants("*")] if node.kind == "element" else node.descendants("*")


def keep_types(copy: Node, original: Node, only_identifiers: bool = False) -> None:
    """Give a fresh copy of an element or document the types that its original has."""
    for new, old in zip(elements_in(copy), elements_in(original), strict=True):
        if isinstance(old, TypedElement) and not only_identifiers:
            annotate(new, old.typing)
            keep_attribute_types(new, old.attributes())
        elif isinstance(old, TypedElement):
            if (typing := old.typing.stripped()) != UNTYPED:
                annotate(new, typing)
            for attribute in old.attributes():
                if (typing := typing_of(attribute).stripped()) != UNTYPED:
                    _annotate_attribute(typing, new, attribute.name)


def keep_attribute_types(element: Node, originals: Iterable[Node]) -> None:
    # Of two attributes with one name, the later one stays.
    for name, original in {each.name: each for each in originals}.items():
        if (attribute := element.attribute(name)) is not None:
            annotate(attribute, typing_of(original))


def keep_snapshot_types(copies: Sequence[Node], originals: Sequence[Node], whole: bool) -> None:
    """Give types to the ancestors in a snapshot. Both sequences run from the root down.

    Only the last node was copied with its content, and only if `whole`.
    """
    for copy, original in zip(copies, originals, strict=True):
        if original.kind == "element":
            annotate(copy, Typing(ANY_TYPE) if original.annotation else UNTYPED)
            keep_attribute_types(copy, original.attributes())
    if whole and originals[-1].kind == "element":
        keep_types(copies[-1], originals[-1])


def is_typed(item: Item) -> TypeGuard[Node]:
    """Whether an item is a node with types in it. All that is below an untyped element is untyped."""
    # One that is laid over lxml has no types, and to look into it would read the whole of a stream.
    if isinstance(item, Document) and not isinstance(item, SourceDocument):
        return any(child.annotation is not None for child in item.elements())
    return isinstance(item, Node) and item.annotation is not None


def fresh_copy(node: Node) -> Node:
    out = SequenceBuilder((node.parent or node).base_uri())
    out.copy(node)
    return out.last_node()


def without_types(node: Node) -> Node:
    """A copy of a typed node, with the annotations xs:untyped and xs:untypedAtomic."""
    copy = fresh_copy(node)
    drop_types(copy)
    return copy


def counterpart(node: Node, copied_root: Node) -> Node:
    """The node that stands for this one in a copy of its whole tree."""
    parent = node.parent
    if parent is None:
        return copied_root
    parent = counterpart(parent, copied_root)
    if node.kind not in ("attribute", "namespace"):
        return parent.children()[node.sibling_index()]
    owned = parent.attributes() if node.kind == "attribute" else parent.namespace_nodes()
    return next(each for each in owned if each.name == node.name)


def drop_types(fresh: Node) -> None:
    """Strip the types from a tree in place. Nothing else may have seen it yet."""
    for node in [fresh] if fresh.kind == "attribute" else elements_in(fresh):
        for each in (node, *node.attributes()):
            if each.annotation is not None:
                annotate(each, typing_of(each).stripped())


def holds_names(node: Node) -> bool:
    """Whether the typed value depends on the namespaces in scope."""
    kind = typing_of(node).type
    return (
        kind is not None and kind.has_names and any(isinstance(value, QName) for value in node.typed_value())
    )
