"""The seven kinds of node. Elements are built (tree.temporary), or laid over lxml (tree.source).

`tag` tells kind and name in one string, so that one comparison or dict lookup tests both: an element's
name, "@" and an attribute's name, "?" and a processing instruction's target, or "#text", "#comment",
"#document", "#namespace". Nodes compare and hash by identity. Returned sequences are never to be changed.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any

from xslc_runtime.model.compatibility import in_axis_order
from xslc_runtime.model.tags import Tag, split_name
from xslc_runtime.model.values.atomic import XML_BASE, Untyped

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver

NO_NAMESPACES: dict[str, str] = {}

# Trees are ordered by when they were made: a root's `index` comes from here.
next_tree_number = count().__next__


class Node:
    __slots__ = ("index", "parent")

    kind: str
    tag: str
    parent: Any
    # The place among the parent's children (or attributes). Read it through sibling_index().
    index: int
    # The schema type, where a node has been validated.
    annotation: Any = None

    @property
    def name(self) -> str:
        return ""

    @property
    def prefix(self) -> str:
        return ""

    def local_name(self) -> str:
        return self.name.rpartition("}")[2]

    def namespace_uri(self) -> str:
        return split_name(self.name)[0]

    def lexical_name(self) -> str:
        name = self.name
        if name[:1] != "{":
            return name
        prefix, local = self.prefix, name.rpartition("}")[2]
        return f"{prefix}:{local}" if prefix else local

    def string(self) -> str:
        raise NotImplementedError

    def typed_value(self) -> Sequence[Any]:
        return (Untyped(self.string()),)

    def children(self) -> Sequence[Node]:
        return ()

    def content(self) -> Sequence[Any]:
        """The children, where a text node that has not been made yet may be a plain string."""
        return self.children()

    def elements(self) -> Sequence[Node]:
        return ()

    def named(self, name: str) -> Sequence[Node]:
        """The child elements of this name."""
        return ()

    def named_having(self, name: str, attribute: str, value: str) -> Sequence[Node]:
        """The child elements of this name whose attribute has this value."""
        found = self.found()
        index: dict[str, list[Node]] | None = found.get(("@", name, attribute))
        if index is None:
            index = found["@", name, attribute] = by_attribute(self.named(name), attribute)
        return index.get(value, ())

    def first(self, name: str) -> Node | None:
        found = self.named(name)
        return found[0] if found else None

    def first_string(self, name: str) -> str:
        """The string value of the first child element of this name, or ""."""
        found = self.named(name)
        return found[0].string() if found else ""

    def field(self, name: str) -> str:
        """The same, where several more will be asked for."""
        return self.first_string(name)

    def strings(self, name: str) -> list[str]:
        """The string values of the child elements of this name."""
        return [child.string() for child in self.named(name)]

    def follow(self, *names: str) -> Sequence[Node]:
        """The elements at the end of a path of child steps."""
        nodes: Sequence[Node] = (self,)
        for name in names:
            if len(nodes) > 1:
                return self._follow_all(names)
            nodes = nodes[0].named(name)
            if not nodes:
                break
        return nodes

    def _follow_all(self, names: tuple[str, ...]) -> Sequence[Node]:
        found = self.found()
        nodes: Sequence[Node] | None = found.get(names)
        if nodes is None:
            nodes = found[names] = [
                child for node in self.follow(*names[:-1]) for child in node.named(names[-1])
            ]
        return nodes

    def found(self) -> dict[Any, Any]:
        """Whatever has been worked out for this node. A leaf keeps nothing."""
        return {}

    def is_whole_document(self) -> bool:
        """Whether this is a document node with all of its tree in memory."""
        return False

    def undeclares_default_namespace(self) -> bool:
        """Whether an element below it may have a prefix and an xmlns=""."""
        tags = [getattr(node, "start", None) for node in self.descendant_elements()]
        return any(tag is None or tag.uprooted() is not tag for tag in tags)

    def holds_any(self, key: str) -> bool:
        """Whether there is an attribute ("@*"), a "#comment" or an instruction ("?*") at or below it."""
        if key == "@*":
            return any(node.attributes() for node in (self, *self.descendant_elements()))
        kind = "comment" if key == "#comment" else "processing-instruction"
        return any(node.kind == kind for node in self.descendants())

    def element_names(self) -> Collection[str]:
        return {self.tag, *(node.tag for node in self.descendant_elements())}

    def descendants_among(self, names: Collection[str]) -> Sequence[Node]:
        return [node for node in self.descendant_elements() if node.tag in names]

    def attributes_below(self, name: str) -> Sequence[Node]:
        """The attributes of this name on the node and its descendants."""
        found = [node.attribute(name) for node in (self, *self.descendant_elements())]
        return [attribute for attribute in found if attribute is not None]

    def order_key(self, nodes: Collection[Node]) -> Callable[[Any], Any] | None:
        """A key that sorts these nodes, of which this is one, faster than `order` does."""
        return None

    def descendants(self) -> Sequence[Node]:
        return ()

    def descendant_elements(self) -> Sequence[Node]:
        return ()

    def descendants_named(self, name: str) -> Sequence[Node]:
        return ()

    def count_descendants(self, name: str) -> int:
        return len(self.descendants_named(name))

    def attributes(self) -> Sequence[Attribute]:
        return ()

    def attribute(self, name: str) -> Attribute | None:
        return None

    def get(self, name: str, default: Any = None) -> Any:
        """The string value of an attribute."""
        return default

    def namespaces(self) -> dict[str, str]:
        """The in-scope namespaces by prefix, "" for the default one. The xml prefix is left out."""
        return NO_NAMESPACES

    def namespace_nodes(self) -> Sequence[Namespace]:
        return ()

    def itself(self) -> Node:
        """Where an axis starts with the node itself, this is what fails for an item that is no node."""
        return self

    def root(self) -> Node:
        node = self
        while node.parent is not None:
            node = node.parent
        return node

    def sibling_index(self) -> int:
        return self.index

    def order(self) -> tuple[int, ...]:
        """A key for document order."""
        parent = self.parent
        return (self.index,) if parent is None else (*parent.order(), self.sibling_index())

    def base_uri(self) -> str | None:
        return None if self.parent is None else self.parent.base_uri()

    def line(self) -> int | None:
        return None if self.parent is None else self.parent.line()

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        raise NotImplementedError

    def __str__(self) -> str:
        return self.string()

    def __repr__(self) -> str:
        return f"<{self.kind} {self.lexical_name()}".rstrip() + ">"


def by_attribute(elements: Iterable[Any], attribute: str) -> dict[str, list[Any]]:
    index: dict[str, list[Any]] = {}
    for element in elements:
        index.setdefault(element.get(attribute), []).append(element)
    return index


class Leaf(Node):
    __slots__ = ("value",)

    def __init__(self, value: str, parent: Node | None, index: int) -> None:
        self.value = value
        self.parent = parent
        self.index = index

    def string(self) -> str:
        return self.value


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

    def typed_value(self) -> Sequence[Any]:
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

    def typed_value(self) -> Sequence[Any]:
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

    def typed_value(self) -> Sequence[Any]:
        return (self.value,)

    def order(self) -> tuple[int, ...]:
        return (self.index,) if self.parent is None else (*self.parent.order(), -2, self.index)

    def base_uri(self) -> str | None:
        return None

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        out.namespace(self.name, self.value)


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


class Parent(Node):
    """A document or an element."""

    __slots__ = ("_children", "_found", "_index", "_order")

    _children: Any
    # The child elements by name, once something has asked for them.
    _index: dict[str, list[Node]] | None
    # Whatever else has been worked out for this node, under keys that cannot be element names.
    _found: dict[Any, Any] | None
    _order: tuple[int, ...] | None

    def found(self) -> dict[Any, Any]:
        if self._found is None:
            self._found = {}
        return self._found

    def children(self) -> Sequence[Node]:
        children: Sequence[Node] = self._children
        return children

    def elements(self) -> Sequence[Node]:
        return [child for child in self.children() if child.kind == "element"]

    def named(self, name: str) -> Sequence[Node]:
        index = self._index
        if index is None:
            index = self.build_index()
        return index.get(name, ())

    def build_index(self) -> dict[str, list[Node]]:
        index: dict[str, list[Node]] = {}
        for child in self.elements():
            if child.tag in index:
                index[child.tag].append(child)
            else:
                index[child.tag] = [child]
        self._index = index
        return index

    def descendants(self) -> Sequence[Node]:
        found: list[Node] = []
        stack = [iter(self.children())]
        while stack:
            for node in stack[-1]:
                found.append(node)
                if node.kind == "element":
                    stack.append(iter(node.children()))
                    break
            else:
                stack.pop()
        return found

    def descendant_elements(self) -> Sequence[Node]:
        return [node for node in self.descendants() if node.kind == "element"]

    def descendants_named(self, name: str) -> Sequence[Node]:
        found = self.found()
        nodes: Sequence[Node] | None = found.get("//" + name)
        if nodes is None:
            nodes = found["//" + name] = self.search(name)
        return nodes

    def search(self, name: str) -> Sequence[Node]:
        return [node for node in self.descendants() if node.tag == name]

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
    kind = "document"
    tag = "#document"

    def __init__(self, base_uri: str | None = None, uri: str | None = None) -> None:
        self.parent = self._index = self._found = self._order = None
        self._children = []
        self.index = next_tree_number()
        self.base = base_uri
        self.uri = uri
        # The document that this is a copy of, whose unparsed entities it keeps.
        self.origin: Document | None = None

    def base_uri(self) -> str | None:
        return self.base

    def is_whole_document(self) -> bool:
        return type(self) is Document

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        content = out.start_document(self.base, self.origin or self) if out.keeps_items() else out
        content.empty_text()
        for child in self.children():
            child.copy_to(content, namespaces)
        out.end_document(content)


class Element(Parent):
    """What an element of a temporary tree and one of a source have in common."""

    __slots__ = ("_attributes", "tag")
    kind = "element"

    _attributes: list[Attribute] | None

    @property
    def name(self) -> str:
        return self.tag

    def local_name(self) -> str:
        return self.tag.rpartition("}")[2]

    def namespace_uri(self) -> str:
        return self.tag.rpartition("}")[0][1:]

    def attribute_items(self) -> Any:
        """The (name, value) pairs of the attributes."""
        raise NotImplementedError

    def attribute_prefix(self, name: str) -> str:
        raise NotImplementedError

    def prefixed_attributes(self) -> list[tuple[str, str]]:
        """The name and prefix of each attribute that is in a namespace."""
        return [(name, self.attribute_prefix(name)) for name, _ in self.attribute_items() if name[0] == "{"]

    def start_tag(self) -> Tag:
        """The name with all in-scope namespaces, for a shallow copy."""
        raise NotImplementedError

    def bare_tag(self) -> Tag:
        """The name with no namespace but its own."""
        return self.start_tag().bare()

    def attributes(self) -> Sequence[Attribute]:
        attributes = self._attributes
        if attributes is None:
            attributes = self._attributes = []
            for name, value in self.attribute_items():
                attributes.append(Attribute(name, value, self, len(attributes)))
        return attributes

    def attribute(self, name: str) -> Attribute | None:
        if self._attributes is None and self.get(name) is None:
            return None
        for attribute in self.attributes():
            if attribute.name == name:
                return attribute
        return None

    def namespace_nodes(self) -> Sequence[Namespace]:
        found = self.found()
        if "#namespaces" not in found:
            bindings = in_axis_order(self.namespaces())
            found["#namespaces"] = [Namespace(*pair, self, index) for index, pair in enumerate(bindings)]
        nodes: Sequence[Namespace] = found["#namespaces"]
        return nodes

    def inherited_base_uri(self) -> str | None:
        base: str | None = self.found().get("#base") if self.parent is None else self.parent.base_uri()
        return base

    def base_uri(self) -> str | None:
        base, own = self.inherited_base_uri(), self.get(XML_BASE)
        if own is None:
            return base
        from xslc_runtime.model.uris import resolve_uri

        return resolve_uri(own, base)
