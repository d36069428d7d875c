"""Bytes to text, for what is not handed to the XML parser: unparsed text and JSON."""

from __future__ import annotations

import re

from xslc_runtime.model.errors import DynamicError

# The longer marks come first, since UTF-32's starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (b"\xff\xfe\0\0", "utf-32"),
    (b"\0\0\xfe\xff", "utf-32"),
    (b"\xef\xbb\xbf", "utf-8"),
    (b"\xff\xfe", "utf-16"),
    (b"\xfe\xff", "utf-16"),
)
_DECLARATION = rb"""<\?xml\s[^>]*encoding\s*=\s*["']([\w.-]+)"""
_NOT_XML_CHARACTER = "[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"


def marked_encoding(content: bytes) -> str | None:
    return next((known for mark, known in _BYTE_ORDER_MARKS if content.startswith(mark)), None)


def declared_encoding(content: bytes) -> str | None:
    match = re.match(_DECLARATION, content[:256])
    return match[1].decode() if match else None


def decode_as_declared(content: bytes) -> str | None:
    """An XML document as text, for the code pages that Python knows and libxml2 does not."""
    try:
        return content.decode(declared_encoding(content) or "utf-8")
    except (LookupError, ValueError):
        return None


def decode_text(
    content: bytes, name: str, encoding: str | None = None, external_encoding: str | None = None
) -> str:
    """The text of a resource, by the rules of fn:unparsed-text. It may hold any character."""
    if encoding is not None and not is_encoding(encoding):
        raise DynamicError("FOUT1190", f"'{encoding}' is not an encoding that is known here")
    marked = marked_encoding(content)
    declared = declared_encoding(content) if encoding is None or name.endswith((".xml", ".xsl")) else None
    chosen = external_encoding or marked or declared or encoding or _wide_encoding(content)
    if chosen and not marked and chosen.lower() in ("utf-16", "utf16"):
        chosen = _wide_encoding(content) or "utf-16-be"
    try:
        return content.decode(chosen or "utf-8").removeprefix("\ufeff")
    except LookupError:
        raise DynamicError("FOUT1190", f"{name} is in '{chosen}', which is not known here") from None
    except ValueError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise DynamicError(
            "FOUT1190" if chosen else "FOUT1200",
            f"{name} is not {chosen or 'UTF-8'} (line {line}); save it as UTF-8, or name its encoding,"
            " as in unparsed-text($uri, 'windows-1252') or, for a source, --encoding or"
            " xslc.Source(..., encoding=...)",
        ) from None


def is_encoding(name: str) -> bool:
    try:
        b"\0\0\0\0".decode(name)
    except (LookupError, ValueError):
        return False
    return re.fullmatch(r"[A-Za-z][A-Za-z0-9._-]*", name) is not None


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 without a byte-order mark shows in the zero byte of a first character that is ASCII."""
    start = content[:4]
    if len(content) % 2 or len(start) < 4:
        return None
    if start[::2] == b"\0\0" and 0 not in start[1::2]:
        return "utf-16-be"
    return "utf-16-le" if start[1::2] == b"\0\0" and 0 not in start[::2] else None


def check_characters(text: str, name: str, code: str = "FOUT1190") -> str:
    match = re.search(_NOT_XML_CHARACTER, text)
    if match:
        line = text.count("\n", 0, match.start()) + 1
        raise DynamicError(
            code, f"{name} holds U+{ord(match[0]):04X} (line {line}), which XML does not allow"
        )
    return text
