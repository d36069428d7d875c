"""Turns `a//b` into `a/descendant::b`, which is one search and not one for each node below `a`."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir.base import Expr
from xslc.ir.facts import is_reference
from xslc.ir.lowered import DocumentOrder
from xslc.ir.ordering import axis_ordering, union_ordering
from xslc.ir.program import Program
from xslc.optimize.rewriting import rewrite, update_all
from xslc.optimize.steps import step_from


def shorten_descents(program: Program) -> None:
    rewrite(program, {DocumentOrder: [_descent]})


def _descent(e: DocumentOrder) -> Expr | None:
    path = e.operand
    if e.method != "sort" or type(path) is not x.ForEach or type(path.select) is not DocumentOrder:
        return None
    left = path.select.operand
    if type(left) is not x.ForEach or type(descent := left.body) is not x.Step:
        return None
    is_descent = descent.axis == "descendant-or-self" and descent.test.kind is None
    if not is_descent or not is_reference(descent.origin, left.focus.item):
        return None
    right = path.body
    operands = right.operands if type(right) is x.SetOperation and right.operator == "union" else [right]
    steps = [found for each in operands if (found := step_from(each, path.focus))]
    if len(steps) < len(operands) or any(step.axis not in ("child", "attribute") for step, _ in steps):
        return None
    if all(step.axis == "child" and not counts for step, counts in steps):
        path.select = left.select
        for step, _ in steps:
            step.axis, step.ordering = "descendant", axis_ordering("descendant")
        if type(right) is x.SetOperation:
            right.ordering = union_ordering(right)
    else:
        # A predicate that counts does so among siblings, so each parent is needed. Leaves are not.
        descent.axis = "containers"
    return update_all(e)
