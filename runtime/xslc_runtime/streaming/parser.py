"""Feeds a file to libxml2 in chunks, with the settings and the errors of resources.parsing."""

from __future__ import annotations

import zlib
from collections.abc import Callable
from typing import Any

from lxml import etree

from xslc_runtime.input.entities import escape_doctype
from xslc_runtime.input.parsing import (
    PARSER_SETTINGS,
    SPACED_ID,
    EntityLoader,
    Parser,
    check_attribute_counts,
    normalize_ids,
)
from xslc_runtime.model.errors import DynamicError

_SNIFFED = 1 << 10
# A start tag with too many attributes is several times as long as this.
_STRETCH = 1 << 13
_TOLERATED = ("DTD_", "WAR_NS_URI")

Read = Callable[[int], bytes]


def chunk_size(already_read: int) -> int:
    """Small enough for a chunk's tree to stay in the processor's cache. Tests put in tiny ones."""
    return 1 << 14


class ChunkParser:
    """`start` reads as far as the root element, and `feed` reads on."""

    def __init__(self, read: Read, base_uri: str | None, encoding: str | None, loader: EntityLoader) -> None:
        self._read = read
        self._encoding = encoding
        self._resolver = Parser(None)
        self._resolver.loader = loader
        self._failure: DynamicError | None = None
        self._first_binding: tuple[str | None, str] | None = None
        self._lxml: Any = None
        self._previous = b""
        # A long DTD may give every element too many attributes by default.
        self._has_spaced_ids = self._has_long_prolog = False
        self.base_uri = base_uri
        # All that `start` has read.
        self.head = b""
        self.size = 0
        self.root: Any = None
        self.is_finished = False
        # Whether all elements so far have just the root's namespaces, in the same order.
        self.is_uniform = True
        self.undeclares_namespace = False
        # The internal and external parts of the DTD.
        self.subsets: list[Any] = []

    def read(self) -> bytes:
        try:
            chunk = self._read(chunk_size(self.size))
        except (OSError, ValueError, EOFError, zlib.error) as error:
            cause = getattr(error, "strerror", None) or error
            raise DynamicError("FODC0002", f"cannot read the document: {cause}", self.base_uri) from error
        self.size += len(chunk)
        return chunk

    def start(self, max_size: int | None) -> bool:
        """Whether it can be streamed. What cannot is left to the parser of whole documents."""
        name = self._root_name(max_size)
        if name is None:
            return False
        self._lxml = etree.XMLPullParser(
            ("start", "start-ns"),
            tag=name,
            base_url=self.base_uri,
            encoding=self._encoding,
            **PARSER_SETTINGS,
        )
        self._lxml.resolvers.add(self._resolver)
        self._has_long_prolog = len(self.head) > 16 * _STRETCH
        self._parse(escape_doctype(self.head))
        if self.root is None:
            return False
        information = self.root.getroottree().docinfo
        self.subsets = [subset for subset in (information.internalDTD, information.externalDTD) if subset]
        return not self._has_entities_with_markup()

    def _root_name(self, max_size: int | None) -> str | None:
        """Only the root gets an event, so its name has to be known beforehand."""
        sniffer = etree.XMLPullParser(
            ("start",), resolve_entities=False, no_network=True, recover=True, encoding=self._encoding
        )
        pieces: list[bytes] = []
        try:
            while (max_size is None or self.size <= max_size) and (chunk := self.read()):
                pieces.append(chunk)
                for offset in range(0, len(chunk), _SNIFFED):
                    sniffer.feed(chunk[offset : offset + _SNIFFED])
                    for _, element in sniffer.read_events():
                        return "{*}" + str(element.tag).rpartition("}")[2].rpartition(":")[2]
        except etree.XMLSyntaxError:
            pass
        finally:
            self.head = b"".join(pieces)
        return None

    def _has_entities_with_markup(self) -> bool:
        """Their elements need mending, and their sources checking, which takes the whole tree."""
        entities = [entity for subset in self.subsets for entity in subset.iterentities()]
        # The content of an unparsed entity is the name of its notation.
        return any(entity.content is None or "<" in entity.content for entity in entities)

    def feed(self) -> None:
        """A fault is raised only when all that came before it has been used."""
        if self._failure is not None:
            raise self._failure
        self._parse(self.read())

    def _parse(self, chunk: bytes) -> None:
        error = None
        try:
            self._lxml.feed(chunk) if chunk else self._lxml.close()
        except etree.XMLSyntaxError as raised:
            error = raised
        log = self._lxml.feed_error_log.filter_from_errors()
        faults = [fault for fault in log if not fault.type_name.startswith(_TOLERATED)]
        if faults or (error is not None and (chunk or not log)):
            from xslc_runtime.input.parse_errors import explain

            error = error or etree.XMLSyntaxError("", 0, 1, 0)
            self._failure = explain(faults, error, self.head, self.base_uri, self._resolver.refusals)
            if self.base_uri is None:
                # The message has the line, and the place is then that of the instruction.
                self._failure.line = None
        self.is_finished = not chunk and self._failure is None
        for event, subject in self._lxml.read_events():
            if event == "start-ns" and not subject[1]:
                self.undeclares_namespace = True
            if event == "start-ns" and self.root is not None:
                # To repeat any other binding puts it first among the element's namespaces.
                self.is_uniform &= (subject[0] or None, subject[1]) == self._first_binding
            elif event == "start" and self.root is None:
                self.root, declared = subject, subject.nsmap
                self._first_binding = next(iter(declared.items()), None)
                uris = set(declared.values())
                self.is_uniform = len(uris) == len(declared) and "" not in uris
        if self.root is not None:
            self._check(chunk)

    def _check(self, chunk: bytes) -> None:
        """What parse_xml does to a whole tree. A start tag may have begun in an earlier chunk."""
        recent = self._previous + chunk
        self._previous = recent[-2 * _STRETCH :]
        starts = range(0, len(recent) - _STRETCH, _STRETCH)
        is_stretched = any(recent.find(b"<", start, start + _STRETCH) < 0 for start in starts)
        if self._has_long_prolog or (is_stretched and b">" in chunk):
            check_attribute_counts(self.root, self.base_uri)
        self._has_spaced_ids = self._has_spaced_ids or (
            b"xml:id" in recent and bool(SPACED_ID.search(recent))
        )
        if self._has_spaced_ids:
            normalize_ids(self.root)
