"""xsl:evaluate and fn:function-lookup, which compile their expression or find their function at run time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from xslc_runtime import compiler_link
from xslc_runtime.host.calling import CALL_BY_ARITY
from xslc_runtime.library.declarations import function
from xslc_runtime.library.expression_images import MOST_KEPT, Compiled, link_expression, stored_or_compiled
from xslc_runtime.library.functions.availability import has_schema_constructor
from xslc_runtime.library.functions.extensions import call_extension, extension_available
from xslc_runtime.library.functions.options import yes_or_no
from xslc_runtime.model.errors import DynamicError, StaticError
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import WHITESPACE, QName
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.type_parser import item_type
from xslc_runtime.model.values.types import ANY_SEQUENCE, FunctionType

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.model.values.maps import Map
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run

_NO_FOCUS = (None, None, None)


@function(
    "xslc:evaluate($xpath as xs:string, $context-item as item()?, $names as xs:QName*, $values as array(*),"
    " $with-params as map(*)?, $namespace-context as node()?, $base-uri as xs:string?,"
    " $schema-aware as xs:string?) as item()*",
    pure=False,
)
def evaluate(
    run: Run,
    static: StaticContext,
    text: str,
    item: Item | None,
    names: Sequence[QName],
    values: Array,
    with_params: Map | None,
    namespace_context: Node | None,
    base_uri: str | None,
    schema_aware: str | None,
) -> Seq:
    sees_schema = schema_aware is not None and yes_or_no("schema-aware", schema_aware)
    variables = {name.clark: value for name, value in zip(names, values.members, strict=True)}
    if with_params is not None:
        variables.update(
            (name.clark, value) for name, value in with_params.entries() if isinstance(name, QName)
        )
    base = run.base_uri(static)
    if base_uri is not None:
        base = resolve_uri(base_uri.strip(WHITESPACE), base)
    namespaces = None if namespace_context is None else _in_scope(namespace_context)
    try:
        compiled = _target(
            text, static, base, namespaces, tuple(variables), tuple(run.functions), sees_schema
        )
    except StaticError as error:
        # A type error that is found early is still the error that evaluation would raise.
        if error.code.startswith(("XPTY", "FO")):
            raise DynamicError(error.code, error.message) from None
        raise DynamicError("XTDE3160", f'cannot evaluate "{text}": {error.code}: {error.message}') from None
    one = None if item is None else 1
    arguments = (run, static.package, item, one, one, *variables.values())
    result: Seq = CALL_BY_ARITY[len(arguments)](compiled, arguments)
    return result


@lru_cache(maxsize=MOST_KEPT)
def _target(
    text: str,
    static: StaticContext,
    base_uri: str | None,
    namespaces: tuple[tuple[str, str], ...] | None,
    variables: tuple[str, ...],
    extensions: tuple[str, ...],
    sees_schema: bool,
) -> Compiled:
    scope = base_uri, namespaces, variables, extensions, sees_schema
    request = "evaluate", text, static.namespaces, static.element_namespace, static.collation, scope
    return link_expression(
        stored_or_compiled(
            static.package, request, lambda: compiler_link.compile_in_context(text, static, *scope)
        )
    )


def _in_scope(node: Node) -> tuple[tuple[str, str], ...]:
    """A document has the namespaces of its element, and any other node those of its parent."""
    if node.kind == "document":
        node = next(iter(node.elements()), node)
    elif node.kind != "element":
        node = node.parent or node
    return tuple(node.namespaces().items())


@function(
    "xslc:function-lookup($name as xs:QName, $arity as xs:integer, $host as xs:string, $focus as item()*)"
    " as function(*)?"
)
def function_lookup(
    run: Run, static: StaticContext, name: QName, arity: int, host: str, focus: Seq
) -> FunctionItem | None:
    """`focus` is the item, position and size, or empty. For `host`, see xslc.xpath.scope."""
    expanded = name.clark
    declared = static.package.functions.get((expanded, arity))
    if declared is not None:
        visibility, text, entry = declared
        if visibility in ("hidden", "abstract") or (visibility, host) == ("private", "evaluate"):
            return None
        signature = item_type(text)
        assert isinstance(signature, FunctionType)
        return FunctionItem(
            name, signature, lambda *arguments: CALL_BY_ARITY[arity + 1](entry, (run, *arguments))
        )
    if arity < 0:
        return None
    is_constructor = has_schema_constructor(static.package.schema, expanded, arity)
    if is_constructor or compiler_link.is_available(name.uri, name.local, arity, host):
        try:
            make = compiler_link.library_function(
                name.uri, name.local, arity, static, run.base_uri(static), host
            )
        except StaticError as error:
            raise DynamicError(error.code, error.message) from None
        found = make(run, static.package, *(focus if len(focus) == 3 else _NO_FOCUS))[0]
        assert isinstance(found, FunctionItem)
        return found
    if not extension_available(run, expanded, arity):
        return None
    return FunctionItem(
        name,
        FunctionType((ANY_SEQUENCE,) * arity, ANY_SEQUENCE),
        lambda *arguments: call_extension(run, expanded, Array(list(arguments)), "XPST0017"),
    )
