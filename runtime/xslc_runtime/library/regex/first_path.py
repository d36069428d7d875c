"""Writes the version of a pattern that follows only its first promising path, and so never backtracks far.

At each choice it takes the first option whose opening characters are there, and no other. An option that it
passes over would have failed, so a match of this version is the match of the pattern. A failure tells
nothing. Most matches of an ambiguous pattern are found in this way, at the speed of re and in linear time.
"""

from __future__ import annotations

from xslc_runtime.library.regex.syntax_tree import (
    UNBOUNDED,
    Assertion,
    Characters,
    Choice,
    Concatenation,
    Group,
    Repeat,
    Term,
    group_source,
    python_source,
)

# How many terms of an option decide whether it is taken.
_LONGEST_OPENING = 8


def first_path_source(term: Term) -> str:
    match term:
        case Characters() | Assertion():
            return term.source
        case Concatenation(items):
            return "".join([first_path_source(item) for item in items])
        case Group(body, number):
            return group_source(first_path_source(body), number)
        case Choice(branches) if len(branches) <= 2 * _LONGEST_OPENING:
            options, passed = [], ""
            for branch in branches:
                options.append(passed + first_path_source(branch))
                passed += f"(?!{_opening(branch)})"
            return f"(?:{'|'.join(options)})"
        case Repeat(Characters(source), least, most, True) if most != UNBOUNDED:
            fewer = f"|{source}{{{least},{most - 1}}}(?!{source})" if least < most else ""
            return f"(?:{source}{{{most}}}{fewer})"
        case Repeat(body, 0, 1, True):
            return f"(?:{first_path_source(body)}|(?!{_opening(body)}))"
        case Repeat(body, least, most, True) if most == UNBOUNDED:
            return f"(?:{first_path_source(body)}){{{least},}}(?!{_opening(body)})"
    # The rest is left to the other matcher. It is written only for the numbers of its groups.
    return f"(?!)(?:{python_source(term)})"


def _opening(term: Term) -> str:
    """A pattern without loops that matches wherever the term does."""
    parts: list[str] = []
    waiting = [term]
    while waiting and len(parts) < _LONGEST_OPENING:
        match waiting.pop():
            case Characters(source) | Assertion(source):
                parts.append(source)
            case Concatenation(items):
                waiting += reversed(items)
            case Group(body):
                waiting.append(body)
            case Repeat(Characters(source), 0, 1):
                parts.append(f"{source}?")
            case Repeat(body, least) if least:
                waiting = [body]
            case Choice(branches):
                return f"{''.join(parts)}(?:{'|'.join([_opening(each) for each in branches])})"
            case _:
                break
    return "".join(parts)
