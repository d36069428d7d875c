"""Breaks a long line of generated code at its outermost brackets, as a formatter would."""

from __future__ import annotations

import re
from collections.abc import Sequence

WIDTH = 110
_TOKENS = re.compile(
    r"""\"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[][(){}]|, | or | and | if | else | for | = |[:;#]"""
)
_BREAKS = ((", ",), (" if ", " else ", " for "), (" or ",), (" and ",))
_HEADS = re.compile(r"(if |elif |while |return |\w+ = )(?!yield)(.*?)(:?)")
_OPERATORS = {" or ", " and ", " if ", " else "}
_DEEPEST = 80


def wrapped(indent: str, text: str, bracketed: bool = False) -> list[str]:
    if len(indent) + len(text) <= WIDTH or text[0] == "#" or len(indent) > _DEEPEST:
        return [indent + text]
    breaks, groups = _structure(text)
    if any(word == "#" for _, word in breaks):
        return [indent + text]
    if bracketed:
        for words in _BREAKS:
            if places := [at for at, word in breaks if word in words and at < len(text) - 1]:
                return _broken(indent, text, places, words[0] == ", ")
    elif (head := _HEADS.fullmatch(text)) and _is_operation(head[2]):
        return [f"{indent}{head[1]}(", *wrapped(indent + "    ", head[2], True), f"{indent}){head[3]}"]
    if not groups:
        return [indent + text]
    start, end = max(groups, key=lambda group: group[1] - group[0])
    if end - start < 12:
        return [indent + text]
    return [
        indent + text[: start + 1],
        *wrapped(indent + "    ", text[start + 1 : end], True),
        indent + text[end:],
    ]


def _is_operation(text: str) -> bool:
    """Whether this is an expression, and no more, that has operators to break at."""
    words = {word for _, word in _structure(text)[0]} - {", "}
    return bool(words) and words <= _OPERATORS


def _structure(text: str) -> tuple[list[tuple[int, str]], list[tuple[int, int]]]:
    """The separators that are in no brackets, and the outermost pairs of brackets."""
    breaks, groups = [], []
    depth = start = 0
    for token in _TOKENS.finditer(text):
        word = token[0]
        if word in "([{":
            start = start if depth else token.start()
            depth += 1
        elif word in ")]}":
            depth -= 1
            if not depth:
                groups.append((start, token.start()))
        elif not depth and word[0] not in "'\"":
            breaks.append((token.start(), word))
            if word == "#":
                break
    return breaks, groups


def _broken(indent: str, text: str, places: list[int], at_commas: bool) -> list[str]:
    """Short members of a list share a line; operands have one each."""
    edges = [0, *(at + 1 if at_commas else at for at in places), len(text)]
    parts = [text[start:end].strip() for start, end in zip(edges, edges[1:], strict=False)]
    if at_commas and max(map(len, parts)) < 30:
        rows = [parts[0]]
        for part in parts[1:]:
            if len(indent) + len(rows[-1]) + len(part) < WIDTH:
                rows[-1] += " " + part
            else:
                rows.append(part)
        return [indent + row for row in rows]
    return [line for part in parts for line in wrapped(indent, part, True)]


def position(text: str, offset: int, lines: Sequence[str]) -> tuple[int, int]:
    """The line and the column, in bytes, that follow `text[:offset]` once `text` is laid out as `lines`.

    Wrapping adds and drops spaces, and may put the whole expression in brackets.
    """
    if len(lines) == 1:
        return 0, len(lines[0]) - len(text) + len(text[:offset].encode())
    before = text[:offset].replace(" ", "")
    first = lines[0].replace(" ", "")
    is_bracketed = sum(len(line.replace(" ", "")) for line in lines) > len(text.replace(" ", ""))
    left = len(before) + (is_bracketed and len(before) >= len(first))
    for row, line in enumerate(lines):
        size = len(line) - line.count(" ")
        if left <= size:
            columns = [0, *(column for column, character in enumerate(line, 1) if character != " ")]
            return row, len(line[: columns[left]].encode())
        left -= size
    return len(lines), 0
