"""Character expansion (Serialization 4): character maps, Unicode normalization and escaping."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import TYPE_CHECKING, cast
from unicodedata import combining

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.output.charsets import Charset

if TYPE_CHECKING:
    from xslc_runtime.model.values.normalization import Form
    from xslc_runtime.output.parameters import Parameters

_ORDINARY_BYTES = b"\t\n" + bytes(range(0x20, 0x7F))
_MAY_NEED_REFERENCE = "[\x00-\x1f\x7f-\xa0\u2028\ud800-\udfff\ufffe\uffff]"
# Looking at so many one by one costs less than compiling that expression.
_FEW_CHARACTERS = 500
# No character below this one is changed by NFC, or joins what comes before it in any form.
FIRST_COMBINING = "\u0300"
_FORMS = ("NFC", "NFD", "NFKC", "NFKD", "fully-normalized")


def escape_text(text: str) -> str:
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def unescape_text(text: str) -> str:
    return text.replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")


def escape_attribute(value: str) -> str:
    return escape_text(value).replace('"', "&#34;").replace("\n", "&#xA;").replace("\t", "&#x9;")


def escape_html_attribute(value: str) -> str:
    value = value.replace("&", "&amp;").replace("&amp;{", "&{").replace(">", "&gt;")
    return value.replace('"', "&#34;").replace("\n", "&#xA;").replace("\t", "&#x9;")


def escape_uri(value: str) -> str:
    """NFC, then fn:escape-html-uri."""
    if value.isascii() and value.isprintable():
        return value
    data = _normalized("NFC", value).encode("utf-8", "surrogatepass")
    return "".join([chr(byte) if 0x20 <= byte < 0x7F else f"%{byte:02X}" for byte in data])


def unusual_characters(text: str) -> str:
    """The characters that may need a reference: all but printable ASCII, tabs and line feeds."""
    rest = text.encode("utf-8", "surrogatepass").translate(None, _ORDINARY_BYTES)
    return rest.decode("utf-8", "surrogatepass")


class References:
    """Writes character references for control characters, and for those that the encoding lacks.

    They are rare, so a serializer looks for them once in all that it has written, not in each text node.
    """

    __slots__ = ("charset", "html", "language")

    def __init__(self, charset: Charset, language: str) -> None:
        self.charset = charset
        # "XML 1.0", "XML 1.1", "HTML 4" or "HTML"; the last allows control characters.
        self.language = language
        self.html = language.startswith("HTML")

    def needed(self, text: str) -> dict[str, str]:
        """The reference for each character of the text that needs one."""
        if text.isascii() and text.isprintable():
            return {}
        unusual = unusual_characters(text)
        return self._references(unusual) if unusual else {}

    def _references(self, unusual: str) -> dict[str, str]:
        is_long = self.charset.universal and len(unusual) > _FEW_CHARACTERS
        characters = re.findall(_MAY_NEED_REFERENCE, unusual) if is_long else unusual
        return {
            character: reference
            for character in dict.fromkeys(characters)
            if (reference := self._reference(character))
        }

    def apply(self, text: str, unusual: str) -> str:
        """`unusual` has at least the `unusual_characters` of the text."""
        references = self._references(unusual)
        if len(references) > 32:
            return text.translate(str.maketrans(references))
        for character, reference in references.items():
            text = text.replace(character, reference)
        return text

    def _reference(self, character: str) -> str:
        code = ord(character)
        control = code < 0x20 and character != "\r"
        if control or 0x7F <= code <= 0x9F:
            if self.language == "HTML 4":
                raise DynamicError("SERE0014", f"the control character U+{code:04X} is not allowed in HTML 4")
            if code == 0:
                raise self._forbidden(character, "")
            if control and self.language == "XML 1.0":
                error = self._forbidden(character, "")
                error.hint = 'XML 1.1 allows it: write <xsl:output version="1.1"/>'
                raise error
        elif 0xD800 <= code <= 0xDFFF or code in (0xFFFE, 0xFFFF):
            raise self._forbidden(character, "")
        elif self.html and code == 0xA0:
            return "&nbsp;"
        elif code not in (0x0D, 0x2028) and self.charset.holds(character):
            return ""
        elif code > 0xA0 and code != 0x2028:
            return f"&#{code};" if self.html else f"&#x{code:x};"
        return f"&#{code};" if self.html else f"&#x{code:X};"

    def check_literal(self, text: str, place: str) -> None:
        """Check text that goes where references are not recognized."""
        self.charset.require(text, place)
        if self.language == "XML 1.1" and (found := re.search("[^\t\n\r -~\x85\xa0-\U0010ffff]", text)):
            raise self._forbidden(found[0], f" in {place}")

    def _forbidden(self, character: str, place: str) -> DynamicError:
        message = f"the character U+{ord(character):04X}{place} is not allowed in {self.language}"
        return DynamicError("SERE0006", message)


def _normalized(form: str, text: str) -> str:
    from xslc_runtime.model.values.normalization import normalize

    return normalize(cast("Form", form), text)


class Substitutions:
    """A character map and a normalization form."""

    __slots__ = ("_form", "_mapping", "_split", "normalizes", "signs")

    def __init__(self, form: str, mapping: dict[str, str]) -> None:
        if form != "none" and form not in _FORMS:
            raise DynamicError("SESU0011", f"the normalization form '{form}' is not supported")
        self._form, self._mapping, self.normalizes = form, mapping, form != "none"
        self._split = re.compile(f"([{re.escape(''.join(mapping))}])").split if mapping else None
        signs = {character.encode("utf-8", "surrogatepass")[-1] for character in mapping}
        if self.normalizes:
            signs.update(range(FIRST_COMBINING.encode()[0] if form == "NFC" else 0x80, 0x100))
        # For each byte, whether it is a sign that a text may be changed. One with no sign is not.
        self.signs = bytes([byte in signs for byte in range(0x100)])

    def normalize(self, text: str) -> str:
        if self._form == "none" or text.isascii():
            return text
        if self._form != "fully-normalized":
            return _normalized(self._form, text)
        if combining(text[0]):
            message = f"fully normalized text cannot start with the combining character U+{ord(text[0]):04X}"
            raise DynamicError("SERE0012", message)
        return _normalized("NFC", text)

    def pieces(self, text: str) -> list[str]:
        """Normalized text, which is still to be escaped, alternating with the strings of the map."""
        pieces = self._split(text) if self._split else [text]
        if len(pieces) > 1:
            pieces[1::2] = [self._mapping[character] for character in pieces[1::2]]
        if self._form != "none":
            pieces[::2] = [self.normalize(piece) for piece in pieces[::2]]
        return pieces


def substitutions_of(parameters: Parameters) -> Substitutions | None:
    form, mapping = parameters.get("normalization-form", "none"), parameters.get("use-character-maps")
    if form == "none" and not mapping:
        return None
    return _shared_substitutions(form, tuple(mapping.items()) if mapping else ())


@lru_cache(maxsize=16)
def _shared_substitutions(form: str, mapping: tuple[tuple[str, str], ...]) -> Substitutions:
    return Substitutions(form, dict(mapping))
