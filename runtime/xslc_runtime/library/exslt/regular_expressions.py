"""EXSLT's regular expressions. As in lxml, their syntax is Python's and the flags are g and i."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.exslt.common import text_elements
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tags import Tag

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node

_MATCH = Tag("match")


def _compiled(pattern: str, flags: str) -> re.Pattern[str]:
    try:
        return re.compile(pattern, re.IGNORECASE if "i" in flags else 0)
    except (re.error, OverflowError) as error:
        raise DynamicError("FORX0002", f"'{pattern}' is not a regular expression: {error}") from None


@function(
    "regexp:test($text as xs:string, $pattern as xs:string, $flags as xs:string := omitted) as xs:boolean"
)
def regexp_test(text: str, pattern: str, flags: str = "") -> bool:
    return _compiled(pattern, flags).search(text) is not None


@function(
    "regexp:match($text as xs:string, $pattern as xs:string, $flags as xs:string := omitted) as element()*"
)
def regexp_match(text: str, pattern: str, flags: str = "") -> Sequence[Node]:
    """The first match and its groups; or with g every match, of which lxml keeps only any groups."""
    compiled = _compiled(pattern, flags)
    if "g" in flags:
        return text_elements(_MATCH, map("".join, compiled.findall(text)))
    found = compiled.search(text)
    return text_elements(_MATCH, (found[0], *found.groups(""))) if found else ()


@function(
    "regexp:replace($text as xs:string, $pattern as xs:string, $flags as xs:string,"
    " $replacement as xs:string) as xs:string"
)
def regexp_replace(text: str, pattern: str, flags: str, replacement: str) -> str:
    try:
        return _compiled(pattern, flags).sub(replacement, text, count=0 if "g" in flags else 1)
    except (re.error, IndexError) as error:
        raise DynamicError("FORX0004", f"'{replacement}' cannot be a replacement: {error}") from None
