"""Validation (XSLT 25.4): from a node to a typed copy, with the schema's default values filled in."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from xslc_runtime.host.settings import host_settings
from xslc_runtime.model.builders import NodeBuilder, SequenceBuilder, TreeBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.nodes import Document, Element, Node
from xslc_runtime.model.tree.whitespace import SpaceRule, StrippedNames
from xslc_runtime.model.values.atomic import WHITESPACE, XML_SPACE
from xslc_runtime.model.values.types import ATOMIC_TYPES
from xslc_runtime.schemas.assessment import Invalid, Verdict, assess, plain_reason
from xslc_runtime.schemas.components import ANY_TYPE, UNTYPED_ATOMIC, XS, SchemaType
from xslc_runtime.schemas.documents import INSTANCE_NAMESPACE
from xslc_runtime.schemas.nodes import UNTYPED, Typing, annotate, fresh_copy

if TYPE_CHECKING:
    from xslc_runtime.schemas.loading import Schema

_XSI = f"{{{INSTANCE_NAMESPACE}}}"
_NIL = _XSI + "nil"
_CODES = {"strict": "XTTE1510", "lax": "XTTE1515"}


def validate(schema: Schema, node: Node, demand: str, space_rules: tuple[SpaceRule, ...] = ()) -> Node:
    """A typed copy of a document, element or attribute. `demand` is strict, lax, or the name of a type.

    Where the node was read from a file, an error has the file and line.
    """
    code = _CODES.get(demand, "XTTE1540")
    try:
        with host_settings:
            if node.kind == "attribute":
                return _attribute(schema, node, demand)
            return _tree(schema, node, demand, space_rules)
    except Invalid as fault:
        code = "XTTE1555" if fault.of_document and node.kind == "document" else code
        raise _placed(code, fault.node, f"is not valid: {fault.reason}") from None


def _placed(code: str, node: Node, complaint: str) -> DynamicError:
    steps, line = [], node.line()
    step: Any = node
    while step is not None and step.kind != "document":
        alike = step.parent.named(step.name) if step.parent and step.kind == "element" else ()
        place = f"[{alike.index(step) + 1}]" if len(alike) > 1 else ""
        steps.append("@" * (step.kind == "attribute") + step.lexical_name() + place)
        step = step.parent
    path = "/" * (step is not None) + "/".join(reversed(steps))
    uri = node.root().base_uri() if line else None
    where = f" (line {line})" if line and not uri else ""
    return DynamicError(code, f"{path}{where} {complaint}", uri, line if uri else None)


def _definition(schema: Schema, demand: str) -> Any:
    if demand in _CODES:
        return None
    return schema.maps.types[XS + "string" if demand == UNTYPED_ATOMIC.name else demand]


def _attribute(schema: Schema, node: Node, demand: str) -> Node:
    declaration = schema.maps.attributes.get(node.name) if demand in _CODES else None
    definition = _definition(schema, demand) if declaration is None else declaration.type
    if definition is None and demand == "strict":
        raise _placed("XTTE1512", node, "is not valid: the schema has no top-level attribute of this name")
    copy = fresh_copy(node)
    kind = None if definition is None else schema.type_of(definition)
    if kind is not None and not kind.is_simple:
        raise _placed("XTTE1535", node, f"is an attribute, and cannot have the complex type {kind}")
    if kind is not None and kind.has_names:
        raise _placed("XTTE1545", node, f"has no element, so its prefixes cannot be resolved for {kind}")
    if definition is not None:
        for error in (declaration or definition).iter_errors(node.string()):
            raise Invalid(node, plain_reason(str(error.reason)))
    annotate(copy, _typing(None if demand == UNTYPED_ATOMIC.name else kind, node.string(), node))
    return copy


def _tree(schema: Schema, node: Node, demand: str, space_rules: tuple[SpaceRule, ...]) -> Node:
    element = node
    if isinstance(node, Document):
        content = [child for child in node.children() if child.kind in ("element", "text")]
        if len(content) != 1 or content[0].kind != "element":
            raise DynamicError("XTTE1550", "a document to be validated must have one element, and no text")
        element = content[0]
    if demand == "strict" and element.name not in schema.maps.elements:
        name = f"{element.local_name()} in " + (element.namespace_uri() or "no namespace")
        raise _placed("XTTE1512", element, f"is not valid: the schema has no top-level element {name}")
    verdicts = assess(schema, element, _definition(schema, demand), element is not node)
    copier = _Copier(schema, verdicts, space_rules)
    if isinstance(node, Document):
        out = TreeBuilder(node.base_uri())
        out.parent.origin = node.origin or node
        for child in node.children():
            copier.copy(child, out, False)
        copy: Node = out.finish()
    else:
        sequence = SequenceBuilder(node.inherited_base_uri() if isinstance(node, Element) else None)
        copier.copy(node, sequence, False)
        copy = sequence.only_node()
    for each, typing, attributes in copier.typings:
        annotate(each, typing)
        for attribute in each.attributes() if attributes else ():
            annotate(attribute, attributes.get(attribute.name, UNTYPED))
    if demand == UNTYPED_ATOMIC.name:
        annotate(copier.typings[0][0], Typing(UNTYPED_ATOMIC))
    return copy


def _typing(kind: SchemaType | None, text: str, holder: Node) -> Typing:
    if kind is None or not kind.is_read_at_once:
        return Typing(kind)
    try:
        values = kind.values(text, holder.namespaces() if kind.has_names else {})
    except DynamicError as error:
        raise Invalid(holder, error.message) from None
    if not kind.has_identifiers:
        return Typing(kind)
    is_id = len(values) == 1 and ATOMIC_TYPES["ID"].matches(values[0])
    return Typing(kind, False, is_id, any(map(ATOMIC_TYPES["IDREF"].matches, values)))


class _Copier:
    """Copies an assessed tree, and notes the types of each element and its attributes in document order."""

    def __init__(
        self, schema: Schema, verdicts: dict[Node, Verdict], space_rules: tuple[SpaceRule, ...]
    ) -> None:
        self.schema = schema
        self.verdicts = verdicts
        self.stripped = StrippedNames(space_rules)
        self.typings: list[tuple[Node, Typing, dict[str, Typing]]] = []
        # By xmlschema's type: the default values of attributes.
        self._defaults: dict[Any, list[tuple[str, str]]] = {}

    def copy(self, node: Any, out: NodeBuilder, preserves_space: bool) -> None:
        if node.kind != "element":
            node.copy_to(out)
            return
        verdict = self.verdicts.get(node)
        kind = ANY_TYPE if verdict is None else self.schema.type_of(verdict.definition)
        out.start(node.start_tag().inheriting(False))
        attributes = self._attributes(node, verdict, out)
        out.flush()
        is_simple = kind.is_simple or kind.variety == "simple"
        nilled = _NIL in attributes and node.get(_NIL, "").strip(WHITESPACE) in ("true", "1")
        default = None
        if verdict is not None and not nilled:
            default = verdict.declaration.fixed or verdict.declaration.default
            if default and (node.elements() or node.string()):
                default = None
        if nilled or not is_simple or not kind.is_read_at_once:
            typing = Typing(kind, nilled)
        else:
            typing = _typing(kind, default or node.string(), node)
        self.typings.append((out.parent, typing, attributes))
        space = node.get(XML_SPACE)
        preserves_space = preserves_space if space is None else space == "preserve"
        # XDM 6.7.4 drops the white space between elements; XSLT 4.4.2 keeps what validity may rest on.
        if verdict is not None and getattr(verdict.definition, "assertions", None):
            preserves_space = True
        strips = kind.variety == "elements" or (
            not is_simple and not preserves_space and self.stripped[node.name]
        )
        for child in node.content():
            if type(child) is not str and child.kind != "text":
                self.copy(child, out, preserves_space)
            elif not strips or str(child).strip(WHITESPACE):
                out.text(str(child))
        if default:
            out.text(default)
        out.end()

    def _attributes(self, node: Element, verdict: Verdict | None, out: NodeBuilder) -> dict[str, Typing]:
        values = dict(node.attribute_items())
        for name, value in values.items():
            out.attribute(name, value, node.attribute_prefix(name) if name[0] == "{" else "")
        if verdict is None:
            return {}
        definition = verdict.definition
        defaults = self._defaults.get(definition)
        if defaults is None:
            defaults = self._defaults[definition] = _attribute_defaults(definition)
        for name, default in defaults:
            if name not in values:
                values[name] = default
                out.attribute(name, default, _prefix_for(name, node))
        if not values:
            return {}
        uses: Any = definition.attributes if definition.is_complex() else {}
        return {
            name: _typing(self._attribute_type(name, uses), value, node) for name, value in values.items()
        }

    def _attribute_type(self, name: str, uses: Any) -> SchemaType | None:
        declaration = uses.get(name)
        if declaration is None and (name.startswith(_XSI) or uses[None].process_contents != "skip"):
            declaration = self.schema.maps.attributes.get(name)
        return None if declaration is None else self.schema.type_of(declaration.type)


def _attribute_defaults(definition: Any) -> list[tuple[str, str]]:
    uses = definition.attributes if definition.is_complex() else None
    constraints = uses.iter_value_constraints(True) if uses else ()
    return [
        (name, default) for name, default in constraints if definition.attributes[name].use != "prohibited"
    ]


def _prefix_for(name: str, element: Node) -> str:
    bound = (prefix for prefix, uri in element.namespaces().items() if name.startswith(f"{{{uri}}}"))
    return next(filter(None, bound), "")
