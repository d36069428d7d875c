"""Functions on QNames and the namespaces of elements (F&O 10)."""

from __future__ import annotations

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import WHITESPACE, XML_NAMESPACE, AnyURI, NCName, QName, is_ncname


def _split(lexical: str) -> tuple[str, str]:
    prefix, colon, local = lexical.rpartition(":")
    if not is_ncname(local) or (colon and not is_ncname(prefix)):
        raise DynamicError("FOCA0002", f'"{lexical}" is not a valid QName')
    return prefix, local


@function("fn:QName($uri as xs:string?, $name as xs:string) as xs:QName")
def qname(uri: str | None, name: str) -> QName:
    prefix, local = _split(name)
    if prefix and not uri:
        raise DynamicError("FOCA0002", f'"{name}" has a prefix, so it needs a namespace')
    return QName(str(uri or ""), local, prefix)


@function("fn:resolve-QName($name as xs:string?, $element as element()) as xs:QName?")
def resolve_qname(name: str | None, element: Node) -> QName | None:
    if name is None:
        return None
    prefix, local = _split(name.strip(WHITESPACE))
    uri = namespace_uri_for_prefix(prefix, element)
    if prefix and uri is None:
        raise DynamicError(
            "FONS0004", f'the prefix of "{name}" is not declared on <{element.lexical_name()}>'
        )
    return QName(str(uri or ""), local, prefix)


@function("fn:prefix-from-QName($name as xs:QName?) as xs:NCName?")
def prefix_from_qname(name: QName | None) -> NCName | None:
    return NCName(name.prefix) if name is not None and name.prefix else None


@function("fn:local-name-from-QName($name as xs:QName?) as xs:NCName?")
def local_name_from_qname(name: QName | None) -> NCName | None:
    return None if name is None else NCName(name.local)


@function("fn:namespace-uri-from-QName($name as xs:QName?) as xs:anyURI?")
def namespace_uri_from_qname(name: QName | None) -> AnyURI | None:
    return None if name is None else AnyURI(name.uri)


@function("fn:namespace-uri-for-prefix($prefix as xs:string?, $element as element()) as xs:anyURI?")
def namespace_uri_for_prefix(prefix: str | None, element: Node) -> AnyURI | None:
    uri = XML_NAMESPACE if prefix == "xml" else element.namespaces().get(prefix or "")
    return AnyURI(uri) if uri else None


@function("fn:in-scope-prefixes($element as element()) as xs:string*")
def in_scope_prefixes(element: Node) -> Seq:
    """The prefixes that are in scope, in Saxon's order."""
    return [*sorted(prefix for prefix, uri in element.namespaces().items() if uri and prefix != "xml"), "xml"]
