"""The functions on strings that use no regular expression (F&O 5.2 to 5.5)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic
from xslc_runtime.model.values.atomic import Base64Binary, Language
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.collations import CODEPOINT, Collation
from xslc_runtime.model.values.conversion import too_many
from xslc_runtime.model.values.languages import DEFAULT_LANGUAGE
from xslc_runtime.model.values.normalization import normalize
from xslc_runtime.model.values.sequences import rounded_position

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.rules.context import StaticContext

_TEXT_AND_PART = "$text as xs:string?, $part as xs:string?, $collation as xs:string := collation"
_NORMAL_FORMS: tuple[Literal["NFC", "NFD", "NFKC", "NFKD"], ...] = ("NFC", "NFD", "NFKC", "NFKD")


@function("fn:codepoints-to-string($codes as xs:integer*) as xs:string")
def codepoints_to_string(codes: Sequence[int]) -> str:
    for code in codes:
        if not (
            0x20 <= code <= 0xD7FF
            or 0x10000 <= code <= 0x10FFFF
            or 0xE000 <= code <= 0xFFFD
            or code in (0x9, 0xA, 0xD)
        ):
            raise DynamicError("FOCH0001", f"{to_string(code)} is not the codepoint of an XML character")
    return "".join(map(chr, codes))


@function("fn:string-to-codepoints($text as xs:string?) as xs:integer*")
def string_to_codepoints(text: str | None) -> Sequence[int]:
    return list(map(ord, text)) if text else ()


@function(
    "fn:compare($left as xs:string?, $right as xs:string?, $collation as xs:string := collation)"
    " as xs:integer?"
)
def compare(left: str | None, right: str | None, collation: Collation = CODEPOINT) -> int | None:
    if left is None or right is None:
        return None
    if collation is CODEPOINT:
        return (left > right) - (left < right)
    return collation.compare(left, right)


@function("fn:codepoint-equal($left as xs:string?, $right as xs:string?) as xs:boolean?")
def codepoint_equal(left: str | None, right: str | None) -> bool | None:
    return None if left is None or right is None else left == right


@function("fn:collation-key($text as xs:string, $collation as xs:string := collation) as xs:base64Binary")
def collation_key(text: str, collation: Collation = CODEPOINT) -> Base64Binary:
    return Base64Binary(collation.binary_key(text))


@function(
    "fn:contains-token($texts as xs:string*, $token as xs:string, $collation as xs:string := collation)"
    " as xs:boolean"
)
def contains_token(texts: Sequence[str], token: str, collation: Collation = CODEPOINT) -> bool:
    token = token.strip(" \t\n\r")
    if not token:
        return False
    if collation is CODEPOINT:
        text = " ".join(texts)
        return token in text and token in split_on_whitespace(text)
    return collation.key(token) in map(collation.key, split_on_whitespace(" ".join(texts)))


@function("fn:default-collation() as xs:string")
def default_collation(static: StaticContext) -> str:
    return static.collation


@function("fn:default-language() as xs:language")
def default_language() -> Language:
    return Language(DEFAULT_LANGUAGE)


@function("fn:concat($first as xs:anyAtomicType?, $second as xs:anyAtomicType?, ...) as xs:string")
def concat(*values: Atomic | None) -> str:
    return "".join(
        [value if type(value) is str else to_string(value) for value in values if value is not None]
    )


@function("fn:string-join($values as xs:anyAtomicType*, $separator as xs:string := omitted) as xs:string")
def string_join(values: Sequence[Any], separator: str = "") -> str:
    if values and isinstance(values[0], str):
        try:
            return separator.join(values)
        except TypeError:
            pass
    return separator.join([to_string(value) for value in values])


@function(
    "fn:substring($text as xs:string?, $start as xs:double, $length as xs:double := omitted) as xs:string"
)
def substring(text: str | None, start: float, length: float | None = None) -> str:
    if not text:
        return ""
    # The remainder is NaN, which is true, for a number that is not finite.
    if start >= 1 and not start % 1:
        first = int(start) - 1
        if length is None:
            return text[first:]
        if length >= 0 and not length % 1:
            return text[first : first + int(length)]
    start = rounded_position(start)
    end = len(text) + 1 if length is None else start + rounded_position(length)
    if not (start < end and end > 1 and start <= len(text)):
        return ""
    return text[int(max(start, 1)) - 1 : int(min(end - 1, len(text)))]


@function("fn:string-length($text as xs:string? := string(.)) as xs:integer")
def string_length(text: str | None) -> int:
    return len(text) if text else 0


def split_on_whitespace(text: str) -> list[str]:
    """The words between XML's four whitespace characters."""
    # Python's further whitespace characters in ASCII are not XML characters.
    if text.isascii():
        return text.split()
    return list(filter(None, text.replace("\n", " ").replace("\t", " ").replace("\r", " ").split(" ")))


@function("fn:normalize-space($text as xs:string? := string(.)) as xs:string")
def normalize_space(text: str | None) -> str:
    if not text:
        return ""
    return " ".join(text.split() if text.isascii() else split_on_whitespace(text))


def normalized_string(nodes: Sequence[Node]) -> str:
    """fn:normalize-space of nodes, of which there must be at most one."""
    if len(nodes) != 1:
        if nodes:
            raise too_many(nodes, "XPTY0004", "argument 1 of normalize-space()")
        return ""
    text = nodes[0].string()
    return " ".join(text.split() if text.isascii() else split_on_whitespace(text))


@function("fn:normalize-unicode($text as xs:string?, $form as xs:string := omitted) as xs:string")
def normalize_unicode(text: str | None, form: str = "NFC") -> str:
    if text is None:
        return ""
    form = normalize_space(form).upper()
    if not form:
        return text[:]
    for known in _NORMAL_FORMS:
        if form == known:
            return normalize(known, text)[:]
    raise DynamicError("FOCH0003", f"the normalization form '{form}' is not supported")


@function("fn:upper-case($text as xs:string?) as xs:string")
def upper_case(text: str | None) -> str:
    return text.upper() if text else ""


@function("fn:lower-case($text as xs:string?) as xs:string")
def lower_case(text: str | None) -> str:
    return text.lower() if text else ""


@lru_cache(maxsize=512)
def translation_table(old: str, new: str) -> dict[int, int | None]:
    """The table that makes `str.translate` do what fn:translate does."""
    table: dict[int, int | None] = {}
    for index, character in enumerate(old):
        table.setdefault(ord(character), ord(new[index]) if index < len(new) else None)
    return table


@function("fn:translate($text as xs:string?, $old as xs:string, $new as xs:string) as xs:string")
def translate(text: str | None, old: str, new: str) -> str:
    if not text:
        return ""
    if len(old) == 1:
        return text.replace(old, new[:1])
    return text.translate(translation_table(old, new))


@function(f"fn:contains({_TEXT_AND_PART}) as xs:boolean")
def contains(text: str | None, part: str | None, collation: Collation = CODEPOINT) -> bool:
    if collation is CODEPOINT:
        return (part or "") in (text or "")
    return collation.contains(text or "", part or "")


@function(f"fn:starts-with({_TEXT_AND_PART}) as xs:boolean")
def starts_with(text: str | None, part: str | None, collation: Collation = CODEPOINT) -> bool:
    if collation is CODEPOINT:
        return (text or "").startswith(part or "")
    return collation.starts_with(text or "", part or "")


@function(f"fn:ends-with({_TEXT_AND_PART}) as xs:boolean")
def ends_with(text: str | None, part: str | None, collation: Collation = CODEPOINT) -> bool:
    if collation is CODEPOINT:
        return (text or "").endswith(part or "")
    return collation.ends_with(text or "", part or "")


@function(f"fn:substring-before({_TEXT_AND_PART}) as xs:string")
def substring_before(text: str | None, part: str | None, collation: Collation = CODEPOINT) -> str:
    if not text or not part:
        return ""
    if collation is CODEPOINT:
        before, found, _ = text.partition(part)
        return before if found else ""
    return collation.substring_before(text, part)


@function(f"fn:substring-after({_TEXT_AND_PART}) as xs:string")
def substring_after(text: str | None, part: str | None, collation: Collation = CODEPOINT) -> str:
    if not text:
        return ""
    if not part:
        return text[:]
    if collation is CODEPOINT:
        return text.partition(part)[2]
    return collation.substring_after(text, part)
