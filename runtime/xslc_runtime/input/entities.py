"""Makes up for two gaps in libxml2's handling of entities. Loaded only for documents with a DOCTYPE.

It skips an entity whose system identifier holds a space or an accent, which XML (4.2.2) says to escape;
and it parses an entity's content without the namespaces in scope at the reference.
"""

from __future__ import annotations

import re

from lxml import etree

from xslc_runtime.model.errors import DynamicError

_LITERAL = rb"""(?:"[^"]*+"|'[^']*+')"""
_SKIPPED = rb"<!--.*?-->|<\?.*?\?>"
# All that precedes the first start tag.
_PROLOG = re.compile(
    rb"(?:[^<]++|" + _SKIPPED + rb"|<![A-Z](?:[^\"'<>]++|" + _LITERAL + rb")*+)*+", re.DOTALL
)
_EXTERNAL_ID = re.compile(
    rb"(<!(?:DOCTYPE|ENTITY(?:\s++%)?)\s++[^\s<]++\s++(?:SYSTEM|PUBLIC\s++"
    + _LITERAL
    + rb")\s++)("
    + _LITERAL
    + rb")(?!\s++NDATA)"
)
_UNESCAPED = re.compile(rb"[ \x80-\xff]")
# libxml2 reports no more faults than this, unless one is fatal.
_MOST_LOGGED = 100


def escape_system_identifiers(declarations: bytes) -> bytes:
    def escape(match: re.Match[bytes]) -> bytes:
        literal = match[2]
        if literal.decode("utf-8", "ignore").encode() != literal:
            literal = literal.decode("latin-1").encode()
        return match[1] + _UNESCAPED.sub(lambda byte: b"%%%02X" % ord(byte[0]), literal)

    return _EXTERNAL_ID.sub(escape, declarations)


def escape_doctype(content: bytes) -> bytes:
    match = _PROLOG.match(content)
    prolog = match[0] if match else b""
    escaped = escape_system_identifiers(prolog)
    return content if escaped == prolog else escaped + content[len(prolog) :]


def bind_namespaces(root: etree._Element, uri: str | None) -> None:
    """Put the elements and attributes that came from entities into their namespaces."""
    if not _has_unbound_names(root):
        return
    for element in root.iter(etree.Element):
        tag = str(element.tag)
        if tag[0] != "{":
            element.tag = _expanded(tag, element, uri)
        if any(name[0] != "{" and ":" in name for name in element.keys()):  # noqa: SIM118
            attributes = [
                (_expanded(name, element, uri) if name[0] != "{" and ":" in name else name, value)
                for name, value in zip(element.keys(), element.values(), strict=True)
            ]
            element.attrib.clear()
            element.attrib.update(attributes)


def _has_unbound_names(root: etree._Element) -> bool:
    # libxml2 reports a fault for each unbound prefix, and only the lenient parser gets past one.
    parser = root.getroottree().parser
    log = () if parser is None else parser.error_log
    if len(log) >= _MOST_LOGGED or any(fault.type_name == "NS_ERR_UNDEFINED_NAMESPACE" for fault in log):
        return True
    return any(element.nsmap.get(None) for element in root.iter("{}*"))


def _expanded(name: str, element: etree._Element, uri: str | None) -> str:
    prefix, _, local = name.rpartition(":")
    namespace = element.nsmap.get(prefix or None)
    if prefix and not namespace:
        message = f'not well-formed XML: the prefix of {name} is not declared; add xmlns:{prefix}="..."'
        raise DynamicError("FODC0002", message, uri, element.sourceline)
    return f"{{{namespace}}}{local}" if namespace else local
