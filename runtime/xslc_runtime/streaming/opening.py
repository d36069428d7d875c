"""From a source or an href to a streamed document. Gzip is told by its first bytes, so pipes work too."""

from __future__ import annotations

import gzip
import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

from xslc_runtime.host.room import call_host
from xslc_runtime.input.element_content import ElementContent
from xslc_runtime.input.inputs import CarriedFile, Source, is_tree, refuse_markup, too_large
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.library.functions.documents import absolute_uri
from xslc_runtime.library.instructions.accumulators import restrict_accumulators, source_document
from xslc_runtime.model.errors import DynamicError, display_path
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.uris import canonical_uri, location_to_uri, path_to_uri, uri_to_path
from xslc_runtime.streaming.accumulators import Tracker
from xslc_runtime.streaming.parser import ChunkParser, Read
from xslc_runtime.streaming.stream import Stream

if TYPE_CHECKING:
    from xslc_runtime.rules.context import Package, StaticContext
    from xslc_runtime.rules.run import Run

# Under this key, a run that has streamed a document has the `report` that its streams share.
STREAMED = "streamed documents"
_BUFFER = 1 << 18
_GZIP_MARK = b"\x1f\x8b"


class _Input:
    """A file object as a source of bytes, with its first two at hand."""

    def __init__(self, file: Any) -> None:
        # A pipe gives what it has, and is not waited for until the chunk is full.
        is_file = isinstance(file, io.IOBase) and file.seekable()
        self._read = file.read if is_file else getattr(file, "read1", file.read)
        self.encoding: str | None = None
        self.head = b""
        while len(self.head) < len(_GZIP_MARK) and (more := self._bytes(len(_GZIP_MARK))):
            self.head += more

    def _bytes(self, size: int) -> bytes:
        data: bytes | str = call_host(self._read, size)
        if isinstance(data, str):
            self.encoding = "utf-8"
            return data.encode("utf-8", "surrogatepass")
        return data

    def read(self, size: int) -> bytes:
        if not self.head:
            return self._bytes(size)
        head, self.head = self.head[:size], self.head[size:]
        return head


def _bytes_of(file: Any, uri: str | None) -> tuple[Read, str | None]:
    try:
        raw: Any = _Input(file)
    except (OSError, ValueError) as error:
        raise DynamicError("FODC0002", f"cannot read the document: {error}", uri) from error
    if not raw.head.startswith(_GZIP_MARK):
        return raw.read, raw.encoding
    return gzip.GzipFile(fileobj=raw, mode="rb").read, None


def _open(path: Any, closing: ExitStack) -> Any:
    if isinstance(path, CarriedFile):
        return io.BytesIO(path.content)
    try:
        return closing.enter_context(open(path, "rb", _BUFFER))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise DynamicError("FODC0002", f"cannot read {os.fspath(path)}: {cause}") from None


def _document(
    run: Run,
    package: Package,
    file: Any,
    base_uri: str | None,
    uri: str | None,
    names: tuple[str, ...] | None,
) -> Node:
    """Open a stream to which the named accumulators apply. If `names` is None, read it all at once."""
    resources, max_size = resources_of(run), resources_of(run).access.max_size
    read, encoding = _bytes_of(file, base_uri)
    parser = ChunkParser(read, base_uri, encoding, lambda *entity: resources.fetcher().load_entity(*entity))
    if names is None or not parser.start(max_size):
        content = _whole(parser, max_size)
        whole = io.StringIO(content.decode("utf-8", "surrogatepass")) if encoding else content
        document: Node = resources.source(Source(whole, base_uri=base_uri), package.space_rules)
        if parser.obstacle:
            name = display_path(base_uri) if base_uri else "the source"
            run.warn(f"{name} is read into memory, as {parser.obstacle}")
        if isinstance(document, Node):
            document.uri = uri
        return document
    stream = Stream(parser, uri, package.space_rules, max_size, _element_content(run, parser))
    stream.report = run.memo.setdefault(STREAMED, stream.report)
    if run.linkage.has_accumulators:
        stream.tracker = Tracker(run, stream, [package.accumulators[name] for name in names])
    return stream.document


def _element_content(run: Run, parser: ChunkParser) -> ElementContent | None:
    if not parser.subsets or resources_of(run).keeps_element_content_space:
        return None
    content = ElementContent(parser.subsets)
    return content if content.names else None


def _whole(parser: ChunkParser, max_size: int | None) -> bytes:
    pieces = [parser.head]
    while chunk := parser.read():
        if max_size is not None and parser.size > max_size:
            raise too_large("the document", max_size)
        pieces.append(chunk)
    return b"".join(pieces)


def open_source(run: Run, given: Any, accumulators: tuple[str, ...] | None, closing: ExitStack) -> Any:
    """The principal source. It is streamed if `accumulators` names those that apply to it then."""
    package = run.linkage.package
    source = given if isinstance(given, Source) else Source(given)
    content, uri = source.content, None
    if source.format != "xml" or source.xinclude or is_tree(content):
        return resources_of(run).source(given, package.space_rules)
    if isinstance(content, str | os.PathLike):
        refuse_markup(os.fspath(content), "source")
        uri = location_to_uri(content)
        path = uri_to_path(uri)
        if path is None or (accumulators is None and not _is_compressed(path)):
            return resources_of(run).source(given, package.space_rules)
        resources_of(run).fetcher().grant_folder_of(uri)
        file, base_uri = _open(path if uri is content else content, closing), uri
    elif isinstance(content, bytes | bytearray | memoryview):
        file, base_uri = io.BytesIO(content), None
    elif hasattr(content, "read"):
        name = getattr(content, "name", None)
        file = content
        base_uri = path_to_uri(name) if isinstance(name, str) and name[:1] not in ("", "<") else None
    else:
        return resources_of(run).source(given, package.space_rules)
    if source.base_uri is not None:
        base_uri, uri = location_to_uri(source.base_uri), None
    return _document(run, package, file, base_uri, uri, accumulators)


def _is_compressed(path: str) -> bool:
    return path.endswith(".gz")


def _file_at(run: Run, uri: str, closing: ExitStack) -> Any:
    """A file for a URI, if it can be read in pieces. Catalogs, carried copies and downloads give none."""
    fetcher = resources_of(run).fetcher()
    answer = fetcher.resolve(uri)
    if isinstance(answer, str | os.PathLike):
        path = uri_to_path(location_to_uri(answer))
        return _open(path, closing) if path and os.path.exists(path) else None
    if answer is not None:
        return (
            answer if hasattr(answer, "read") else io.BytesIO(answer) if isinstance(answer, bytes) else None
        )
    path = fetcher.path_of(uri)
    if path is None or not os.path.exists(path) or not fetcher.may_read(path):
        return None
    return (
        None if resources_of(run).catalogs and fetcher.catalogs().locate(uri, None) else _open(path, closing)
    )


@contextmanager
def streamed_document(
    run: Run, static: StaticContext, href: str, accumulators: tuple[str, ...] | None, streams: bool = True
) -> Iterator[Node]:
    """The document of xsl:source-document. One that does not stream still may be compressed."""
    uri = canonical_uri(absolute_uri(href, run.base_uri(static), "FODC0005"))
    with ExitStack() as closing:
        file = None
        if "#" not in href and (streams or _is_compressed(uri)):
            resources_of(run).note_streamed(uri)
            file = _file_at(run, uri, closing)
        if file is None:
            yield source_document(run, static, href, accumulators)
        else:
            document = _document(run, static.package, file, uri, uri, accumulators if streams else None)
            if not hasattr(document, "stream"):
                restrict_accumulators(run, document, accumulators)
            yield document
