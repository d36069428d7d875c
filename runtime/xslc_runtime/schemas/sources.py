"""The source of a run, validated against the schema that the caller gives."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, TypeGuard

from xslc_runtime import compiler_link
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.errors import DynamicError, StaticError, XSLTError
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.maps import Map
from xslc_runtime.schemas.documents import XSI, Gatherer
from xslc_runtime.schemas.extra import GIVEN_SCHEMA, imported_schema, require_extra
from xslc_runtime.schemas.nodes import counterpart, is_typed, without_types

if TYPE_CHECKING:
    from xslc_runtime.input.run_resources import Resources
    from xslc_runtime.model.items import Item, Seq
    from xslc_runtime.rules.context import Package
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.run import Run
    from xslc_runtime.schemas.loading import Schema

_TYPED_VARIANT = "__typed_variant__"


def read_schema(given: object, resources: Resources) -> Schema:
    """Read one schema document or a list of them. They take the forms, and have the trust, of stylesheets."""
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


def schema_for(run: Run, imported: Schema, node: Node) -> Schema:
    """The schema that declares a node's outermost element: the imported one, the caller's, or one it names.

    A document is not trusted, so xsi:schemaLocation reaches only what the run may read.
    """
    element = node if node.kind == "element" else next(iter(node.elements()), None)
    if element is None:
        return imported
    for schema in (imported, run.memo.get(GIVEN_SCHEMA, imported)):
        if element.name in schema.maps.elements:
            return schema
    locations = element.get(XSI + "schemaLocation", "").split()[1::2]
    locations += element.get(XSI + "noNamespaceSchemaLocation", "").split()
    if not locations:
        return imported
    gatherer = Gatherer(StylesheetReader(within=resources_of(run)).module)
    try:
        found = [each for location in locations if (each := gatherer.locate(location, element.base_uri()))]
        for root, uri in found:
            gatherer.add(root, uri)
        return gatherer.schema() if found else imported
    except StaticError as error:
        raise DynamicError(error.code, error.message, error.uri, error.line) from None


def validate_source(run: Run, source: object, given: object) -> None:
    """Make the validated source the context item.

    `given` is what `read_schema` takes, or True for the schemas that the stylesheet imports.
    """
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
    """Validate a source. The typed copy takes the place of the document at its URI."""
    from xslc_runtime.schemas.validation import validate

    typed = validate(schema, node, demand, package.space_rules, package.strips_annotations)
    if node.uri and typed.kind == "document":
        typed.uri = node.uri
        resources.preload_document(node.uri, typed)
    return typed


def prepare_for_types(run: Run, selection: Seq, *parameters: Seq) -> Seq:
    """Make a run fit for any typed nodes that it is given, and give the initial match selection back.

    input-type-annotations="strip" applies to the trees of the context item and of the selection (XSLT 4.4).
    """
    package = run.linkage.package
    context = () if run.context_item is None else (run.context_item,)
    if not any(map(_holds_typed, (context, selection, *run.params.values(), *parameters))):
        return selection
    if not package.schema_aware:
        run.linkage = _allowing_for_types(run.linkage)
    if not package.strips_annotations:
        return selection
    stripped_tree = cache(without_types)

    def stripped(item: Item) -> Item:
        return counterpart(item, stripped_tree(item.root())) if _is_in_typed_tree(item) else item

    run.context_item = stripped(context[0]) if context else None
    return list(map(stripped, selection))


def _is_in_typed_tree(item: Item) -> TypeGuard[Node]:
    return isinstance(item, Node) and is_typed(item.root())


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


def _holds_typed(items: Seq) -> bool:
    for item in () if type(items) is range else items:
        if isinstance(item, Array | Map):
            members = item.members if isinstance(item, Array) else [value for _, value in item.entries()]
            if any(map(_holds_typed, members)):
                return True
        elif _is_in_typed_tree(item):
            return True
    return False
