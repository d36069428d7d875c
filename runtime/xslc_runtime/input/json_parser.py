"""Reading JSON text (RFC 7159) as events, without recursion, for parse-json and json-to-xml."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.maps import Map, duplicate_key

# Each event is (kind, key, text). The kinds are the element names of the XML representation, and "end".
Event = tuple[str, str | None, str]

_DEEPEST = 10_000
_SPACE = r"[ \t\r\n]*+"
_STRING = r'"((?:[^"\\\x00-\x1f]++|\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})*+)"'
_NUMBER = r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?"
_LIBERAL_STRING = _STRING.replace(r"\x00-\x1f", "")
_LIBERAL_NUMBER = _NUMBER.replace("0|[1-9][0-9]*", "[0-9]+")
_VALUE_KINDS = ("", "string", "number", "boolean", "null", "array", "map")
_PUNCTUATION = re.compile(_SPACE + r"([,\]}]?)")

_ESCAPE = r"\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u....|\\."
_UNESCAPED = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t"}
SHORT_ESCAPES = {"\\": "\\\\"} | {character: "\\" + letter for letter, character in _UNESCAPED.items()}
_NOT_XML = "\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"


def unescape(text: str) -> str:
    """Expand the escape sequences in a valid JSON string."""
    return re.sub(_ESCAPE, lambda match: _character(match[0]), text) if "\\" in text else text


def _character(escape: str) -> str:
    if len(escape) == 2:
        return _UNESCAPED.get(escape[1], escape[1])
    code = int(escape[2:6], 16)
    if len(escape) == 12:
        code = 0x10000 + (code - 0xD800 << 10) + int(escape[8:], 16) - 0xDC00
    return chr(code)


def escape_character(character: str) -> str:
    return SHORT_ESCAPES.get(character) or f"\\u{ord(character):04X}"


def string_reader(escape: bool, fallback: Callable[[str], str] | None) -> Callable[[str], str]:
    """What turns the text between quotation marks into an XDM string, given the options of those names."""
    if escape:
        special = re.compile(f"[{_NOT_XML}\t\n\r\x7f-\x9f\\\\]")
        return lambda text: special.sub(lambda match: escape_character(match[0]), unescape(text))
    pattern = re.compile(f"{_ESCAPE}|[{_NOT_XML}]")
    not_xml = re.compile(f"[{_NOT_XML}]").match

    def replacement(match: re.Match[str]) -> str:
        written = match[0]
        character = written if len(written) == 1 else _character(written)
        if not not_xml(character):
            return character
        if fallback is None:
            return "\ufffd"
        return fallback(escape_character(written) if len(written) == 1 else written)

    return lambda text: text if "\\" not in text and text.isprintable() else pattern.sub(replacement, text)


def events(text: str, liberal: bool) -> Iterator[Event]:
    """The values of a JSON text. Keys and strings are as written, without their quotation marks.

    `liberal` allows trailing commas, leading zeros, unescaped control characters and unquoted keys.
    """
    string, number = (_LIBERAL_STRING, _LIBERAL_NUMBER) if liberal else (_STRING, _NUMBER)
    match_value = re.compile(rf"{_SPACE}(?:{string}|({number})|(true|false)|(null)|(\[)|(\{{))").match
    name = rf"(?:{string}|([A-Za-z_$][\w$]*))" if liberal else string
    match_key = re.compile(rf"{_SPACE}{name}{_SPACE}:").match
    match_punctuation: Callable[[str, int], Any] = _PUNCTUATION.match
    position = 1 if text.startswith("\ufeff") else 0
    closer = ""
    outer: list[str] = []
    while True:
        key = None
        if closer == "}":
            found = match_key(text, position)
            if found is None:
                raise _syntax_error(text, position, "a key and a colon")
            key, position = found[found.lastindex or 0], found.end()
        found = match_value(text, position)
        if found is None:
            raise _syntax_error(text, position, "a value")
        group, position = found.lastindex or 0, found.end()
        yield _VALUE_KINDS[group], key, found[group]
        if group >= 5:
            outer.append(closer)
            if len(outer) > _DEEPEST:
                raise DynamicError("FOJS0001", f"the JSON is refused: it is nested more than {_DEEPEST} deep")
            closer = "]" if group == 5 else "}"
            if match_punctuation(text, position)[1] != closer:
                continue
        while True:
            mark = match_punctuation(text, position)
            if not closer:
                if mark.start(1) < len(text):
                    raise _syntax_error(text, position, "the end of the text")
                return
            if mark[1] == ",":
                position = mark.end()
                if liberal and match_punctuation(text, position)[1] == closer:
                    continue
                break
            if mark[1] != closer:
                raise _syntax_error(text, position, f"',' or '{closer}'")
            position = mark.end()
            closer = outer.pop()
            yield "end", None, ""


def _syntax_error(text: str, position: int, expected: str) -> DynamicError:
    rest = text[position:].lstrip(" \t\r\n")
    line = text.count("\n", 0, len(text) - len(rest)) + 1
    found = repr(rest[:20]) if rest else "the end"
    return DynamicError("FOJS0001", f"invalid JSON on line {line}: expected {expected}, but found {found}")


def read_json(
    text: str, liberal: bool = False, duplicates: str = "use-first", read: Callable[[str], str] | None = None
) -> Item | None:
    """The item that a JSON text stands for. `read` turns a string as it is written into its value."""
    read = read or string_reader(False, None)
    top: list[Seq] = []
    # The members of the open array or the table of the open map; below it, the outer ones and their keys.
    content: Any = top
    outer: list[tuple[Any, str | None]] = []
    value: Seq
    for kind, key, written in events(text, liberal):
        if kind == "string":
            value = (read(written),)
        elif kind == "number":
            value = (float(written),)
        elif kind == "end":
            value = (Map(content) if type(content) is dict else Array(content),)
            content, key = outer.pop()
        elif kind == "boolean":
            value = (written == "true",)
        elif kind == "null":
            value = ()
        else:
            outer.append((content, key))
            content = {} if kind == "map" else []
            continue
        if key is None:
            content.append(value)
        elif (key := read(key)) not in content or duplicates == "use-last":
            content[key] = (key, value)
        elif duplicates == "reject":
            raise duplicate_key(key, "FOJS0003")
    return top[0][0] if top[0] else None
