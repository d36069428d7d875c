"""fn:matches, fn:replace and fn:tokenize (F&O 5.6). A Regex may stand in for a pattern and its flags."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.strings import split_on_whitespace
from xslc_runtime.library.regex.compiled import Regex, compile_regex
from xslc_runtime.model.errors import DynamicError

if TYPE_CHECKING:
    from xslc_runtime.library.regex.compiled import Match

_XPATH_REPLACEMENT_TOKENS = r"\\[\\$]?|\$[0-9]*|[{}]"
_JAVA_REPLACEMENT_TOKENS = r"(?s)\\.?|\$\{[^}]*\}|\$[0-9]*|[{}]"


def empty_match_error(regex: Regex) -> DynamicError:
    return DynamicError("FORX0003", f"the regular expression '{regex.pattern}' matches the empty string")


@function(
    "fn:matches($text as xs:string?, $pattern as xs:string, $flags as xs:string := omitted) as xs:boolean"
)
def matches(text: str | None, pattern: str | Regex, flags: str = "") -> bool:
    regex = pattern if isinstance(pattern, Regex) else compile_regex(pattern, flags)
    text = text or ""
    if regex.literal:
        return regex.literal in text
    if len(text) <= regex.ascii_limit and text.isascii():
        return regex.for_ascii.search(text) is not None
    return regex.for_text(text).search(text) is not None


@function(
    "fn:replace($text as xs:string?, $pattern as xs:string, $replacement as xs:string,"
    " $flags as xs:string := omitted) as xs:string"
)
def replace(text: str | None, pattern: str | Regex, replacement: str, flags: str = "") -> str:
    regex = pattern if isinstance(pattern, Regex) else compile_regex(pattern, flags)
    text = text or ""
    plain = "$" not in replacement and "\\" not in replacement
    if plain and regex.literal:
        return text.replace(regex.literal, replacement)
    if regex.matches_empty:
        raise empty_match_error(regex)
    compiled = regex.for_ascii if len(text) <= regex.ascii_limit and text.isascii() else regex.for_text(text)
    if plain:
        # Slicing drops a subtype, which `sub` keeps when the replacement is the whole result.
        return compiled.sub(replacement[:], text)
    return compiled.sub(_substitution(replacement, regex, compiled.groups), text)


@lru_cache(maxsize=512)
def _substitution(replacement: str, regex: Regex, group_count: int) -> Callable[[Match], str]:
    """A function that gives the replacement of a match. This is quicker than the templates of `re`."""
    if "q" in regex.flags:
        return lambda match: replacement[:]
    names = regex.java_group_names

    def as_format_field(token: re.Match[str]) -> str:
        text = token[0]
        if text in ("{", "}"):
            return text * 2
        if len(text) == 1:
            raise DynamicError(
                "FORX0004", f"the replacement '{replacement}' has a '{text}' that is not escaped"
            )
        if text[0] == "\\":
            return text[1] * (2 if text[1] in "{}" else 1)
        if names is not None and text[1] == "{":
            if text[2:-1] not in names:
                raise DynamicError("FORX0004", f"{text} in the replacement names no group")
            return f"{{{names[text[2:-1]]}}}"
        digits = text[1:].lstrip("0") or "0"
        size = min(len(digits), len(str(group_count)))
        if size > 1 and int(digits[:size]) > group_count:
            size -= 1
        return (f"{{{digits[:size]}}}" if int(digits[:size]) <= group_count else "") + digits[size:]

    tokens = _XPATH_REPLACEMENT_TOKENS if names is None else _JAVA_REPLACEMENT_TOKENS
    fill = re.sub(tokens, as_format_field, replacement).format
    return lambda match: fill(match[0], *match.groups(""))


@function(
    "fn:tokenize($text as xs:string?, $pattern as xs:string := omitted, $flags as xs:string := omitted)"
    " as xs:string*"
)
def tokenize(text: str | None, pattern: str | Regex | None = None, flags: str = "") -> Sequence[str]:
    if pattern is None:
        return split_on_whitespace(text) if text else ()
    regex = pattern if isinstance(pattern, Regex) else compile_regex(pattern, flags)
    if regex.literal:
        return text[:].split(regex.literal) if text else ()
    if regex.matches_empty:
        raise empty_match_error(regex)
    if not text:
        return ()
    compiled = regex.for_ascii if len(text) <= regex.ascii_limit and text.isascii() else regex.for_text(text)
    return compiled.split(text)[:: compiled.groups + 1] if compiled.groups else compiled.split(text)
