"""XInclude 1.0. libxml2's own reads text files directly, past the catalogs and the access rules."""

from __future__ import annotations

import re
from copy import deepcopy
from typing import Any, TypeVar

from lxml import etree

from xslc_runtime.host.lxml_dictionary import Dictionary
from xslc_runtime.input import admission
from xslc_runtime.input.decoding import check_characters, decode_text
from xslc_runtime.input.fetching import Fetched, Fetcher
from xslc_runtime.input.parsing import annotations_of, parse_xml
from xslc_runtime.model.errors import DynamicError, XSLTError, display_path
from xslc_runtime.model.uris import relative_uri, resolve_uri
from xslc_runtime.model.values.atomic import XML_BASE

_NAMESPACES = ("{http://www.w3.org/2001/XInclude}", "{http://www.w3.org/2003/XInclude}")
_INCLUDE = [namespace + "include" for namespace in _NAMESPACES]
_FALLBACK = [namespace + "fallback" for namespace in _NAMESPACES]
_MOST_NESTED = 40
# Inclusions that multiply, like entities in a bomb, stop here.
_MOST_NODES = 2_000_000
_MOST_INCLUSIONS = 50_000

_Tree = TypeVar("_Tree", etree._Element, etree._ElementTree)
Content = list[etree._Element | str]


class _Unavailable(DynamicError):
    """A resource error (4.4), which xi:fallback handles."""


def expand_includes(
    root: etree._Element, uri: str | None, fetcher: Fetcher, dtd: str = "defaults", as_libxml2: bool = False
) -> etree._Element:
    """The root of a copy of the document, with its inclusions made.

    `dtd` is as for parse_xml. libxml2 adds no xml:base for a file in the same folder.
    """
    if next(root.iter(*_INCLUDE), None) is None:
        return root
    includer = _Includer(fetcher, dtd, as_libxml2)
    includer.documents[uri or ""] = root
    if root.tag in _INCLUDE:
        elements = [node for node in includer.included(root, root, uri or "", ()) if _is_element(node)]
        if len(elements) != 1 or isinstance(elements[0], str):
            raise DynamicError("FODC0002", "an xi:include at the root must give one element", uri)
        copy = elements[0]
    else:
        copy = _copied(root.getroottree()).getroot() if root.getparent() is None else _copied(root)
        includer.expand(copy, root, uri or "", ())
    # Each part keeps the limits, but together they may not.
    admission.check_depth(copy, uri)
    admission.check_namespaces(copy, uri)
    return copy


def _copied(original: _Tree) -> _Tree:
    return Dictionary(None).call(deepcopy, original)


def _is_element(node: etree._Element | str) -> bool:
    return not isinstance(node, str) and isinstance(node.tag, str)


def _base_of(element: etree._Element, uri: str) -> str:
    for ancestor in [*reversed([*element.iterancestors()]), element]:
        uri = resolve_uri(ancestor.get(XML_BASE, ""), uri)
    return uri


class _Includer:
    def __init__(self, fetcher: Fetcher, dtd: str, as_libxml2: bool) -> None:
        self.as_libxml2 = as_libxml2
        self.fetcher = fetcher
        self.dtd = dtd
        self.documents: dict[str, etree._Element] = {}
        self.nodes = self.inclusions = 0

    def expand(
        self, copy: etree._Element, original: etree._Element, uri: str, chain: tuple[str, ...]
    ) -> None:
        """Replace the xi:include elements below `copy`. Its original gives their place and base URI."""
        for include, source in [*zip(copy.iter(*_INCLUDE), original.iter(*_INCLUDE), strict=True)]:
            if next(include.iterancestors(*_INCLUDE), None) is None:
                _replace(include, self.included(source, source.getparent(), uri, chain))

    def included(
        self, include: etree._Element, parent: etree._Element | None, uri: str, chain: tuple[str, ...]
    ) -> Content:
        target = resolve_uri(include.get("href", ""), _base_of(include, uri)) if include.get("href") else uri
        pointer, parse = include.get("xpointer"), include.get("parse", "xml")
        step = f"{target}#{pointer or ''}"
        self.inclusions += 1
        fault = None
        if parse not in ("xml", "text"):
            fault = f'parse must be "xml" or "text", not "{parse}"'
        elif parse == "xml" and (step in chain or len(chain) > _MOST_NESTED):
            fault = f"{display_path(target)} includes itself, or inclusions nest too deep"
        elif self.inclusions > _MOST_INCLUSIONS or self.nodes > _MOST_NODES:
            fault = "the document is refused, as its inclusions make it too large"
        if fault:
            raise DynamicError("FODC0002", f"xi:include: {fault}", uri or None, include.sourceline)
        parent_base = uri if parent is None else _base_of(parent, uri)
        try:
            if parse == "text":
                fetched = self._fetch(target)
                text = decode_text(
                    fetched.content, display_path(target), include.get("encoding"), fetched.encoding
                )
                self.nodes += len(text) // 100
                return [check_characters(text, display_path(target))]
            nodes = self._select(target, pointer)
        except _Unavailable as error:
            fallback = next(include.iterchildren(*_FALLBACK), None)
            if fallback is None:
                message = f"xi:include: {error.message}"
                raise DynamicError("FODC0002", message, uri or None, include.sourceline) from None
            nodes = [fallback.text or ""]
            for child in fallback:
                nodes += child, child.tail or ""
            return self._copies(nodes, uri, parent_base, chain)
        return self._copies(nodes, target, parent_base, (*chain, step))

    def _fetch(self, uri: str) -> Fetched:
        try:
            return self.fetcher.fetch(uri)
        except XSLTError as error:
            raise _Unavailable(error.code, error.message) from None

    def _select(self, uri: str, pointer: str | None) -> Content:
        if uri not in self.documents:
            self.documents[uri] = parse_xml(
                self._fetch(uri).as_xml(), uri, self.fetcher.load_entity, self.dtd
            )
            if annotations_of(self.documents[uri]).has_stand_ins:
                raise DynamicError(
                    "FODC0002", "xi:include cannot bring in the control characters of XML 1.1", uri
                )
        root = self.documents[uri]
        if pointer is None:
            return [*reversed([*root.itersiblings(preceding=True)]), root, *root.itersiblings()]
        nodes = _point(root, pointer)
        if not nodes:
            raise _Unavailable("FODC0002", f'xpointer="{pointer}" finds nothing in {display_path(uri)}')
        return nodes

    def _copies(self, nodes: Content, uri: str, parent_base: str, chain: tuple[str, ...]) -> Content:
        copies: Content = []
        for node in nodes:
            if isinstance(node, str):
                copies.append(node)
            elif node.tag in _INCLUDE:
                copies += self.included(node, None, uri, chain)
            else:
                copy = _copied(node)
                copy.tail = None
                self.nodes += sum(1 + len(inner.text or "") // 100 for inner in copy.iter())
                if _is_element(copy):
                    self.expand(copy, node, uri, chain)
                    base = _base_of(node, uri)
                    relative = relative_uri(base, parent_base)
                    if base != parent_base and ("/" in relative or not self.as_libxml2):
                        copy.set(XML_BASE, relative)
                copies.append(copy)
        return copies


def _point(root: etree._Element, pointer: str) -> Content:
    """What an XPointer finds: a bare ID, or parts in the element, xmlns and xpointer schemes."""
    if "(" not in pointer:
        pointer = f"element({pointer})"
    namespaces: dict[str, str] = {}
    for scheme, data in pointer_parts(pointer):
        found: Any = None
        if scheme == "xmlns":
            prefix, _, namespace = data.partition("=")
            namespaces[prefix.strip()] = namespace.strip()
        elif scheme == "element" and re.fullmatch(r"[^/]*(/[1-9][0-9]*)*", data):
            name, *steps = data.split("/")
            start = "(id($name) | //*[@xml:id = $name or @id = $name])[1]" if name else ""
            found = root.xpath(start + "".join([f"/*[{step}]" for step in steps]) or "/*", name=name)
        elif scheme in ("xpointer", "xpath1"):
            try:
                found = root.getroottree().xpath(data, namespaces=namespaces, regexp=False)
            except (etree.XPathError, TypeError, ValueError):
                found = None
        if found and isinstance(found, list):
            return [node for node in found if not isinstance(node, tuple)]
    return []


def pointer_parts(pointer: str) -> list[tuple[str, str]]:
    """The scheme and the unescaped data of each part of an XPointer."""
    parts = []
    scheme, data, depth = "", "", 0
    for token in re.findall(r"\^[()^]|.", pointer, re.DOTALL):
        depth -= token == ")"
        if depth > 0:
            data += token[-1]
        elif token == ")":
            parts.append((scheme.strip(), data))
            scheme = data = ""
        elif token != "(":
            scheme += token
        depth += token == "("
    return parts


def _replace(include: etree._Element, content: Content) -> None:
    parent = include.getparent()
    assert parent is not None
    for node in [*content, include.tail or ""]:
        if not isinstance(node, str):
            include.addprevious(node)
        elif (previous := include.getprevious()) is None:
            parent.text = (parent.text or "") + node
        else:
            previous.tail = (previous.tail or "") + node
    parent.remove(include)
