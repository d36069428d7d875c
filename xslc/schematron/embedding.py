"""Presents the parts of a schema to the stylesheet front end, which parses queries and lowers XSLT.

A schema is read as a package whose declarations are the embedded XSLT elements and the schema's own lets.
"""

from __future__ import annotations

from dataclasses import replace

from lxml import etree

from xslc.ir.library import PREFIXES
from xslc.ir.program import Static
from xslc.schematron.assembly import Element
from xslc.schematron.expansion import Parameters, by_id, substitute
from xslc.schematron.syntax import BINDINGS, INVALID_SCHEMA, NOT_IMPLEMENTED
from xslc.schematron_namespaces import SCHEMATRON
from xslc.stylesheet.grammar import check_element
from xslc.stylesheet.modules import ModuleReader
from xslc.stylesheet.preprocessing import Preprocessor
from xslc.stylesheet.syntax import XSLT
from xslc.stylesheet.tree import Context, Level, Node
from xslc.stylesheet.unit import Unit
from xslc_runtime.library.instructions.schematron import SVRL
from xslc_runtime.model.compatibility import XSLT_1
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.values.atomic import SCHEMA_NAMESPACE, WHITESPACE

_MARKUP = ("emph", "dir", "span")


class SchemaReader(ModuleReader):
    """Fills a Unit from a schema, and makes a Node for any part of it."""

    def __init__(self, unit: Unit, schema: Element) -> None:
        super().__init__(unit)
        self._schema = schema
        self._preprocessors: dict[etree._Element, Preprocessor] = {}
        self._contexts: dict[str | None, Context] = {}
        self.namespaces = {each.token("prefix"): each.token("uri") for each in schema.parts("ns")}
        # The diagnostics and the properties, by id.
        self.definitions = {
            kind: by_id(each for group in schema.parts(kind) for each in group.children)
            for kind in ("diagnostics", "properties")
        }
        # ISO allows only the prefixes of ns elements, but other processors know these too.
        usual = {**PREFIXES, "xs": SCHEMA_NAMESPACE, "xsl": XSLT[1:-1]}
        declared = {prefix: uri for prefix, uri in schema.source.nsmap.items() if prefix}
        namespaces = {**usual, **declared, **self.namespaces}
        static = Static(unit.package, None, namespaces, compatible=_xslt_version(schema) == "1.0")
        self._context = Context(static, Level(0), excluded=frozenset(namespaces.values()))

    def read_package(self, root: etree._Element, uri: str | None) -> None:
        unit = self._unit
        unit.manifest = self._node("stylesheet", self._schema)
        unit.errors.is_version_1 = unit.manifest.static.compatible
        if unit.manifest.static.compatible:
            unit.package.compatibility = XSLT_1
        for element in self._schema.parts("xslt"):
            module = self._xslt_parent(element)
            self._read_top_level(element.source, module, self._preprocessor(element))
        # The schema's own variables are those that a caller can set.
        lets = [self.variable(each, {}, "param") for each in self._schema.parts("let")]
        unit.declarations["variable"] += [node for node in lets if not node.broken]
        self._context.level.precedence = unit.level_count
        unit.level_count += 1

    def node(self, element: Element, parameters: Parameters) -> Node:
        """A node from which an Environment can parse the element's attributes."""
        node = self._node("", element)
        node.attributes = {name: substitute(value, parameters) for name, value in element.attributes.items()}
        return node

    def variable(self, element: Element, parameters: Parameters, kind: str = "variable") -> Node:
        """The xsl:variable or xsl:param that a let stands for."""
        if element.kind == "xslt":
            node = self._preprocessor(element).element(element.source, self._xslt_parent(element))
            if node is None:
                node = self._node(kind, element)
                node.broken = True
                return node
            self._adapt(node, parameters)
        else:
            node = self._node(kind, element)
            for name, as_name in (("name", "name"), ("as", "as"), ("value", "select")):
                if name in element.attributes:
                    node.attributes[as_name] = substitute(element.attributes[name], parameters)
            content = self._content(element, node, parameters)
            node.children = [each for each in content if isinstance(each, Node) or each.strip(WHITESPACE)]
        check_element(node, self._unit.errors)
        return node

    def message(self, element: Element, parameters: Parameters) -> Node:
        """The svrl:text element that the content of an assertion, a diagnostic or a property makes."""
        node = self._node("", element)
        node.tag, node.prefix = SVRL + "text", "svrl"
        node.children = self._content(element, node, parameters)
        check_element(node, self._unit.errors)
        return node

    def _node(self, kind: str, element: Element) -> Node:
        base_uri = element.base_uri
        if base_uri not in self._contexts:
            self._contexts[base_uri] = self._context.with_static(base_uri=base_uri)
        return Node(kind, XSLT + kind, self._contexts[base_uri], element.location, None)

    def _xslt_parent(self, element: Element) -> Node:
        """A parent for embedded XSLT, with the schema's prefixes and all the XML namespaces in scope."""
        parent = self._node("stylesheet", element)
        in_scope = {prefix or "": uri for prefix, uri in element.source.nsmap.items() if uri}
        namespaces = {**parent.static.namespaces, **in_scope, **self.namespaces}
        context = parent.context.with_static(namespaces=namespaces)
        parent.context = replace(context, excluded=frozenset(namespaces.values()))
        return parent

    def _preprocessor(self, element: Element) -> Preprocessor:
        # A file that is included twice is parsed twice, and a preprocessor knows the elements of one tree.
        root, uri = element.source.getroottree().getroot(), element.location.uri
        if root not in self._preprocessors:
            self._preprocessors[root] = Preprocessor(self._unit, self._evaluator, root, uri)
        return self._preprocessors[root]

    def _content(self, element: Element, parent: Node, parameters: Parameters) -> list[Node | str]:
        """The content of a message. White space is kept, since it may separate two values."""
        content: list[Node | str] = [substitute(element.source.text or "", parameters)]
        for source in element.source:
            if type(source.tag) is str and (node := self._preprocessor(element).element(source, parent)):
                content.append(self._adapt(node, parameters))
            content.append(substitute(source.tail or "", parameters))
        return [each for each in content if each]

    def _adapt(self, node: Node, parameters: Parameters) -> Node:
        """Turn Schematron's inline elements into XSLT, and put in the values of parameters."""
        node.attributes = {name: substitute(value, parameters) for name, value in node.attributes.items()}
        node.literal_attributes = [
            (name, prefix, substitute(value, parameters)) for name, prefix, value in node.literal_attributes
        ]
        node.children = [
            self._adapt(child, parameters) if isinstance(child, Node) else substitute(child, parameters)
            for child in node.children
        ]
        kind = node.tag.removeprefix(SCHEMATRON)
        if kind in _MARKUP:
            node.tag, node.prefix = SVRL + kind, "svrl"
        elif kind in ("name", "value-of"):
            given = {name: value for name, _, value in node.literal_attributes}
            select = given.get("path", "name()") if kind == "name" else given.get("select")
            if select is None:
                self._unit.report(INVALID_SCHEMA, "value-of needs the attribute select", node)
            node.kind, node.tag, node.literal_attributes = "value-of", XSLT + "value-of", []
            node.attributes, node.children = {"select": select or "()"}, []
        elif kind in ("include", "let", "assert", "report"):
            self._unit.report(INVALID_SCHEMA, f"the element {kind} is not allowed within text", node)
        return node


def _xslt_version(schema: Element) -> str:
    binding = schema.token("queryBinding") or "xslt"
    if binding.lower() not in BINDINGS:
        message = f"the query binding '{binding}' is not implemented; use one of {', '.join(BINDINGS)}"
        raise StaticError(NOT_IMPLEMENTED, message, *schema.location[:2])
    return BINDINGS[binding.lower()]
