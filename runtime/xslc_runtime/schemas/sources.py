"""The source of a run, validated against the schema that the caller gives."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from xslc_runtime.compiler_link import upgrading
from xslc_runtime.errors import DynamicError, XSLTError
from xslc_runtime.resources.stylesheet_reader import StylesheetReader
from xslc_runtime.schemas import require_extra
from xslc_runtime.schemas.documents import Gatherer
from xslc_runtime.schemas.nodes import is_typed, without_types
from xslc_runtime.tree.nodes import Document, Node
from xslc_runtime.values.arrays import Array
from xslc_runtime.values.maps import Map

if TYPE_CHECKING:
    from xslc_runtime.context import Package
    from xslc_runtime.linkage import Linkage
    from xslc_runtime.resources.run_resources import Resources
    from xslc_runtime.run import Run
    from xslc_runtime.schemas.loading import Schema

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
            name = os.fspath(each) if isinstance(each, str | os.PathLike) else "given"
            message = error.message.replace("the stylesheet", "the schema")
            code = "XTSE0220" if error.code == "XTSE0165" else error.code
            raise DynamicError(code, f"the schema {name}: {message}", error.uri, error.line) from None
        gatherer.add(root, uri)
    return gatherer.schema()


def validated_source(resources: Resources, package: Package, source: Any, given: Any) -> Node:
    """`given` is what `read_schema` takes, or True for the schemas that the stylesheet imports."""
    if source is None:
        raise DynamicError("XSLC0002", "a schema is given, but no source to validate")
    schema = package.schema if given is True else read_schema(given, resources)
    if schema is None:
        raise DynamicError("XSLC0002", "the stylesheet imports no schema, so name the schema for the source")
    # White space is stripped afterwards, when it is known which elements have simple content.
    document = resources.source(source)
    if not isinstance(document, Node) or document.kind not in ("document", "element"):
        raise DynamicError("XSLC0002", "only an XML document or element can be validated")
    return validated_document(resources, package, schema, document, "strict")


def validated_document(resources: Resources, package: Package, schema: Schema, node: Node, demand: str) -> Node:
    """The typed copy takes the place of the document at its URI."""
    from xslc_runtime.schemas.validation import validate

    typed = validate(schema, node, demand, package.space_rules)
    if package.strips_annotations:
        typed = without_types(typed)
    if isinstance(node, Document) and isinstance(typed, Document) and node.uri:
        typed.uri = node.uri
        resources.preload_document(node.uri, typed)
    return typed


def allowing_for_types(linkage: Linkage) -> Linkage:
    """A stylesheet that never speaks of types is compiled for untyped nodes. This compiles it again."""
    package = linkage.package
    if package.schema_aware or package.strips_annotations or linkage.module is None:
        return linkage
    namespace = linkage.module[1]
    recipe = namespace.get("RECIPE")
    if recipe is None:
        return linkage
    if _TYPED_VARIANT not in namespace:
        recipe = {**recipe, "options": {**recipe["options"], "schema_aware": True}}
        namespace[_TYPED_VARIANT] = upgrading().rebuild(recipe, namespace["PACKED"], linkage.base_uri).linkage
    variant: Linkage = namespace[_TYPED_VARIANT]
    return variant


def admit_inputs(run: Run) -> None:
    if run.context_item is not None:
        run.context_item = admitted(run, [run.context_item])[0]
    run.params = {name: admitted(run, value) for name, value in run.params.items()}


def admitted(run: Run, items: Sequence[Any]) -> Sequence[Any]:
    """What a caller passes to a run, as the stylesheet may see it."""
    package = run.linkage.package
    if (package.schema_aware and not package.strips_annotations) or not _holds_typed(items):
        return items
    if package.strips_annotations:
        copies = run.memo.setdefault(admitted, {})
        copies.update({item: without_types(item) for item in filter(is_typed, items) if item not in copies})
        return [copies[item] if is_typed(item) else item for item in items]
    raise DynamicError(
        "XSLC0002",
        "the stylesheet was compiled for untyped documents, and is given a validated node; set"
        ' input-type-annotations on xsl:stylesheet to "preserve" to use the types, or "strip" to drop them',
    )


def _holds_typed(items: Sequence[Any]) -> bool:
    for item in () if type(items) is range else items:
        if isinstance(item, Array | Map):
            members = item.members if isinstance(item, Array) else [value for _, value in item.entries()]
            if any(map(_holds_typed, members)):
                return True
        elif is_typed(item):
            return True
    return False
