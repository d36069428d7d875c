"""Recognizes a step with its predicates, for the passes that change its axis."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir.base import Expr, Focus
from xslc.ir.facts import is_reference
from xslc.ir.lowered import DocumentOrder


def step_from(e: Expr, focus: Focus) -> tuple[x.Step, bool] | None:
    """The step, if this is one from the context item, and whether any of its predicates counts."""
    counts = False
    while isinstance(e, x.Filter | DocumentOrder):
        if isinstance(e, DocumentOrder):
            e = e.operand
            continue
        if not e.predicate.free.isdisjoint(focus.variables):
            return None
        counts |= e.predicate.focus.is_counted_in(e.predicate.condition)
        e = e.base
    return (e, counts) if type(e) is x.Step and is_reference(e.origin, focus.item) else None
