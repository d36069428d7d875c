"""Constant folding. What would fail is left alone, since it may never be evaluated."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.facts import literal, typed, typed_call, update
from xslc.ir.inference.conversions import boolean_of, recast
from xslc.ir.lowered import Recast
from xslc.ir.program import Program
from xslc.optimize.rewriting import Rules, rewrite
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values import arithmetic
from xslc_runtime.model.values.casting import cast
from xslc_runtime.model.values.comparison import OPERATORS
from xslc_runtime.model.values.conversion import item_boolean
from xslc_runtime.model.values.types import is_sequence_subtype

_LONGEST_INLINED = 40
_ARITHMETIC = {"+": arithmetic.add, "-": arithmetic.subtract, "*": arithmetic.multiply}
_PLAIN_VALUES = (str, int, float, bool, Decimal)


def fold_constants(program: Program) -> None:
    rewrite(program, _RULES)


def _inlined(value: Expr | None) -> Expr | None:
    if type(value) is not x.Literal or type(value.value) not in _PLAIN_VALUES:
        return None
    return None if type(value.value) is str and len(value.value) > _LONGEST_INLINED else literal(value.value)


def _local_constant(e: x.Reference) -> Expr | None:
    return _inlined(e.variable.value)


def _global_constant(e: x.GlobalReference) -> Expr | None:
    return None if e.variable.is_parameter else _inlined(e.variable.value)


def _folded(operate: Callable[..., Any], *operands: Expr) -> Expr | None:
    values = [operand.value for operand in operands if type(operand) is x.Literal]
    if len(values) < len(operands):
        return None
    try:
        result = operate(*values)
    except DynamicError:
        return None
    return literal(result) if type(result) in _PLAIN_VALUES else None


def _arithmetic(e: x.Arithmetic) -> Expr | None:
    return _folded(_ARITHMETIC[e.operator], e.left, e.right) if e.operator in _ARITHMETIC else None


def _unary(e: x.Unary) -> Expr | None:
    return _folded(arithmetic.negate if e.operator == "-" else arithmetic.plus, e.operand)


def _cast(e: x.Cast) -> Expr | None:
    is_plain = e.target in (t.INTEGER, t.DECIMAL, t.BOOLEAN)
    return _folded(lambda value: cast(value, e.target), e.operand) if is_plain else None


def _comparison(e: x.Comparison) -> Expr | None:
    if not e.native:
        return None
    truth = _truth(e.right)
    if (
        truth is not None
        and e.operator in ("eq", "ne")
        and t.is_one(e.left.type, "boolean")
        and _truth(e.left) is None
    ):
        return e.left if truth == (e.operator == "eq") else typed_call("fn:not", e.left)
    return _folded(OPERATORS[e.operator], e.left, e.right)


def _recast(e: Recast) -> Expr | None:
    folded = recast(e.operand, e.to) if type(e.operand) is x.Literal else None
    return folded if type(folded) is x.Literal else None


def _instance_of(e: x.InstanceOf) -> Expr | None:
    operand = e.operand
    is_present = type(operand) is x.Reference and not operand.variable.may_be_absent
    return literal(True) if is_present and is_sequence_subtype(operand.type, e.target) else None


def _alternative(e: x.Alternative) -> Expr | None:
    if e.condition is None or not _truth(e.condition):
        return None
    e.condition = None
    return update(e)


def _call(e: x.Call) -> Expr | None:
    if e.function.name == "fn:boolean":
        return _folded(item_boolean, e.arguments[0])
    if e.function.name == "fn:not":
        return _folded(lambda value: not item_boolean(value), e.arguments[0])
    if e.function.name != "fn:concat":
        return None
    parts: list[Expr] = []
    for argument in e.arguments:
        is_concat = type(argument) is x.Call and argument.function is e.function
        for part in argument.children() if is_concat else (argument,):
            if parts and (joined := _folded(lambda a, b: a + b, parts[-1], part)):
                parts[-1] = joined
            else:
                parts.append(part)
    if parts == e.arguments:
        return None
    e.arguments = parts
    return parts[0] if len(parts) == 1 and type(parts[0]) is x.Literal else update(e)


def _truth(e: Expr) -> bool | None:
    return e.value if type(e) is x.Literal and type(e.value) is bool else None


def _logical(e: x.Logical) -> Expr | None:
    if all(_truth(operand) is None for operand in e.operands):
        return None
    deciding = e.operator == "or"
    e.operands = [operand for operand in e.operands if _truth(operand) is not (not deciding)]
    if not e.operands or _truth(e.operands[0]) is deciding:
        return literal(deciding if e.operands else not deciding)
    return boolean_of(e.operands[0]) if len(e.operands) == 1 else update(e)


def _choose(e: x.Choose) -> Expr | None:
    if all(_truth(branch.condition) is None for branch in e.branches):
        return None
    kept = []
    for branch in e.branches:
        if _truth(branch.condition):
            e.otherwise = branch.body
            break
        if _truth(branch.condition) is None:
            kept.append(branch)
    e.branches = kept
    return update(e) if kept else e.otherwise


def _empty_first_branch(e: x.Choose) -> Expr | None:
    """Schematron writes each assertion as an empty xsl:when and an xsl:otherwise."""
    first = e.branches[0]
    if len(e.branches) == 1 and type(first.body) is x.Sequence and not first.body.items:
        first.condition = typed_call("fn:not", first.condition)
        first.body, e.otherwise = e.otherwise, typed(x.Sequence([]))
        return update(e)
    return None


_RULES: Rules = {
    x.Reference: [_local_constant],
    x.GlobalReference: [_global_constant],
    x.Arithmetic: [_arithmetic],
    x.Unary: [_unary],
    x.Cast: [_cast],
    x.Comparison: [_comparison],
    x.Call: [_call],
    x.Logical: [_logical],
    x.Choose: [_choose, _empty_first_branch],
    x.InstanceOf: [_instance_of],
    x.Alternative: [_alternative],
    Recast: [_recast],
}
