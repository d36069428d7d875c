"""Keeps the set of nodes that a pattern such as `a[3]` selects below a parent, for the other children."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir.base import Expr
from xslc.ir.facts import is_call, typed, update
from xslc.ir.lowered import Memoized
from xslc.ir.program import Program
from xslc.optimize.rewriting import rewrite


def keep_pattern_sets(program: Program) -> None:
    rewrite(program, {x.Pattern: [_pattern]})


def _pattern(pattern: x.Pattern) -> Expr | None:
    if not any(is_call(each, "xslc:node-set") for each in pattern.find(x.Call)):
        return None
    # A set that depends on one of these may differ for each item that is matched.
    varying = {*pattern.free, pattern.focus.item, *(each.variable for each in pattern.alternatives)}

    def keep(e: Expr) -> Expr:
        e.replace_children(keep)
        update(e)
        if is_call(e, "xslc:node-set") and e.free.isdisjoint(varying):
            return typed(Memoized(sorted(e.free, key=lambda variable: variable.name), e))
        return e

    return keep(pattern)
