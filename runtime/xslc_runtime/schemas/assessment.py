"""Schema-validity assessment: xmlschema checks an element, and this finds what governs each one within it."""

from __future__ import annotations

import re
from typing import cast

import xmlschema
from lxml import etree
from xmlschema.aliases import BaseXsdType, ElementType
from xmlschema.validators import ValidationContext, Xsd11Element, XsdAnyElement, XsdElement

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.source import SourceDocument, SourceElement
from xslc_runtime.model.values.atomic import WHITESPACE, parse_qname
from xslc_runtime.schemas.documents import XSI_NIL, XSI_TYPE
from xslc_runtime.schemas.loading import Schema
from xslc_runtime.schemas.shortcut import Assessment, Shortcut


class Invalid(Exception):
    """A node is not valid. `of_document` is set for the rules on IDs, which hold for whole documents."""

    def __init__(self, node: Node, reason: str, of_document: bool = False) -> None:
        self.node = node
        self.reason = reason
        self.of_document = of_document


def assess(
    schema: Schema, element: Node, definition: BaseXsdType | None, as_document: bool
) -> dict[Node, Assessment]:
    """Validate against a type if one is given, or else laxly. The result leaves out skipped elements."""
    try:
        return _assess(schema, element, definition, as_document)
    except DynamicError as error:
        raise Invalid(element, error.message) from None
    except (xmlschema.XMLSchemaException, ValueError, ArithmeticError) as error:
        # lxml refuses some namespace URIs, and xmlschema some numbers for their size.
        raise Invalid(element, plain_reason(str(error))) from None


def _assess(
    schema: Schema, element: Node, definition: BaseXsdType | None, as_document: bool
) -> dict[Node, Assessment]:
    shortcut = Shortcut(schema)
    root_declaration = _root_declaration(schema, element.name, definition)
    if shortcut.accepts_tree(element, root_declaration, as_document):
        return shortcut.assessments
    nodes = _as_lxml(element)
    root = next(iter(nodes))
    declarations: dict[etree._Element, XsdElement] = {}
    in_scope = element.namespaces()
    is_undeclared = definition is None and element.name not in schema.maps.elements

    def note(subject: ElementType, declaration: XsdElement) -> bool:
        """True tells xmlschema to pass over the element."""
        copy = cast(etree._Element, subject)
        declarations[copy] = declaration
        is_made_up = isinstance(declaration.parent, XsdAnyElement) or (is_undeclared and copy is root)
        if is_made_up and copy.get(XSI_TYPE) is None:
            # With neither a declaration nor a type, xsi:nil has no effect.
            copy.attrib.pop(XSI_NIL, "")
        return not is_made_up and shortcut.accepts_part(nodes[copy], declaration)

    context = ValidationContext(
        xmlschema.XMLResource(cast(ElementType, root), allow="none"),
        check_identities=as_document,
        validation_hook=note,
        namespaces={prefix: uri for prefix, uri in schema.prefixes.items() if prefix not in in_scope},
    )
    # In lax mode it collects the errors, and explains those of unions better.
    root_declaration.raw_decode(cast(ElementType, root), "lax", context)
    for error in context.errors:
        reason = plain_reason(str(error.reason))
        # The prefix may be that of a default value. Prefixes are checked when the typed values are made.
        if "unmapped prefix" not in reason:
            child = getattr(error, "invalid_child", None)
            faulty = nodes.get(cast(etree._Element, error.elem if child is None else child), element)
            raise Invalid(faulty, reason, "duplicated xs:ID" in reason)
    for value, count in context.id_map.items():
        if not count:
            raise Invalid(element, f"nothing has the ID '{value}', to which an IDREF refers", True)
    return shortcut.assessments | {
        nodes[copy]: Assessment(
            declaration,
            _governing_type(schema, copy, declarations),
            copy.get(XSI_NIL, "").strip(WHITESPACE) in ("true", "1"),
        )
        for copy, declaration in declarations.items()
    }


def _root_declaration(schema: Schema, name: str, definition: BaseXsdType | None) -> XsdElement:
    if definition is None and name in schema.maps.elements:
        return schema.maps.elements[name]
    validator = schema.validator
    declaration = validator.builders.create_element(name, validator, nillable="true")
    if definition is not None:
        declaration._set_type(definition)
    return declaration


def _governing_type(
    schema: Schema, element: etree._Element, declarations: dict[etree._Element, XsdElement]
) -> BaseXsdType:
    declaration, written = declarations[element], element.get(XSI_TYPE)
    if written is not None:
        namespaces = {prefix or "": uri for prefix, uri in element.nsmap.items()}
        return schema.maps.types[parse_qname(written, namespaces, namespaces.get("", "")).clark]
    if not declaration.alternatives:
        return declaration.type
    inherited = {
        name: value
        for ancestor in reversed(list(element.iterancestors()))
        for name, value in ancestor.items()
        if name in declarations[ancestor].inheritable
    }
    assert isinstance(declaration, Xsd11Element)
    return declaration.get_alternative_type(cast(ElementType, element), inherited)


def _as_lxml(element: Node) -> dict[etree._Element, Node]:
    """Copy the elements, attributes and text to lxml. Gives the node of each lxml element, the root first."""
    # Only the copy of an outermost element has all the namespaces that a QName in it may need.
    if (
        type(element) is SourceElement
        and element.source.getparent() is None
        and type(element.document) is SourceDocument
        and element.document.stripped is None
    ):
        copy = element.source.__copy__()
        etree.strip_tags(copy, etree.Comment, etree.ProcessingInstruction)
        return dict(zip(copy.iter(etree.Element), (element, *element.descendants("*")), strict=True))
    root = etree.Element(element.name, None, _nsmap(element))
    nodes: dict[etree._Element, Node] = {root: element}
    pending = [root]
    while pending:
        parent = pending.pop()
        node, last = nodes[parent], None
        for attribute in node.attributes():
            parent.set(attribute.name, attribute.string())
        for child in node.children():
            if child.kind == "element":
                last = etree.SubElement(parent, child.name, None, _nsmap(child))
                nodes[last] = child
                pending.append(last)
            elif child.kind == "text" and last is None:
                parent.text = (parent.text or "") + child.string()
            elif child.kind == "text" and last is not None:
                last.tail = (last.tail or "") + child.string()
    return nodes


def _nsmap(element: Node) -> dict[str | None, str]:
    parent = element.parent
    bindings = {prefix or None: uri for prefix, uri in element.namespaces().items()}
    if None not in bindings and parent is not None and "" in parent.namespaces():
        bindings[None] = ""
    return bindings


def plain_reason(reason: str) -> str:
    """Rewrite one of xmlschema's messages, which show Python objects, for a user who knows only XML."""
    reason = re.sub(r"Xsd\w+\((?:name|ref)='([^']*)'[^)]*\)", r"\1", reason)
    reason = re.sub(r"<Element '?([^ ']*)'? at \w+>", r"\1", reason)
    reason = re.sub(r"<class '[\w.]*\.(\w+)'>", r"\1", reason)
    reason = re.sub(r"\b(?:Decimal|Date\w*|Time)\('([^']*)'\)", r"\1", reason)
    reason = re.sub(r"invalid literal for int\(\) with base 10: (.*)", r"\1 is not an integer", reason)
    return " ".join(reason.split()).strip(WHITESPACE + ".")
