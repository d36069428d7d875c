"""The limit on how deep an expression may be. Later stages recurse over it, partly on the C stack."""

from __future__ import annotations

from itertools import accumulate

from xslc.ir.base import Expr

MAX_BRACKETS = 500
MAX_LEVELS = 4000
_STEPS = {"(": 1, "[": 1, "{": 1, ")": -1, "]": -1, "}": -1}


def has_too_many_brackets(words: list[str]) -> bool:
    return len(words) > MAX_BRACKETS and max(accumulate(_STEPS.get(word, 0) for word in words)) > MAX_BRACKETS


def has_too_many_levels(parsed: object, words: list[str]) -> bool:
    """Whether the parsed tree is too deep. A chain of operators or steps is as deep as it is long."""
    if len(words) < MAX_LEVELS:
        return False
    # Function types that return function types nest without brackets, and are not in the tree.
    if words.count("function") > MAX_LEVELS // 2:
        return True
    level = [parsed] if isinstance(parsed, Expr) else []
    if isinstance(parsed, list):
        # The alternatives of a pattern.
        level = [alternative[0] for alternative in parsed]
    for _ in range(MAX_LEVELS):
        level = [child for expression in level for child in expression.children()]
    return bool(level)
