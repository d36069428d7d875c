"""Feeds a document to libxml2 in chunks, and admits it by the same rules as input/parsing.py."""

from __future__ import annotations

import codecs
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from lxml import etree

from xslc_runtime.host.lxml_dictionary import Dictionary
from xslc_runtime.input import admission, decoding, parse_errors, prolog, xml11
from xslc_runtime.input.crowded_elements import list_attributes_linearly
from xslc_runtime.input.element_content import dtd_subsets
from xslc_runtime.input.entities import EntityLoader, ExternalEntities, is_unbound, undeclared_prefix
from xslc_runtime.input.line_numbers import EstimatedLines, last_node
from xslc_runtime.input.parsing import (
    PARSER_SETTINGS,
    Annotations,
    EntityResolver,
    has_spaced_id,
    normalize_ids,
)
from xslc_runtime.model.errors import DynamicError

# So much of the text before a chunk shows whether a start tag that ends in it may be crowded.
_LOOK_BACK = 2 * admission.CROWDED_STRETCH

Read = Callable[[int], bytes]


def chunk_size(already_read: int) -> int:
    """Small enough for a chunk's tree to stay in the processor's cache. Tests put in tiny ones."""
    return 1 << 14


class _PullParser(etree.XMLPullParser, Annotations):
    lines = EstimatedLines()


class ChunkParser:
    """`start` reads as far as the root element, and `feed` reads on."""

    def __init__(self, read: Read, base_uri: str | None, encoding: str | None, loader: EntityLoader) -> None:
        self._read = read
        self._encoding = encoding
        self._loader = loader
        self._decoder: codecs.IncrementalDecoder | None = None
        self._dictionary = Dictionary(None)
        self._entities = ExternalEntities(None, False)
        self._scope = admission.NamespaceScope(base_uri)
        self._failure: DynamicError | None = None
        self._first_binding: tuple[str | None, str] | None = None
        self._lxml: Any = None
        self._recent = b""
        self._has_spaced_ids = False
        # The lines that the decoder has given.
        self._lines = 0
        self.base_uri = base_uri
        # All that `start` has read.
        self.head = b""
        self.size = 0
        self.root: Any = None
        self.is_finished = False
        # Why a document that is well-formed so far cannot be streamed.
        self.obstacle: str | None = None
        # Whether all elements so far have just the root's namespaces, in the same order.
        self.is_uniform = True
        self.undeclares_namespace = False
        # The internal and external parts of the DTD.
        self.subsets: list[etree.DTD] = []

    def read(self) -> bytes:
        try:
            chunk = self._read(chunk_size(self.size))
        except (OSError, ValueError, EOFError, zlib.error) as error:
            cause = getattr(error, "strerror", None) or error
            raise DynamicError("FODC0002", f"cannot read the document: {cause}", self.base_uri) from error
        self.size += len(chunk)
        return chunk

    def start(self, max_size: int | None) -> bool:
        """Read as far as the root element, and tell whether the document can be streamed."""
        text = self._read_head(max_size)
        if text is None:
            return False
        if xml11.is_xml11(text):
            self.obstacle = "it is XML 1.1"
            return False
        text = prolog.admit_prolog(text, prolog.read_prolog(text), self.base_uri)
        start = prolog.read_prolog(text)
        tag = prolog.root_tag(text, start)
        assert tag is not None
        self._entities = ExternalEntities(self._loader, start.has_internal_subset)
        self._lxml = _PullParser(
            ("start", "start-ns", "end-ns"),
            # Only the root needs an event.
            tag="{*}" + tag[1].decode("utf-8", "replace"),
            base_url=self.base_uri,
            **PARSER_SETTINGS,
        )
        self._lxml.resolvers.add(EntityResolver(self._dictionary, self._entities))
        # No entity is expanded as content before it is known what they hold. The mark is there because
        # lxml does not parse the first four bytes until it has more.
        self._parse(decoding.UTF8_MARK + text[: tag.end()].removeprefix(decoding.UTF8_MARK))
        if self.root is None or self._failure is not None:
            return False
        self.subsets = dtd_subsets(self.root)
        if self._has_entities_with_markup():
            self.obstacle = "its DTD has external entities or entities with markup"
            return False
        self._parse(text[tag.end() :])
        return True

    def _read_head(self, max_size: int | None) -> bytes | None:
        """The text in UTF-8, at least as far as the end of the root's start tag."""
        pieces: list[bytes] = []
        looked_at = 0
        while max_size is None or self.size <= max_size:
            pieces.append(chunk := self.read())
            # Each look starts afresh, so in a long prolog they come less and less often.
            if not chunk or looked_at < chunk_size(0) + 1024 or self.size >= 2 * looked_at:
                self.head, looked_at = b"".join(pieces), self.size
                text = self._decoded_head()
                if text is not None and prolog.root_tag(text, prolog.read_prolog(text)):
                    return text
                if text is None or not chunk:
                    return None
        self.head = b"".join(pieces)
        return None

    def _decoded_head(self) -> bytes | None:
        if len(self.head) < 4:
            return b""
        encoding = self._encoding or decoding.xml_encoding(self.head)
        codec = decoding.codec_of(encoding, self.head)
        if codec is None:
            self.obstacle = f"it is in {encoding}"
            return None
        self._decoder = None if codec == "utf_8" else codecs.getincrementaldecoder(codec)()
        self._lines = 0
        try:
            return self._decoded(self.head)
        except DynamicError:
            return None

    def _decoded(self, chunk: bytes) -> bytes:
        if self._decoder is None:
            return chunk
        try:
            text = self._decoder.decode(chunk, not chunk).encode("utf-8", "surrogatepass")
        except ValueError as error:
            encoding = decoding.xml_encoding(self.head)
            line = self._lines + decoding.line_of_fault(
                chunk, decoding.codec_of(encoding, self.head) or "ascii", error
            )
            raise decoding.undecodable(encoding, self.base_uri, line) from None
        self._lines += text.count(b"\n")
        return text

    def _has_entities_with_markup(self) -> bool:
        """Whether an entity may hold elements. Those can be checked and repaired only in a whole tree."""
        entities = [entity for subset in self.subsets for entity in subset.iterentities()]
        # An external entity has no content, and that of an unparsed one is the name of its notation.
        return any(entity.content is None or "<" in entity.content for entity in entities)

    def feed(self) -> None:
        """Parse one more chunk. An error in it is raised by the next call, after its nodes are used."""
        if self._failure is not None:
            raise self._failure
        chunk = self.read()
        self._parse(self._decoded(chunk))
        if not chunk and self._failure is None:
            self._run(self._lxml.close)
            self.is_finished = self._failure is None

    def _parse(self, text: bytes) -> None:
        if not text:
            return
        recent = self._recent = self._recent[-_LOOK_BACK:] + text
        before = None if self.root is None else last_node(self.root)
        may_be_crowded = admission.may_have_crowded_tag(recent)
        if may_be_crowded and recent.count(b"=") > admission.MANY_ATTRIBUTES:
            list_attributes_linearly(self._lxml)
        self._run(self._lxml.feed, text)
        if self.root is None:
            return
        if may_be_crowded or self._entities.may_have_changed_the_tree():
            admission.check_attributes(self._elements_after(before), self.base_uri)
        if self._scope.has_long_name:
            self._scope.count_names(self._elements_after(before))
        if len(self._lxml.feed_error_log) >= parse_errors.MOST_LOGGED:
            self._check_prefixes(before)
        if not self._has_spaced_ids:
            # The look back is for an attribute that the chunk before cut in two.
            latest = recent[-len(text) - admission.HARMLESS_SIZE :]
            self._has_spaced_ids = has_spaced_id(latest)
        if self._has_spaced_ids:
            normalize_ids(self._elements_after(before))

    def _run(self, step: Callable[..., object], *text: bytes) -> None:
        """Let libxml2 go on, and take note of its faults and events."""
        error = None
        try:
            self._dictionary.call(step, *text)
        except etree.XMLSyntaxError as raised:
            error = raised
        log = self._lxml.feed_error_log
        faults = parse_errors.serious_faults(log)
        if faults or (error is not None and (text or not log)):
            unread = self._entities.refusals
            self._failure = parse_errors.explain(faults, error, self.head, self.base_uri, unread)
            if self.base_uri is None:
                # The message has the line, and the place is then that of the instruction.
                self._failure.line = None
            if any(fault.level < etree.ErrorLevels.FATAL for fault in faults):
                # libxml2 reads on after a namespace error, so the tree now holds names that are not valid.
                raise self._failure
        for event, subject in self._lxml.read_events():
            if event == "end-ns":
                self._scope.leave()
            elif event == "start-ns":
                self._declare(*subject)
            elif self.root is None:
                self.root, declared = subject, subject.nsmap
                self._first_binding = next(iter(declared.items()), None)
                uris = set(declared.values())
                self.is_uniform = len(uris) == len(declared) and "" not in uris

    def _declare(self, prefix: str, namespace: str) -> None:
        self._scope.enter(prefix, namespace)
        self.undeclares_namespace |= not namespace
        if self.root is not None:
            # To repeat any other binding puts it first among the element's namespaces.
            self.is_uniform &= (prefix or None, namespace) == self._first_binding

    def _check_prefixes(self, before: etree._Element | None) -> None:
        """Look for undeclared prefixes in the new elements, once libxml2 has stopped reporting errors."""
        for element in self._elements_after(before):
            for name in filter(is_unbound, (str(element.tag), *element.attrib)):
                raise undeclared_prefix(name, self.base_uri, element.sourceline)

    def _elements_after(self, node: etree._Element | None) -> Iterator[etree._Element]:
        """The elements that have been added since this node was the last."""
        if node is None:
            yield from self.root.iter(etree.Element)
            return
        yield from node.iterdescendants(etree.Element)
        for earlier in (node, *node.iterancestors()):
            for sibling in earlier.itersiblings(etree.Element):
                yield from sibling.iter(etree.Element)
