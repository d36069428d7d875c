"""HTML pages as sources, decoded as a browser would and held to the limits of XML documents."""

from __future__ import annotations

import codecs
import re
from collections.abc import Mapping
from functools import cache
from typing import Any

from lxml import etree

from xslc_runtime.host.lxml_dictionary import Dictionary
from xslc_runtime.input import admission
from xslc_runtime.input.crowded_elements import list_attributes_linearly
from xslc_runtime.input.decoding import declared_encoding, decode_text, line_of_fault, marked_encoding
from xslc_runtime.input.encoding_names import web_codec_for
from xslc_runtime.input.line_numbers import LAST_LINE, ExactLines, FeedParser, LineRecorder, may_be_long
from xslc_runtime.input.parse_errors import limit_passed
from xslc_runtime.input.parsing import Annotations
from xslc_runtime.model.errors import DynamicError, display_path

_SETTINGS: dict[str, Any] = {
    "no_network": True,
    "huge_tree": True,
    "encoding": "utf-8",
    "default_doctype": False,
}
_META = re.compile(rb"""<!--.*?(?:-->|\Z)|<meta[\s/][^<>]*?charset\s*=\s*["']?\s*([\w.:-]+)""", re.I | re.S)
# A label that could be read as ASCII is not in UTF-16 (HTML, 13.2.3.2).
_IN_META = {"utf_16_le": "utf_8", "utf_16_be": "utf_8", "x-user-defined": "cp1252"}
# Where browsers know more characters than Python's codec of that name, the codecs to try in turn.
_WIDER_CODECS = {
    "gbk": ("gb18030",),
    "big5hkscs": ("big5hkscs", "cp950"),
    "euc_jp": ("euc_jp", "euc_jis_2004"),
}
_QUOTED_BRACKET = rb"""=\s*+(?:"[^">]*+>|'[^'>]*+>)"""


class _HTMLParser(etree.HTMLParser, Annotations):
    pass


class _AttributeCounter:
    """A parser target. libxml2 reads an element's attributes in linear time, but builds them in quadratic."""

    def __init__(self, uri: str | None) -> None:
        self._uri = uri
        self._is_crowded = False

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._is_crowded |= len(attributes) > admission.MANY_ATTRIBUTES
        if len(attributes) > admission.MOST_ATTRIBUTES:
            raise admission.too_many_attributes(self._uri)

    def close(self) -> bool:
        return self._is_crowded


def parse_html(content: bytes | str, uri: str | None, charset: str | None = None) -> etree._Element:
    """The root element of a page, in no namespace. `charset` is the label that a server gave it."""
    text = (
        content if isinstance(content, str) else _decoded(content, display_path(uri or "the page"), charset)
    )
    page = text.removeprefix("\ufeff").encode("utf-8", "replace")
    dictionary, parser = Dictionary(len(page)), _HTMLParser(**_SETTINGS)
    try:
        if _may_have_crowded_tag(page):
            counter: Any = etree.HTMLParser(target=_AttributeCounter(uri), **_SETTINGS)
            if dictionary.call(etree.fromstring, page, counter):
                list_attributes_linearly(parser)
        root: etree._Element | None = dictionary.call(etree.fromstring, page, parser, base_url=uri)
    except etree.XMLSyntaxError as error:
        raise DynamicError("FODC0002", f"the HTML cannot be read: {error.msg}", uri, error.lineno) from None
    # The parser gives what it has read so far.
    for fault in parser.error_log.filter_from_fatals():
        if limit := limit_passed(fault.message.strip()):
            raise DynamicError("FODC0002", limit, uri, fault.line)
    if root is None:
        raise DynamicError("FODC0002", "the HTML page is empty", uri)
    if len(page) >= LAST_LINE and may_be_long(root):
        parser.lines = ExactLines(page, _parser_for)
    return root


def _parser_for(target: LineRecorder, dictionary: Dictionary) -> FeedParser:
    return etree.HTMLParser(target=target, **_SETTINGS)


def _may_have_crowded_tag(page: bytes) -> bool:
    """Whether some tag may have too many attributes.

    A tag may hold "<" anywhere, but ">" only within quotes.
    """
    return len(page) > 2 * admission.MOST_ATTRIBUTES and (
        admission.may_have_crowded_tag(page, b">") or re.search(_QUOTED_BRACKET, page) is not None
    )


def _decoded(content: bytes, name: str, charset: str | None) -> str:
    """Decode a page. libxml2 would silently drop all that follows a byte that it cannot read."""
    if marked_encoding(content):
        return decode_text(content, name)
    label, codec = charset, web_codec_for(charset or "")
    if codec is None:
        label, codec = _own_label(content)
    if codec == "replacement":
        raise DynamicError("FODC0002", f"{name} is in {label}, which HTML forbids; save it as UTF-8")
    if codec is None:
        # A page that is partly UTF-8 is damaged, and not in a code page.
        is_utf8 = content.isascii() or not content.decode("utf-8", "ignore").isascii()
        label, codec = ("utf-8", "utf_8") if is_utf8 else ("windows-1252", "cp1252")
    lines = []
    for each in _WIDER_CODECS.get(codec, (codec,)):
        try:
            return _decoded_as(content, each)
        except ValueError as error:
            lines.append(line_of_fault(content, "latin_1", error))
    raise DynamicError(
        "FODC0002",
        f"{name} is not valid {label} (line {max(lines)}); save it so, or name its real encoding,"
        ' as in <meta charset="windows-1252">',
    )


def _decoded_as(content: bytes, codec: str) -> str:
    if codec == "cp874" or codec.startswith("cp125"):
        return codecs.charmap_decode(content, "strict", _windows_code_page(codec))[0]
    if codec == "x-user-defined":
        return content.decode("latin_1").translate({byte: 0xF700 + byte for byte in range(0x80, 0x100)})
    text = content.decode(codec)
    # Windows gives private characters for the bytes that Shift_JIS leaves out.
    if codec == "cp932" and (unassigned := re.search("[\uf8f0-\uf8f3]", text)):
        start = len(text[: unassigned.start()].encode(codec))
        raise UnicodeDecodeError(codec, content, start, start + 1, "unassigned byte")
    return text


def _own_label(content: bytes) -> tuple[str | None, str | None]:
    """The first label in the page that browsers know, and its codec."""
    labels = [match[1].decode() for match in _META.finditer(content, 0, 4096) if match[1]]
    for label in (*labels, declared_encoding(content) or ""):
        if codec := web_codec_for(label):
            return label, _IN_META.get(codec, codec)
    return None, None


@cache
def _windows_code_page(codec: str) -> str:
    """In browsers, an unassigned byte below 0xA0 stands for the control character of that number."""
    characters = [bytes([byte]).decode(codec, "ignore") for byte in range(256)]
    return "".join(
        [known or (chr(byte) if byte < 0xA0 else "\ufffe") for byte, known in enumerate(characters)]
    )
