"""Whether two processors gave the same output, leaving aside what each is free to choose: escaping,
the order of attributes, generated ids, and indentation where the stylesheet asks for it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import zip_longest
from os.path import commonprefix
from pathlib import Path
from typing import Any

from lxml import etree

_PROLOG = re.compile(r"\A\ufeff?(<\?xml\s[^>]*\?>\n?)?(\s*<!DOCTYPE[^>]*>)?", re.IGNORECASE)
_HTML = re.compile(r"\s*<html(?![^>]*xmlns=)[\s>]", re.IGNORECASE)
_INDENTS = re.compile(rb"""<xsl:output[^>]*(indent=["']yes|method=["']x?html)""")
# Those of Saxon, libxslt and xslc.
_GENERATED_ID = re.compile(r"\b(?:[dw]\d+(?:[a-z]+\d+)+|id[mp]?\d+)\b")
_SPACE = re.compile(r"[ \t\r\n]+")
_SHOWN = 60


def indents(stylesheet: Path) -> bool:
    return bool(_INDENTS.search(stylesheet.read_bytes()))


def first_difference(expected: str, actual: str, indented: bool) -> str | None:
    expected, actual = _PROLOG.sub("", expected), _PROLOG.sub("", actual)
    if expected == actual:
        return None
    html = bool(_HTML.match(expected))
    events = [_events(text, html, indented or html) for text in (expected, actual)]
    before = ""
    for wanted, found in zip_longest(*events, fillvalue="(the end)"):
        if wanted != found:
            start = max(0, len(commonprefix([wanted, found])) - _SHOWN // 2)
            part = slice(start, start + 2 * _SHOWN)
            return f"after {before[-_SHOWN:]!r}: expected {wanted[part]!r}, got {found[part]!r}"
        before = before[-_SHOWN:] + wanted
    return None


def _events(text: str, html: bool, indented: bool) -> Iterator[str]:
    ids: dict[str, str] = {}
    for event in _markup(text, html):
        if indented:
            event = _SPACE.sub(" ", event).strip(" ")
        if event:
            # Numbered by first use, so that a link must still lead to the same place.
            event = _GENERATED_ID.sub(lambda id: ids.setdefault(id[0], f"#{len(ids)}"), event)
            yield event.replace("file:///", "file:/")


def _markup(text: str, html: bool) -> Iterator[str]:
    root = None if html else _parse_xml(text)
    if root is None:
        html = True
        root = etree.fromstring(text.encode() or b"<p/>", etree.HTMLParser(encoding="utf-8", huge_tree=True))
    if root is None:
        yield text
        return
    for event, node in etree.iterwalk(root, events=("start", "end", "comment", "pi")):
        if not (html and _declares_encoding(node)):
            yield _describe(event, node)
        yield (node.text if event == "start" else node.tail) or ""


def _parse_xml(text: str) -> Any:
    parser = etree.XMLParser(huge_tree=True)
    for document in (text, f"<output>{text}</output>"):
        try:
            return etree.fromstring(document.encode(), parser)
        except etree.XMLSyntaxError:
            continue
    return None


def _declares_encoding(node: Any) -> bool:
    return bool(
        node.tag == "meta" and (node.get("charset") or node.get("http-equiv", "").lower() == "content-type")
    )


def _describe(event: str, node: Any) -> str:
    if event == "start":
        attributes = "".join(f' {name}="{value}"' for name, value in sorted(node.items()))
        return f"<{node.tag}{attributes}>"
    return f"</{node.tag}>" if event == "end" else str(node)
