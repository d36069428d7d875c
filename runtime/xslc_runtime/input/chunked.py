"""Reads a long document into a native tree a chunk at a time, so that lxml never holds all of it.

That takes a fraction of the memory, and less time, since lxml's nodes stay in the processor's cache. It is
only for the ordinary document: UTF-8, XML 1.0, no DOCTYPE, no complaint from libxml2, and nothing near a
limit of admission.py. At any other it gives up, and parsing.py reads it again and has the last word.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from io import BytesIO, FileIO
from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc_runtime.host.lxml_dictionary import Dictionary
from xslc_runtime.input import admission
from xslc_runtime.input.inputs import read_file
from xslc_runtime.input.line_numbers import ExactLines
from xslc_runtime.input.parsing import ORDINARY_START, PARSER_SETTINGS, line_parser
from xslc_runtime.model.core import native
from xslc_runtime.model.tree.lxml_reading import Details, finish_reading
from xslc_runtime.model.uris import absolute_path

if TYPE_CHECKING:
    from xslc_runtime.input.access import FilePath
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.model.tree.whitespace import SpaceRule

CHUNK_SIZE = 1 << 17
_LIMITS = admission.MOST_LEVELS, admission.MANY_ATTRIBUTES, admission.MOST_PREFIXES, admission.LONG_NAMESPACE
# lxml hands over a growing tree only with an event, and to report elements would slow it by a third.
_MARK = b"<?root?>"
# Given chunks, an older libxml2 leaves the line ends in a CDATA section as they are.
_MAY_KEEP_RETURNS = etree.LIBXML_VERSION < (2, 14)


def read_in_chunks(
    given: bytes | FilePath,
    size: int,
    base_uri: str | None,
    uri: str | None,
    space_rules: tuple[SpaceRule, ...],
) -> Node | None:
    """The document node for `size` bytes, given as such or as a file. It is None if the reading gave up."""
    assert native is not None
    reader = native.LxmlReader(base_uri, space_rules, _LIMITS)
    try:
        reader.expect(size)
        with BytesIO(given) if isinstance(given, bytes) else FileIO(given) as file:
            if not Dictionary(size).call(_read, file.read, size, reader):
                return None
        content = given if isinstance(given, bytes) else partial(read_file, absolute_path(given), size)
        lines = ExactLines(content, partial(line_parser, None, {}))
        return finish_reading(reader, uri, Details(None, lines.all_lines))
    except (etree.XMLSyntaxError, NotImplementedError, OSError, MemoryError):
        return None


def _read(read: Callable[[int], bytes], size: int, reader: Any) -> bool:
    chunk = read(CHUNK_SIZE)
    if (start := ORDINARY_START.match(chunk)) is None:
        return False
    parser = etree.XMLPullParser(("pi",), collect_ids=False, **PARSER_SETTINGS)
    parser.feed(chunk[: start.end() - 2] + _MARK + chunk[start.end() - 2 :])
    root = next((node.getroottree().getroot() for _, node in parser.read_events()), None)
    if root is None:
        return False
    root.makeelement("unattached").append(next(root.itersiblings(preceding=True)))
    last, wanted = root, CHUNK_SIZE
    while chunk:
        size -= len(chunk)
        # A file that has grown may be past the size that is allowed.
        if size < 0 or parser.feed_error_log or (_MAY_KEEP_RETURNS and b"\r" in chunk):
            return False
        reader.read(root, False)
        # An event would keep its node's ancestors from being freed.
        list(parser.read_events())
        # A large allocation after the nodes are freed would keep glibc from handing them straight back.
        chunk = read(wanted)
        before, last = last, _drop_all_but_last(root)
        # What follows the last start tag is looked at each time, so a long stretch takes few rounds.
        wanted = 2 * wanted if last is before else CHUNK_SIZE
        if chunk:
            parser.feed(chunk)
    parser.close()
    if parser.feed_error_log:
        return False
    reader.read(root, True)
    return True


def _drop_all_but_last(element: etree._Element) -> etree._Element:
    """Free what the reader has had. That leaves the last element, which is returned, and its ancestors."""
    while (last := next(element.iterchildren(etree.Element, reversed=True), None)) is not None:
        del element[: element.index(last)]
        element = last
    return element
