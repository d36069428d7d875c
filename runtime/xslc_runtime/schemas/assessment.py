"""Has xmlschema assess an element, and reports what it decided for each element within."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import xmlschema
from lxml import etree
from xmlschema.validators import ValidationContext

from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.source import SourceElement
from xslc_runtime.model.values.atomic import WHITESPACE, parse_qname
from xslc_runtime.schemas.documents import INSTANCE_NAMESPACE
from xslc_runtime.schemas.loading import Schema

XSI_TYPE = f"{{{INSTANCE_NAMESPACE}}}type"


class Invalid(Exception):
    """`of_document` tells a broken rule on IDs from a fault in the node's own content."""

    def __init__(self, node: Node, reason: str, of_document: bool = False) -> None:
        self.node = node
        self.reason = reason
        self.of_document = of_document


class Verdict(NamedTuple):
    """xmlschema's declaration and type for one element."""

    declaration: Any
    definition: Any


def assess(schema: Schema, element: Node, definition: Any, as_document: bool) -> dict[Node, Verdict]:
    """Validate against a type if one is given, or else laxly. Skipped elements get no verdict."""
    try:
        return _assess(schema, element, definition, as_document)
    except (xmlschema.XMLSchemaException, ValueError, ArithmeticError) as error:
        # lxml refuses some namespace URIs, and xmlschema some numbers for their size.
        raise Invalid(element, plain_reason(str(error))) from None


def _assess(schema: Schema, element: Node, definition: Any, as_document: bool) -> dict[Node, Verdict]:
    nodes = _mirror(element)
    root = next(iter(nodes))
    declarations: dict[etree._Element, Any] = {}

    def note(mirrored: Any, declaration: Any) -> bool:
        declarations[mirrored] = declaration
        return False

    context = ValidationContext(
        xmlschema.XMLResource(root, allow="none"), check_identities=as_document, validation_hook=note
    )
    # In lax mode it collects the faults, and explains those of unions better.
    _root_declaration(schema, element.name, definition).raw_decode(root, "lax", context)
    for error in context.errors:
        child = getattr(error, "invalid_child", None)
        faulty = nodes.get(error.elem if child is None else child, element)
        reason = plain_reason(str(error.reason))
        raise Invalid(faulty, reason, "duplicated xs:ID" in reason)
    for value, count in context.id_map.items():
        if not count:
            raise Invalid(element, f"nothing has the ID '{value}', to which an IDREF refers", True)
    return {
        nodes[mirrored]: Verdict(declaration, _governing_type(schema, declaration, mirrored, declarations))
        for mirrored, declaration in declarations.items()
    }


def _root_declaration(schema: Schema, name: str, definition: Any) -> Any:
    if definition is None and name in schema.maps.elements:
        return schema.maps.elements[name]
    validator = schema.validator
    declaration = validator.builders.create_element(name, validator, nillable="true")
    if definition is not None:
        declaration._set_type(definition)
    return declaration


def _governing_type(schema: Schema, declaration: Any, element: Any, declarations: dict[Any, Any]) -> Any:
    written = element.get(XSI_TYPE)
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
    return declaration.get_alternative_type(element, inherited)


def _mirror(element: Node) -> dict[Any, Node]:
    """An lxml tree of the elements and text alone: each of its elements, with the node that it stands for."""
    # Only the copy of an outermost element has all the namespaces that a QName in it may need.
    if (
        type(element) is SourceElement
        and element.source.getparent() is None
        and element.document.is_whole_document()
        and element.document.stripped is None
    ):
        copy = element.source.__copy__()
        etree.strip_tags(copy, etree.Comment, etree.ProcessingInstruction)
        return dict(zip(copy.iter(etree.Element), (element, *element.descendant_elements()), strict=True))
    root = etree.Element(element.name, None, _nsmap(element))
    nodes: dict[Any, Node] = {root: element}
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


def _nsmap(element: Node) -> dict[Any, str]:
    parent = element.parent
    bindings: dict[Any, str] = {prefix or None: uri for prefix, uri in element.namespaces().items()}
    if None not in bindings and parent is not None and "" in parent.namespaces():
        bindings[None] = ""
    return bindings


def plain_reason(reason: str) -> str:
    """xmlschema's reason, without the Python in it."""
    reason = re.sub(r"Xsd\w+\((?:name|ref)='([^']*)'[^)]*\)", r"\1", reason)
    reason = re.sub(r"<Element '?([^ ']*)'? at \w+>", r"\1", reason)
    reason = re.sub(r"<class '[\w.]*\.(\w+)'>", r"\1", reason)
    reason = re.sub(r"\b(?:Decimal|Date\w*|Time)\('([^']*)'\)", r"\1", reason)
    reason = re.sub(r"invalid literal for int\(\) with base 10: (.*)", r"\1 is not an integer", reason)
    return " ".join(reason.split()).strip(WHITESPACE + ".")
