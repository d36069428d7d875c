"""Python values to XDM sequences, and back.

Going out, an item becomes Python's own type where nothing is lost. Whatever comes out can go in again.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from lxml import etree

from xslc_runtime.host.room import call_host, with_room, with_room_if_needed
from xslc_runtime.input import elementpath_values as elementpath
from xslc_runtime.input.decoding import check_characters
from xslc_runtime.input.inputs import Source, is_tree
from xslc_runtime.input.run_resources import Resources
from xslc_runtime.model.core import TreeBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.lxml_reading import node_of, read_lxml
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.whitespace import SpaceRule
from xslc_runtime.model.uris import path_to_uri
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import AnyURI, Base64Binary, Item, QName, Seq
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map, make_map
from xslc_runtime.model.values.python_dates import from_temporal, to_temporal
from xslc_runtime.output.lxml_tree import to_lxml
from xslc_runtime.output.serialization import serialize

# A value that is nested no deeper than this is converted within Python's usual limit on recursion.
_SHALLOW = 20
_ADVICE = {
    "Result": "use transform_to_tree or transform_to_items to pass a result on",
    "XPath": "an expression must be an xslc.XPath, and the whole value, not a part of a list or a dict",
}


class NodeItem:
    """A node of a result. `str()` gives a document or an element as XML, and any other node's value."""

    __slots__ = ("_xdm_node",)

    def __init__(self, node: Node) -> None:
        self._xdm_node = node

    @property
    def kind(self) -> str:
        """One of document, element, attribute, text, comment, processing-instruction and namespace."""
        return self._xdm_node.kind

    @property
    def name(self) -> str:
        """As "local" or "{uri}local"; empty if the node has none."""
        return self._xdm_node.name

    @property
    def string_value(self) -> str:
        """All the text in the node, as XPath's string() gives it."""
        return self._xdm_node.string()

    @property
    def attributes(self) -> dict[str, str]:
        """An element's attribute values, by "local" or "{uri}local"."""
        return {attribute.name: attribute.string() for attribute in self._xdm_node.attributes()}

    @property
    def children(self) -> list[NodeItem]:
        """The child nodes of every kind, text included."""
        return [NodeItem(child) for child in self._xdm_node.children()]

    @property
    def parent(self) -> NodeItem | None:
        """None for the root of a tree."""
        return None if self._xdm_node.parent is None else NodeItem(self._xdm_node.parent)

    def _as_source(self, space_rules: tuple[SpaceRule, ...]) -> Node:
        return _stripped(self._xdm_node, space_rules)

    def to_lxml(self) -> Any:
        """A copy of a document as an lxml ElementTree, or of an element as an lxml element."""
        return with_room_if_needed(to_lxml, self._xdm_node)

    def __str__(self) -> str:
        if self.kind not in ("document", "element"):
            return self.string_value
        return with_room_if_needed(
            serialize, (self._xdm_node,), {"method": "xml", "omit-xml-declaration": True}
        )

    def __repr__(self) -> str:
        value = "" if self.kind in ("document", "element") else repr(self.string_value)
        return f"<{' '.join(filter(None, (self.kind, self._xdm_node.lexical_name(), value)))}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NodeItem) and self._xdm_node is other._xdm_node

    def __hash__(self) -> int:
        return id(self._xdm_node)


class ArrayItem(list[Any]):
    """An XDM array, as a list of its members. A plain list stands for a sequence."""

    __slots__ = ()


def to_sequence(value: Any, resources: Resources | None = None) -> Seq:
    """The sequence for a Python value. With the run's resources, a tree given twice is one document."""
    try:
        return _sequence(value, resources, 0)
    except RecursionError:
        raise DynamicError("XSLC0002", "a value holds itself, or is nested too deep") from None


def _sequence(value: Any, resources: Resources | None, depth: int) -> Seq:
    kind = type(value)
    if kind is int or kind is bool or kind is float or (kind is str and value.isprintable()):
        return (value,)
    if value is None:
        return ()
    if depth == _SHALLOW:
        return with_room(_sequence, value, resources, depth + 1)
    if kind is range:
        numbers: range = value
        return list(numbers) if numbers.step != 1 else numbers
    if elementpath.is_node(value):
        return (_elementpath_node(value, resources or Resources()),)
    if elementpath.is_value(value):
        return _elementpath_value(value, resources, depth)
    if kind is Source or is_tree(value):
        item = _tree_item(value, resources)
        return () if item is None else (item,)
    if is_string_like(value):
        return (_item(call_host(str, value), resources, depth),)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes | bytearray | Mapping | ArrayItem):
        return [item for member in _members(value) for item in _sequence(member, resources, depth + 1)]
    return (_item(value, resources, depth),)


def is_string_like(value: object) -> bool:
    """Whether an object stands for a str without being one, as a UserString or a lazy translation does."""
    if isinstance(value, str | list | tuple | dict):
        return False
    return call_host(hasattr, value, "casefold")


def _elementpath_node(given: Any, resources: Resources) -> Node:
    if given.node_kind == "document":
        document: Node = resources.source(given, role="value")
        return document
    if given.node_kind == "element":
        return node_in_tree(elementpath.wrapped(given), resources)
    if given.parent is not None:
        parent = _elementpath_node(given.parent, resources)
        others = [each for each in given.parent.children if each.node_kind == given.node_kind]
        for index, node in enumerate(each for each in parent.children() if each.kind == given.node_kind):
            if others[index : index + 1] == [given]:
                return node
        for node in (*parent.attributes(), *parent.namespace_nodes()):
            if (node.kind, node.name) == (given.node_kind, given.name or ""):
                return node
    raise DynamicError(
        "XSLC0002", f"this {given.node_kind} node of elementpath is in no tree that xslc can read"
    )


def _elementpath_value(value: Any, resources: Resources | None, depth: int) -> Seq:
    """A map, an array or an atomic value."""
    if hasattr(value, "keys"):
        return _sequence(dict(value.items()), resources, depth + 1)
    if hasattr(value, "items"):
        return _sequence(ArrayItem(value.items()), resources, depth + 1)
    return (elementpath.atomic(value),)


def _item(value: Any, resources: Resources | None, depth: int) -> Item:
    if isinstance(value, NodeItem):
        return value._xdm_node
    if isinstance(value, Node | FunctionItem) or hasattr(type(value), "type_name"):
        return value
    if isinstance(value, str):
        # Not str(value), which gives an enum member's name.
        return check_characters(str.__str__(value), "a string that is passed", "FOCH0001")
    if isinstance(value, int | float):
        return int(value) if isinstance(value, int) else float(value)
    if isinstance(value, Decimal):
        if not value.is_finite():
            raise DynamicError("FOCA0002", f"xs:decimal has no {value}; pass a float")
        return Decimal(value) if value else Decimal(0)
    if isinstance(value, ArrayItem):
        return Array([_sequence(member, resources, depth + 1) for member in value])
    if isinstance(value, Mapping):
        return make_map(
            [(_key(key), _sequence(member, resources, depth + 1)) for key, member in _entries(value)]
        )
    if isinstance(value, bytes | bytearray):
        return Base64Binary(bytes(value))
    if isinstance(value, os.PathLike):
        return AnyURI(path_to_uri(value))
    if isinstance(value, etree.QName):
        return QName.from_clark(value.text)
    temporal = to_temporal(value)
    if temporal is None:
        kind = type(value).__name__
        advice = _ADVICE.get(kind, "pass a str, number, date, list, dict or tree")
        raise DynamicError("XSLC0002", f"an object of type {kind} has no XPath value; {advice}")
    return temporal


def _members(values: Iterable[object]) -> Iterable[object]:
    """Any but Python's own containers run the host's code as they are read, a generator for one."""
    if type(values) in (list, tuple):
        return values
    members: list[object] = call_host(list, values)
    are_characters = len(members) > 1 and all(type(each) is str and len(each) == 1 for each in members)
    if are_characters and call_host(str, values) == "".join(map(str, members)):
        kind = type(values).__name__
        raise DynamicError(
            "XSLC0002", f"a {kind} could be a text or its characters; pass str(...) or list(...)"
        )
    return members


def _entries(mapping: Mapping[object, object]) -> Iterable[tuple[object, object]]:
    return mapping.items() if type(mapping) is dict else call_host(lambda: list(mapping.items()))


def _key(key: Any) -> Item:
    items = _sequence(key, None, 0)
    if len(items) != 1 or isinstance(items[0], Node | FunctionItem):
        raise DynamicError("XPTY0004", f"the key of a map must be one atomic value, not {key!r}")
    return items[0]


def _tree_item(value: Any, resources: Resources | None) -> Item | None:
    """A tree gives a document node. An element gives an element node, in its place in its tree."""
    resources = resources or Resources()
    if isinstance(value, Source) or hasattr(value, "getroot"):
        return resources.source(value, role="value")
    return node_in_tree(value, resources)


def node_in_tree(element: Any, resources: Resources, space_rules: tuple[SpaceRule, ...] = ()) -> Node:
    """The node for an element. One of lxml's keeps its ancestors."""
    if isinstance(element, etree._Element) and isinstance(element.tag, str):
        top = [element, *element.iterancestors()][-1]
        node = node_of(resources.source(top, space_rules, role="value"), element)
    else:
        node = resources.source(element, space_rules, role="value").elements()[0]
    return node


def from_sequence(sequence: Seq) -> list[Any]:
    """A sequence as a list of Python values."""
    return [from_item(item) for item in sequence]


def to_python(sequence: Seq) -> Any:
    """A sequence as one value: None if it is empty, its item if it has one, and otherwise a list."""
    if len(sequence) == 1:
        return from_item(sequence[0])
    return from_sequence(sequence) if sequence else None


def _from_container(item: Array | Map) -> Any:
    converted = []
    for member in item.members if isinstance(item, Array) else [value for _, value in item.entries()]:
        items = [
            _from_container(each) if isinstance(each, Array | Map) else from_item(each) for each in member
        ]
        converted.append(items[0] if len(items) == 1 else items or None)
    if isinstance(item, Array):
        return ArrayItem(converted)
    entries = {from_item(key): value for (key, _), value in zip(item.entries(), converted, strict=True)}
    # Python takes some keys for one (True and 1) that a map holds apart.
    return entries if len(entries) == len(item) else item


def from_item(item: Item) -> Any:
    if isinstance(item, str | int | float | Decimal):
        # A schema's own booleans are integers underneath.
        return bool(item) if getattr(item, "type_name", None) == "boolean" else item
    if isinstance(item, Node):
        return NodeItem(item)
    if isinstance(item, Array | Map):
        try:
            return with_room_if_needed(_from_container, item)
        except RecursionError:
            raise DynamicError("XSLC0003", "a map or an array is nested too deep") from None
    if isinstance(item, Base64Binary):
        return item.octets
    if isinstance(item, FunctionItem | QName):
        return item
    return from_temporal(item)


def _stripped(node: Node, space_rules: tuple[SpaceRule, ...]) -> Node:
    """A node from an earlier result as a source: itself, or a copy if white space must be stripped."""
    if not space_rules or node.kind not in ("document", "element"):
        return node
    children = node.children()
    if node.kind == "element" or (len(node.elements()) == 1 and all(c.kind != "text" for c in children)):
        root = to_lxml(node).getroot() if node.kind == "document" else to_lxml(node)
        document = read_lxml(root, node.base_uri(), None, space_rules, keeps_root=False)
        return document if node.kind == "document" else document.elements()[0]
    out = TreeBuilder(node.base_uri())
    for child in children:
        _stripped(child, space_rules).copy_to(out)
    copy: Node = out.finish()
    return copy
