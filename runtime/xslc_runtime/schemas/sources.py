"""The source of a run, validated against the schema that the caller gives."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from xslc_runtime import compiler_link
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.errors import DynamicError, StaticError, XSLTError
from xslc_runtime.model.tree.nodes import Document, Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.maps import Map
from xslc_runtime.schemas.documents import INSTANCE_NAMESPACE, Gatherer
from xslc_runtime.schemas.extra import GIVEN_SCHEMA, imported_schema, require_extra
from xslc_runtime.schemas.nodes import is_typed, without_types

if TYPE_CHECKING:
    from xslc_runtime.input.run_resources import Resources
    from xslc_runtime.rules.context import Package
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.run import Run
    from xslc_runtime.schemas.loading import Schema

_XSI = f"{{{INSTANCE_NAMESPACE}}}"
_TYPED_VARIANT = "__typed_variant__"


def read_schema(given: Any, resources: Resources) -> Schema:
    """One schema document or a list of them, each in any form that a stylesheet may have, and as trusted."""
    require_extra("XTSE1650", "validating a source")
    reader = StylesheetReader(resources.access, resources.resolver, resources.catalogs)
    gatherer = Gatherer(reader.module)
    for each in given if isinstance(given, list | tuple) else [given]:
        try:
            root, uri = reader.principal(each)
        except XSLTError as error:
            code, message = error.code, error.message.replace("the stylesheet", "the schema")
            if code == "XTSE0165":
                code, message = "XTSE0220", f"there is no schema to validate against: {message}"
            raise DynamicError(code, message, error.uri, error.line) from None
        gatherer.add(root, uri)
    return gatherer.schema()


def schema_for(run: Run, imported: Schema, document: Node) -> Schema:
    """The schema that declares a document's element: the imported one, the caller's, or one that it names.

    A document is not trusted, so xsi:schemaLocation reaches only what the run may read.
    """
    element = next(iter(document.elements()), None)
    if element is None:
        return imported
    for schema in (imported, run.memo.get(GIVEN_SCHEMA, imported)):
        if element.name in schema.maps.elements:
            return schema
    locations = element.get(_XSI + "schemaLocation", "").split()[1::2]
    locations += element.get(_XSI + "noNamespaceSchemaLocation", "").split()
    gatherer = Gatherer(StylesheetReader(within=resources_of(run)).module)
    try:
        found = [each for location in locations if (each := gatherer.locate(location, element.base_uri()))]
        for root, uri in found:
            gatherer.add(root, uri)
        return gatherer.schema() if found else imported
    except StaticError as error:
        raise DynamicError(error.code, error.message, error.uri, error.line) from None


def validate_source(run: Run, source: Any, given: Any) -> None:
    """`given` is what `read_schema` takes, or True for the schemas that the stylesheet imports."""
    resources, package = resources_of(run), run.linkage.package
    schema = imported_schema(package) if given is True else read_schema(given, resources)
    if schema is None:
        raise DynamicError("XSLC0002", "the stylesheet imports no schema, so name the schema for the source")
    run.memo[GIVEN_SCHEMA] = schema
    if source is None:
        return
    # White space is stripped afterwards, when it is known which elements have simple content.
    document = resources.source(source)
    if not isinstance(document, Node) or document.kind not in ("document", "element"):
        raise DynamicError("XSLC0002", "only an XML document or element can be validated")
    run.context_item = validated_document(resources, package, schema, document, "strict")


def validated_document(
    resources: Resources, package: Package, schema: Schema, node: Node, demand: str
) -> Node:
    """The typed copy takes the place of the document at its URI."""
    from xslc_runtime.schemas.validation import validate

    element = next(iter(node.elements()), node) if isinstance(node, Document) else node
    if element.get(_XSI + "type") is not None:
        # XSD lets a source name the type of its outermost element, which then needs no declaration.
        demand = demand if element.name in schema.maps.elements else "lax"
    typed = validate(schema, node, demand, package.space_rules)
    if package.strips_annotations:
        typed = without_types(typed)
    if isinstance(node, Document) and isinstance(typed, Document) and node.uri:
        typed.uri = node.uri
        resources.preload_document(node.uri, typed)
    return typed


def admit(run: Run, *others: Sequence[Any]) -> list[Sequence[Any]]:
    """Make a run fit for typed nodes in its source, its parameters or `others`, which are given back."""
    package = run.linkage.package
    context = () if run.context_item is None else (run.context_item,)
    if not any(map(_holds_typed, (context, *run.params.values(), *others))):
        return list(others)
    if not package.schema_aware:
        run.linkage = _allowing_for_types(run.linkage)
    if not package.strips_annotations:
        return list(others)
    stripped = cache(without_types)

    def strip(items: Sequence[Any]) -> Sequence[Any]:
        return [stripped(item) if is_typed(item) else item for item in items]

    run.context_item = strip(context)[0] if context else None
    run.params = {name: strip(value) for name, value in run.params.items()}
    return list(map(strip, others))


def _allowing_for_types(linkage: Linkage) -> Linkage:
    """A stylesheet that never speaks of types is compiled for untyped nodes. This compiles it again."""
    namespace = {} if linkage.module is None else linkage.module[1]
    recipe = namespace.get("RECIPE")
    if recipe is None:
        raise DynamicError(
            "XSLC0002",
            "the stylesheet was compiled for untyped documents, and is given a validated one;"
            ' set input-type-annotations="preserve" on xsl:stylesheet',
        )
    if _TYPED_VARIANT not in namespace:
        recipe = {**recipe, "options": {**recipe["options"], "schema_aware": True}}
        namespace[_TYPED_VARIANT] = compiler_link.rebuild(
            recipe, namespace["PACKED"], linkage.base_uri
        ).linkage
    variant: Linkage = namespace[_TYPED_VARIANT]
    return variant


def _holds_typed(items: Sequence[Any]) -> bool:
    for item in () if type(items) is range else items:
        if isinstance(item, Array | Map):
            members = item.members if isinstance(item, Array) else [value for _, value in item.entries()]
            if any(map(_holds_typed, members)):
                return True
        elif is_typed(item):
            return True
    return False
