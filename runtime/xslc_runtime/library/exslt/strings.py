"""EXSLT's string functions."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote

from xslc_runtime.library.declarations import function
from xslc_runtime.library.exslt.common import text_elements
from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.values.conversion import effective_boolean, string_value

if TYPE_CHECKING:
    from xslc_runtime.model.items import Seq
    from xslc_runtime.model.tree.nodes import Node

_TOKEN = Tag("token")
# The same limit as in libxslt.
_LONGEST_PADDING = 100_000
_UNRESERVED = "-_.!~*'()"
_RESERVED = ";/?:@&=+$,[]"


@function("str:tokenize($text as xs:string, $delimiters as xs:string := omitted) as element()*")
def str_tokenize(text: str, delimiters: str = "\t\n\r ") -> Sequence[Node]:
    for delimiter in delimiters[1:]:
        text = text.replace(delimiter, delimiters[0])
    return text_elements(_TOKEN, filter(None, text.split(delimiters[0])) if delimiters else text)


@function("str:split($text as xs:string, $pattern as xs:string := omitted) as element()*")
def str_split(text: str, pattern: str = " ") -> Sequence[Node]:
    if pattern.lower() != pattern.upper() and current_compatibility() == LIBXSLT:
        # libxslt ignores the case of ASCII letters.
        return text_elements(_TOKEN, filter(None, re.split(re.escape(pattern), text, flags=re.I | re.A)))
    return text_elements(_TOKEN, filter(None, text.split(pattern)) if pattern else text)


@function("str:concat($nodes as item()*) as xs:string")
def str_concat(items: Seq) -> str:
    return "".join(map(string_value, items))


@function("str:padding($length as xs:double, $characters as xs:string := omitted) as xs:string")
def str_padding(length: float, characters: str = " ") -> str:
    if not length >= 1:
        return ""
    count, characters = int(min(length, _LONGEST_PADDING)), characters or " "
    return (characters * (count // len(characters) + 1))[:count]


@function(
    "str:align($text as xs:string, $padding as xs:string, $alignment as xs:string := omitted) as xs:string"
)
def str_align(text: str, padding: str, alignment: str = "left") -> str:
    room = len(padding) - len(text)
    if room <= 0:
        return text[: len(padding)]
    before = {"right": room, "center": room // 2}.get(alignment, 0)
    return padding[:before] + text + padding[before + len(text) :]


@function("str:replace($text as xs:string, $search as item()*, $replace as item()*) as xs:string")
def str_replace(text: str, search: Seq, replace: Seq) -> str:
    """The longest search string wins at each place. An empty one matches between characters."""
    if len(search) == 1 and (only := string_value(search[0])):
        return text.replace(only, string_value(replace[0]) if replace else "")
    replacements: dict[str, str] = {}
    for index, item in enumerate(search):
        replacements.setdefault(
            string_value(item), string_value(replace[index]) if index < len(replace) else ""
        )
    between = replacements.pop("", "")
    pieces = _alternatives(tuple(replacements)).split(text) if replacements else [text]
    pieces[::2] = map(between.join, pieces[::2]) if between else pieces[::2]
    pieces[1::2] = map(replacements.__getitem__, pieces[1::2])
    return "".join(pieces)


@lru_cache(maxsize=64)
def _alternatives(texts: tuple[str, ...]) -> re.Pattern[str]:
    return re.compile(f"({'|'.join(map(re.escape, sorted(texts, key=len, reverse=True)))})")


@function(
    "str:encode-uri($text as xs:string, $escape-reserved as item()*, $encoding as xs:string := omitted)"
    " as xs:string"
)
def str_encode_uri(text: str, escape_reserved: Seq, encoding: str = "UTF-8") -> str:
    kept = _UNRESERVED if effective_boolean(escape_reserved) else _UNRESERVED + _RESERVED
    if current_compatibility() == LIBXSLT:
        kept += "@"
    try:
        return quote(text, kept, encoding, "replace")
    except LookupError:
        return ""


@function("str:decode-uri($text as xs:string, $encoding as xs:string := omitted) as xs:string")
def str_decode_uri(text: str, encoding: str = "UTF-8") -> str:
    try:
        return unquote(text, encoding, "strict").partition("\0")[0]
    except (LookupError, UnicodeError):
        return ""
