"""Linked nodes over an lxml tree. They are made on first touch, and lxml answers what it can without them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import count, islice
from typing import TYPE_CHECKING, Any, Literal

from lxml import etree

from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.candidates import general_key
from xslc_runtime.model.tree.copying import copy_element
from xslc_runtime.model.tree.linked import (
    Comment,
    Document,
    Element,
    LinkedNode,
    OrderKey,
    ProcessingInstruction,
    Text,
)
from xslc_runtime.model.tree.nodes import Node, Test, passing
from xslc_runtime.model.tree.source_namespaces import SourceNamespaces
from xslc_runtime.model.tree.whitespace import SpaceRule, StrippedNames, stripped_names
from xslc_runtime.model.values.atomic import WHITESPACE, XML_SPACE

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver

# Up to here, asking lxml for each name costs less than indexing all the children.
_LOOKUPS_BEFORE_INDEX = 2
# Up to here, asking lxml for each element's namespaces costs less than surveying the document's.
_COPIES_BEFORE_SURVEY = 40
# From here on, numbering all elements costs less than finding each node's place among its siblings.
_SORTED_BY_ORDINAL = 24
# With fewer elements than this, it always does.
_SMALL_DOCUMENT = 3000
# With no more children than this, it costs less to index them than to look for a name in a namespace.
_FEW_CHILDREN = 24

_new = object.__new__
_tostring: Any = etree.tostring
_ANY_ELEMENT: Any = etree.Element


def wrap_document(
    source: Any, base_uri: str | None, uri: str | None = None, space_rules: tuple[SpaceRule, ...] = ()
) -> SourceDocument:
    """The document node over an lxml tree, or over an element as if it were the root."""
    return SourceDocument(source if etree.iselement(source) else source.getroot(), base_uri, uri, space_rules)


class SourceDocument(Document):
    __slots__ = (
        "_names",
        "_namespaces",
        "_ordinals",
        "copies",
        "element",
        "is_plain",
        "nodes",
        "source",
        "space_attributes",
        "stripped",
        "tags",
        "uniform",
    )

    def __init__(
        self, source: Any, base_uri: str | None, uri: str | None, space_rules: tuple[SpaceRule, ...]
    ) -> None:
        super().__init__(base_uri, uri)
        self._children = None
        self.source = source
        self.stripped: StrippedNames | None = None
        if space_rules:
            self.stripped = stripped_names(space_rules)
        self.space_attributes: bool | None = None
        # By lxml element. Holding the element also keeps its proxy, and so its identity, alive.
        self.nodes: dict[Any, SourceElement] = {}
        # Start tags by element name, once all elements are known to have the same namespaces.
        self.tags: dict[Any, Tag] = {}
        self.uniform = False
        self._namespaces: SourceNamespaces | None = None
        self.copies = 0
        self._names: set[str] | None = None
        # False once the document is known to be large.
        self._ordinals: dict[Any, int] | Literal[False] | None = None
        # False once some markup has been met that lxml writes otherwise than we do.
        self.is_plain = not space_rules
        self.element = adopt(self, self, (source,))[0]

    def children(self) -> Sequence[Node]:
        if self._children is None:
            source = self.source
            siblings = [source]
            if source.getparent() is None:
                if source.getprevious() is not None:
                    siblings[:0] = reversed(list(source.itersiblings(preceding=True)))
                if source.getnext() is not None:
                    siblings += source.itersiblings()
            self._children = children = []
            for index, sibling in enumerate(siblings):
                children.append(self.element if sibling is source else _leaf(sibling, self, self, index))
            self.element.index = siblings.index(source)
        nodes: Sequence[Node] = self._children
        return nodes

    def elements(self, test: str = "*") -> Sequence[Node]:
        return list(passing((self.element,), test))

    def named(self, name: str) -> Sequence[Node]:
        return (self.element,) if self.element.tag == name else ()

    def string(self) -> str:
        return self.element.string()

    def _search_descendants(self, test: Test) -> Sequence[Node]:
        if test is None or test[0] == "=" or test[:3] == "{*}":
            return super()._search_descendants(test)
        if self._names is not None and test[0] != "*" and test not in self._names:
            return ()
        return self.wrap(self.source.iter(_lxml_test(test)))

    def having_keys(self, keys: Collection[str]) -> Sequence[Node]:
        kinds = set(map(general_key, keys))
        if kinds == {"*"} and "*" not in keys and not any(key[:3] == "{*}" for key in keys):
            # lxml compares each element with each name, so those that the document lacks are left out.
            names = keys if self._names is None else self._names.intersection(keys)
            if len(names) < 2:
                return self.descendants(*names) if names else ()
            return self.wrap(self.source.iter(*names))
        if kinds == {"@*"} and len(keys) == 1 and "@*" not in keys:
            name = next(iter(keys))[1:]
            owners = self.wrap(self.indexed(_attribute_owners).get(name, ()))
            return [attribute for owner in owners if (attribute := owner.attribute(name))]
        if kinds <= {"@*", "#comment", "?*"} and not any(map(self._may_have, kinds)):
            return ()
        return super().having_keys(keys)

    def _may_have(self, kind: str) -> bool:
        if kind == "@*":
            return bool(self.source.xpath("boolean(descendant-or-self::*/@*)"))
        is_inside = (
            next(self.source.iter(etree.Comment if kind == "#comment" else etree.PI), None) is not None
        )
        return is_inside or len(self.children()) > 1

    def undeclares_default_namespace(self) -> bool:
        declared: Any = etree.iterwalk(self.source, events=("start-ns",))
        return not all(uri for _, (_, uri) in declared)

    def ordinals(self, even_if_large: bool) -> dict[Any, int] | None:
        """The place of each lxml element in document order."""
        if not self._ordinals and type(self) is SourceDocument:
            if even_if_large:
                self._ordinals = dict(zip(self.source.iter(), count()))
            elif self._ordinals is None:
                first = dict(zip(self.source.iter(), range(_SMALL_DOCUMENT), strict=False))
                self._ordinals = len(first) < _SMALL_DOCUMENT and first
        return self._ordinals or None

    def element_names(self) -> Collection[str]:
        if self._names is None:
            self._names = {source.tag for source in self.source.iter(_ANY_ELEMENT)}
        return self._names

    def wrap(self, sources: Iterable[Any]) -> list[SourceElement]:
        """The nodes for these lxml elements of the document."""
        nodes = self.nodes
        wrapped = []
        for source in sources:
            node = nodes.get(source)
            if node is None:
                above = source.getparent()
                parent = nodes.get(above) or self.wrap((above,))[0]
                node = nodes[source] = _new(SourceElement)
                node.tag = source.tag
                node.source = source
                node.parent = parent
                node.document = self
                node._children = node._elements = node._by_name = node._kept = None
                node._order = node._attributes = node._values = None
            wrapped.append(node)
        return wrapped

    def entity_uri(self, source: Any) -> str | None:
        """The URI of the external entity at whose top this lxml node stands, if it does."""
        # lxml looks for the root each time, past all that comes before it.
        return self.indexed(_entity_bases).get(source)

    def strips(self, source: Any) -> bool:
        """Whether this element loses the text children that are only white space."""
        if self.stripped is None or not self.stripped[source.tag]:
            return False
        if self.space_attributes is None:
            self.space_attributes = self.source.xpath("boolean(descendant-or-self::*/@xml:space)")
        while self.space_attributes and source is not None:
            setting = source.get(XML_SPACE)
            if setting in ("preserve", "default"):
                return bool(setting == "default")
            source = None if source is self.source else source.getparent()
        return True

    def source_namespaces(self) -> SourceNamespaces:
        if self._namespaces is None:
            self._namespaces = SourceNamespaces()
        return self._namespaces

    def tag_of(self, source: Any) -> Tag:
        namespaces = self._namespaces or self.source_namespaces()
        if self.uniform:
            tag = self.tags.get(source.tag)
            if tag is None:
                scope = namespaces.common = namespaces.common or namespaces.scope_of(source)
                tag = self.tags[source.tag] = scope.tag_of(source)
            return tag
        self.copies += 1
        if self.copies == _COPIES_BEFORE_SURVEY:
            self.uniform = self._declares_only_on_root()
        return namespaces.scope_of(source).tag_of(source)

    def _declares_only_on_root(self) -> bool:
        nsmap = self.source.nsmap
        if len(set(nsmap.values())) < len(nsmap) or "" in nsmap.values():
            return False
        declared: Any = etree.iterwalk(self.source, events=("start-ns",))
        first = next(iter(nsmap.items()), None)
        # To repeat any other binding puts it first among an element's namespaces.
        below = islice(declared, len(nsmap) if self.source.getparent() is None else 0, None)
        return all((prefix or None, uri) == first for _, (prefix, uri) in below)

    def release(self) -> None:
        """Cut the links from children to parents, so that the tree is freed without the cycle collector.

        The nodes are unusable afterwards.
        """
        self.release_nodes()
        self._children = self._kept = self._ordinals = self.element.parent = None
        del self.element

    def release_nodes(self) -> None:
        for node in self.nodes.values():
            node._children = node._elements = node._by_name = node._kept = node._attributes = None
        self.nodes.clear()


def _lxml_test(test: str) -> Any:
    """Not for a name in the namespace "*", which lxml would read as a wildcard."""
    return _ANY_ELEMENT if test == "*" else "{*}" + test[2:] if test[0] == "*" else test


def _attribute_owners(document: Any) -> dict[str, list[etree._Element]]:
    owners: dict[str, list[etree._Element]] = {}
    for source in document.source.xpath("descendant-or-self::*[@*]"):
        for name in source.attrib:
            owners.setdefault(name, []).append(source)
    return owners


def _entity_bases(document: Any) -> dict[Any, str]:
    return entity_bases(document.source)


def _leaf(source: Any, document: SourceDocument, parent: Node, index: int) -> LinkedNode:
    if source.tag is etree.Comment:
        return Comment(source.text or "", parent, index)
    base_uri = document.entity_uri(source)
    if base_uri is None:
        return ProcessingInstruction(source.target, source.text or "", parent, index)
    instruction = _EntityInstruction(source.target, source.text or "", parent, index)
    instruction.entity_uri = base_uri
    return instruction


class _EntityInstruction(ProcessingInstruction):
    """A processing instruction at the top of an external entity, which gives it its base URI."""

    __slots__ = ("entity_uri",)
    entity_uri: str

    def base_uri(self) -> str | None:
        return self.entity_uri


def adopt(document: SourceDocument, parent: Node, sources: Iterable[Any]) -> list[SourceElement]:
    """The nodes for the elements among these lxml children of `parent`."""
    nodes = document.nodes
    adopted = []
    for source in sources:
        node = nodes.get(source)
        if node is None:
            tag = source.tag
            if type(tag) is not str:
                continue
            # Made in line: a call of __init__ would cost as much again.
            node = nodes[source] = _new(SourceElement)
            node.tag = tag
            node.source = source
            node.parent = parent
            node.document = document
            node._children = node._elements = node._by_name = node._kept = None
            node._order = node._attributes = node._values = None
        adopted.append(node)
    return adopted


class SourceElement(Element):
    __slots__ = ("_elements", "_values", "document", "source")

    source: Any
    document: SourceDocument
    _elements: list[SourceElement] | None
    # The attributes' values, which are listed when a second one is asked for. It is False after the first.
    _values: dict[str, str] | Literal[False] | None

    @property
    def prefix(self) -> str:
        return self.source.prefix or ""

    def get(self, name: str, default: Any = None) -> Any:
        values = self._values
        if values is None:
            self._values = False
            return self.source.get(name, default)
        if values is False:
            values = self._values = dict(self.source.items())
        return values.get(name, default)

    def lexical_name(self) -> str:
        tag = self.tag
        if tag[0] != "{":
            return tag
        prefix, local = self.source.prefix, tag.rpartition("}")[2]
        return f"{prefix}:{local}" if prefix else local

    def attribute_items(self) -> Iterable[tuple[str, str]]:
        items: list[tuple[str, str]] = self.source.items()
        return items

    def attribute_prefix(self, name: str) -> str:
        return self.document.source_namespaces().prefix_of_attribute(self.source, name)

    def root(self) -> Node:
        # The copy of a streamed element has a root of its own; see streaming.copies.
        root: Node = self.document.parent or self.document
        return root

    def inherited_base_uri(self) -> str | None:
        return self.document.entity_uri(self.source) or super().inherited_base_uri()

    def line(self) -> int | None:
        return source_line(self.source)

    def order_key(self, nodes: Collection[Node]) -> OrderKey:
        document = self.document
        ordinals = document.ordinals(len(nodes) >= _SORTED_BY_ORDINAL)
        if ordinals is None:
            return super().order_key(nodes)
        for node in nodes:
            if type(node) is not SourceElement or node.document is not document:
                return super().order_key(nodes)
        return lambda node: ordinals[node.source]

    def sibling_index(self) -> int:
        if self.parent._children is None:
            self.parent.children()
        return self.index

    def elements(self, test: str = "*") -> Sequence[Node]:
        if test != "*":
            return super().elements(test)
        elements = self._elements
        if elements is None:
            source = self.source
            elements = self._elements = adopt(self.document, self, source[:]) if len(source) else []
        return elements

    def content(self) -> Sequence[Any]:
        if self._children is not None:
            children: Sequence[Node] = self._children
            return children
        source = self.source
        text = source.text
        document = self.document
        if len(source):
            sources = source[:]
            elements = self._elements
            if elements is None:
                elements = self._elements = adopt(document, self, sources)
            if len(elements) < len(sources):
                return self.children()
            content: list[Any] = [text] if text else []
            for element in elements:
                content.append(element)
                text = element.source.tail
                if text:
                    content.append(text)
        elif text:
            content = [text]
        else:
            return ()
        if document.stripped is not None and document.strips(source):
            return [part for part in content if type(part) is not str or part.strip(WHITESPACE)]
        return content

    def children(self) -> Sequence[Node]:
        children: list[Node] | None = self._children
        if children is not None:
            return children
        children = self._children = []
        source = self.source
        document = self.document
        strip = document.stripped is not None and document.strips(source)
        text = source.text
        if text and not (strip and not text.strip(WHITESPACE)):
            children.append(Text(text, self, 0))
        if len(source):
            sources = source[:]
            if self._elements is None:
                self._elements = adopt(document, self, sources)
            nodes = document.nodes
            for child in sources:
                node = nodes.get(child) or _leaf(child, document, self, 0)
                node.index = len(children)
                children.append(node)
                text = child.tail
                if text and not (strip and not text.strip(WHITESPACE)):
                    # Made in line, as elements are.
                    leaf = _new(Text)
                    leaf.value, leaf.parent, leaf.index = text, self, len(children)
                    children.append(leaf)
        return children

    def named(self, name: str) -> Sequence[Node]:
        index = self._by_name
        if index is None:
            found = self._kept
            if found is None:
                found = self._kept = {}
            elif name in found:
                nodes: Sequence[Node] = found[name]
                return nodes
            is_early = self._elements is None and len(found) < _LOOKUPS_BEFORE_INDEX
            if is_early and (name[0] != "{" or (len(self.source) > _FEW_CHILDREN and name[1] != "*")):
                nodes = found[name] = adopt(self.document, self, self.source.iterchildren(name))
                return nodes
            index = self._sort_by_name()
        return index.get(name, ())

    def first(self, name: str) -> Node | None:
        if self._kept is None and self._elements is None and "*" not in name:
            # No nodes are made for the later ones at a first look.
            self._kept = {}
            for child in self.source.iterchildren(name):
                return adopt(self.document, self, (child,))[0]
            return None
        found = self.named(name)
        return found[0] if found else None

    def first_string(self, name: str) -> str:
        if self._by_name is None and self.document.stripped is None and "*" not in name:
            for child in self.source.iterchildren(name):
                return _string(child) if len(child) else child.text or ""
            return ""
        found = self.named(name)
        return found[0].string() if found else ""

    def strings(self, name: str) -> Sequence[str]:
        if (
            self._kept is None
            and self._elements is None
            and self.document.stripped is None
            and "*" not in name
        ):
            # No nodes are made for a first look.
            self._kept = {}
            texts = []
            for child in self.source.iterchildren(name):
                texts.append(_string(child) if len(child) else child.text or "")
            return texts
        found = self.named(name)
        return [found[0].string()] if len(found) == 1 else [child.string() for child in found]

    def _search_descendants(self, test: Test) -> Sequence[Node]:
        if test is None:
            return super()._search_descendants(test)
        if test[0] == "=" or test[:3] == "{*}":
            return list(passing(self.descendants("*"), test))
        return self.document.wrap(self.source.iterdescendants(_lxml_test(test)))

    def string(self) -> str:
        source = self.source
        if len(source):
            return _string(source) if self.document.stripped is None else super().string()
        text: str | None = source.text
        if not text or (self.document.stripped is not None and not self.content()):
            return ""
        return text

    def namespaces(self) -> dict[str, str]:
        return self.document.tag_of(self.source).bindings()

    def start_tag(self) -> Tag:
        document = self.document
        return document.tags.get(self.tag) or document.tag_of(self.source).uprooted()

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        copy_element(self.document, self.source, out, namespaces, self.start_tag())


def _string(source: Any) -> str:
    text: str = _tostring(source, method="text", encoding=str, with_tail=False)
    return text


def entity_bases(element: etree._Element) -> dict[Any, str]:
    """For the outermost nodes of the document's external entities, the URI of the entity."""
    return getattr(element.getroottree().parser, "entity_bases", None) or {}


def source_line(element: etree._Element) -> int | None:
    """The line on which an element's start tag ends. libxml2 alone knows only the first 65,535."""
    lines = getattr(element.getroottree().parser, "lines", None)
    return element.sourceline if lines is None else lines.of(element)
