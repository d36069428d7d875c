"""What the validation and type attributes do at run time, and casts to a schema's lists and unions.

The compiler imports every module of the library, so what needs xmlschema is imported only when called.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.copies import originals
from xslc_runtime.library.instructions.accumulators import restrict_accumulators
from xslc_runtime.model.builders import SequenceBuilder, TreeBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Atomics, Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.types import SCHEMA_COMPONENTS
from xslc_runtime.output.delivery import delivery_of
from xslc_runtime.rules.built_in import shallow_copy
from xslc_runtime.schemas.components import ANY_TYPE
from xslc_runtime.schemas.extra import imported_schema
from xslc_runtime.schemas.nodes import (
    Typing,
    UntypedBuilder,
    annotate,
    drop_types,
    elements_in,
    holds_names,
    is_typed,
    keep_attribute_types,
    keep_types,
    keeps_types,
    without_types,
)
from xslc_runtime.schemas.sources import schema_for

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.modes import Mode, Params
    from xslc_runtime.rules.run import Run

_TYPED_KINDS = ("document", "element", "attribute")


def _members(items: Seq) -> Iterator[Item]:
    """The items, with arrays flattened."""
    for item in items:
        if isinstance(item, Array):
            for member in item.members:
                yield from _members(member)
        else:
            yield item


@function("xslc:validate($items as item()*, $demand as xs:string) as item()*", pure=False)
def validate_items(run: Run, static: StaticContext, items: Seq, demand: str) -> Seq:
    return [
        _validated(run, static, item, demand)
        if isinstance(item, Node) and item.kind in _TYPED_KINDS
        else item
        for item in _members(items)
    ]


@function("xslc:validate-result($items as item()*, $demand as xs:string) as item()*", pure=False)
def validate_result(run: Run, static: StaticContext, items: Seq, demand: str) -> Seq:
    """Validate the content of the current xsl:result-document, after sequence normalization (XSLT 25.1)."""
    delivery = delivery_of(run)
    parameters = next(
        each for uri, each, _ in reversed(delivery.begun.values()) if uri == (delivery.current_uri or "")
    )
    if parameters.get("method") in ("json", "adaptive") and not parameters.get("build-tree"):
        return items
    out, separator = TreeBuilder(delivery.current_uri), parameters.get("item-separator")
    for position, item in enumerate(_members(items)):
        if position and separator is not None:
            out.text(separator)
        out.item(item)
    return [_validated(run, static, out.finish(), demand)]


def _validated(run: Run, static: StaticContext, node: Node, demand: str) -> Node:
    from xslc_runtime.schemas.validation import validate

    schema = imported_schema(static.package)
    assert schema is not None
    if demand in ("strict", "lax"):
        schema = schema_for(run, schema, node)
    typed, known = validate(schema, node, demand), originals(run)
    if node in known:
        # From copy-accumulators="yes". Each element is noted, as white space between them may be gone.
        known[typed] = node
        known.update(zip(elements_in(typed), elements_in(node), strict=True))
    return typed


@function("xslc:validate-source($document as node(), $demand as xs:string) as node()", pure=False)
def validate_source(run: Run, static: StaticContext, document: Node, demand: str) -> Node:
    if demand == "strip" or static.package.schema is None:
        typed = without_types(document) if is_typed(document) else document
    else:
        typed = _validated(run, static, document, demand)
    if typed.kind == "document":
        typed.uri = document.uri
    restrict_accumulators(run, typed, run.memo.get((restrict_accumulators, document.root())))
    return typed


@function("xslc:strip-types($items as item()*) as item()*", pure=False)
def strip_types(items: Seq) -> Seq:
    """Make untyped copies of the typed nodes. The enclosing instruction copies the others."""
    return [without_types(item) if is_typed(item) else item for item in items]


@function("xslc:strip-copies($copies as item()*) as item()*", pure=False)
def strip_copies(copies: Seq) -> Seq:
    for copy in filter(is_typed, copies):
        drop_types(copy)
    return copies


@function("xslc:strip-attribute-type($item as item()) as item()", pure=False)
def strip_attribute_type(item: Item) -> Item:
    return strip_types([item])[0] if getattr(item, "kind", None) == "attribute" else item


@function("xslc:preserve-types($created as item()*, $content as item()*) as item()*", pure=False)
def preserve_types(created: Seq, content: Seq) -> Seq:
    """Give a new element the type xs:anyType, and the nodes copied into it the types that they had."""
    for element in created:
        if isinstance(element, Node) and element.kind == "element":
            given = [item for item in _members(content) if isinstance(item, Node)]
            originals = [
                each for node in given for each in (node.elements() if node.kind == "document" else [node])
            ]
            annotate(element, Typing(ANY_TYPE))
            keep_attribute_types(element, [node for node in originals if node.kind == "attribute"])
            children = [node for node in originals if node.kind == "element"]
            for copy, original in zip(element.elements(), children, strict=True):
                keep_types(copy, original)
    return created


@function("xslc:check-copied-names($items as item()*, $parted as xs:boolean) as item()*", pure=False)
def check_copied_names(items: Seq, loses_namespaces: bool) -> Seq:
    """Refuse to copy a typed value that holds a QName without the namespace of the QName's prefix."""
    for item in filter(is_typed, items):
        detached = [item] if item.kind == "attribute" else []
        if loses_namespaces:
            detached += [each for element in elements_in(item) for each in (element, *element.attributes())]
        for node in filter(holds_names, detached):
            message = (
                f"{node.lexical_name()} holds a QName, so its type cannot be kept without its namespaces"
            )
            raise DynamicError("XTTE0950", message)
    return items


def typed_shallow_copy(
    item: Item, out: Receiver, run: Run, params: Params, tunnel: Params, mode: Mode
) -> None:
    """The built-in rule has validation="preserve" (XSLT 6.7.3), which shows only if the copy is kept."""
    if not isinstance(item, Node) or item.kind != "element" or not keeps_types(out):
        return shallow_copy(item, out, run, params, tunnel, mode)
    content, created = SequenceBuilder(None, out.final), SequenceBuilder()
    mode.apply(item.attributes(), content, run, params, tunnel)
    mode.apply_to_children(item, content, run, params, tunnel)
    created.copying(item)
    created.start(item.start_tag())
    created.items(content.finish())
    created.end()
    out.items(preserve_types(created.finish(), content.finish()))


def start_untyped(out: Receiver) -> Receiver:
    """A receiver for content whose nodes lose their types."""
    return UntypedBuilder(None, out.final) if keeps_types(out) else out


def end_untyped(out: Receiver, content: Receiver) -> None:
    if content is not out and isinstance(content, TreeBuilder):
        for child in content.finish().children():
            child.copy_to(out)


@function("xslc:cast-to-schema-type($value as xs:anyAtomicType?, $name as xs:string) as xs:anyAtomicType*")
def cast_to_schema_type(static: StaticContext, value: Atomic | None, name: str) -> Seq:
    namespaces = {**static.namespaces, "": static.element_namespace}
    return () if value is None else list(SCHEMA_COMPONENTS[name].cast(value, namespaces))


@function(
    "xslc:castable-to-schema-type($values as xs:anyAtomicType*, $name as xs:string, $optional as xs:boolean)"
    " as xs:boolean"
)
def castable_to_schema_type(static: StaticContext, values: Atomics, name: str, optional: bool) -> bool:
    if len(values) != 1:
        return optional and not values
    try:
        cast_to_schema_type(static, values[0], name)
    except DynamicError:
        return False
    return True
