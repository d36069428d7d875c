"""Nodes over an lxml tree. They are made on first touch, and lxml answers what it can without them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import count, islice
from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.copying import copy_element
from xslc_runtime.model.tree.nodes import (
    Comment,
    Document,
    Element,
    Node,
    ProcessingInstruction,
    Text,
    by_attribute,
)
from xslc_runtime.model.tree.source_namespaces import SourceNamespaces
from xslc_runtime.model.values.atomic import WHITESPACE, XML_SPACE

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.model.tree.whitespace import SpaceRule, StrippedNames

# Up to here, asking lxml for each name costs less than indexing all the children.
_LOOKUPS_BEFORE_INDEX = 2
# Up to here, asking lxml for each element's namespaces costs less than surveying the document's.
_COPIES_BEFORE_SURVEY = 40
# From here on, numbering all elements costs less than finding each node's place among its siblings.
_SORTED_BY_ORDINAL = 24
# With fewer elements than this, it always does.
_SMALL_DOCUMENT = 3000
# An element with more children is no record.
_MOST_FIELDS = 24
_ALL_UNKNOWN: dict[str, str | None] = {}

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
        "_namespaces",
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
            from xslc_runtime.model.tree.whitespace import stripped_names

            self.stripped = stripped_names(space_rules)
        self.space_attributes: bool | None = None
        # By lxml element. Holding the element also keeps its proxy, and so its identity, alive.
        self.nodes: dict[Any, SourceElement] = {}
        # Start tags by element name, once all elements are known to have the same namespaces.
        self.tags: dict[Any, Tag] = {}
        self.uniform = False
        self._namespaces: SourceNamespaces | None = None
        self.copies = 0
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

    def elements(self) -> Sequence[Node]:
        return (self.element,)

    def named(self, name: str) -> Sequence[Node]:
        return (self.element,) if self.element.tag == name else ()

    def string(self) -> str:
        return self.element.string()

    def descendant_elements(self) -> Sequence[Node]:
        return self.wrap(self.source.iter(_ANY_ELEMENT))

    def descendants_named(self, name: str) -> Sequence[Node]:
        names = self._found and self._found.get("#names")
        return () if names and name not in names else super().descendants_named(name)

    def search(self, name: str) -> Sequence[Node]:
        return self.wrap(self.source.iter(name))

    def count_descendants(self, name: str) -> int:
        return (self.element.tag == name) + self.element.count_descendants(name)

    def is_whole_document(self) -> bool:
        return type(self) is SourceDocument

    def undeclares_default_namespace(self) -> bool:
        declared: Any = etree.iterwalk(self.source, events=("start-ns",))
        return not all(uri for _, (_, uri) in declared)

    def holds_any(self, key: str) -> bool:
        if key == "@*":
            return bool(self.source.xpath("boolean(descendant-or-self::*/@*)"))
        return next(self.source.iter(etree.Comment if key == "#comment" else etree.PI), None) is not None

    def ordinals(self, even_if_large: bool) -> dict[Any, int] | None:
        """The place of each lxml element in document order."""
        found = self.found()
        if found.get("#ordinals") is None and self.is_whole_document():
            if even_if_large:
                found["#ordinals"] = dict(zip(self.source.iter(), count()))
            elif "#ordinals" not in found:
                first = dict(zip(self.source.iter(), range(_SMALL_DOCUMENT), strict=False))
                found["#ordinals"] = first if len(first) < _SMALL_DOCUMENT else None
        return found.get("#ordinals")

    def element_names(self) -> Collection[str]:
        return {source.tag for source in self.source.iter(_ANY_ELEMENT)}

    def descendants_among(self, names: Collection[str]) -> Sequence[Node]:
        # lxml compares each element with each name, so those that the document lacks are worth leaving out.
        present = self.found().get("#names")
        if present is not None and not (names := present.intersection(names)):
            return ()
        return self.descendants_named(*names) if len(names) == 1 else self.wrap(self.source.iter(*names))

    def attributes_below(self, name: str) -> Sequence[Node]:
        found = self.found()
        if "//@*" not in found:
            owners = found["//@*"] = {}
            for source in self.source.xpath("descendant-or-self::*[@*]"):
                for each in source.attrib:
                    owners.setdefault(each, []).append(source)
        if name not in found["//@*"]:
            return ()
        if "//@" + name not in found:
            found["//@" + name] = [node.attribute(name) for node in self.wrap(found["//@*"][name])]
        attributes: Sequence[Node] = found["//@" + name]
        return attributes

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
                node._children = node._elements = node._index = node._found = None
                node._order = node._attributes = None
            wrapped.append(node)
        return wrapped

    def entity_uri(self, source: Any) -> str | None:
        """The URI of the external entity at whose top this lxml node stands, if it does."""
        found = self.found()
        if "#entities" not in found:
            # lxml looks for the root each time, past all that comes before it.
            found["#entities"] = entity_bases(self.source)
        uri: str | None = found["#entities"].get(source)
        return uri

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
        self._children = self._found = self.element.parent = None
        del self.element

    def release_nodes(self) -> None:
        for node in self.nodes.values():
            node._children = node._elements = node._index = node._found = node._attributes = None
        self.nodes.clear()


def _leaf(source: Any, document: SourceDocument, parent: Node, index: int) -> Node:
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
            node._children = node._elements = node._index = node._found = None
            node._order = node._attributes = None
        adopted.append(node)
    return adopted


class SourceElement(Element):
    __slots__ = ("_elements", "document", "source")

    source: Any
    document: SourceDocument
    _elements: list[SourceElement] | None

    @property
    def prefix(self) -> str:
        return self.source.prefix or ""

    def get(self, name: str, default: Any = None) -> Any:
        return self.source.get(name, default)

    def lexical_name(self) -> str:
        tag = self.tag
        if tag[0] != "{":
            return tag
        prefix, local = self.source.prefix, tag.rpartition("}")[2]
        return f"{prefix}:{local}" if prefix else local

    def attribute_items(self) -> Any:
        return self.source.items()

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

    def order_key(self, nodes: Collection[Node]) -> Callable[[Any], Any] | None:
        document = self.document
        ordinals = document.ordinals(len(nodes) >= _SORTED_BY_ORDINAL)
        if ordinals is None:
            return None
        for node in nodes:
            if type(node) is not SourceElement or node.document is not document:
                return None
        return lambda node: ordinals[node.source]

    def sibling_index(self) -> int:
        if self.parent._children is None:
            self.parent.children()
        return self.index

    def elements(self) -> Sequence[Node]:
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
            content = [text] if text else []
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
        index = self._index
        if index is None:
            found = self._found
            if found is None:
                found = self._found = {}
            elif name in found:
                nodes: Sequence[Node] = found[name]
                return nodes
            is_early = self._elements is None and len(found) < _LOOKUPS_BEFORE_INDEX
            # lxml is slower at names in a namespace, so there a few children are indexed at once.
            if is_early and (name[0] != "{" or len(self.source) > _MOST_FIELDS):
                nodes = found[name] = adopt(self.document, self, self.source.iterchildren(name))
                return nodes
            index = self.build_index()
        return index.get(name, ())

    def first(self, name: str) -> Node | None:
        if self._found is None and self._elements is None:
            # No nodes are made for the later ones at a first look.
            self._found = {}
            for child in self.source.iterchildren(name):
                return adopt(self.document, self, (child,))[0]
            return None
        found = self.named(name)
        return found[0] if found else None

    def first_string(self, name: str) -> str:
        if self._index is None and self.document.stripped is None:
            for child in self.source.iterchildren(name):
                return _string(child) if len(child) else child.text or ""
            return ""
        found = self.named(name)
        return found[0].string() if found else ""

    def field(self, name: str) -> str:
        found = self._found
        if found is None:
            found = self._found = {}
        fields: dict[str, str | None] | None = found.get("#fields")
        if fields is None:
            source = self.source
            if len(source) > _MOST_FIELDS or self.document.stripped is not None:
                fields = found["#fields"] = _ALL_UNKNOWN
            else:
                # Backwards, so that the first of a name stays. None stands for a text that is yet to be made.
                fields = {}
                found["#fields"] = fields
                for child in source[::-1]:
                    fields[child.tag] = None if len(child) else child.text or ""
        text = None if fields is _ALL_UNKNOWN else fields.get(name, "")
        return self.first_string(name) if text is None else text

    def named_having(self, name: str, attribute: str, value: str) -> Sequence[Node]:
        found = self.found()
        index = found.get(("@", name, attribute))
        if index is None:
            index = found["@", name, attribute] = by_attribute(self.source.iterchildren(name), attribute)
        return adopt(self.document, self, index.get(value, ()))

    def strings(self, name: str) -> list[str]:
        if self._found is None and self._elements is None and self.document.stripped is None:
            # No nodes are made for a first look.
            self._found = {}
            texts = []
            for child in self.source.iterchildren(name):
                texts.append(_string(child) if len(child) else child.text or "")
            return texts
        found = self.named(name)
        return [found[0].string()] if len(found) == 1 else [child.string() for child in found]

    def descendant_elements(self) -> Sequence[Node]:
        return self.document.wrap(self.source.iterdescendants(_ANY_ELEMENT))

    def search(self, name: str) -> Sequence[Node]:
        return self.document.wrap(self.source.iterdescendants(name))

    def count_descendants(self, name: str) -> int:
        found = self.found()
        total: int | None = found.get("#count " + name)
        if total is None:
            total = found["#count " + name] = len(list(self.source.iterdescendants(name)))
        return total

    def string(self) -> str:
        source = self.source
        if len(source):
            return _string(source) if self.document.stripped is None else super().string()
        text: str | None = source.text
        if not text or (self.document.stripped is not None and not self.content()):
            return ""
        return text

    def namespaces(self) -> dict[str, str]:
        return {prefix: uri for prefix, uri in self.document.tag_of(self.source).namespaces.items() if uri}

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
