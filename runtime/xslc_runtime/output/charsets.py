"""Output encodings: which characters one can hold, and turning serialized text into bytes."""

from __future__ import annotations

import codecs
from functools import lru_cache
from typing import TYPE_CHECKING

from xslc_runtime.model.errors import DynamicError

if TYPE_CHECKING:
    from xslc_runtime.output.parameters import Parameters


class Charset:
    """An encoding, under the name that the stylesheet gave it."""

    __slots__ = ("codec", "marked", "name", "universal", "xml_name")

    def __init__(self, name: str, codec: str) -> None:
        self.name = name
        # The registry has names that an XML declaration cannot hold, such as ISO_8859-1:1987 and 866.
        is_valid = name[0].isalpha() and all(part.isalnum() or part in "._-" for part in name)
        self.xml_name = name if is_valid else codecs.lookup(codec).name.replace("iso8859", "iso-8859").upper()
        # Whether it holds every character.
        self.universal = codec.startswith(("utf_8", "utf_16", "utf_32"))
        # Whether a byte order mark is the default.
        self.marked = codec == "utf_16"
        # Python's own UTF-16 and UTF-32 always write a mark, and follow the machine's byte order.
        self.codec = codec + "_be" if codec in ("utf_16", "utf_32") else codec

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
    if name.lower() == "utf-8":
        return Charset(name, "utf_8")
    # The table of names takes a millisecond to load.
    from xslc_runtime.input.encoding_names import codec_for

    # A name goes into the output as it is, so it may hold only what registered names do.
    codec = codec_for(name) if all(part.isalnum() or part in "._-:+" for part in name) else None
    if codec is None:
        raise DynamicError("SESU0007", f"the encoding '{name}' is not supported")
    return Charset(name, codec)


def charset_of(parameters: Parameters) -> Charset:
    return find_charset(parameters.get("encoding", "UTF-8"))


def _byte_order_mark(charset: Charset, parameters: Parameters) -> str:
    return "\ufeff" if charset.universal and parameters.get("byte-order-mark", charset.marked) else ""


def _unencodable(error: UnicodeEncodeError, charset: Charset) -> DynamicError:
    code = ord(error.object[error.start])
    return DynamicError("SERE0008", f"the character U+{code:04X} cannot be written in {charset.name}")


def encode(text: str, parameters: Parameters) -> bytes:
    """The bytes of a whole serialized result."""
    charset = charset_of(parameters)
    try:
        return (_byte_order_mark(charset, parameters) + text).encode(charset.codec)
    except UnicodeEncodeError as error:
        raise _unencodable(error, charset) from None


class Encoder:
    """`encode` for a result that comes in pieces. The last call passes `final=True`."""

    def __init__(self, parameters: Parameters) -> None:
        self._charset = charset_of(parameters)
        self._mark = _byte_order_mark(self._charset, parameters)
        self._encoder = codecs.getincrementalencoder(self._charset.codec)()

    def encode(self, text: str, final: bool = False) -> bytes:
        mark, self._mark = self._mark, ""
        try:
            return self._encoder.encode(mark + text, final)
        except UnicodeEncodeError as error:
            raise _unencodable(error, self._charset) from None
