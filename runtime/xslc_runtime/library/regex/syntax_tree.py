"""The tree that a regular expression is parsed into, and how it is written in the syntax of Python's re."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

from xslc_runtime.library.regex.character_sets import Ranges, python_character, python_class

# Python's limits: the greatest count in a quantifier, and the last group that \N can name.
UNBOUNDED = 2**32 - 2
_LAST_NUMBERED_GROUP = 99


class Characters(NamedTuple):
    """Matches one character. Unless `is_exact`, the ranges only approximate what `source` matches."""

    source: str
    ranges: Ranges
    is_exact: bool = True


class Assertion(NamedTuple):
    """An anchor or a word boundary."""

    source: str


class Concatenation(NamedTuple):
    items: list[Term]


class Choice(NamedTuple):
    branches: list[Term]


class Repeat(NamedTuple):
    body: Term
    least: int
    most: int
    is_greedy: bool = True


class Group(NamedTuple):
    """A capturing group. Other brackets leave no trace in the tree."""

    body: Term
    number: int


class BackReference(NamedTuple):
    """A back-reference.

    If the group has captured nothing, this matches the empty string in XPath, but fails in Java.
    """

    number: int
    needs_capture: bool = False
    # The flags of Python's re under which the two strings are compared.
    flags: str = ""


class Lookaround(NamedTuple):
    body: Term
    is_behind: bool
    is_negative: bool


class AtomicGroup(NamedTuple):
    body: Term


Term: TypeAlias = (
    Characters
    | Assertion
    | Concatenation
    | Choice
    | Repeat
    | Group
    | BackReference
    | Lookaround
    | AtomicGroup
)

START = Assertion("^")
END_OF_TEXT = Assertion(r"\Z")
LINE_START = Assertion(r"(?m:^)(?!(?<=\n)\Z)")


def one_of(ranges: Ranges) -> Characters:
    if len(ranges) == 1 and ranges[0][1] - ranges[0][0] == 1:
        return Characters(python_character(chr(ranges[0][0])), ranges)
    return Characters(python_class(ranges), ranges)


def subterms(term: Term) -> Iterator[Term]:
    """The term and all that are within it, in no particular order."""
    waiting = [term]
    while waiting:
        term = waiting.pop()
        yield term
        if isinstance(term, Concatenation):
            waiting += term.items
        elif isinstance(term, Choice):
            waiting += term.branches
        elif not isinstance(term, (Characters, Assertion, BackReference)):
            waiting.append(term.body)


def lengths(term: Term) -> tuple[int, int]:
    """The least and the greatest number of characters that the term can match."""
    match term:
        case Characters():
            return 1, 1
        case Assertion() | Lookaround():
            return 0, 0
        case BackReference():
            return 0, UNBOUNDED
        case Concatenation(items):
            parts = [lengths(item) for item in items]
            return sum(least for least, _ in parts), sum(most for _, most in parts)
        case Choice(branches):
            parts = [lengths(branch) for branch in branches]
            return min(least for least, _ in parts), max(most for _, most in parts)
        case Repeat():
            least, most = lengths(term.body)
            return least * term.least, most * term.most
        case _:
            return lengths(term.body)


def python_source(term: Term) -> str:
    match term:
        case Characters() | Assertion():
            return term.source
        case Concatenation(items):
            return "".join([item.source if type(item) is Characters else _operand(item) for item in items])
        case Choice(branches):
            return "|".join([python_source(branch) for branch in branches])
        case Repeat(body):
            source = python_source(body)
            is_atom = isinstance(body, (Characters, Group, AtomicGroup))
            return (source if is_atom else f"(?:{source})") + _quantifier(term)
        case Group(body, number):
            return group_source(python_source(body), number)
        case BackReference(number, needs_capture, flags):
            source = f"\\{number}" if number <= _LAST_NUMBERED_GROUP else f"(?P=g{number})"
            return f"(?{flags}:{source})" if needs_capture else f"(?({number}){source})"
        case Lookaround(body, is_behind, is_negative):
            return f"(?{'<' * is_behind}{'!' if is_negative else '='}{python_source(body)})"
        case AtomicGroup(body):
            return f"(?>{python_source(body)})"


def group_source(body: str, number: int) -> str:
    return f"({body})" if number <= _LAST_NUMBERED_GROUP else f"(?P<g{number}>{body})"


def _operand(term: Term) -> str:
    return f"(?:{python_source(term)})" if isinstance(term, Choice) else python_source(term)


def _quantifier(repeat: Repeat) -> str:
    least, most = repeat.least, repeat.most
    sign = {(0, 1): "?", (0, UNBOUNDED): "*", (1, UNBOUNDED): "+"}.get((least, most))
    counts = f"{least}" if least == most else f"{least},{'' if most == UNBOUNDED else most}"
    return (sign or f"{{{counts}}}") + ("" if repeat.is_greedy else "?")
