"""The documents, texts and collections of one run, each read once so that it is stable (F&O 14.6).

Most runs read only their source, so nothing is set up until it is needed.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping, Sequence
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc_runtime.input.access import DEFAULT, Access, FilePath, Refusal
from xslc_runtime.input.inputs import (
    Source,
    content_of,
    read_file,
    read_unless_long,
    refuse_entities,
    refuse_markup,
)
from xslc_runtime.input.line_numbers import ExactLines
from xslc_runtime.input.parsing import annotations_of, parse_xml
from xslc_runtime.model.core import IS_NATIVE
from xslc_runtime.model.errors import DynamicError, XSLTError, display_path
from xslc_runtime.model.tree.lxml_reading import read_lxml
from xslc_runtime.model.tree.source import SourceDocument
from xslc_runtime.model.uris import absolute_path, canonical_uri, location_to_uri, spelled_like, uri_to_path

if TYPE_CHECKING:
    from xslc_runtime.input.entities import EntityLoader
    from xslc_runtime.input.fetching import Fetched, Fetcher, Resolver
    from xslc_runtime.model.items import Seq
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.model.tree.whitespace import SpaceRule
    from xslc_runtime.rules.run import Run

    SpaceRules = tuple[SpaceRule, ...]

_PLAIN_XML = Source(b"")
_LARGE_FILE = 1 << 20
# From this size on, XML is read in chunks, where the native core is there to take them.
LONG_DOCUMENT = 1 << 17


class LargeFile(Exception):
    """Raised instead of reading a source that is so large that it may be worth streaming."""


class _Found:
    """What a run has read, or the error that it got. Unless said otherwise, URIs are canonical."""

    def __init__(self) -> None:
        self.contents: dict[str, Fetched | XSLTError] = {}
        # A long document is kept as its text, which is far smaller than its lxml tree.
        self.trees: dict[str, etree._Element | Fetched | XSLTError] = {}
        # As Resources._documents, but by the URI as it was asked for.
        self.requested: dict[tuple[str, SpaceRules, bool], Node] = {}
        self.texts: dict[tuple[str, str | None, bool], str] = {}
        # None stands for the default collection.
        self.members: dict[str | None, Sequence[str]] = {}
        self.collections: dict[tuple[str | None, SpaceRules], Seq] = {}
        self.preloaded_documents: dict[str, Node] = {}
        self.preloaded_collections: dict[str | None, Seq] = {}
        self.environment: dict[str, str] | None = None
        self.read: set[str] = set()
        self.written: set[str] = set()


class Resources:
    """`modules` and the keys of `carried` are locations relative to `base_uri`, the principal module's."""

    def __init__(
        self,
        access: Access | None = None,
        resolver: Resolver | None = None,
        catalogs: Sequence[FilePath] = (),
        base_uri: str | None = None,
        modules: Collection[str] = (),
        carried: Mapping[str, bytes] | None = None,
        fetcher: Fetcher | None = None,
    ) -> None:
        self.access = access or DEFAULT
        self.resolver = resolver
        self.catalogs = catalogs
        self.base_uri = base_uri
        self.modules = modules
        self.carried = carried
        self._fetcher = fetcher
        # True for a run that imitates libxslt, which departs from the data model here.
        self.keeps_element_content_space = False
        # False where `parse_document` does more than parse.
        self.reads_in_chunks = IS_NATIVE
        # The path or URL of the principal source, as it was given.
        self.source_name: str | None = None
        self._writes_results = True
        self._source_uris: list[str] = []
        self._made: list[Node] = []
        # By URI, the rules for white space, and whether XInclude is expanded.
        self._documents: dict[tuple[str, SpaceRules, bool], Node] = {}
        self._callers_trees: dict[tuple[etree._Element, SpaceRules], Node] = {}
        self._found_so_far: _Found | None = None

    @property
    def _found(self) -> _Found:
        if self._found_so_far is None:
            self._found_so_far = _Found()
        return self._found_so_far

    def fetcher(self) -> Fetcher:
        if self._fetcher is None:
            from xslc_runtime.input.fetching import Fetcher

            self._fetcher = Fetcher(
                self.access, self.resolver, self.catalogs, self.base_uri, self.modules, self.carried
            )
        while self._source_uris:
            self._fetcher.grant_folder_of(self._source_uris.pop())
        return self._fetcher

    def for_inner_run(self) -> Resources:
        """The same documents and the same reach, for fn:transform, whose results are never written."""
        self.fetcher()
        inner = object.__new__(type(self))
        vars(inner).update(vars(self))
        inner._writes_results, inner._found_so_far = False, self._found
        return inner

    def preload_document(self, uri: str, document: Node) -> None:
        """Make a document available as it stands, with no white space stripped."""
        self._found.preloaded_documents[canonical_uri(uri)] = document

    def preload_bytes(self, uri: str, content: bytes, encoding: str | None = None) -> None:
        """Make a resource available, as a document or as text. `encoding` is as if from a server."""
        from xslc_runtime.input.fetching import Fetched

        self._found.contents[canonical_uri(uri)] = Fetched(content, uri, encoding)

    def preload_collection(
        self, uri: str | None, *, items: Seq | None = None, uris: Sequence[str] | None = None
    ) -> None:
        """Make a collection available by its items, its URIs, or both. None names the default one."""
        key = uri and canonical_uri(uri)
        if items is not None:
            self._found.preloaded_collections[key] = items
        if uris is not None:
            self._found.members[key] = uris

    def source(
        self, given: Any, space_rules: SpaceRules = (), role: str = "source", large: float = inf
    ) -> Any:
        """What the caller passes as a document: a document node, or what JSON or text stands for.

        Raises LargeFile, and reads nothing, for a file of `large` bytes or more.
        """
        source = given if isinstance(given, Source) else _PLAIN_XML
        if source is given:
            given = source.content
        # The size stands for a long file that has not been read.
        content: bytes | str | etree._Element | int
        uri: str | None
        path: Any = None
        charset = None
        is_plain = source.format == "xml" and not source.xinclude
        long = LONG_DOCUMENT if is_plain and self.reads_in_chunks else inf
        by_location = isinstance(given, str) or hasattr(given, "__fspath__")
        if by_location:
            refuse_markup(os.fspath(given), role)
            if role == "source":
                self.source_name = os.fspath(given)
            uri = location_to_uri(given)
            if uri.startswith("file:"):
                path = uri_to_path(uri) or uri if uri is given else given
                content = read_unless_long(path, self.access.max_size, min(long, large))
                if isinstance(content, int) and content >= large:
                    raise LargeFile
                self._source_uris.append(uri)
            else:
                fetched = self.fetcher().fetch(uri)
                content, charset = (
                    fetched.as_xml() if source.format == "xml" else fetched.content,
                    fetched.encoding,
                )
        elif hasattr(given, "_as_source"):
            # An xslc.NodeItem.
            return given._as_source(space_rules)
        else:
            content, uri = content_of(given, role, self.access.max_size, checks_entities=source.xinclude)
        if source.base_uri is not None:
            uri, by_location = location_to_uri(source.base_uri), False
        own_uri, document = uri if by_location else None, None
        if isinstance(content, int):
            document = self._in_chunks(path, content, uri, own_uri, space_rules)
            content = b"" if document else read_file(path, self.access.max_size)
        elif isinstance(content, bytes) and len(content) >= long:
            document = self._in_chunks(content, len(content), uri, own_uri, space_rules)
        if document is None:
            document = self._whole(content, source, role, path, charset, uri, own_uri, space_rules)
        if own_uri and source.format in ("xml", "html"):
            key = canonical_uri(own_uri) if uri is given else own_uri
            self._documents.setdefault((key, space_rules, False), document)
        return document

    def _whole(
        self,
        content: bytes | str | etree._Element,
        source: Source,
        role: str,
        path: FilePath | None,
        charset: str | None,
        uri: str | None,
        own_uri: str | None,
        space_rules: SpaceRules,
    ) -> Any:
        if isinstance(content, etree._Element):
            root = content
        elif source.format == "xml":
            root = self.parse_document(content, uri, self._load_entity)
            if path is not None and len(content) > _LARGE_FILE:
                _leave_text_in_file(root, content, path)
        else:
            from xslc_runtime.input import other_formats

            name = display_path(uri) if uri else f"the {role}"
            if source.format != "html":
                return other_formats.text_item(content, source, name, charset)
            root = other_formats.html_root(content, source, name, charset, uri)
        if source.xinclude:
            root = self._with_inclusions(root, uri)
        if root is content and (root, space_rules) in self._callers_trees:
            return self._callers_trees[root, space_rules]
        # The lines of a plain XML document can be found without its lxml tree.
        is_plain = root is not content and source.format == "xml" and not source.xinclude
        document = self._wrap(root, uri, own_uri, space_rules, not is_plain)
        if root is content:
            # The native reader leaves a tree with entities alone, so one that it has read needs no search.
            if isinstance(document, SourceDocument):
                refuse_entities(root, role)
            self._callers_trees[root, space_rules] = document
        return document

    def _in_chunks(
        self,
        given: bytes | FilePath,
        size: int,
        base_uri: str | None,
        uri: str | None,
        space_rules: SpaceRules,
    ) -> Node | None:
        from xslc_runtime.input.chunked import read_in_chunks

        document = read_in_chunks(given, size, base_uri, uri, space_rules)
        if document is not None:
            self._made.append(document)
        return document

    def document(self, uri: str, space_rules: SpaceRules = (), xinclude: bool = False) -> Node:
        """The document at an absolute URI, which has no fragment identifier."""
        found = self._found
        document = found.requested.get((uri, space_rules, xinclude))
        if document is None:
            canonical = canonical_uri(uri)
            self._check_unwritten(canonical)
            key = (canonical, space_rules, xinclude)
            document = found.preloaded_documents.get(canonical) or self._documents.get(key)
            if document is None:
                own_uri = spelled_like(uri, canonical) or None
                document = self._documents[key] = self._read_document(
                    canonical, own_uri, space_rules, xinclude
                )
            found.requested[uri, space_rules, xinclude] = document
            found.read.add(canonical)
        return document

    def _read_document(self, uri: str, own_uri: str | None, space_rules: SpaceRules, xinclude: bool) -> Node:
        trees = self._found.trees
        try:
            tree = trees[uri] = trees[uri] if uri in trees else self.content(uri, keep=False)
            if not isinstance(tree, etree._Element | XSLTError):
                text = tree.as_xml()
                is_long = self.reads_in_chunks and not xinclude and len(text) >= LONG_DOCUMENT
                if is_long and (document := self._in_chunks(text, len(text), own_uri, own_uri, space_rules)):
                    return document
                is_module = uri == self.base_uri or self.fetcher().location_of(uri) in self.modules
                loader = self.fetcher().load_trusted_entity if is_module else self._load_entity
                tree = trees[uri] = self.parse_document(text, tree.uri or None, loader)
        except XSLTError as error:
            tree = trees[uri] = error
        if isinstance(tree, XSLTError):
            raise _again(tree, tree.code) from tree.__cause__
        tree = self._with_inclusions(tree, own_uri) if xinclude else tree
        return self._wrap(tree, own_uri, own_uri, space_rules, xinclude)

    def _with_inclusions(self, root: etree._Element, uri: str | None) -> etree._Element:
        from xslc_runtime.input.xinclude import expand_includes

        return expand_includes(root, uri, self.fetcher())

    def content(self, uri: str, keep: bool = True) -> Fetched:
        """The bytes at a URI."""
        uri = canonical_uri(uri)
        self._check_unwritten(uri)
        content = self._found.contents.get(uri)
        if content is None:
            try:
                content = self.fetcher().fetch(uri)
                self._found.read.add(uri)
            except XSLTError as error:
                content = error
            if keep:
                self._found.contents[uri] = content
        if isinstance(content, XSLTError):
            raise _again(content, content.code) from content.__cause__
        return content

    def text(self, uri: str, encoding: str | None = None, checked: bool = True) -> str:
        """The text at an absolute URI. Unless `checked`, it may hold characters that XML forbids."""
        key = (uri, encoding, checked)
        text = self._found.texts.get(key)
        if text is None:
            from xslc_runtime.input.decoding import check_characters, decode_text

            if "#" in uri:
                raise DynamicError(
                    "FOUT1170", f"text cannot be read from {uri}: it has a fragment identifier"
                )
            try:
                fetched = self.content(uri)
            except XSLTError as error:
                raise _again(
                    error, "FOUT1170" if error.code == "FODC0002" else error.code
                ) from error.__cause__
            text = decode_text(fetched.content, display_path(uri), encoding, fetched.encoding)
            self._found.texts[key] = check_characters(text, display_path(uri)) if checked else text
        return text

    def parse(self, text: str, base_uri: str | None) -> Node:
        """A new document from a string."""
        try:
            root = self._as_data(parse_xml(text, base_uri, self._load_entity))
        except XSLTError as error:
            # The base URI is not where the text is, so the place goes into the message.
            line = f" (line {error.line} of the text)" if error.uri and error.line else ""
            raise DynamicError("FODC0006", error.message + line) from None
        return _with_controls(read_lxml(root, base_uri, keeps_root=False), root)

    def collection_uris(self, run: Run, uri: str | None) -> Sequence[str]:
        """The URIs in the collection at an absolute URI, or in the default collection."""
        found, key = self._found, uri and canonical_uri(uri)
        if key not in found.members:
            if key in found.preloaded_collections:
                uris = [getattr(item, "uri", None) for item in found.preloaded_collections[key]]
                return [member for member in uris if member]
            if uri is None:
                raise DynamicError("FODC0002", "there is no default collection; give the URI of a folder")
            from xslc_runtime.input.collections import list_collection

            self._note_volatile()
            found.members[key] = list_collection(uri, self, run.warn)
        return found.members[key]

    def collection(self, run: Run, uri: str | None, space_rules: SpaceRules = ()) -> Seq:
        found, key = self._found, uri and canonical_uri(uri)
        if key in found.preloaded_collections:
            return found.preloaded_collections[key]
        if (key, space_rules) not in found.collections:
            from xslc_runtime.input.collections import read_collection

            found.collections[key, space_rules] = read_collection(run, self, uri, space_rules)
        return found.collections[key, space_rules]

    def environment(self) -> Mapping[str, str]:
        visible = self.access.environment
        if not visible:
            return {}
        self._note_volatile()
        if visible is not True:
            return visible
        if self._found.environment is None:
            self._found.environment = dict(os.environ)
        return self._found.environment

    def note_written(self, uri: str) -> None:
        """A result goes to this URI, so the run may neither have read it nor read it later."""
        if not self._writes_results:
            return
        uri = canonical_uri(uri)
        if uri in self._found.read:
            raise _read_and_written(uri)
        self._found.written.add(uri)

    def note_streamed(self, uri: str) -> None:
        self._check_unwritten(uri)
        self._found.read.add(uri)

    def forget_written(self, uri: str) -> None:
        """For a run that may write more results than memory can list."""
        self._found.written.discard(canonical_uri(uri))

    def release(self) -> None:
        """Free the documents that were read, without the cycle collector. Their nodes become unusable."""
        while self._made:
            self._made.pop().release()
        self._documents, self._callers_trees, self._found_so_far = {}, {}, None

    def parse_document(self, content: bytes | str, uri: str | None, loader: EntityLoader) -> etree._Element:
        return self._as_data(parse_xml(content, uri, loader))

    def _as_data(self, root: etree._Element) -> etree._Element:
        if not self.keeps_element_content_space and root.getroottree().docinfo.doctype:
            from xslc_runtime.input.element_content import ElementContent, dtd_subsets

            ElementContent(dtd_subsets(root)).drop_space([root])
        return root

    def _wrap(
        self,
        root: etree._Element,
        base_uri: str | None,
        uri: str | None,
        space_rules: SpaceRules,
        keeps_root: bool,
    ) -> Node:
        self._made.append(read_lxml(root, base_uri, uri, space_rules, keeps_root))
        return _with_controls(self._made[-1], root)

    def _note_volatile(self) -> None:
        if self._fetcher and self._fetcher.journal:
            self._fetcher.journal.volatile = True

    def _check_unwritten(self, uri: str) -> None:
        if uri in self._found.written:
            raise _read_and_written(uri)

    def _load_entity(self, uri: str, public_id: str | None) -> tuple[bytes, str, XSLTError | None]:
        return self.fetcher().load_entity(uri, public_id)


def resources_of(run: Run) -> Resources:
    """A run's resources in full, for code that needs more than rules.resources.AvailableResources."""
    assert isinstance(run.resources, Resources)
    return run.resources


def _with_controls(document: Node, root: etree._Element) -> Node:
    if not annotations_of(root).has_stand_ins:
        return document
    from xslc_runtime.input.xml11 import with_controls

    return with_controls(document)


def _leave_text_in_file(root: etree._Element, content: bytes | str, path: FilePath) -> None:
    """The text of a long document is kept for its line numbers, unless it can be read again."""
    lines = annotations_of(root).lines
    if isinstance(lines, ExactLines) and isinstance(content, bytes) and os.path.isfile(path):
        lines.forget(content, partial(read_file, absolute_path(path), len(content)))


def _again(error: XSLTError, code: str) -> DynamicError:
    """A copy of a remembered error. Each time that one is raised, it gets its own location."""
    error_class = Refusal if isinstance(error, Refusal) else DynamicError
    return error_class(code, error.message, error.uri, error.line)


def _read_and_written(uri: str) -> DynamicError:
    return DynamicError("XTDE1500", f"one run cannot both read and write {display_path(uri)}")
