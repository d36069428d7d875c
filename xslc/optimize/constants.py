"""Constant folding. What would fail is left alone, since it may never be evaluated."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.inference.analyzer import Analyzer, literal, made
from xslc.ir.inference.conversions import boolean_of, type_choice
from xslc.optimize.rewriting import rewrites
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values import arithmetic
from xslc_runtime.model.values.casting import cast
from xslc_runtime.model.values.comparison import OPERATORS
from xslc_runtime.model.values.conversion import item_boolean

_LONGEST_INLINED = 40
_ARITHMETIC = {"+": arithmetic.add, "-": arithmetic.subtract, "*": arithmetic.multiply}
_PLAIN_VALUES = (str, int, float, bool, Decimal)


def _inlined(value: Expr | None) -> Expr | None:
    if type(value) is not x.Literal or type(value.value) not in _PLAIN_VALUES:
        return None
    return None if type(value.value) is str and len(value.value) > _LONGEST_INLINED else literal(value.value)


@rewrites(x.Reference)
def _local_constant(an: Analyzer, e: x.Reference) -> Expr | None:
    return _inlined(e.variable.value)


@rewrites(x.GlobalReference)
def _global_constant(an: Analyzer, e: x.GlobalReference) -> Expr | None:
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


@rewrites(x.Arithmetic)
def _arithmetic(an: Analyzer, e: x.Arithmetic) -> Expr | None:
    return _folded(_ARITHMETIC[e.operator], e.left, e.right) if e.operator in _ARITHMETIC else None


@rewrites(x.Unary)
def _unary(an: Analyzer, e: x.Unary) -> Expr | None:
    return _folded(arithmetic.negate if e.operator == "-" else arithmetic.plus, e.operand)


@rewrites(x.Cast)
def _cast(an: Analyzer, e: x.Cast) -> Expr | None:
    is_plain = e.target in (t.INTEGER, t.DECIMAL, t.BOOLEAN)
    return _folded(lambda value: cast(value, e.target), e.operand) if is_plain else None


@rewrites(x.Comparison)
def _comparison(an: Analyzer, e: x.Comparison) -> Expr | None:
    return _folded(OPERATORS[e.operator], e.left, e.right) if e.native else None


@rewrites(x.Call)
def _call(an: Analyzer, e: x.Call) -> Expr | None:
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
    e.arguments = parts
    return parts[0] if len(parts) == 1 and type(parts[0]) is x.Literal else None


def _truth(e: Expr) -> bool | None:
    return e.value if type(e) is x.Literal and type(e.value) is bool else None


@rewrites(x.Logical)
def _logical(an: Analyzer, e: x.Logical) -> Expr | None:
    deciding = e.operator == "or"
    e.operands = [operand for operand in e.operands if _truth(operand) is not (not deciding)]
    if not e.operands or _truth(e.operands[0]) is deciding:
        return literal(deciding if e.operands else not deciding)
    return boolean_of(an, e.operands[0]) if len(e.operands) == 1 else None


@rewrites(x.Choose)
def _choose(an: Analyzer, e: x.Choose) -> Expr | None:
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
    type_choice(e)
    return e if kept else e.otherwise


@rewrites(x.Choose)
def _empty_first_branch(an: Analyzer, e: x.Choose) -> None:
    """Schematron writes each assertion as an empty xsl:when and an xsl:otherwise."""
    first = e.branches[0]
    if len(e.branches) == 1 and type(first.body) is x.Sequence and not first.body.items:
        first.condition = an.call("fn:not", first.condition)
        first.body, e.otherwise = e.otherwise, made(x.Sequence([]), t.EMPTY)
