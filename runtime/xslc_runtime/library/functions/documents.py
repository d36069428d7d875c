"""The functions that read documents and collections (F&O 14.6.1 to 14.6.4, XSLT 20.1)."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

from xslc_runtime.input.access import Refusal
from xslc_runtime.input.fragments import select_fragment
from xslc_runtime.input.parsing import starts_as_xml
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.library.declarations import function
from xslc_runtime.model.compatibility import LIBXSLT
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.tree.axes import in_document_order
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.uris import is_uri_reference, resolve_uri
from xslc_runtime.model.values.atomic import WHITESPACE, AnyURI
from xslc_runtime.model.values.conversion import describe, string_value

if TYPE_CHECKING:
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run


def absolute_uri(reference: str, base: str | None, code: str) -> str:
    reference = str(reference).strip(WHITESPACE)
    if not is_uri_reference(reference):
        raise DynamicError(code, f"'{reference}' is not a valid URI")
    if reference[1:3] == ":\\" and os.name != "nt":
        raise DynamicError(code, f"'{reference}' is a Windows path, not a URI")
    return resolve_uri(reference, base)


def _load(run: Run, static: StaticContext, reference: str, base: str | None) -> Node | None:
    # Stylesheets call this in inner loops, with the same few arguments.
    key = (_load, reference, base, static.package)
    node: Node | None = run.memo.get(key)
    if node is None:
        uri, _, fragment = absolute_uri(reference, base, "FODC0005").partition("#")
        node = run.resources.document(uri, static.package.space_rules)
        if fragment:
            node = select_fragment(run, node, fragment)
        run.memo[key] = node
    return node


@function("fn:doc($uri as xs:string?) as document-node()?")
def doc(run: Run, static: StaticContext, uri: str | None) -> Node | None:
    if uri is None:
        return None
    # As in Saxon, a fragment identifier selects an element, whatever the declared type says.
    node = _load(run, static, uri, run.base_uri(static))
    if node is None:
        raise DynamicError("FODC0002", f"the fragment identifier of {uri} is the ID of no element")
    return node


@function("fn:doc-available($uri as xs:string?) as xs:boolean")
def doc_available(run: Run, static: StaticContext, uri: str | None) -> bool:
    try:
        return doc(run, static, uri) is not None
    except DynamicError as error:
        if not error.catchable:
            raise
        return False


@function("fn:document($uris as item()*, $base as node() := omitted) as node()*")
def document(run: Run, static: StaticContext, uris: Seq, base: Node | None = None) -> Sequence[Node]:
    nodes = []
    for item in uris:
        holder = base or (item if isinstance(item, Node) else None)
        base_uri = holder.base_uri() if holder else run.base_uri(static)
        for reference in item.typed_value() if isinstance(item, Node) else (item,):
            if static.package.compatibility == LIBXSLT and "xpointer(" in str(reference).partition("#")[2]:
                from xslc_runtime.library.exslt.xpointer import select_by_xpointer

                uri, _, fragment = str(reference).partition("#")
                if whole := _referenced(run, static, uri, base_uri):
                    nodes += select_by_xpointer(run, whole, fragment)
            elif (node := _referenced(run, static, reference, base_uri)) is not None:
                nodes.append(node)
    return nodes if len(nodes) < 2 else in_document_order(nodes)


def _referenced(run: Run, static: StaticContext, reference: Item, base_uri: str | None) -> Node | None:
    if not isinstance(reference, str):
        if not static.compatible:
            raise DynamicError("XPTY0004", f"document() needs URIs, not {describe(reference)}")
        reference = string_value(reference)
    try:
        return _load(run, static, reference, base_uri)
    except DynamicError as error:
        if error.code != "FODC0002" or isinstance(error, Refusal) and base_uri:
            raise
        if not base_uri and ":" not in reference:
            message = f"there is no base URI against which to resolve '{reference}' ({error.message})"
            raise DynamicError("XTDE1162", message) from None
        if not static.compatible or run.needs_documents or isinstance(error, Refusal):
            raise
        # XSLT 1.0 stylesheets count on getting nothing for a document that is not there.
        if (_referenced, reference, base_uri) not in run.memo:
            run.memo[_referenced, reference, base_uri] = True
            run.warn(f"document() gives nothing: {error}")
        return None


@function("fn:stream-available($uri as xs:string?) as xs:boolean")
def stream_available(run: Run, static: StaticContext, uri: str | None) -> bool:
    if uri is None:
        return False
    if doc_available(run, static, uri):
        return True
    try:
        return starts_as_xml(
            resources_of(run).content(absolute_uri(uri, run.base_uri(static), "FODC0005")).content
        )
    except DynamicError:
        return False


def _collection_uri(run: Run, static: StaticContext, uri: str | None) -> str | None:
    return None if uri is None else absolute_uri(uri, run.base_uri(static), "FODC0004")


@function("fn:collection($uri as xs:string? := omitted) as item()*")
def collection(run: Run, static: StaticContext, uri: str | None = None) -> Seq:
    return run.resources.collection(run, _collection_uri(run, static, uri), static.package.space_rules)


@function("fn:uri-collection($uri as xs:string? := omitted) as xs:anyURI*")
def uri_collection(run: Run, static: StaticContext, uri: str | None = None) -> Seq:
    return [
        AnyURI(member) for member in run.resources.collection_uris(run, _collection_uri(run, static, uri))
    ]
