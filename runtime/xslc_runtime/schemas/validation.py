"""Validation (XSLT 25.4): from a node to a typed copy, with the schema's default values filled in.

A `demand` is "strict", "lax", or the expanded name of the type to validate against.
"""

from __future__ import annotations

from functools import cache
from itertools import count
from typing import TYPE_CHECKING, NamedTuple

from xmlschema.validators import XsdAttribute, XsdComplexType, XsdElement

from xslc_runtime.host.room import with_room
from xslc_runtime.model.builders import NodeBuilder, SequenceBuilder, TreeBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.tree.linked import Element
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.whitespace import SpaceRule, StrippedNames
from xslc_runtime.model.values.atomic import WHITESPACE, XML_NAMESPACE, XML_SPACE, QName
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.types import ATOMIC_TYPES
from xslc_runtime.schemas.assessment import Invalid, assess, plain_reason
from xslc_runtime.schemas.components import ANY_TYPE, UNTYPED_ATOMIC, XS, SchemaType
from xslc_runtime.schemas.documents import XSI, XSI_TYPE
from xslc_runtime.schemas.isolation import isolated
from xslc_runtime.schemas.nodes import UNTYPED, Typing, annotate, drop_types, fresh_copy, without_types
from xslc_runtime.schemas.shortcut import Assessment

if TYPE_CHECKING:
    from xmlschema.aliases import BaseXsdType

    from xslc_runtime.schemas.loading import Schema

_CODES = {"strict": "XTTE1510", "lax": "XTTE1515"}
_XS_UNTYPED = XS + "untyped"


def validate(
    schema: Schema, node: Node, demand: str, space_rules: tuple[SpaceRule, ...] = (), strip: bool = False
) -> Node:
    """A typed copy of a document, element or attribute. An error has the node's file and line, if any.

    For a source document, `space_rules` and `strip` are xsl:strip-space and input-type-annotations="strip".
    """
    code = _CODES.get(demand, "XTTE1540")

    def typed_copy() -> Node:
        with isolated():
            if node.kind == "attribute":
                return _attribute(schema, node, demand)
            return _tree(schema, node, demand, space_rules, strip)

    try:
        return with_room(typed_copy)
    except Invalid as fault:
        code = "XTTE1555" if fault.of_document and node.kind == "document" else code
        raise _error_at(fault.node, code, f"is not valid: {fault.reason}") from None


def _error_at(node: Node, code: str, complaint: str) -> DynamicError:
    steps, line = [], node.line()
    step: Node | None = node
    while step is not None and step.kind != "document":
        alike = step.parent.named(step.name) if step.parent and step.kind == "element" else ()
        place = f"[{alike.index(step) + 1}]" if len(alike) > 1 else ""
        steps.append("@" * (step.kind == "attribute") + step.lexical_name() + place)
        step = step.parent
    path = "/" * (step is not None) + "/".join(reversed(steps))
    uri = node.root().base_uri() if line else None
    where = f" (line {line})" if line and not uri else ""
    return DynamicError(code, f"{path}{where} {complaint}", uri, line if uri else None)


def _definition(schema: Schema, demand: str) -> BaseXsdType | None:
    if demand in _CODES:
        return None
    return schema.maps.types[XS + "string" if demand == UNTYPED_ATOMIC.name else demand]


def _attribute(schema: Schema, node: Node, demand: str) -> Node:
    if demand == _XS_UNTYPED:
        raise _error_at(node, "XTTE1535", "is an attribute, and cannot have the complex type xs:untyped")
    declaration = schema.maps.attributes.get(node.name) if demand in _CODES else None
    definition = _definition(schema, demand)
    kind = None if definition is None else schema.type_of(definition)
    if declaration is not None:
        kind = schema.attribute_type(declaration)
    if kind is None and demand == "strict":
        raise _error_at(node, "XTTE1512", "is not valid: the schema has no top-level attribute of this name")
    if kind is not None and not kind.is_simple:
        raise _error_at(node, "XTTE1535", f"is an attribute, and cannot have the complex type {kind}")
    if kind is not None and kind.has_names:
        raise _error_at(node, "XTTE1545", f"has no element, so its prefixes cannot be resolved for {kind}")
    text = node.string()
    for error in declaration.iter_errors(text) if declaration else ():
        raise Invalid(node, plain_reason(str(error.reason)))
    if kind is not None and (reason := kind.check(text, {})) is not None:
        raise Invalid(node, plain_reason(reason))
    copy = fresh_copy(node)
    annotate(copy, _typing(None if demand == UNTYPED_ATOMIC.name else kind, text, node, node))
    return copy


def _tree(schema: Schema, node: Node, demand: str, space_rules: tuple[SpaceRule, ...], strip: bool) -> Node:
    element = node
    if node.kind == "document":
        content = [child for child in node.children() if child.kind in ("element", "text")]
        if len(content) != 1 or content[0].kind != "element":
            raise DynamicError("XTTE1550", "a document to be validated must have one element, and no text")
        element = content[0]
    if demand == _XS_UNTYPED:
        return without_types(node)
    # As in XSD and in Saxon, an element that names its own type needs no declaration.
    if demand == "strict" and element.name not in schema.maps.elements and element.get(XSI_TYPE) is None:
        name = f"{element.local_name()} in " + (element.namespace_uri() or "no namespace")
        raise _error_at(element, "XTTE1512", f"is not valid: the schema has no top-level element {name}")
    assessments = assess(schema, element, _definition(schema, demand), element is not node)
    copier = _Copier(schema, assessments, space_rules, strip)
    if node.kind == "document":
        out = TreeBuilder(node.base_uri(), False, node.origin or node)
        for child in node.children():
            copier.copy(child, out, False)
        copy: Node = out.finish()
    else:
        sequence = SequenceBuilder(node.inherited_base_uri())
        copier.copy(node, sequence, False)
        copy = sequence.last_node()
    for each, typing, attributes in copier.typings:
        annotate(each, typing)
        for attribute in each.attributes() if attributes else ():
            annotate(attribute, attributes.get(attribute.name, UNTYPED))
    if demand == UNTYPED_ATOMIC.name:
        annotate(copier.typings[0][0], Typing(UNTYPED_ATOMIC))
    if strip:
        drop_types(copy)
    return copy


_plain_typing = cache(Typing)


def _typing(kind: SchemaType | None, text: str, original: Node, copy: Node) -> Typing:
    """What is known of a node with a simple value. `copy` has the namespaces, and `original` the line."""
    # xmlschema also takes Unicode's spaces for white space, and any script's digits for digits.
    if kind is None:
        return UNTYPED
    if text.isascii() and (
        not kind.needs_own_check or (kind.is_number and text.replace(".", "", 1).isdigit())
    ):
        return _plain_typing(kind)
    try:
        values = kind.values(text, copy.namespaces() if kind.has_names else {})
    except DynamicError as error:
        raise Invalid(original, error.message) from None
    if not kind.has_identifiers:
        return Typing(kind)
    is_id = len(values) == 1 and ATOMIC_TYPES["ID"].matches(values[0])
    return Typing(kind, False, is_id, any(map(ATOMIC_TYPES["IDREF"].matches, values)))


class _Plan(NamedTuple):
    """What the copies of all elements with one assessment have in common."""

    kind: SchemaType
    typing: Typing
    is_simple: bool
    has_assertions: bool
    has_defaults: bool
    defaulted: list[tuple[str, XsdAttribute]]
    attribute_types: dict[str, SchemaType | None]


def _plan(schema: Schema, assessment: Assessment | None) -> _Plan:
    if assessment is None:
        return _Plan(ANY_TYPE, Typing(ANY_TYPE), False, False, False, [], {})
    declaration, definition, nilled = assessment
    kind, defaulted = schema.type_of(definition), _defaulted_attributes(definition)
    return _Plan(
        kind,
        Typing(kind, nilled),
        is_simple=kind.is_simple or kind.variety == "simple",
        has_assertions=bool(getattr(definition, "assertions", None)),
        has_defaults=bool(defaulted) or declaration.value_constraint is not None,
        defaulted=defaulted,
        attribute_types={},
    )


class _Copier:
    """Copies an assessed tree, and notes the types of each element and its attributes in document order."""

    def __init__(
        self,
        schema: Schema,
        assessments: dict[Node, Assessment],
        space_rules: tuple[SpaceRule, ...],
        strips_types: bool,
    ) -> None:
        self.typings: list[tuple[Node, Typing, dict[str, Typing]]] = []
        self._schema = schema
        self._assessments = assessments
        self._stripped = StrippedNames(space_rules)
        self._strips_types = strips_types
        self._plans: dict[Assessment | None, _Plan] = {}

    def copy(self, node: Node, out: NodeBuilder, preserves_space: bool) -> None:
        if node.kind != "element":
            node.copy_to(out)
            return
        assessment = self._assessments.get(node)
        plan = self._plans.get(assessment) or self._plans.setdefault(
            assessment, _plan(self._schema, assessment)
        )
        kind, typing, is_simple = plan.kind, plan.typing, plan.is_simple
        tag, values, default = node.start_tag().inheriting(False), dict(node.attribute_items()), ""
        if plan.has_defaults or (values and "{" in "".join(values)):
            out.start(tag)
            for name, value in values.items():
                out.attribute(name, value, (node.attribute(name) or node).prefix if name[0] == "{" else "")
            default = self._add_defaults(node, assessment, plan, out) if assessment else ""
            out.flush()
        else:
            out.open(tag, values or None)
        copy = out.parent
        if is_simple and not typing.nilled:
            typing = _typing(kind, default or node.string(), node, copy)
        attributes = self._attribute_typings(node, copy, assessment, plan) if values or plan.defaulted else {}
        self.typings.append((copy, typing, attributes))
        if XML_SPACE in values:
            preserves_space = values[XML_SPACE] == "preserve"
        # XSLT 4.4.2 keeps the white space that validity may rest on, unless the types are stripped.
        preserves_space = preserves_space or (plan.has_assertions and not self._strips_types)
        strips = not preserves_space and (self._strips_types or not is_simple) and self._stripped[tag.name]
        # XDM 6.7.4 drops the white space between elements.
        has_no_text = kind.variety in ("elements", "empty")
        for child in node.content():
            if not isinstance(child, str) and child.kind != "text":
                self.copy(child, out, preserves_space)
            elif not (strips or has_no_text) or str(child).strip(WHITESPACE):
                if has_no_text:
                    # xmlschema lets text pass beside a lone wildcard.
                    raise Invalid(node, "its type allows no text within")
                out.text(str(child))
        if default:
            out.text(default)
        out.end()

    def _add_defaults(self, node: Node, assessment: Assessment, plan: _Plan, out: NodeBuilder) -> str:
        """Add the attributes that have default values, and give the text that an empty element gets."""
        declaration = assessment.declaration
        namespaces = dict(node.namespaces())
        for name, use in plan.defaulted:
            if node.get(name) is None:
                value = _default_value(use, self._schema.attribute_type(use), namespaces, out)
                out.attribute(name, value, _prefix_for(split_name(name)[0], "", namespaces, out))
        if declaration.value_constraint is None or assessment.nilled or node.elements() or node.string():
            return ""
        return _default_value(declaration, plan.kind, namespaces, out)

    def _attribute_typings(
        self, node: Node, copy: Element, assessment: Assessment | None, plan: _Plan
    ) -> dict[str, Typing]:
        typings: dict[str, Typing] = {}
        if assessment is not None:
            for name, value in copy.attribute_items():
                if name not in plan.attribute_types:
                    plan.attribute_types[name] = self._attribute_type(name, assessment.definition)
                typings[name] = _typing(plan.attribute_types[name], value, node, copy)
        return typings

    def _attribute_type(self, name: str, owner: BaseXsdType) -> SchemaType | None:
        uses = owner.attributes if isinstance(owner, XsdComplexType) else None
        declaration = None if uses is None else uses.get(name)
        if declaration is None or declaration.use == "prohibited":
            wildcard = None if uses is None else uses.get(None)
            is_assessed = name.startswith(XSI) or getattr(wildcard, "process_contents", "skip") != "skip"
            declaration = self._schema.maps.attributes.get(name) if is_assessed else None
        return self._schema.attribute_type(declaration) if isinstance(declaration, XsdAttribute) else None


def _defaulted_attributes(definition: BaseXsdType) -> list[tuple[str, XsdAttribute]]:
    uses = definition.attributes.items() if isinstance(definition, XsdComplexType) else ()
    return [
        (name, use)
        for name, use in uses
        if name
        and isinstance(use, XsdAttribute)
        and use.value_constraint is not None
        and use.use != "prohibited"
    ]


def _default_value(
    declaration: XsdElement | XsdAttribute, kind: SchemaType, namespaces: dict[str, str], out: NodeBuilder
) -> str:
    """The default or fixed value. A QName in it has the schema's prefix, which the element may lack."""
    text = declaration.value_constraint or ""
    if not kind.has_names:
        return text
    if isinstance(declaration.ref, XsdAttribute) and {"default", "fixed"}.isdisjoint(declaration.elem.attrib):
        declaration = declaration.ref
    in_schema = declaration.schema.source.get_nsmap(declaration.elem) or declaration.schema.namespaces
    words = []
    for value in kind.values(text, in_schema):
        if isinstance(value, QName):
            value = QName(value.uri, value.local, _prefix_for(value.uri, value.prefix, namespaces, out))
        words.append(to_string(value))
    return " ".join(words)


def _prefix_for(uri: str, wanted: str, namespaces: dict[str, str], out: NodeBuilder) -> str:
    """A prefix for a URI. If none is in scope, one is added to `namespaces` and to the open start tag."""
    if uri in ("", XML_NAMESPACE):
        return uri and "xml"
    for prefix, bound in namespaces.items():
        if prefix and bound == uri:
            return prefix
    candidates = (f"ns{number}" for number in count())
    prefix = wanted
    while not prefix or prefix in namespaces:
        prefix = next(candidates)
    namespaces[prefix] = uri
    out.namespace(prefix, uri)
    return prefix
