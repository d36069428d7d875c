"""Compares XML as canonical XML does, and says where two fragments first differ."""

from __future__ import annotations

import re
from itertools import zip_longest
from typing import Any

from lxml import etree

Event = tuple[Any, ...]

_DECLARATION = re.compile(r"\A\ufeff?\s*<\?xml\s[^>]*\?>")


class Malformed(Exception):
    pass


def without_declaration(text: str) -> str:
    return _DECLARATION.sub("", text).removeprefix("\ufeff")


def decode(content: bytes, encoding: str | None = None) -> str:
    """The text of a file, by its byte order mark, the given encoding, or its XML declaration."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        return content.decode("utf-16")
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    try:
        return content.decode(encoding or (declared[1].decode() if declared else "utf-8-sig"))
    except UnicodeDecodeError:
        return content.decode("latin-1")


def events(text: str, prefixes: bool = True) -> list[Event]:
    """A document or fragment as a flat list. White space around a document's root does not count."""
    text = without_declaration(text)
    try:
        return _parse(text, prefixes)
    except Malformed:
        return _parse(f"<fragment>{text}</fragment>", prefixes)[1:-1]


def _parse(text: str, prefixes: bool) -> list[Event]:
    parser = etree.XMLParser(encoding="utf-8", huge_tree=True, collect_ids=False, recover=True)
    try:
        root = etree.fromstring(text.encode("utf-8", "surrogatepass"), parser)
    except etree.XMLSyntaxError as error:
        raise Malformed(str(error)) from None
    for fault in parser.error_log.filter_from_errors():
        # A namespace name need not be a URI, nor an xml:id a name.
        if fault.type_name not in ("WAR_NS_URI", "DTD_XMLID_VALUE", "DTD_ID_REDEFINED"):
            raise Malformed(fault.message)
    found: list[Event] = []
    for event, node in etree.iterwalk(root.getroottree(), events=("start", "end", "comment", "pi")):
        if event == "start":
            found.append(_start(node, prefixes))
            following = node.text
        else:
            if event == "end":
                found.append(("end", node.tag))
            else:
                found.append((event, getattr(node, "target", ""), node.text or ""))
            following = node.tail
        if following:
            found.append(("text", following))
    return found


def _start(element: Any, prefixes: bool) -> Event:
    attributes = dict(sorted(element.attrib.items()))
    if not prefixes:
        return ("start", element.tag, attributes)
    namespaces = {prefix or "": uri for prefix, uri in element.nsmap.items() if uri}
    return ("start", element.tag, attributes, element.prefix or "", namespaces)


def first_difference(expected: list[Event], actual: list[Event]) -> str | None:
    path: list[str] = []
    for wanted, got in zip_longest(expected, actual):
        if wanted != got:
            return f"at /{'/'.join(path[-4:])}: {_contrast(wanted, got)}"
        if wanted[0] == "start":
            path.append(wanted[1].rpartition("}")[2])
        elif wanted[0] == "end":
            path.pop()
    return None


def _contrast(wanted: Event | None, got: Event | None) -> str:
    if wanted and got and wanted[0] == got[0] == "text":
        return contrast_text(wanted[1], got[1])
    if wanted and got and wanted[:2] == got[:2] and wanted[0] == "start":
        for label, ours, theirs in zip(
            ("attributes", "prefix", "namespaces"), wanted[2:], got[2:], strict=False
        ):
            if ours != theirs:
                if isinstance(ours, dict):
                    ours, theirs = (dict(a.items() - b.items()) for a, b in ((ours, theirs), (theirs, ours)))
                return f"<{wanted[1]}> expected {label} {ours!r}, got {theirs!r}"
    return f"expected {_show(wanted)}, got {_show(got)}"


def _show(event: Event | None) -> str:
    if event is None:
        return "nothing"
    if event[0] in ("start", "end"):
        return f"<{'/' * (event[0] == 'end')}{event[1]}>"
    return f"{event[0]} {' '.join(event[1:])[:60]!r}"


def contrast_text(wanted: str, got: str) -> str:
    """Two strings, from a little before the place where they part."""
    same = next((at for at, (a, b) in enumerate(zip_longest(wanted, got)) if a != b), 0)
    start = max(0, same - 20)
    dots = "..." if start else ""
    return f"expected {dots}{wanted[start : start + 60]!r}, got {dots}{got[start : start + 60]!r}"
