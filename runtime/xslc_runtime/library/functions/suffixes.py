"""Searches in a string from an offset, which stand for those in its suffix; see xslc.optimize.suffixes."""

from __future__ import annotations

from collections.abc import Sequence

from xslc_runtime.library.declarations import function

_SEARCH = "$text as xs:string, $part as xs:string, $offset as xs:integer"


@function(f"xslc:contains-from({_SEARCH}) as xs:boolean")
def contains_from(text: str, part: str, offset: int) -> bool:
    return text.find(part, offset) >= 0


@function(f"xslc:substring-before-from({_SEARCH}) as xs:string")
def substring_before_from(text: str, part: str, offset: int) -> str:
    end = text.find(part, offset)
    return "" if end < 0 else text[offset:end]


@function(f"xslc:offset-after({_SEARCH}) as xs:integer")
def offset_after(text: str, part: str, offset: int) -> int:
    start = text.find(part, offset)
    return len(text) if start < 0 else start + len(part)


@function("xslc:suffix($text as item()*, $offset as xs:integer, $only-first as xs:boolean) as xs:string")
def suffix(text: Sequence[str], offset: int, only_first: bool) -> str:
    """`text` holds one string. Its first character is enough to tell whether the suffix is empty."""
    return text[0][offset : offset + 1 if only_first else None]
