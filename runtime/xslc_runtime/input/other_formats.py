"""Sources that are not XML: HTML, JSON and plain text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.input.decoding import check_characters, decode_text, marked_encoding
from xslc_runtime.input.encoding_names import codec_for
from xslc_runtime.input.html_input import parse_html
from xslc_runtime.input.json_parser import read_json
from xslc_runtime.model.errors import DynamicError

if TYPE_CHECKING:
    from lxml import etree

    from xslc_runtime.input.inputs import Source
    from xslc_runtime.model.items import Item


def html_root(
    content: bytes | str, source: Source, name: str, charset: str | None, uri: str | None
) -> etree._Element:
    return parse_html(_decoded(content, source, name, None) if source.encoding else content, uri, charset)


def text_item(content: bytes | str, source: Source, name: str, charset: str | None) -> Item | None:
    """The string that a text stands for, or the value that JSON does."""
    text = _decoded(content, source, name, charset)
    if source.format == "text":
        return check_characters(text.replace("\r\n", "\n").replace("\r", "\n"), name)
    try:
        value: Item | None = read_json(text)
    except DynamicError as error:
        raise DynamicError(error.code, f"{name}: {error.message}") from None
    return value


def _decoded(content: bytes | str, source: Source, name: str, charset: str | None) -> str:
    """A byte-order mark counts first, then the encoding that the user names, then the server's."""
    if isinstance(content, str):
        return content.removeprefix("\ufeff")
    known_charset = charset if charset and codec_for(charset) else None
    return decode_text(
        content, name, source.encoding, marked_encoding(content) or source.encoding or known_charset
    )
