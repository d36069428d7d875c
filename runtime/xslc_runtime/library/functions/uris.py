"""The functions that resolve and escape URIs (F&O 6)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model import uris
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import AnyURI

if TYPE_CHECKING:
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run


def _escapes_except(kept: str) -> list[str]:
    return [chr(byte) if chr(byte) in kept else f"%{byte:02X}" for byte in range(256)]


_UNRESERVED = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_.~"
_IN_A_SEGMENT = _escapes_except(_UNRESERVED)
_IN_A_URI = _escapes_except(_UNRESERVED + "!#$%&'()*+,/:;=?@[]")
_IN_HTML = _escapes_except(bytes(range(0x20, 0x7F)).decode())


def _escape(text: str | None, escapes: list[str]) -> str:
    return text.encode("utf-8", "surrogatepass").decode("latin-1").translate(escapes) if text else ""


@function("fn:resolve-uri($reference as xs:string?, $base as xs:string := omitted) as xs:anyURI?")
def resolve_uri(
    run: Run, static: StaticContext, reference: str | None, base: str | None = None
) -> AnyURI | None:
    if reference is None:
        return None
    if not uris.is_uri_reference(reference):
        raise DynamicError("FORG0002", f"'{reference}' is not a URI reference")
    if uris.scheme_of(reference):
        return AnyURI(reference)
    if base is None:
        base = run.base_uri(static)
        if base is None:
            raise DynamicError("FONS0005", f"there is no static base URI to resolve '{reference}' against")
    elif fault := _fault_of_base(base):
        raise DynamicError("FORG0002", f"cannot resolve '{reference}' against '{base}', which {fault}")
    return AnyURI(uris.resolve_uri(reference, base))


def _fault_of_base(base: str) -> str | None:
    scheme, authority, path, _, fragment = uris.split_uri(base)
    if not uris.is_uri_reference(base):
        return "is not a URI"
    if scheme is None:
        return "is relative"
    if fragment is not None:
        return "has a fragment identifier"
    if authority is None and "/" not in path:
        return "is not hierarchic"
    return None


@function("fn:encode-for-uri($text as xs:string?) as xs:string")
def encode_for_uri(text: str | None) -> str:
    return _escape(text, _IN_A_SEGMENT)


@function("fn:iri-to-uri($iri as xs:string?) as xs:string")
def iri_to_uri(iri: str | None) -> str:
    return _escape(iri, _IN_A_URI)


@function("fn:escape-html-uri($uri as xs:string?) as xs:string")
def escape_html_uri(uri: str | None) -> str:
    return _escape(uri, _IN_HTML)
