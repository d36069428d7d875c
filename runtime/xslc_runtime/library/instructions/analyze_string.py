"""xsl:analyze-string (XSLT 17.1): splitting a string into matching and non-matching substrings."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from xslc_runtime.library.declarations import function
from xslc_runtime.library.regex.compiled import Regex, compile_regex
from xslc_runtime.model.errors import DynamicError


def analyze(
    text: str | None, regex: str | Regex, flags: str = ""
) -> list[tuple[str, tuple[str, ...] | None]]:
    """Each substring with its captured groups, group 0 first; or with None if it does not match."""
    text = text or ""
    try:
        if not isinstance(regex, Regex):
            regex = compile_regex(regex, flags)
        compiled = (
            regex.for_ascii if len(text) <= regex.ascii_limit and text.isascii() else regex.for_text(text)
        )
    except DynamicError as error:
        raise DynamicError("XTDE1145" if error.code == "FORX0001" else "XTDE1140", error.message) from None
    substrings: list[tuple[str, tuple[str, ...] | None]] = []
    position = 0
    for match in (
        _stepping_matches(compiled, text)
        if regex.matches_empty and isinstance(compiled, re.Pattern)
        else compiled.finditer(text)
    ):
        start, end = match.span()
        if start > position:
            substrings.append((text[position:start], None))
        matched = text[start:end]
        substrings.append((matched, (matched, *match.groups(""))))
        position = end
    if position < len(text):
        substrings.append((text[position:], None))
    return substrings


def _stepping_matches(compiled: re.Pattern[str], text: str) -> Iterator[re.Match[str]]:
    """After an empty match XSLT steps over a character, where `finditer` tries for a longer match."""
    position = 0
    while position <= len(text) and (match := compiled.search(text, position)):
        yield match
        position = max(match.end(), match.start() + 1)


@function("xslc:regex-group($groups as xs:string*, $number as xs:integer) as xs:string")
def regex_group(groups: Sequence[str], number: int) -> str:
    return groups[number] if 0 <= number < len(groups) else ""
