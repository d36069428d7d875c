"""Python expressions as text, and the only three ways in which a stylesheet's text may enter them.

The class of a piece of code says what the generator needs to know of it, so that nothing reads the text back.
A plain `str` is a literal, a call or the like. Others are names, or bind more loosely.
"""

from __future__ import annotations

from collections.abc import Iterable


class Name(str):
    """A global or a keyword, which costs nothing to read again."""

    __slots__ = ()


class Local(Name):
    """A variable of the function being written."""

    __slots__ = ()


class Sum(str):
    __slots__ = ()


class Relation(str):
    """A comparison or a negation, whose value is a real bool."""

    # The same with its operator negated, where there is one.
    opposite: str | None = None


class Conjunction(str):
    __slots__ = ()


class Loose(str):
    __slots__ = ()


TRUE, FALSE, NONE, NOTHING, BLANK, FIRST = map(Name, ("True", "False", "None", "()", '""', "1"))
NO_ENTRIES, NO_PARAMS = Name("{}"), Name("NO_PARAMS")
ITEM, OUT, RUN, TUNNEL, POSITION, SIZE = map(Local, ("item", "out", "run", "tunnel", "position", "size"))

_LOOSENESS = {str: 0, Name: 0, Local: 0, Sum: 1, Relation: 2, Conjunction: 3, Loose: 4}
_OPPOSITES = {"==": "!=", "is": "is not", "in": "not in"}
_OPPOSITES |= {negative: positive for positive, negative in _OPPOSITES.items()}


def within(code: str, context: type[str]) -> str:
    """The code as an operand of an expression of this class."""
    return f"({code})" if _LOOSENESS[type(code)] >= _LOOSENESS[context] else code


def tight(code: str) -> str:
    return f"({code})" if _LOOSENESS[type(code)] else code


def relation(left: str, operator: str, right: str) -> str:
    left, right = within(left, Relation), within(right, Relation)
    code = Relation(f"{left} {operator} {right}")
    if operator in _OPPOSITES:
        code.opposite = f"{left} {_OPPOSITES[operator]} {right}"
    return code


def negated(code: str) -> str:
    if code is TRUE or code is FALSE:
        return FALSE if code is TRUE else TRUE
    if type(code) is Relation and code.opposite is not None:
        result = Relation(code.opposite)
    else:
        result = Relation(f"not {tight(code)}")
    if type(code) is Relation:
        result.opposite = code
    return result


def all_of(parts: list[str]) -> str:
    parts = [part for part in parts if part is not TRUE] or [TRUE]
    return parts[0] if len(parts) == 1 else Conjunction(" and ".join([within(part, Loose) for part in parts]))


def any_of(parts: list[str]) -> str:
    parts = [part for part in parts if part is not FALSE] or [FALSE]
    return parts[0] if len(parts) == 1 else Loose(" or ".join([within(part, Conjunction) for part in parts]))


def conditional(value: str, condition: str, otherwise: str) -> str:
    return Loose(f"{within(value, Loose)} if {within(condition, Loose)} else {otherwise}")


def tuple_of(parts: list[str]) -> str:
    return f"({parts[0]},)" if len(parts) == 1 else f"({', '.join(parts)})" if parts else NOTHING


def dict_of(pairs: Iterable[tuple[str, str]], first: str | None = None) -> str:
    """`first` is a mapping whose entries come before these."""
    entries = [f"**{first}"] * (first is not None) + [f"{key}: {value}" for key, value in pairs]
    return "{" + ", ".join(entries) + "}" if entries else NO_ENTRIES


def quoted(text: str) -> str:
    """A string constant. What counts as printable differs between Pythons, so only Latin-1 is trusted."""
    if not text:
        return BLANK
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
    if value is None or isinstance(value, bool):
        return NONE if value is None else TRUE if value else FALSE
    if isinstance(value, int | float):
        return repr(value)
    raise TypeError(f"{value!r} has no constant form")


def remark(text: str, longest: int = 100) -> str:
    """Text for a comment: one line of ASCII. Comments never stand where a coding declaration could."""
    line = " ".join(text.split())
    line = line if len(line) <= longest else line[: longest - 3] + "..."
    return line if line.isascii() and line.isprintable() else ascii(line)[1:-1]
