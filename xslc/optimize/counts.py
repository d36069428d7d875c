"""Answers the idioms that count nodes or compare their ids without sorting the nodes or making the ids."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.facts import typed, typed_call
from xslc.ir.lowered import DocumentOrder
from xslc.ir.program import Program
from xslc.optimize.rewriting import rewrite
from xslc.optimize.sorts import in_any_order
from xslc_runtime.model.values.types import SequenceType

_EXISTENCE = {
    **dict.fromkeys([("gt", 0), ("ne", 0), ("ge", 1)], "fn:exists"),
    **dict.fromkeys([("eq", 0), ("le", 0), ("lt", 1)], "fn:empty"),
}


def simplify_counts(program: Program) -> None:
    rewrite(program, {x.Call: [_count], x.Comparison: [_same_id, _count_against_zero]})


def _count(e: x.Call) -> Expr | None:
    if e.function.name != "fn:count":
        return None
    counted = e.arguments[0]
    if type(counted) is x.SetOperation and counted.operator == "union":
        nodes = typed(x.Sequence([in_any_order(operand) for operand in counted.operands]))
        return typed_call("xslc:count-distinct", nodes)
    if type(counted) is DocumentOrder and counted.method == "sort":
        return typed_call("xslc:count-distinct", counted.operand)
    return None


def _same_id(e: x.Comparison) -> Expr | None:
    """`generate-id(a) = generate-id(b)` asks whether a is b, where one of them surely exists."""
    calls = [
        each for each in (e.left, e.right) if type(each) is x.Call and each.function.name == "fn:generate-id"
    ]
    if len(calls) < 2 or not e.native or e.operator not in ("eq", "ne"):
        return None
    left, right = (call.arguments[0] for call in calls)
    if left.type.allows_empty and right.type.allows_empty:
        return None
    same = typed(x.NodeComparison("is", left, right), SequenceType(t.BOOLEAN, "?"))
    return typed_call("fn:boolean" if e.operator == "eq" else "fn:not", same)


def _count_against_zero(e: x.Comparison) -> Expr | None:
    """`count(a) > 0` can stop at the first item."""
    count, bound = e.left, e.right
    if not e.native or type(count) is not x.Call or type(bound) is not x.Literal:
        return None
    name = _EXISTENCE.get((e.operator, bound.value))
    if name is None or count.function.name != "fn:count":
        return None
    return typed_call(name, in_any_order(count.arguments[0]))
