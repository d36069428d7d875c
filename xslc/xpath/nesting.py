"""The limit on how deep an expression may be. Later stages recurse over it, partly on the C stack."""

from __future__ import annotations

from itertools import accumulate

from xslc.ir.base import Expr

MOST_BRACKETS = 500
MOST_LEVELS = 4000
_STEPS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


def has_too_many_brackets(words: list[str]) -> bool:
    return (
        len(words) > MOST_BRACKETS and max(accumulate(_STEPS.get(word, 0) for word in words)) > MOST_BRACKETS
    )


def has_too_many_levels(parsed: object, words: list[str]) -> bool:
    """A chain of operators, steps or conditions is as deep as it is long."""
    if len(words) < MOST_LEVELS:
        return False
    # So is a function type that returns a function type.
    if words.count("function") > MOST_LEVELS // 2:
        return True
    level = [parsed] if isinstance(parsed, Expr) else []
    if isinstance(parsed, list):
        # The alternatives of a pattern.
        level = [alternative[0] for alternative in parsed]
    for _ in range(MOST_LEVELS):
        level = [child for expression in level for child in expression.children()]
    return bool(level)
