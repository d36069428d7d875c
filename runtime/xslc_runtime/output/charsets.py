"""Output encodings: which characters one can hold, and turning serialized text into bytes."""

from __future__ import annotations

import codecs
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from xslc_runtime.model.errors import DynamicError

# Python's codecs that are not character sets.
_NOT_CHARSETS = (
    "charmap",
    "idna",
    "punycode",
    "raw-unicode-escape",
    "undefined",
    "unicode-escape",
    "utf-8-sig",
)


class Charset:
    """An encoding, under the name that the stylesheet gave it."""

    __slots__ = ("codec", "marked", "name", "universal")

    def __init__(self, name: str, codec: str) -> None:
        self.name = name
        self.universal = codec.startswith(("utf-8", "utf-16", "utf-32"))
        # Whether a byte order mark is the default.
        self.marked = codec == "utf-16"
        # Python's own UTF-16 and UTF-32 always write a mark, and follow the machine's byte order.
        self.codec = codec + "-be" if codec in ("utf-16", "utf-32") else codec

    def holds(self, text: str) -> bool:
        if self.universal or text.isascii():
            return True
        try:
            # Some codecs write a look-alike for a character that they lack.
            return text.encode(self.codec).decode(self.codec) == text
        except UnicodeError:
            return False

    def require(self, text: str, place: str) -> None:
        """Check text that goes where a character reference would not be recognized."""
        if not self.holds(text):
            missing = next((character for character in text if not self.holds(character)), text[0])
            raise DynamicError(
                "SERE0008", f"the character U+{ord(missing):04X} in {place} cannot be written in {self.name}"
            )


@lru_cache(maxsize=64)
def find_charset(name: str) -> Charset:
    if name.isascii() and name[:1].isalpha() and all(part.isalnum() or part in "._-" for part in name):
        # The registry's other spellings of names that Python knows.
        lower = name.lower()
        for spelling in (lower, lower.removeprefix("x-"), lower.replace("windows-", "cp")):
            try:
                codec = codecs.lookup(spelling).name
                if codec not in _NOT_CHARSETS and "<".encode(codec):
                    return Charset(name, codec)
            except LookupError:
                continue
    raise DynamicError("SESU0007", f"the encoding '{name}' is not supported")


def charset_of(parameters: Mapping[str, Any]) -> Charset:
    return find_charset(parameters.get("encoding", "UTF-8"))


def _byte_order_mark(charset: Charset, parameters: Mapping[str, Any]) -> str:
    return "\ufeff" if charset.universal and parameters.get("byte-order-mark", charset.marked) else ""


def _unencodable(error: UnicodeEncodeError, charset: Charset) -> DynamicError:
    code = ord(error.object[error.start])
    return DynamicError("SERE0008", f"the character U+{code:04X} cannot be written in {charset.name}")


def encode(text: str, parameters: Mapping[str, Any]) -> bytes:
    """The bytes of a whole serialized result."""
    charset = charset_of(parameters)
    try:
        return (_byte_order_mark(charset, parameters) + text).encode(charset.codec)
    except UnicodeEncodeError as error:
        raise _unencodable(error, charset) from None


class Encoder:
    """`encode` for a result that comes in pieces. The last call passes `final=True`."""

    def __init__(self, parameters: Mapping[str, Any]) -> None:
        self._charset = charset_of(parameters)
        self._mark = _byte_order_mark(self._charset, parameters)
        self._encoder = codecs.getincrementalencoder(self._charset.codec)()

    def encode(self, text: str, final: bool = False) -> bytes:
        mark, self._mark = self._mark, ""
        try:
            return self._encoder.encode(mark + text, final)
        except UnicodeEncodeError as error:
            raise _unencodable(error, self._charset) from None
