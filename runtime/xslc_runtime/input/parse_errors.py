"""Turns libxml2's complaint about a document into its cause and remedy."""

from __future__ import annotations

import re
from collections.abc import Sequence

from lxml import etree

from xslc_runtime.input.decoding import encoding_remedy
from xslc_runtime.model.errors import DynamicError, XSLTError

# libxml2 reports no more faults than this, unless one is fatal.
MOST_LOGGED = 100
UNBOUND_PREFIX = "NS_ERR_UNDEFINED_NAMESPACE"


def serious_faults(log: etree._ListErrorLog, allow_unbound_prefixes: bool = False) -> list[etree._LogEntry]:
    """The faults that make a document ill-formed, and not just invalid or unusual."""
    tolerated = ("DTD_", "WAR_NS_URI", *([UNBOUND_PREFIX] if allow_unbound_prefixes else []))
    return [fault for fault in log.filter_from_errors() if not fault.type_name.startswith(tolerated)]


def explain(
    faults: Sequence[etree._LogEntry],
    error: etree.XMLSyntaxError | None,
    content: bytes,
    uri: str | None,
    unread: Sequence[XSLTError],
) -> DynamicError:
    """The error for the first fault. `unread` says why parts of the DTD may be missing."""
    fault = faults[0] if faults else None
    cause = " ".join((fault.message if fault else (error and error.msg) or "").split())
    line = (fault.line if fault else error and error.lineno) or 1
    if fault and uri and fault.filename and ":" in fault.filename:
        uri = fault.filename
    limit = limit_passed(cause)
    if limit:
        message = limit
    else:
        remedy = _remedy(fault.type_name if fault else "", cause, content, uri or "", unread)
        message = f"not well-formed XML: {cause}" + (f"; {remedy}" if remedy else "")
    return DynamicError("FODC0002", message if uri else f"{message} (line {line})", uri, line)


def limit_passed(cause: str) -> str | None:
    if "amplification" in cause or "entity nesting" in cause or "entity reference loop" in cause:
        return "the document is refused: its entities expand without end, or to many times its own size"
    if "out of memory" in cause.lower() or not cause or cause == "unknown error":
        return "the document is too large for the memory available"
    if "Excessive depth" in cause:
        depth = re.search(r"\d+", cause)
        return f"the document is refused: its elements are nested more than {depth[0] if depth else 256} deep"
    return None


def _remedy(kind: str, cause: str, content: bytes, uri: str, unread: Sequence[XSLTError]) -> str | None:
    start = content[:1024].removeprefix(b"\xef\xbb\xbf").lstrip()
    entity = re.match(r"Entity '(.+)' not defined", cause)
    if entity:
        from html.entities import name2codepoint

        name = entity[1]
        number = name2codepoint.get(name)
        remedy = f"write &#{number}; for &{name};" if number else f"declare &{name}; in the DOCTYPE"
        return remedy + (f", or make the DTD readable: {unread[0].message}" if unread else "")
    if not content.strip():
        return "the file is empty"
    if kind == "ERR_RESERVED_XML_NAME":
        return "remove whatever comes before <?xml ...?>, blank lines included"
    if "ncoding" in cause or "UTF-8" in cause:
        return encoding_remedy("UTF-8")
    if start[:1] in (b"{", b"[") or uri.lower().endswith(".json"):
        return "this looks like JSON: use --json, or xslc.Source(..., format='json')"
    if (
        start[:14].lower() == b"<!doctype html"
        or start[:5].lower() == b"<html"
        or uri.lower().endswith((".html", ".htm"))
    ):
        return "if this is HTML, use --html, or xslc.Source(..., format='html')"
    if "EntityRef" in cause:
        return "write a literal & as &amp;"
    if kind == "ERR_LT_IN_ATTRIBUTE":
        return "write < in an attribute as &lt;"
    if kind == "ERR_INVALID_CHAR":
        return 'remove it, or write a control character as a reference under <?xml version="1.1"?>'
    if kind == UNBOUND_PREFIX:
        return 'declare it with xmlns:prefix="..."'
    return unread[0].message if unread else None
