"""A step from many nodes starts only from those whose results cover the rest.

`//a//a` and `//a/ancestor::a` would otherwise collect every pair of nested elements, and `a/following::b`
every pair of a and b, only to drop the duplicates.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import DISTINCT, PEERS, SORTED, Expr
from xslc.ir.facts import is_call, literal, typed_call
from xslc.ir.lowered import DocumentOrder
from xslc.ir.program import Program
from xslc.ir.safety import can_share, fails_on_some_data
from xslc.optimize.rewriting import rewrite, update_all
from xslc.optimize.steps import step_from
from xslc_runtime.model.values.types import SequenceType

_SIDEWAYS = ("following", "preceding", "following-sibling", "preceding-sibling")
_DOWNWARDS = ("descendant", "descendant-or-self", "containers")


def skip_overlaps(program: Program) -> None:
    """Before sorts are dropped. A search that stops early must not meet errors in later starting nodes."""
    rewrite(program, {DocumentOrder: [lambda e: None if fails_on_some_data(e) else _covered(e)]})


def skip_sorted_overlaps(program: Program) -> None:
    """After sorts are dropped. Under a sort that is left, all the starting nodes are visited anyway."""
    rewrite(program, {DocumentOrder: [_covered]})


def _covered(e: DocumentOrder) -> Expr | None:
    path = e.operand
    if e.method != "sort" or type(path) is not x.ForEach or not path.select.type.allows_many:
        return None
    step, counts = step_from(path.body, path.focus) or (None, True)
    select = path.select
    if step is None or counts or not can_share(path.body) or is_call(select, "xslc:covering-origins"):
        return None
    origins = SequenceType(select.type.item, "*")
    if step.axis in _SIDEWAYS or (step.axis in _DOWNWARDS and not select.ordering & PEERS):
        is_outermost = step.axis == "descendant"
        ordering = SORTED | PEERS if is_outermost else DISTINCT
        arguments = select, literal(step.axis)
        path.select = typed_call("xslc:covering-origins", *arguments, result=origins, ordering=ordering)
    elif step.axis.startswith("ancestor"):
        arguments = select, literal(step.axis == "ancestor-or-self")
        path.select = typed_call("xslc:all-ancestors", *arguments, ordering=DISTINCT)
        path.focus.item.type = t.ONE_NODE
        step.axis, step.type = "self", SequenceType(step.test, "?")
    else:
        return None
    update_all(e)
    return path if path.ordering & SORTED == SORTED else e
