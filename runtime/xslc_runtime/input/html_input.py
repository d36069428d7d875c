"""HTML pages as sources. They are decoded here: libxml2 drops all after a byte that it cannot read."""

from __future__ import annotations

import codecs
import re

from lxml import etree

from xslc_runtime.input.decoding import declared_encoding, decode_text, is_encoding, marked_encoding
from xslc_runtime.input.parse_errors import limit_passed
from xslc_runtime.model.errors import DynamicError, display_path

_META = re.compile(rb"""<!--.*?(?:-->|\Z)|<meta\s[^<>]*?charset\s*=\s*["']?\s*([\w.:-]+)""", re.I | re.S)
# As in browsers, a byte that windows-1252 leaves out stands for the control character of that number.
_WINDOWS_1252 = "".join([bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256)])


def _label(content: bytes) -> str | None:
    """Python's name for the encoding that the page claims, if that can be true."""
    labels = [match[1].decode() for match in _META.finditer(content, 0, 4096) if match[1]]
    label = labels[0] if labels else declared_encoding(content)
    name = codecs.lookup(label).name if label and is_encoding(label) else None
    # A label that can be read as ASCII is not in UTF-16.
    return None if name is None or name.startswith(("utf-16", "utf-32")) else name


def _decoded(content: bytes, name: str) -> str:
    if marked_encoding(content):
        return decode_text(content, name)
    label = _label(content)
    if label not in ("ascii", "iso8859-1", "cp1252"):
        try:
            return content.decode(label or "utf-8")
        except ValueError as error:
            # A page that is partly UTF-8 is damaged, and not in a code page.
            if label or not content.decode("utf-8", "ignore").isascii():
                line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
                raise DynamicError(
                    "FODC0002",
                    f"{name} is not valid {label or 'utf-8'} (line {line}); save it so, or name its real"
                    ' encoding, as in <meta charset="windows-1252">',
                ) from None
    return codecs.charmap_decode(content, "strict", _WINDOWS_1252)[0]


def read_html(content: bytes | str, uri: str | None) -> etree._Element:
    text = content if isinstance(content, str) else _decoded(content, display_path(uri or "the page"))
    parser = etree.HTMLParser(no_network=True, huge_tree=True, encoding="utf-8", default_doctype=False)
    try:
        encoded = text.removeprefix("\ufeff").encode("utf-8", "replace")
        root: etree._Element | None = etree.fromstring(encoded, parser, base_url=uri)
    except etree.XMLSyntaxError as error:
        raise DynamicError("FODC0002", f"the HTML cannot be read: {error.msg}", uri, error.lineno) from None
    # The parser gives what it has read so far.
    for fault in parser.error_log.filter_from_fatals():
        if limit := limit_passed(fault.message.strip()):
            raise DynamicError("FODC0002", limit, uri, fault.line)
    if root is None:
        raise DynamicError("FODC0002", "the HTML page is empty", uri)
    return root
