"""Drops a sort where the nodes are in document order already, or where nothing minds their order."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from xslc.ir import expressions as x
from xslc.ir.base import DISTINCT, SORTED, Expr
from xslc.ir.facts import is_call, update
from xslc.ir.lowered import DocumentOrder, Recast
from xslc.ir.program import Program
from xslc.ir.safety import can_reorder
from xslc.optimize.rewriting import Rules, rewrite
from xslc_runtime.model.values.types import NodeType

_OF_ANY_ORDER = (
    *("fn:not", "fn:boolean", "fn:exists", "fn:empty", "set:has-same-node"),
    *("xslc:node-set", "xslc:covering-origins", "xslc:all-ancestors"),
)


def drop_sorts(program: Program) -> None:
    rewrite(program, _RULES, containing=DocumentOrder)


def in_any_order(e: Expr, duplicates: bool = True) -> Expr:
    """The same nodes for a consumer that does not mind their order, nor perhaps `duplicates`."""
    if type(e.type.item) is not NodeType or not e.kinds & DocumentOrder.KIND:
        return e
    if type(e) is DocumentOrder:
        return in_any_order(e.operand, duplicates) if duplicates or e.operand.ordering & DISTINCT else e
    if type(e) is x.ForEach and not e.focus.is_counted_in(e.body):
        # New nodes are ordered by when they were made, so a loop that makes them keeps its order.
        if can_reorder(e.body):
            e.select = in_any_order(e.select, duplicates)
        e.body = in_any_order(e.body, duplicates)
    elif type(e) is x.Filter and not e.predicate.focus.is_counted_in(e.predicate.condition):
        if can_reorder(e.predicate):
            e.base = in_any_order(e.base, duplicates)
    elif type(e) is x.Let:
        e.body = in_any_order(e.body, duplicates)
    return update(e)


def _sort(e: DocumentOrder) -> Expr | None:
    operand = e.operand
    if e.method == "mixed":
        return None
    if not operand.type.allows_many or (e.method == "sort" and operand.ordering & SORTED == SORTED):
        return operand
    if e.method == "reverse" or type(operand) is not x.ForEach or not operand.select.type.allows_many:
        return None
    # This sort makes up for those within the path, but duplicates would multiply at each step.
    if not operand.focus.is_counted_in(operand.body) and can_reorder(operand.body):
        operand.select = in_any_order(operand.select, duplicates=False)
    operand.body = in_any_order(operand.body)
    update(operand)
    return update(e)


def _unordered(e: Expr, operands: list[Expr], unorder: Callable[[Expr], Expr] = in_any_order) -> Expr | None:
    """The node, once these operands of it have lost their sorts."""
    sorting = [operand for operand in operands if operand.kinds & DocumentOrder.KIND]
    if not sorting:
        return None
    e.replace_children(lambda child: unorder(child) if child in sorting else child)
    return update(e)


def _call(e: x.Call) -> Expr | None:
    if e.function.name == "fn:count":
        return _unordered(e, e.arguments, partial(in_any_order, duplicates=False))
    return _unordered(e, e.arguments) if e.function.name in _OF_ANY_ORDER else None


def _values_in_any_order(e: Expr) -> Expr:
    if type(e) is Recast or is_call(e, "fn:data"):
        e.replace_children(_values_in_any_order)
        return update(e)
    return in_any_order(e)


_RULES: Rules = {
    DocumentOrder: [_sort],
    x.Branch: [lambda e: _unordered(e, [e.condition])],
    x.Predicate: [lambda e: _unordered(e, [e.condition])],
    x.Quantified: [lambda e: _unordered(e, [e.select, e.condition])],
    x.Logical: [lambda e: _unordered(e, e.operands)],
    x.Call: [_call],
    x.Comparison: [lambda e: _unordered(e, [e.left, e.right] if e.general else [], _values_in_any_order)],
    x.SetOperation: [lambda e: _unordered(e, [] if e.operator == "union" else e.operands[1:])],
}
