"""Finds an expression again in the text of its file, where it is escaped and may take several lines.

The parser gives an element only the line on which its start tag ends.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache

from xslc_runtime.model.places import Excerpt

_MARKUP = re.compile(
    r"""<!--.*?-->|<!\[CDATA\[.*?]]>|<\?.*?\?>|<([^\s!?/<>]+)(?:[^<>"']|"[^"<]*"|'[^'<]*')*+>""", re.DOTALL
)
_ATTRIBUTE = re.compile(r"""=\s*(["'])(.*?)\1""", re.DOTALL)
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_ESCAPES = {"<": "&lt;", ">": "&gt;", "&": "&amp;", '"': "&quot;", "'": "&apos;"}
_REFERENCE = re.compile(
    r"&#(?:x([0-9a-fA-F]{1,6})|([0-9]{1,7}));|&(lt|gt|amp|quot|apos);|<!\[CDATA\[|]]>|.", re.DOTALL
)
_UNESCAPED = {escape[1:-1]: character for character, escape in _ESCAPES.items()}
# How far after its parent's start tag a text value template is looked for.
_REACH = 20_000


def decoded(content: bytes) -> str:
    """The text of an XML file, with line ends as the parser sees them."""
    declared = _DECLARED.match(content)
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    try:
        text = content.decode(declared[1].decode() if declared else encoding, "replace")
    except (LookupError, ValueError):
        text = content.decode("latin-1")
    return text.replace("\r\n", "\n")


def start_tags(text: str) -> Iterator[tuple[int, int, re.Match[str]]]:
    """Each start tag, with its first and last line."""
    line, counted = 1, 0
    for found in _MARKUP.finditer(text):
        if found[1]:
            line += text.count("\n", counted, found.start())
            counted = found.start()
            yield line, line + found[0].count("\n"), found


@lru_cache(maxsize=4)
def _tags_by_line(content: bytes) -> tuple[str, dict[int, list[re.Match[str]]]]:
    text = decoded(content)
    tags: dict[int, list[re.Match[str]]] = {}
    for _, last, tag in start_tags(text):
        tags.setdefault(last, []).append(tag)
    return text, tags


def excerpt_of(
    content: bytes, line: int, expression: str | None, span: tuple[int, int] | None
) -> Excerpt | None:
    """The line, with the faulty part marked. None if the text is not there, as when an entity gives it."""
    text, by_line = _tags_by_line(content)
    tags = by_line.get(line, [])
    if expression is not None and span is not None:
        for start, end, is_whole in _places(text, tags):
            characters, offsets = _unescaped(text, start, end)
            wanted = _spaced(expression)
            if (at := characters.find(wanted)) >= 0 and (not is_whole or characters == wanted):
                first, last = (offsets[at + min(offset, len(wanted))] for offset in span)
                return _marked(text, first, max(last, first + 1))
        return None
    if len(tags) == 1:
        return _marked(text, *tags[0].span(1))
    lines = text.split("\n")
    return Excerpt(line, lines[line - 1], 0, 0) if line <= len(lines) and lines[line - 1].strip() else None


def column_after_tag(content: bytes, line: int, expression: str | None) -> int | None:
    """Of the start tags that end on the line, the first that holds the expression, or else the last."""
    text, by_line = _tags_by_line(content)
    tags = by_line.get(line)
    if not tags:
        return None
    holders = (
        tag
        for tag in (tags if expression else ())
        for attribute in _ATTRIBUTE.finditer(text, *tag.span())
        if _unescaped(text, *attribute.span(2))[0] == _spaced(expression or "")
    )
    end = next(holders, tags[-1]).end()
    return end - text.rfind("\n", 0, end)


def _places(text: str, tags: list[re.Match[str]]) -> Iterator[tuple[int, int, bool]]:
    for tag in tags:
        for attribute in _ATTRIBUTE.finditer(text, *tag.span()):
            yield *attribute.span(2), True
    if tags:
        yield tags[0].end(), min(len(text), tags[-1].end() + _REACH), False


def _spaced(text: str) -> str:
    return text.replace("\n", " ").replace("\t", " ").replace("\r", " ")


def _unescaped(text: str, start: int, end: int) -> tuple[str, list[int]]:
    """The characters that a stretch of the file stands for, and where each begins."""
    characters: list[str] = []
    offsets: list[int] = []
    in_cdata = False
    for found in _REFERENCE.finditer(text, start, end):
        written = found[0]
        if written == ("]]>" if in_cdata else "<![CDATA["):
            in_cdata = not in_cdata
            continue
        if found.lastindex and not in_cdata:
            code = None if found[3] else int(found[1], 16) if found[1] else int(found[2])
            written = _UNESCAPED[found[3]] if code is None else chr(min(code, 0x10FFFF))
        characters.append(written)
        offsets += range(found.start(), found.start() + len(written))
    return _spaced("".join(characters)), [*offsets, end]


def _marked(text: str, start: int, end: int) -> Excerpt:
    first = text.rfind("\n", 0, start) + 1
    last = text.find("\n", start)
    last = len(text) if last < 0 else last
    return Excerpt(
        text.count("\n", 0, start) + 1,
        text[first:last],
        start - first,
        max(min(end, last), start + 1) - first,
    )
