"""Rewrites a pattern so that a backtracking engine has fewer ways to match it, with the same results.

In (.|\\s)* both branches match a space, so a failing match tries 2**n ways through n spaces. Neighbouring
branches of one character each are therefore merged into one class.
"""

from __future__ import annotations

from itertools import groupby

from xslc_runtime.library.regex.character_sets import union
from xslc_runtime.library.regex.syntax_tree import (
    Assertion,
    BackReference,
    Characters,
    Choice,
    Concatenation,
    Term,
    one_of,
)


def rewrite(term: Term, ignores_case: bool) -> Term:
    match term:
        case Characters() | Assertion() | BackReference():
            return term
        case Concatenation(items):
            return Concatenation(
                [item if type(item) is Characters else rewrite(item, ignores_case) for item in items]
            )
        case Choice():
            branches: list[Term] = []
            rewritten = [rewrite(branch, ignores_case) for branch in term.branches]
            for _, group in groupby(rewritten, type):
                neighbours = list(group)
                singles = [each for each in neighbours if isinstance(each, Characters)]
                branches += _merged(singles, ignores_case) if len(singles) > 1 else neighbours
            return branches[0] if len(branches) == 1 else Choice(branches)
        case _:
            return term._replace(body=rewrite(term.body, ignores_case))


def _merged(branches: list[Characters], ignores_case: bool) -> list[Characters]:
    spans = [span for branch in branches for span in branch.ranges]
    ranges = union(spans)
    if not ignores_case and all(branch.is_exact for branch in branches):
        return [one_of(ranges)]
    if sum(end - start for start, end in ranges) == sum(end - start for start, end in spans):
        # No character is in two branches, and Python matches them faster as they are.
        return branches
    return [Characters(f"(?>{'|'.join(branch.source for branch in branches)})", ranges, is_exact=False)]
