"""Turns a module's XML into Nodes: white space, use-when, shadow and standard attributes (XSLT 3.13, 4.3)."""

from __future__ import annotations

from dataclasses import replace

from lxml import etree

from xslc.ir.base import Location
from xslc.ir.program import Static
from xslc.stylesheet.libxslt import rewrite_as_libxslt
from xslc.stylesheet.names import tokens
from xslc.stylesheet.standard_attributes import apply_standard_attributes, known_collation
from xslc.stylesheet.static_expressions import StaticEvaluator
from xslc.stylesheet.syntax import ELEMENTS, STANDARD_ATTRIBUTES, XSLT
from xslc.stylesheet.tree import Context, Level, Node
from xslc.stylesheet.unit import Unit
from xslc_runtime.input.parsing import annotations_of
from xslc_runtime.input.xml11 import restore_controls
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.tree.source import entity_bases, source_line
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.atomic import WHITESPACE, XML_BASE, XML_SPACE

_KINDS = {XSLT + name: name for name in ELEMENTS}
# The attributes that need no preprocessing.
_PLAIN = {name: syntax.attributes.keys() - STANDARD_ATTRIBUTES for name, syntax in ELEMENTS.items()}
# White space is dropped within these and before those, whatever xml:space says.
_ELEMENT_ONLY = frozenset(
    name for name, syntax in ELEMENTS.items() if syntax.content and not syntax.children & {"@", "#"}
) | {"mode"}
_LEADING_PARTS = frozenset(XSLT + name for name in ("param", "sort", "context-item", "on-completion"))
_CATCH = XSLT + "catch"

Bindings = tuple[tuple[str, str], ...]


class Preprocessor:
    """Reads one module, whose outermost element is `root`, an element at a time."""

    def __init__(self, unit: Unit, evaluator: StaticEvaluator, root: etree._Element, uri: str | None) -> None:
        self._unit = unit
        self._evaluator = evaluator
        self._root = root
        self._uri = uri
        self._bindings = _namespace_declarations(root)
        self._entity_bases = entity_bases(root)
        self._has_stand_ins = annotations_of(root).has_stand_ins
        self._is_long = hasattr(root.getroottree().parser, "lines")
        self._extension_elements = unit.compilation.options.extension_elements
        self._with_bindings: dict[tuple[Context, Bindings], Context] = {}

    def outermost(self, level: Level) -> tuple[Node, bool]:
        """The outermost element without its children, and whether use-when keeps them."""
        context = Context(Static(self._unit.package, self._uri), level)
        for ancestor in reversed(list(self._root.iterancestors())):
            context = _with_xml_attributes(context, dict(ancestor.items()))
        node, included = self._start(self._root, context, None)
        if node.kind and "version" not in node.attributes and self._unit.compilation.options.libxslt:
            self._unit.errors.ignored.append((node.location, f"{node} has no version, so it is read as 1.0"))
            node.attributes["version"] = "1.0"
            self._finish_attributes(node)
        if not included:
            self._finish_attributes(node)
        return node, included

    def element(self, source: etree._Element, parent: Node) -> Node | None:
        """An element and all within it, or None if use-when excludes it."""
        node, included = self._start(source, parent.context, parent)
        if not included:
            self._unit.excluded_elements.add(source)
            return None
        if len(source) or source.text:
            self.read_children(source, node)
        if node.tag in self._extension_elements and node.is_extension:
            node.markup = etree.tostring(source, encoding=str, with_tail=False)
        if self._unit.reads_as_libxslt(node):
            rewrite_as_libxslt(node, source, self._bindings.get(source, ()), self._unit.errors)
        return node

    def read_children(self, source: etree._Element, node: Node) -> None:
        text = source.text or ""
        previous = None
        keeps_space = node.context.preserve_space or node.kind == "text"
        for child in source:
            tag = child.tag
            if type(tag) is str:
                if text and (keeps_space or text.strip(WHITESPACE)):
                    self._add_text(node, text, tag in _LEADING_PARTS or previous == _CATCH)
                text, previous = "", tag
                read = self.element(child, node)
                if read is not None:
                    node.children.append(read)
            elif self._unit.reads_as_libxslt(node):
                # libxslt strips the text on each side of a comment by itself.
                _add_text(node, text, False)
                text = ""
            text += child.tail or ""
        if text and (keeps_space or text.strip(WHITESPACE)):
            self._add_text(node, text, previous == _CATCH)

    def _add_text(self, node: Node, text: str, beside_part: bool) -> None:
        _add_text(node, restore_controls(text) if self._has_stand_ins else text, beside_part)

    def _start(self, source: etree._Element, context: Context, parent: Node | None) -> tuple[Node, bool]:
        bindings = self._bindings.get(source)
        if bindings:
            context = self._bind(context, bindings)
        if source in self._entity_bases:
            context = context.with_static(base_uri=self._entity_bases[source])
        attributes: dict[str, str] = dict(source.items())
        if self._has_stand_ins:
            attributes = {name: restore_controls(value) for name, value in attributes.items()}
        if XML_BASE in attributes or XML_SPACE in attributes:
            outer, context = context.static.base_uri, _with_xml_attributes(context, attributes)
            program = self._unit.compilation.program
            program.note_reference(attributes.get(XML_BASE, ""), outer, context.static.base_uri or "")
        tag = str(source.tag)
        kind = _KINDS.get(tag) or (tag[len(XSLT) :] if tag.startswith(XSLT) else "")
        # An element from an entity has its line within that entity, so its parent's is a better guide.
        line = (source_line(source) if self._is_long else source.sourceline) or 0
        if parent is not None and line < parent.location.line:
            line = parent.location.line
        node = Node(kind, tag, context, tuple.__new__(Location, (self._uri, line, None, 0, 0)), parent)
        if kind:
            node.attributes = attributes
            if kind in _PLAIN and attributes.keys() <= _PLAIN[kind]:
                return node, True
        else:
            node.prefix = source.prefix or ""
            _sort_literal_attributes(node, source, attributes)
            if not node.attributes:
                return node, True
        if not self._is_included(node):
            return node, False
        self._finish_attributes(node)
        return node, True

    def _bind(self, context: Context, bindings: Bindings) -> Context:
        inner = self._with_bindings.get((context, bindings))
        if inner is None:
            merged = {**context.static.namespaces, **dict(bindings)}
            inner = context.with_static(namespaces={prefix: uri for prefix, uri in merged.items() if uri})
            self._with_bindings[context, bindings] = inner
        return inner

    def _is_included(self, node: Node) -> bool:
        self._expand_shadow(node, "_xpath-default-namespace")
        self._expand_shadow(node, "_use-when")
        condition = node.attributes.get("use-when")
        return condition is None or self._evaluator.is_true(
            condition, _static_before_attributes(node), node.location
        )

    def _finish_attributes(self, node: Node) -> None:
        for name in [name for name in node.attributes if name[0] == "_" and name[1:2] != "_"]:
            self._expand_shadow(node, name)
        apply_standard_attributes(node, self._unit)

    def _expand_shadow(self, node: Node, name: str) -> None:
        if node.kind and name in node.attributes:
            value = self._evaluator.expand(
                node.attributes.pop(name), _static_before_attributes(node), node.location
            )
            if value is None:
                node.broken = True
            else:
                node.attributes[name[1:]] = value


def _static_before_attributes(node: Node) -> Static:
    """The static context of use-when and shadow attributes, before the standard attributes are applied."""
    context = node.context
    if "xpath-default-namespace" in node.attributes:
        namespace = node.attributes["xpath-default-namespace"].strip(WHITESPACE)
        context = context.with_static(element_namespace=namespace)
    for candidate in tokens(node.attributes.get("default-collation", "")):
        if uri := known_collation(candidate, context.static.base_uri):
            return context.with_static(collation=uri).static
    return context.static


def _namespace_declarations(root: etree._Element) -> dict[etree._Element, Bindings]:
    """The namespaces that each element declares. Asking lxml for every element's nsmap takes far longer."""
    found: dict[etree._Element, Bindings] = {}
    pending: list[tuple[str | None, str | None]] = []
    for _, value in etree.iterwalk(root, events=("start-ns", "start")):
        if isinstance(value, tuple):
            pending.append(value)
        elif pending and value is not None:
            found[value] = tuple((prefix or "", uri or "") for prefix, uri in pending)
            pending.clear()
    found[root] = tuple((prefix or "", uri) for prefix, uri in root.nsmap.items())
    return found


def _with_xml_attributes(context: Context, attributes: dict[str, str]) -> Context:
    space = attributes.get(XML_SPACE, "").strip(WHITESPACE)
    if space in ("preserve", "default"):
        context = replace(context, preserve_space=space == "preserve")
    base = attributes.get(XML_BASE)
    if base is not None:
        try:
            base = resolve_uri(base.strip(WHITESPACE), context.static.base_uri)
        except XSLTError:
            base = None
        context = context.with_static(base_uri=base)
    return context


def _sort_literal_attributes(node: Node, source: etree._Element, attributes: dict[str, str]) -> None:
    for position, (name, value) in enumerate(attributes.items(), 1):
        if name[0] != "{":
            node.literal_attributes.append((name, "", value))
        elif name.startswith(XSLT):
            node.attributes[name[len(XSLT) :]] = value
        else:
            uri = split_name(name)[0]
            prefixes = [prefix for prefix, bound in node.static.namespaces.items() if prefix and bound == uri]
            # lxml has no other way to tell which of several prefixes an attribute has.
            prefix = (
                prefixes[0] if len(prefixes) == 1 else source.xpath(f"name(@*[{position}])").split(":")[0]
            )
            node.literal_attributes.append((name, prefix, value))


def _add_text(node: Node, text: str, beside_part: bool) -> None:
    strips = beside_part or not node.context.preserve_space or node.kind in _ELEMENT_ONLY
    if not text or (strips and node.kind != "text" and not text.strip(WHITESPACE)):
        return
    children = node.children
    if children and isinstance(children[-1], str):
        children[-1] += text
    else:
        children.append(text)
