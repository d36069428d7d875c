"""The key of a cache entry, the test of whether an entry is still valid, and its form on disk.

The key is a digest of all that is known before compiling. Which files a compilation reads, or looks for in
vain, is known only afterwards. So the entry lists those, and each use reads them again and compares them.
"""

from __future__ import annotations

import io
import marshal
import os
import sys
from _blake2 import blake2b  # hashlib would load OpenSSL
from dataclasses import replace
from functools import cache
from importlib.machinery import PathFinder
from typing import TYPE_CHECKING
from zlib import crc32

from lxml import etree

import xslc_runtime
from xslc.build.recipes import settings
from xslc.version import __version__
from xslc_runtime.input.inputs import Source, as_bytes, content_of
from xslc_runtime.interface.arguments import Input
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.uris import location_to_uri

if TYPE_CHECKING:
    from xslc.options import Options
    from xslc_runtime.input.journal import Journal
    from xslc_runtime.input.stylesheet_reader import StylesheetReader
    from xslc_runtime.interface.images import Image

_MAGIC = b"xslc"
_CODE_FOLDERS = [os.path.dirname(os.path.dirname(__file__)), xslc_runtime.__path__[0]]
# Whether these are there, and in which version, can show in what a stylesheet compiles to.
_LIBRARIES = ("elementpath", "icu", "xmlschema")
# A folder that was granted; or a request (URI, trusted, public identifier), and the URI and content found.
Event = str | tuple[str, bool, str | None, tuple[str, bytes] | None]


class Entry:
    """A compiled stylesheet, with all that was read or looked for in compiling it."""

    def __init__(self, events: list[Event], image: Image) -> None:
        self.events = events
        self.image = image

    @classmethod
    def of(cls, journal: Journal, image: Image) -> Entry:
        events: list[Event] = []
        for event in journal.events:
            if isinstance(event, str):
                events.append(str(event))
            else:
                uri, trusted, public_id, found = event
                events.append(
                    (str(uri), trusted, public_id, (str(found.uri), found.content) if found else None)
                )
        return cls(list(dict.fromkeys(events)), image)

    def is_current(self, reader: StylesheetReader) -> bool:
        """Whether the same requests get the same answers, with this reader's resolver and access."""
        fetcher = reader.new_fetcher()
        for event in self.events:
            if isinstance(event, str):
                fetcher.grant_folder_of(event)
                continue
            uri, trusted, public_id, expected = event
            try:
                found = fetcher.fetch(uri, trusted, public_id)
            except XSLTError:
                if expected is not None:
                    return False
            else:
                if (found.uri, found.content) != expected:
                    return False
        return True


def encode(entry: Entry, key: str) -> bytes:
    body = marshal.dumps((entry.events, entry.image))
    return _header(key, body) + body


def decode(content: bytes | None, key: str) -> Entry | None:
    """The entry in `content`, or None if it is damaged or belongs to another key."""
    length = len(_header(key, b""))
    body = memoryview(content or b"")[length:]
    if content is None or content[:length] != _header(key, body):
        return None
    try:
        return Entry(*marshal.loads(body))
    except (EOFError, ValueError, TypeError):
        return None


def _header(key: str, body: bytes | memoryview) -> bytes:
    return _MAGIC + key.encode() + len(body).to_bytes(8) + crc32(body).to_bytes(4)


def rereadable(stylesheet: Input, options: Options, reader: StylesheetReader) -> tuple[Source, Options]:
    """The same request, in a form that can be read twice: once for the key, and once to compile it."""
    if options.packages:
        options = replace(options, packages=tuple(_rereadable(each, reader) for each in options.packages))
    return _rereadable(stylesheet, reader), options


def _rereadable(given: Input, reader: StylesheetReader) -> Source:
    source = given if isinstance(given, Source) else Source(given)
    if isinstance(source.content, str | os.PathLike):
        return source
    try:
        content, uri = content_of(source.content, "stylesheet", reader.access.max_size)
    except XSLTError as error:
        code = "XTSE0165" if error.code == "FODC0002" else error.code
        raise StaticError(code, error.message, error.uri, error.line) from error.__cause__
    return Source(
        io.StringIO(content) if isinstance(content, str) else content,
        base_uri=source.base_uri or uri,
        xinclude=source.xinclude,
    )


def key_of(stylesheet: Source, options: Options, reader: StylesheetReader) -> str:
    """The cache key for a compilation. Raises NotStorable if an option is not plain data."""
    # The folders are left out, since `is_current` reads each file again under today's access.
    access = {name: value for name, value in vars(reader.access).items() if name not in ("read", "write")}
    sources = [_identity(each) for each in (stylesheet, *options.packages)]
    return _digest(ascii((toolchain(), sources, settings(options), access)).encode())


def _identity(source: Source) -> tuple[object, ...]:
    content = source.content
    what: object
    if isinstance(content, str | os.PathLike):
        what = location_to_uri(content)
    elif isinstance(content, bytes):
        what = "bytes", _digest(content)
    elif isinstance(content, io.StringIO):
        what = "text", _digest(as_bytes(content.getvalue()))
    else:
        # An embedded stylesheet sees the document around it, and errors give the lines it was parsed from.
        top = [content, *content.iterancestors()][-1]
        lines = [(each.sourceline, each is content) for each in top.iter()]
        what = "tree", _digest(as_bytes(top)), lines
    return what, source.base_uri and location_to_uri(source.base_uri), source.xinclude


def _digest(content: bytes) -> str:
    return blake2b(content, digest_size=20).hexdigest()


@cache
def toolchain() -> str:
    """A digest of the installed compiler. It uses change times, which any edit moves and nobody can set."""
    facts: list[object] = [sys.version, sys.implementation.cache_tag, sys.flags.optimize, __version__]
    facts += [etree.LXML_VERSION, etree.LIBXML_VERSION]
    for folder in _CODE_FOLDERS:
        _add_files(folder, facts)
    for name in _LIBRARIES:
        found = PathFinder.find_spec(name)
        facts.append(found and found.origin and _stamp(found.origin))
    return _digest(ascii(facts).encode())


def _add_files(folder: str, facts: list[object]) -> None:
    try:
        names = sorted(os.listdir(folder))
    except OSError:
        facts.append(_stamp(folder))
        return
    for name in names:
        if name.endswith((".py", ".pyc")):
            facts.append((name, _stamp(f"{folder}/{name}")))
        elif "." not in name and name != "__pycache__":
            _add_files(f"{folder}/{name}", facts)


def _stamp(path: str) -> tuple[int, ...]:
    """The size and times of a file, or of the zip archive that it is in."""
    try:
        status = os.stat(path)
    except OSError:
        parent = os.path.dirname(path)
        return _stamp(parent) if parent != path else ()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
