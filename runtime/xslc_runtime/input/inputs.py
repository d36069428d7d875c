"""The things that users pass as a document (a path, bytes, a file, a tree), reduced to two kinds."""

from __future__ import annotations

import os
import sys
from io import FileIO
from math import inf
from stat import S_ISREG
from typing import Any

from lxml import etree

from xslc_runtime.host.room import call_host, with_room_if_needed
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.uris import path_to_uri

FORMATS = ("xml", "html", "json", "text")
_BYTES, _LXML_TREES = (bytes, bytearray, memoryview), (etree._Element, etree._ElementTree)


class Source:
    """A source with directions for reading it.

    format:    "xml", "html", "json" or "text"
    base_uri:  the path or URI against which its relative references are resolved
    xinclude:  whether to expand XInclude elements, from wherever the run may read
    encoding:  that of an HTML, JSON or text file with no byte-order mark, if it is not UTF-8
    """

    def __init__(
        self,
        content: Any,
        *,
        format: str = "xml",
        base_uri: str | os.PathLike[str] | None = None,
        xinclude: bool = False,
        encoding: str | None = None,
    ) -> None:
        if format not in FORMATS:
            raise DynamicError("XSLC0002", f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
        if encoding is not None and format == "xml":
            raise DynamicError("XSLC0002", "an encoding is for HTML, JSON or text; XML declares its own")
        self.encoding = encoding
        self.content = content
        self.format = format
        self.base_uri = base_uri
        self.xinclude = xinclude


class CarriedFile:
    """A path that brings its content along, to a machine that may not have the file."""

    def __init__(self, path: str, content: bytes) -> None:
        self.path = path
        self.content = content

    def __fspath__(self) -> str:
        return self.path


def is_tree(value: Any) -> bool:
    """Whether this is a tree or an element, of lxml or ElementTree."""
    if isinstance(value, _LXML_TREES):
        return True
    standard = sys.modules.get("xml.etree.ElementTree")
    return standard is not None and isinstance(value, standard.Element | standard.ElementTree)


def refuse_markup(location: str, role: str) -> None:
    if location.lstrip("\ufeff \t\r\n")[:1] == "<":
        raise DynamicError(
            "XSLC0002",
            f"the {role} is a str, which stands for a path, but it holds XML;"
            " pass text.encode() or io.StringIO(text)",
        )


def content_of(
    given: Any, role: str, max_size: int | None, checks_entities: bool = True
) -> tuple[bytes | str | etree._Element, str | None]:
    """The content of a source that is not a path, and its URI if it has one.

    The content is bytes, decoded text or an lxml element.
    """
    if isinstance(given, _BYTES):
        return _within(bytes(given), role, max_size), None
    if not isinstance(given, _LXML_TREES) and hasattr(type(given), "node_kind"):
        from xslc_runtime.input.elementpath_values import wrapped

        given = wrapped(given)
    if is_tree(given):
        root = given.getroot() if hasattr(given, "getroot") else given
        if root is None or not isinstance(root.tag, str):
            raise DynamicError("XSLC0002", f"the {role} is a tree with no root element")
        if isinstance(root, etree._Element):
            if checks_entities:
                refuse_entities(root, role)
            objectify = sys.modules.get("lxml.objectify")
            if objectify is not None and isinstance(root, objectify.ObjectifiedElement):
                # Its elements count and slice their siblings, where all others do their children.
                refuse_entities(root, role)
                whole = root.getroottree() if root.getparent() is None else root
                return etree.tostring(whole, encoding=str, with_tail=False), _tree_uri(root)
            return root, _tree_uri(root)
        from xml.etree.ElementTree import tostring

        text = with_room_if_needed(lambda: tostring(root, encoding="unicode"))
        # The text that follows the element is no part of it.
        return text[: text.rfind(">") + 1], None
    if hasattr(given, "read"):
        name = getattr(given, "name", None)
        uri = path_to_uri(name) if isinstance(name, str) and name[:1] not in ("", "<") else None
        try:
            return _within(call_host(_read_to_end, given, max_size), role, max_size), uri
        except (OSError, ValueError) as error:
            raise DynamicError("FODC0002", f"cannot read the {role}: {error}", uri) from error
    raise DynamicError(
        "XSLC0002", f"the {role} must be a path, bytes, a file object or a tree, not {type(given).__name__}"
    )


def refuse_entities(root: etree._Element, role: str) -> None:
    for entity in root.iter(etree.Entity):
        message = f"the {role} holds the unexpanded entity {entity.text}; parse it with resolve_entities"
        raise DynamicError("XSLC0002", message, _tree_uri(root), entity.sourceline)


def _read_to_end(file: Any, max_size: int | None) -> Any:
    if max_size is None:
        return file.read()
    pieces = [file.read(1 << 20)]
    size = len(pieces[0])
    while pieces[-1] and size <= max_size:
        pieces.append(file.read(1 << 20))
        size += len(pieces[-1])
    return pieces[0][:0].join(pieces)


def _tree_uri(root: etree._Element) -> str | None:
    url = root.getroottree().docinfo.URL
    if not url or url[0] == "<":
        return None
    return url if ":" in url[2:].partition("/")[0] else path_to_uri(url)


def _within(content: bytes | str, role: str, max_size: int | None) -> bytes | str:
    if max_size is not None and len(content) > max_size:
        raise too_large(f"the {role}", max_size)
    return content


def too_large(what: str, max_size: int) -> DynamicError:
    return DynamicError(
        "FODC0002", f"{what} is larger than {max_size} bytes; Access(max_size=...) allows more"
    )


def read_file(path: str | os.PathLike[str], max_size: int | None) -> bytes:
    """A file's content, with no question of access."""
    content = read_unless_long(path, max_size, inf)
    assert isinstance(content, bytes)
    return content


def read_unless_long(path: str | os.PathLike[str], max_size: int | None, long: float) -> bytes | int:
    """As `read_file`, but of a regular file of `long` bytes or more, only the size."""
    if isinstance(path, CarriedFile):
        return path.content
    try:
        # A file object would make twice the system calls, which shows in the run of a small document.
        descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_BINARY", 0))
        try:
            return _read_descriptor(descriptor, max_size, long, path)
        finally:
            os.close(descriptor)
    except (OSError, ValueError, MemoryError) as error:
        cause = getattr(error, "strerror", None) or str(error) or "it does not fit in memory"
        raise DynamicError("FODC0002", f"cannot read {os.fspath(path)}: {cause}") from None


def _read_descriptor(
    descriptor: int, max_size: int | None, long: float, path: str | os.PathLike[str]
) -> bytes | int:
    status = os.fstat(descriptor)
    size, content = status.st_size, b""
    if max_size is None or size <= max_size:
        if size >= long and S_ISREG(status.st_mode):
            return size
        content = os.read(descriptor, size + 1) if size else b""
        # A pipe or a device gives its size as zero, and a read may give less than there is.
        if not size or len(content) != size:
            content += _read_to_end(FileIO(descriptor, closefd=False), max_size)
    if max_size is not None and max(size, len(content)) > max_size:
        raise too_large(os.fspath(path), max_size)
    return content


def as_bytes(content: bytes | str | etree._Element) -> bytes:
    """Content in a form that can be stored, and parsed again to the same effect."""
    if isinstance(content, bytes):
        return content
    if isinstance(content, str):
        # The byte-order mark overrides whatever encoding the text declares.
        return ("\ufeff" + content.removeprefix("\ufeff")).encode("utf-8", "surrogatepass")
    whole = content.getroottree() if content.getparent() is None else content
    return etree.tostring(whole, encoding="utf-8", with_tail=False)
