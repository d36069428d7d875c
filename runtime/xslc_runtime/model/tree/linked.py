"""Nodes as Python objects that point to their parents and children.

They are the reference for the native nodes, and serve wherever those cannot: without the extension, in a
stream, and for typed nodes. Elements are built (tree.temporary), or laid over lxml (tree.source).
"""

from __future__ import annotations

from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Hashable, Iterator, Sequence
from itertools import count, filterfalse
from operator import methodcaller
from sys import maxsize
from typing import TYPE_CHECKING, Any, TypeVar

from xslc_runtime.model.compatibility import in_axis_order
from xslc_runtime.model.tree.candidates import general_key, has_key
from xslc_runtime.model.tree.nodes import OWNED_KINDS, Node, Test, copy_document, next_tree_number, passing

if TYPE_CHECKING:
    from xslc_runtime.model.items import Atomics
    from xslc_runtime.model.receiver import Receiver

Index = TypeVar("Index")
OrderKey = Callable[[Any], Any]

_ORDER = methodcaller("order")
_new = object.__new__
# So many nodes of one tree are enough to choose a sort key for all.
_SAMPLE = 24


class LinkedNode(Node):
    __slots__ = ("index", "parent")

    # Its place among the parent's children or attributes, or for a root the number of its tree.
    index: int

    def sibling_index(self) -> int:
        return self.index

    def order(self) -> tuple[int, ...]:
        parent = self.parent
        return (self.index,) if parent is None else (*parent.order(), self.sibling_index())

    def order_key(self, nodes: Collection[Node]) -> OrderKey:
        """A key that sorts these nodes, of which this is one. It may be faster than `order`."""
        return _ORDER

    def _among_siblings(self, test: Test) -> tuple[Sequence[Node], int]:
        """Siblings that include all those that pass the test, and this node's place among them."""
        if self.parent is None or self.kind in OWNED_KINDS:
            return (), 0
        if test is None or self.kind != "element":
            return self.parent.children(), self.index
        elements, places = self.parent.indexed(_places_of_elements)
        return elements, places[self]

    def following_siblings(self, test: Test = None) -> Iterator[Node]:
        siblings, place = self._among_siblings(test)
        later = _starting_at(iter(siblings), place + 1)
        return later if test is None or (test == "*" and self.kind == "element") else passing(later, test)

    def preceding_siblings(self, test: Test = None) -> Iterator[Node]:
        siblings, place = self._among_siblings(test)
        earlier = _starting_at(reversed(siblings), place - 1)
        return earlier if test is None or (test == "*" and self.kind == "element") else passing(earlier, test)

    def following(self, test: Test = None) -> Iterator[Node]:
        if test is None or (root := self.root()).is_streamed:
            return passing(_following(self), test)
        found = root.descendants(test)
        key = self.order_key(found[:_SAMPLE])
        if key is _ORDER:
            # This key comes after those of all the node's descendants.
            first = bisect_left(found, (*self.order(), maxsize), key=key)
        else:
            last: Node = self
            while below := last.elements():
                last = below[-1]
            first = bisect_right(found, key(last), key=key)
        return map(found.__getitem__, range(first, len(found)))

    def preceding(self, test: Test = None) -> Iterator[Node]:
        if test is None or (root := self.root()).is_streamed:
            return passing(preceding_nodes(self), test)
        found = root.descendants(test)
        key = self.order_key(found[:_SAMPLE])
        before = map(found.__getitem__, range(bisect_left(found, key(self), key=key) - 1, -1, -1))
        above, node = set(), self.parent
        while node is not None:
            above.add(node)
            node = node.parent
        return filterfalse(above.__contains__, before)


def _starting_at(nodes: Any, index: int) -> Iterator[Node]:
    """Move an iterator over a sequence in one step, as unpickling it would."""
    nodes.__setstate__(index)
    moved: Iterator[Node] = nodes
    return moved


def _places_of_elements(parent: Node) -> tuple[Sequence[Node], dict[Node, int]]:
    elements = parent.elements()
    return elements, dict(zip(elements, count()))


def _following(node: Node) -> Iterator[Node]:
    if node.kind in OWNED_KINDS and node.parent is not None:
        node = node.parent
        yield from node.descendants()
    while node.parent is not None:
        for sibling in node.following_siblings():
            stack = [sibling]
            while stack:
                yield (each := stack.pop())
                stack += reversed(each.children())
        node = node.parent


def preceding_nodes(node: Node, with_ancestors: bool = False) -> Iterator[Node]:
    while node.parent is not None:
        for sibling in node.preceding_siblings():
            stack = [(sibling, reversed(sibling.children()))]
            while stack:
                child = next(stack[-1][1], None)
                if child is None:
                    yield stack.pop()[0]
                else:
                    stack.append((child, reversed(child.children())))
        node = node.parent
        if with_ancestors:
            yield node


def in_document_order(nodes: Sequence[Node]) -> Sequence[Node]:
    """Sorted, and without duplicates."""
    if len(nodes) < 2:
        return nodes
    distinct, first = set(nodes), nodes[0]
    if len(distinct) == 1:
        return (first,)
    return sorted(distinct, key=first.order_key(distinct) if isinstance(first, LinkedNode) else _ORDER)


class Leaf(LinkedNode):
    __slots__ = ("value",)

    def __init__(self, value: str, parent: Node | None, index: int) -> None:
        self.value = value
        self.parent = parent
        self.index = index

    def string(self) -> str:
        return self.value

    def named(self, name: str) -> Sequence[Node]:
        return ()


class Text(Leaf):
    __slots__ = ()
    kind = "text"
    tag = "#text"

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        out.text(self.value)


class Comment(Leaf):
    __slots__ = ()
    kind = "comment"
    tag = "#comment"

    def typed_value(self) -> Atomics:
        return (self.value,)

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        out.comment(self.value)


class NamedLeaf(Leaf):
    __slots__ = ("name",)
    name: str


class ProcessingInstruction(NamedLeaf):
    __slots__ = ("tag",)
    kind = "processing-instruction"

    def __init__(self, target: str, value: str, parent: Node | None, index: int) -> None:
        super().__init__(value, parent, index)
        self.name = target
        self.tag = "?" + target

    def typed_value(self) -> Atomics:
        return (self.value,)

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        out.processing_instruction(self.name, self.value)


class Namespace(NamedLeaf):
    __slots__ = ()
    kind = "namespace"
    tag = "#namespace"

    def __init__(self, prefix: str, uri: str, parent: Node | None, index: int) -> None:
        super().__init__(uri, parent, index)
        self.name = prefix

    def typed_value(self) -> Atomics:
        return (self.value,)

    def order(self) -> tuple[int, ...]:
        return (self.index,) if self.parent is None else (*self.parent.order(), -2, self.index)

    def following(self, test: Test = None) -> Iterator[Node]:
        # Its parent may be a native node, whose descendants' keys do not begin with its own.
        return passing(_following(self), test)

    def base_uri(self) -> str | None:
        return None

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        out.namespace(self.name, self.value)


def make_namespace_nodes(element: Node) -> Sequence[Node]:
    bindings = in_axis_order(element.namespaces())
    return [Namespace(*pair, element, index) for index, pair in enumerate(bindings)]


class Attribute(NamedLeaf):
    __slots__ = ("own_prefix", "tag")
    kind = "attribute"

    def __init__(self, name: str, value: str, parent: Node | None, index: int) -> None:
        self.name = name
        self.tag = "@" + name
        self.value = value
        self.parent = parent
        self.index = index

    # Set only on an attribute with no parent; an element knows the prefixes of its own.
    own_prefix: str

    @property
    def prefix(self) -> str:
        if self.name[0] != "{":
            return ""
        return self.own_prefix if self.parent is None else self.parent.attribute_prefix(self.name)

    def order(self) -> tuple[int, ...]:
        return (self.index,) if self.parent is None else (*self.parent.order(), -1, self.index)

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        name = self.name
        out.attribute(name, self.value, self.prefix if name[0] == "{" else "")


class Parent(LinkedNode):
    """A document or an element."""

    __slots__ = ("_by_name", "_children", "_kept", "_order")

    _children: Any
    # The child elements by name, once something has asked for them.
    _by_name: dict[str, list[Node]] | None
    # The results of searches, by their tests, and the indexes, by what makes them.
    _kept: dict[Hashable, Any] | None
    _order: tuple[int, ...] | None

    def indexed(self, make: Callable[[Node], Index]) -> Index:
        kept = self._kept
        if kept is None:
            kept = self._kept = {}
        elif make in kept:
            index: Index = kept[make]
            return index
        index = kept[make] = make(self)
        return index

    def _searched(
        self, key: Hashable, search: Callable[[Any], Sequence[Node]], test: object
    ) -> Sequence[Node]:
        kept = self._kept
        if kept is None:
            kept = self._kept = {}
        found: Sequence[Node] | None = kept.get(key)
        if found is None:
            found = kept[key] = search(test)
        return found

    def children(self) -> Sequence[Node]:
        children: Sequence[Node] = self._children
        return children

    def elements(self, test: str = "*") -> Sequence[Node]:
        if test == "*":
            return [child for child in self.children() if child.kind == "element"]
        return self._searched(test, self._search_children, test) if test[0] in "*=" else self.named(test)

    def _search_children(self, test: str) -> Sequence[Node]:
        return list(passing(self.elements(), test))

    def named(self, name: str) -> Sequence[Node]:
        by_name = self._by_name
        if by_name is None:
            by_name = self._sort_by_name()
        return by_name.get(name, ())

    def _sort_by_name(self) -> dict[str, list[Node]]:
        by_name: dict[str, list[Node]] = {}
        for child in self.elements():
            if child.tag in by_name:
                by_name[child.tag].append(child)
            else:
                by_name[child.tag] = [child]
        self._by_name = by_name
        return by_name

    def follow(self, *names: str) -> Sequence[Node]:
        nodes: Sequence[Node] = (self,)
        for name in names:
            if len(nodes) > 1:
                return self._searched(names, self._follow_all, names)
            nodes = nodes[0].named(name)
            if not nodes:
                break
        return nodes

    def _follow_all(self, names: tuple[str, ...]) -> Sequence[Node]:
        return [child for node in self.follow(*names[:-1]) for child in node.named(names[-1])]

    def descendants(self, test: Test = None) -> Sequence[Node]:
        if test is not None and (test != "*" or self.parent is None):
            return self._searched("//" + test, self._search_descendants, test)
        return self._search_descendants(test)

    def _search_descendants(self, test: Test) -> Sequence[Node]:
        if test is not None and test != "*" and self.parent is None:
            # A root is often searched for several names.
            return list(passing(self.descendants("*"), test))
        found: list[Node] = []
        stack = [iter(self.children())]
        while stack:
            for node in stack[-1]:
                if node.kind == "element":
                    found.append(node)
                    if below := node.children():
                        stack.append(iter(below))
                        break
                elif test is None:
                    found.append(node)
            else:
                stack.pop()
        return found if test is None or test == "*" else list(passing(found, test))

    def having_keys(self, keys: Collection[str]) -> Sequence[Node]:
        kinds = set(map(general_key, keys))
        if kinds == {"*"}:
            elements = self.descendants("*")
            return elements if "*" in keys else [node for node in elements if node.tag in keys]
        nodes = self.descendants("*" if kinds <= {"*", "@*"} else None)
        if "@*" in kinds:
            with_attributes: list[Node] = [*self.attributes()]
            for node in nodes:
                with_attributes.append(node)
                with_attributes += node.attributes()
            nodes = with_attributes
        one_of_each = {node.tag: node for node in nodes}
        tags = {tag for tag, node in one_of_each.items() if has_key(node, keys)}
        return [node for node in nodes if node.tag in tags]

    def undeclares_default_namespace(self) -> bool:
        tags = [getattr(node, "start", None) for node in self.descendants("*")]
        return any(tag is None or tag.uprooted() is not tag for tag in tags)

    def string(self) -> str:
        children = self.children()
        if len(children) == 1 and type(children[0]) is Text:
            return children[0].value
        return "".join([node.value for node in self.descendants() if isinstance(node, Text)])

    def order(self) -> tuple[int, ...]:
        order = self._order
        if order is None:
            parent = self.parent
            order = (self.index,) if parent is None else (*parent.order(), self.sibling_index())
            self._order = order
        return order


class Document(Parent):
    __slots__ = ("base", "origin", "uri")
    uri: str | None
    kind = "document"
    tag = "#document"

    def __init__(self, base_uri: str | None = None, uri: str | None = None) -> None:
        self.parent = self._by_name = self._kept = self._order = self.origin = None
        self._children = []
        self.index = next_tree_number()
        self.base = base_uri
        self.uri = uri

    def base_uri(self) -> str | None:
        return self.base

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        copy_document(self, self.children(), out, namespaces)


class Element(Parent):
    """What an element of a temporary tree and one of a source have in common."""

    __slots__ = ("_attributes", "base", "tag")
    kind = "element"

    _attributes: list[Attribute] | None
    # Set only on an element with no parent: the base URI that it inherits.
    base: str | None

    @property
    def name(self) -> str:
        return self.tag

    def local_name(self) -> str:
        return self.tag.rpartition("}")[2]

    def namespace_uri(self) -> str:
        return self.tag.rpartition("}")[0][1:]

    @abstractmethod
    def attribute_prefix(self, name: str) -> str: ...

    def attributes(self) -> Sequence[Attribute]:
        attributes = self._attributes
        if attributes is None:
            attributes = self._attributes = []
            for name, value in self.attribute_items():
                # Made in line: a call of __init__ would cost as much again.
                node = _new(Attribute)
                node.name, node.tag, node.value = name, "@" + name, value
                node.parent, node.index = self, len(attributes)
                attributes.append(node)
        return attributes

    def attribute(self, name: str) -> Attribute | None:
        if self._attributes is None and self.get(name) is None:
            return None
        for attribute in self.attributes():
            if attribute.name == name:
                return attribute
        return None

    def namespace_nodes(self) -> Sequence[Node]:
        return self.indexed(make_namespace_nodes)

    def inherited_base_uri(self) -> str | None:
        return getattr(self, "base", None) if self.parent is None else super().inherited_base_uri()
