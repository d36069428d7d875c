"""Drops a sort where the nodes are in document order already, or where nothing minds their order."""

from __future__ import annotations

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


def _condition(e: x.Branch | x.Predicate | x.Quantified) -> Expr:
    e.condition = in_any_order(e.condition)
    if type(e) is x.Quantified:
        e.select = in_any_order(e.select)
    return update(e)


def _logical(e: x.Logical) -> Expr:
    e.replace_children(in_any_order)
    return update(e)


def _call(e: x.Call) -> Expr | None:
    if is_call(e, "fn:count"):
        e.arguments[0] = in_any_order(e.arguments[0], duplicates=False)
    elif is_call(e, *_OF_ANY_ORDER):
        e.replace_children(in_any_order)
    else:
        return None
    return update(e)


def _values_in_any_order(e: Expr) -> Expr:
    if type(e) is Recast or is_call(e, "fn:data"):
        e.replace_children(_values_in_any_order)
        return update(e)
    return in_any_order(e)


def _comparison(e: x.Comparison) -> Expr | None:
    if not e.general:
        return None
    e.replace_children(_values_in_any_order)
    return update(e)


def _set_operation(e: x.SetOperation) -> Expr | None:
    if e.operator == "union":
        return None
    e.operands[1] = in_any_order(e.operands[1])
    return update(e)


_RULES: Rules = {
    DocumentOrder: [_sort],
    x.Branch: [_condition],
    x.Predicate: [_condition],
    x.Quantified: [_condition],
    x.Logical: [_logical],
    x.Call: [_call],
    x.Comparison: [_comparison],
    x.SetOperation: [_set_operation],
}
