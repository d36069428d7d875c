"""The interface of a node: the accessors of the data model, and the axes.

It has two implementations. Linked nodes (tree.linked) are Python objects that point to each other. Native
nodes (runtime/native) are views of the rows of a table. One run may hold both, so code outside this folder
tells nodes apart by `kind` or `tag`, never by class.

`tag` tells kind and name in one string, so that one comparison or dict lookup tests both: an element's
name, "@" and an attribute's name, "?" and a processing instruction's target, or "#text", "#comment",
"#document", "#namespace". A name is "local" or "{uri}local".

An axis takes a *test*, which is one of these:

    None         any node
    "*"          any element
    "{uri}para"  the elements of this name
    "*:para"     the elements of this local name
    "=db:para"   the elements whose name is written so

Nodes compare and hash by identity. A sequence that a node returns must never be changed.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING, Any, TypeVar

from xslc_runtime.model.tags import Tag, split_name
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.atomic import XML_BASE, Untyped

if TYPE_CHECKING:
    from xslc_runtime.model.items import Atomics
    from xslc_runtime.model.receiver import Receiver

Index = TypeVar("Index")
Test = str | None

NO_NAMESPACES: dict[str, str] = {}
# The kinds that can have children, and those that have a parent without being its child.
PARENT_KINDS = ("element", "document")
OWNED_KINDS = ("attribute", "namespace")

# Trees are in the order in which they were made.
next_tree_number = count().__next__


class Node:
    """The defaults are those of a node that has no name, children or attributes."""

    __slots__ = ()

    kind: str
    tag: str
    # Another node, or None. Callers that know that there is one are too many for `Node | None` to help.
    parent: Any
    # The name of the schema type, where the node has been validated.
    annotation: str | None = None
    # For a document: the one that it is a copy of, whose DTD it keeps.
    origin: Node | None = None
    # Whether it was met before its end had been read, so that a search of it would read on.
    is_streamed = False

    # Accessors.

    @property
    def name(self) -> str:
        return ""

    @property
    def prefix(self) -> str:
        return ""

    @property
    def uri(self) -> str | None:
        """The document URI."""
        return None

    @uri.setter
    def uri(self, uri: str | None) -> None:
        raise TypeError(f"{self!r} is no document")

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
        """The string value, as an exact `str`."""
        raise NotImplementedError

    def typed_value(self) -> Atomics:
        return (Untyped(self.string()),)

    def base_uri(self) -> str | None:
        base = self.inherited_base_uri()
        own = self.get(XML_BASE)
        if own is None:
            return base
        return resolve_uri(own, base)

    def inherited_base_uri(self) -> str | None:
        """The base URI that it would have without an xml:base of its own."""
        base: str | None = None if self.parent is None else self.parent.base_uri()
        return base

    def line(self) -> int | None:
        line: int | None = None if self.parent is None else self.parent.line()
        return line

    def get(self, name: str, default: Any = None) -> Any:
        """The string value of an attribute, as with a dict."""
        return default

    def attribute_items(self) -> Iterable[tuple[str, str]]:
        """The name and value of each attribute."""
        return ()

    def namespaces(self) -> dict[str, str]:
        """The in-scope namespaces by prefix, "" for the default one. The xml prefix is left out."""
        return NO_NAMESPACES

    def start_tag(self) -> Tag:
        """An element's name with all its in-scope namespaces, for a shallow copy."""
        raise TypeError(f"{self!r} is no element")

    # Axes. Those that give an iterator go in their own direction, and do no more than is asked of them.

    def root(self) -> Node:
        node = self
        while node.parent is not None:
            node = node.parent
        return node

    def attributes(self) -> Sequence[Node]:
        return ()

    def attribute(self, name: str) -> Node | None:
        return None

    def namespace_nodes(self) -> Sequence[Node]:
        return ()

    def children(self) -> Sequence[Node]:
        return ()

    def elements(self, test: str = "*") -> Sequence[Node]:
        """The child elements."""
        return ()

    def descendants(self, test: Test = None) -> Sequence[Node]:
        return ()

    def following_siblings(self, test: Test = None) -> Iterator[Node]:
        raise NotImplementedError

    def preceding_siblings(self, test: Test = None) -> Iterator[Node]:
        raise NotImplementedError

    def following(self, test: Test = None) -> Iterator[Node]:
        raise NotImplementedError

    def preceding(self, test: Test = None) -> Iterator[Node]:
        raise NotImplementedError

    # Shortcuts for the commonest paths. An implementation overrides them to avoid making nodes.

    def content(self) -> Sequence[Any]:
        """The children, where a text node may be given as a plain `str`."""
        return self.children()

    def named(self, name: str) -> Sequence[Node]:
        """The child elements of this name."""
        return self.elements(name)

    def named_with(self, name: str, attribute: str, value: str) -> Sequence[Node]:
        """Those of them whose attribute has this value."""
        return [child for child in self.named(name) if child.get(attribute) == value]

    def first(self, name: str) -> Node | None:
        found = self.named(name)
        return found[0] if found else None

    def first_string(self, name: str) -> str:
        found = self.named(name)
        return found[0].string() if found else ""

    def strings(self, name: str) -> Sequence[str]:
        return [child.string() for child in self.named(name)]

    def follow(self, *names: str) -> Sequence[Node]:
        """The elements at the end of a path of child steps."""
        return ()

    # The tree as a whole.

    def having_keys(self, keys: Collection[str]) -> Sequence[Node]:
        """The attributes and descendants, and theirs, that have one of these keys; see tree.candidates."""
        return ()

    def element_names(self) -> Collection[str]:
        """The names of the elements at or below it."""
        return {self.tag, *(node.tag for node in self.descendants("*"))}

    def undeclares_default_namespace(self) -> bool:
        """Whether an element below it may have a prefix and an xmlns=""."""
        return False

    def order(self) -> tuple[int, ...]:
        """A key for document order."""
        raise NotImplementedError

    def sibling_index(self) -> int:
        """Its place among its parent's children."""
        raise NotImplementedError

    def indexed(self, make: Callable[[Node], Index]) -> Index:
        """`make(self)`, which a document or element works out once. This is how indexes are kept."""
        return make(self)

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        raise NotImplementedError

    def release(self) -> None:
        """Let a document be freed without the cycle collector. None of its nodes may be used after this."""

    def __str__(self) -> str:
        return self.string()

    def __repr__(self) -> str:
        return f"<{self.kind} {self.lexical_name()}".rstrip() + ">"


def passing(nodes: Iterable[Node], test: Test) -> Iterator[Node]:
    """The nodes that pass a test."""
    if test is None:
        return iter(nodes)
    if test == "*":
        return (node for node in nodes if node.kind == "element")
    if test[:2] == "*:":
        local, ending = test[2:], "}" + test[2:]
        return (
            node
            for node in nodes
            if (node.tag == local or node.tag.endswith(ending)) and node.kind == "element"
        )
    if test[:1] == "=":
        return (node for node in nodes if node.kind == "element" and node.lexical_name() == test[1:])
    return (node for node in nodes if node.tag == test)


def copy_document(document: Node, children: Iterable[Node], out: Receiver, namespaces: bool) -> None:
    keeps_node = out.keeps_items()
    content = out.start_document(document.base_uri(), document.origin or document) if keeps_node else out
    content.empty_text()
    for child in children:
        child.copy_to(content, namespaces)
    out.end_document(content)
