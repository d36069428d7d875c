"""XML catalogs (OASIS XML Catalogs 1.1).

libxml2's own are global to the process and read once, and it does not say what they map, which the
access rules need to know.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from lxml import etree

from xslc_runtime.input.parsing import parse_xml
from xslc_runtime.model.errors import DynamicError, XSLTError, display_path
from xslc_runtime.model.uris import canonical_uri, location_to_uri, resolve_uri, unescape, uri_to_path

_NAMESPACE = "{urn:oasis:names:tc:entity:xmlns:xml:catalog}"
_SYSTEM_CATALOG = "/etc/xml/catalog"
# Entry -> the attributes that hold what it matches, and its target.
_ENTRIES = {
    "public": ("publicId", "uri"),
    "delegatePublic": ("publicIdStartString", "catalog"),
    "system": ("systemId", "uri"),
    "rewriteSystem": ("systemIdStartString", "rewritePrefix"),
    "systemSuffix": ("systemIdSuffix", "uri"),
    "delegateSystem": ("systemIdStartString", "catalog"),
    "uri": ("name", "uri"),
    "rewriteURI": ("uriStartString", "rewritePrefix"),
    "uriSuffix": ("uriSuffix", "uri"),
    "delegateURI": ("uriStartString", "catalog"),
    "nextCatalog": ("", "catalog"),
}
# For each kind of identifier: its entries for a rewrite, a suffix and a delegation.
_PARTIAL_ENTRIES = {
    "public": ("", "", "delegatePublic"),
    "system": ("rewriteSystem", "systemSuffix", "delegateSystem"),
    "uri": ("rewriteURI", "uriSuffix", "delegateURI"),
}

# The keywords of an SGML catalog that take two values, with the entry that each stands for.
_SGML_PAIRS = {"PUBLIC": "public", "SYSTEM": "system", "DELEGATE": "delegatePublic"}

Entries = dict[str, list[tuple[str, str]]]


class Catalogs:
    """The catalogs given, then those of XML_CATALOG_FILES or else the system's."""

    def __init__(self, given: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.uris = [location_to_uri(catalog) for catalog in given]
        for uri in self.uris:
            _entries(uri, required=True)
        self.uris += map(location_to_uri, os.environ.get("XML_CATALOG_FILES", _SYSTEM_CATALOG).split())

    def locate(self, uri: str, public_id: str | None = None) -> str | None:
        """Where a resource really is. As in libxml2, entries for system identifiers and URIs serve both."""
        for kind, identifier in (
            ("system", uri),
            ("public", " ".join((public_id or "").split())),
            ("uri", uri),
        ):
            found = identifier and _search(self.uris, kind, _normalized(identifier, kind), set())
            if found:
                return found
        return None


def _normalized(identifier: str, kind: str) -> str:
    return identifier if kind == "public" else canonical_uri(identifier).replace(" ", "%20")


def _search(catalogs: Sequence[str], kind: str, identifier: str, seen: set[str]) -> str | None:
    rewrite, suffix, delegate = _PARTIAL_ENTRIES[kind]
    for catalog in catalogs:
        if catalog in seen:
            continue
        seen.add(catalog)
        entries = _entries(catalog)
        for name, target in entries.get(kind, ()):
            if name == identifier:
                return target
        for start, prefix in entries.get(rewrite, ()):
            rest = identifier[len(start) :]
            # What catalogs map may be read, so a mapping must not lead out of its folder.
            if identifier.startswith(start) and b".." not in unescape(rest).replace(b"\\", b"/").split(b"/"):
                return prefix + rest
        for end, target in entries.get(suffix, ()):
            if identifier.endswith(end):
                return target
        delegates = [target for start, target in entries.get(delegate, ()) if identifier.startswith(start)]
        if delegates:
            return _search(delegates, kind, identifier, seen)
        found = _search([target for _, target in entries.get("nextCatalog", ())], kind, identifier, seen)
        if found:
            return found
    return None


def _entries(uri: str, required: bool = False) -> Entries:
    """A catalog's entries. One that cannot be read is empty (section 8), unless it is `required`."""
    try:
        path = uri_to_path(uri) or ""
        status = os.stat(path)
        return _load(path, uri, status.st_mtime_ns, status.st_size)
    except (OSError, ValueError) as error:
        if required:
            cause = getattr(error, "strerror", error)
            raise DynamicError("FODC0002", f"cannot read the catalog {display_path(uri)}: {cause}") from None
    except XSLTError:
        if required:
            raise
    return {}


@lru_cache(maxsize=128)
def _load(path: str, uri: str, modified: int, size: int) -> Entries:
    with open(path, "rb") as file:
        content = file.read()
    if re.match(rb"\s*(--|[A-Za-z])", content):
        return _sgml_entries(content.decode("utf-8", "replace"), uri)
    root = parse_xml(content, uri)
    entries: Entries = {}
    for element in root.iter(_NAMESPACE + "*"):
        kind = etree.QName(element).localname
        if kind in _ENTRIES:
            matched, target = (element.get(name) if name else "" for name in _ENTRIES[kind])
            if matched is not None and target is not None:
                matched = " ".join(matched.split())
                matched = matched if kind.lower().endswith("public") else _normalized(matched, kind)
                entries.setdefault(kind, []).append((matched, resolve_uri(target, element.base or uri)))
    for listed in entries.values():
        listed.sort(key=lambda entry: -len(entry[0]))
    return entries


def _sgml_entries(text: str, base: str) -> Entries:
    """A catalog in the older format (OASIS TR 9401). Other keywords and their values are passed over."""
    tokens = re.findall(r"""--.*?--|("[^"]*"|'[^']*'|\S+)""", text, re.DOTALL)
    words = iter(filter(None, tokens))
    entries: Entries = {}
    for word in words:
        keyword = word.upper()
        kind = _SGML_PAIRS.get(keyword)
        if kind or keyword in ("CATALOG", "BASE"):
            matched = " ".join(next(words, "").strip("\"'").split()) if kind else ""
            target = resolve_uri(next(words, "").strip("\"'"), base)
            if keyword == "BASE":
                base = target
            else:
                matched = _normalized(matched, kind) if kind == "system" else matched
                entries.setdefault(kind or "nextCatalog", []).append((matched, target))
    return entries
