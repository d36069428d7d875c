"""Turns bytes into text: XML by its own rules, and other text by those of fn:unparsed-text.

All XML is decoded here rather than by libxml2, so that what is checked is what is parsed.
"""

from __future__ import annotations

import re

from lxml import etree

from xslc_runtime.input.encoding_names import codec_for
from xslc_runtime.model.errors import DynamicError

UTF8_MARK = b"\xef\xbb\xbf"
# The longer marks come first, since UTF-32's starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (b"\xff\xfe\0\0", "UTF-32LE"),
    (b"\0\0\xfe\xff", "UTF-32BE"),
    (UTF8_MARK, "UTF-8"),
    (b"\xff\xfe", "UTF-16LE"),
    (b"\xfe\xff", "UTF-16BE"),
)
# Without a mark, these show in the zero bytes of the first characters, if those are ASCII.
_ZERO_BYTES = {"0001": "UTF-32BE", "1000": "UTF-32LE", "0101": "UTF-16BE", "1010": "UTF-16LE"}
_EBCDIC_START = "<?xm".encode("cp037")
_DECLARATION = rb"""<\?xml\s[^>]*?encoding\s*+=\s*+["']([^"'>]*+)(?=["'])"""
_NOT_XML_CHARACTER = "[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"


def marked_encoding(content: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)


def declared_encoding(content: bytes) -> str | None:
    if content.startswith(_EBCDIC_START):
        content = content[:1024].decode("cp037").encode()
    match = re.match(_DECLARATION, content)
    return match[1][:80].decode("ascii", "replace") if match else None


def _wide_encoding(content: bytes) -> str | None:
    return _ZERO_BYTES.get("".join(["1" if byte else "0" for byte in content[:4]]))


def codec_of(encoding: str, content: bytes) -> str | None:
    """The codec for this content, with the byte order made explicit.

    Python would take UTF-16 and UTF-32 with no mark to be in this machine's byte order.
    """
    codec = codec_for(encoding)
    if codec in ("utf_16", "utf_32") and not marked_encoding(content):
        return codec + ("_le" if (_wide_encoding(content) or "").endswith("LE") else "_be")
    return codec


def line_of_fault(content: bytes, codec: str, error: ValueError) -> int:
    return content[: getattr(error, "start", 0)].decode(codec, "replace").count("\n") + 1


def xml_encoding(content: bytes) -> str:
    """The encoding that an XML document or entity claims by its first bytes (XML, appendix F)."""
    return marked_encoding(content) or _wide_encoding(content) or declared_encoding(content) or "UTF-8"


def decode_xml(content: bytes, uri: str | None, charset: str | None = None) -> bytes:
    """XML in UTF-8. A server's `charset` counts before the declaration, but after a mark (RFC 7303, 3.2)."""
    if charset and codec_for(charset) and not marked_encoding(content):
        encoding = charset
    else:
        encoding = xml_encoding(content)
    codec = codec_of(encoding, content)
    if codec == "utf_8":
        return content
    if codec is None:
        return _decoded_by_libxml2(content, encoding, uri)
    # A declaration that could be read as ASCII is not in UTF-16.
    if content.startswith(b"<?xml") and not content[:20].decode(codec, "replace").startswith("<?xml"):
        raise undecodable(encoding, uri, 1)
    try:
        return content.decode(codec).encode("utf-8", "surrogatepass")
    except ValueError as error:
        raise undecodable(encoding, uri, line_of_fault(content, codec, error)) from None


def _decoded_by_libxml2(content: bytes, encoding: str, uri: str | None) -> bytes:
    """Convert to UTF-8 with libxml2, which has a few encodings that Python lacks, such as VISCII."""
    unknown = DynamicError(
        "FODC0002", f"the encoding '{encoding}' is not known here; save it as UTF-8", uri, 1
    )
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9._-]*", encoding):
        raise unknown
    try:
        # Within this element of HTML nothing is markup, whatever the bytes turn out to mean.
        parser = etree.HTMLParser(encoding=encoding, huge_tree=True)
        text = etree.fromstring(b"<plaintext>" + content, parser).findtext("*/plaintext")
    except (LookupError, etree.XMLSyntaxError):
        raise unknown from None
    if not (text or "").startswith("<?xml") or etree.LIBXML_VERSION < (2, 14):
        raise unknown
    for fault in parser.error_log.filter_from_fatals():
        raise undecodable(encoding, uri, fault.line)
    return (text or "").encode()


def encoding_remedy(encoding: str) -> str:
    return (
        f"the file cannot be read as {encoding}: save it as UTF-8 and label it so, or name its real"
        ' encoding, as in <?xml version="1.0" encoding="windows-1252"?>'
    )


def undecodable(encoding: str, uri: str | None, line: int) -> DynamicError:
    message = f"not well-formed XML: {encoding_remedy(encoding)}"
    return DynamicError("FODC0002", message if uri else f"{message} (line {line})", uri, line)


def marked_as_utf8(text: bytes) -> bytes:
    """XML in UTF-8, made so that any parser takes it as such. An empty entity stays empty."""
    text = text.removeprefix(UTF8_MARK)
    if declaration := re.match(_DECLARATION, text):
        text = text[: declaration.start(1)] + b"UTF-8" + text[declaration.end(1) :]
    return text and UTF8_MARK + text


def decode_text(
    content: bytes, name: str, encoding: str | None = None, external_encoding: str | None = None
) -> str:
    """The text of a resource, by the rules of fn:unparsed-text. It may hold any character."""
    if encoding is not None and not (re.fullmatch(r"[A-Za-z][\w.:+-]*", encoding) and codec_for(encoding)):
        raise DynamicError("FOUT1190", f"'{encoding}' is not an encoding that is known here")
    chosen = external_encoding
    # What XML says of itself counts before the argument. For other text, that is only a guess.
    if not chosen and (encoding is None or name.endswith((".xml", ".xsl", ".xslt", ".xhtml", ".svg"))):
        chosen = marked_encoding(content) or declared_encoding(content)
    chosen = chosen or encoding or (None if len(content) % 2 else _wide_encoding(content))
    codec = codec_of(chosen or "UTF-8", content)
    if codec is None:
        raise DynamicError("FOUT1190", f"{name} is in '{chosen}', which is not known here")
    try:
        return content.decode(codec).removeprefix("\ufeff")
    except ValueError as error:
        raise DynamicError(
            "FOUT1190" if chosen else "FOUT1200",
            f"{name} is not {chosen or 'UTF-8'} (line {line_of_fault(content, codec, error)}); save it as"
            " UTF-8, or name its encoding, as in unparsed-text($uri, 'windows-1252') or, for a source,"
            " --encoding or xslc.Source(..., encoding=...)",
        ) from None


def check_characters(text: str, name: str, code: str = "FOUT1190") -> str:
    match = re.search(_NOT_XML_CHARACTER, text)
    if match:
        line = text.count("\n", 0, match.start()) + 1
        raise DynamicError(
            code, f"{name} holds U+{ord(match[0]):04X} (line {line}), which XML does not allow"
        )
    return text
