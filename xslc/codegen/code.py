"""Python expressions as text, and the only three ways in which a stylesheet's text may enter them.

A plain `str` is an atom or a call. The subclasses tell how loosely other expressions bind.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache


class Sum(str):
    __slots__ = ()


class Relation(str):
    """A comparison or a negation, whose value is a real bool."""

    __slots__ = ()


class Conjunction(str):
    __slots__ = ()


class Loose(str):
    __slots__ = ()


_LOOSENESS = {str: 0, Sum: 1, Relation: 2, Conjunction: 3, Loose: 4}
_NOT_IN_NAMES = re.compile(r"[^A-Za-z0-9]+")
_WORD_START = re.compile(r"(?<=[a-z0-9])(?=[A-Z])")
_LONGEST_NAME = 40


def within(code: str, context: type[str]) -> str:
    """The code as an operand of an expression of this class."""
    return f"({code})" if _LOOSENESS[type(code)] >= _LOOSENESS[context] else code


def tight(code: str) -> str:
    return code if type(code) is str else f"({code})"


def relation(left: str, operator: str, right: str) -> str:
    return Relation(f"{within(left, Relation)} {operator} {within(right, Relation)}")


def negated(code: str) -> str:
    if code in ("True", "False"):
        return str(code == "False")
    return Relation(f"not {tight(code)}")


def all_of(parts: list[str]) -> str:
    parts = [part for part in parts if part != "True"] or ["True"]
    return parts[0] if len(parts) == 1 else Conjunction(" and ".join([within(part, Loose) for part in parts]))


def any_of(parts: list[str]) -> str:
    parts = [part for part in parts if part != "False"] or ["False"]
    return parts[0] if len(parts) == 1 else Loose(" or ".join([within(part, Conjunction) for part in parts]))


def conditional(value: str, condition: str, otherwise: str) -> str:
    return Loose(f"{within(value, Loose)} if {within(condition, Loose)} else {otherwise}")


def tuple_of(parts: list[str]) -> str:
    return f"({parts[0]},)" if len(parts) == 1 else f"({', '.join(parts)})"


def dict_of(pairs: Iterable[tuple[str, str]]) -> str:
    return "{" + ", ".join([f"{key}: {value}" for key, value in pairs]) + "}"


def quoted(text: str) -> str:
    """A string constant. What counts as printable differs between Pythons, so only Latin-1 is trusted."""
    text = text[:]
    written = repr(text) if text.isascii() or max(text) <= "\xff" else ascii(text)
    return f'"{written[1:-1]}"' if written[0] == "'" and '"' not in text else written


def constant(value: object) -> str:
    """Plain data: strings, numbers, None, and tuples and dicts of these."""
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, dict):
        return dict_of((constant(key), constant(member)) for key, member in value.items())
    if isinstance(value, tuple | list):
        return tuple_of([constant(member) for member in value])
    if isinstance(value, frozenset | set):
        return f"frozenset({constant(sorted(value))})"
    if value is None or isinstance(value, int | float):
        return repr(value)
    raise TypeError(f"{value!r} has no constant form")


def remark(text: str, longest: int = 100) -> str:
    """Text for a comment: one line of ASCII. Comments never stand where a coding declaration could."""
    line = " ".join(text.split())
    line = line if len(line) <= longest else line[: longest - 3] + "..."
    return line if line.isascii() and line.isprintable() else ascii(line)[1:-1]


@lru_cache(maxsize=4096)
def identifier(text: str, fallback: str = "x") -> str:
    """A lower-case ASCII name, from the local part of a name or from any text."""
    words = _NOT_IN_NAMES.sub("_", _WORD_START.sub("_", text.rpartition("}")[2]))
    name = words.lower()[:_LONGEST_NAME].strip("_")
    return name if name[:1].isalpha() else f"{fallback}_{name}".rstrip("_")
