"""Arithmetic and comparisons: operands are converted until Python's own operators apply, where they can."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.estimates import gives_number
from xslc.ir.facts import literal, typed_call
from xslc.ir.inference.analyzer import Analyzer, infers
from xslc.ir.inference.conversions import (
    as_text,
    atomized,
    boolean_of,
    converted,
    first_of,
    number_of,
    recast,
)
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.types import ANY_ATOMIC, AtomicType, SequenceType

_EXACT = ("integer", "decimal")
_OPTIONAL_INTEGER = SequenceType(t.INTEGER, "?")


def _family(e: Expr) -> str:
    return t.family(e.type.item)


def _operand(an: Analyzer, e: Expr, operator: str) -> Expr:
    e = converted(an, e, t.OPTIONAL_ATOMIC, "XPTY0004", f"an operand of '{operator}'")
    return recast(e, "double") if _family(e) == "untypedAtomic" else e


@infers(x.Arithmetic)
def _arithmetic(an: Analyzer, e: x.Arithmetic) -> Expr:
    left, right = an.infer(e.left), an.infer(e.right)
    if not e.compatible:
        left, right = _operand(an, left, e.operator), _operand(an, right, e.operator)
    elif gives_number(e.operator, left.type, right.type):
        left, right = number_of(an, left), number_of(an, right)
    else:
        return typed_call("xslc:compatible-arithmetic", literal(e.operator), left, right)
    families = _family(left), _family(right)
    item: AtomicType = ANY_ATOMIC
    if t.NUMBERS.issuperset(families):
        item = t.NUMERIC
        if "double" in families:
            left, right, item = recast(left, "double"), recast(right, "double"), t.DOUBLE
        elif families[0] in _EXACT and families[1] in _EXACT:
            item = t.DECIMAL if "decimal" in families or e.operator == "div" else t.INTEGER
    elif e.operator == "mod" or (e.operator in ("+", "-") and not t.NUMBERS.isdisjoint(families)):
        item = t.DOUBLE if "double" in families else t.NUMERIC
    e.left, e.right = left, right
    item = t.INTEGER if e.operator == "idiv" else item
    e.type = t.occurring(item, left.type.allows_empty or right.type.allows_empty, False)
    return e


@infers(x.Unary)
def _unary(an: Analyzer, e: x.Unary) -> Expr:
    operand = an.infer(e.operand)
    operand = e.operand = number_of(an, operand) if e.compatible else _operand(an, operand, e.operator)
    item = {"integer": t.INTEGER, "decimal": t.DECIMAL, "double": t.DOUBLE}.get(_family(operand), t.NUMERIC)
    e.type = t.occurring(item, operand.type.allows_empty, False)
    return e


@infers(x.Range)
def _range(an: Analyzer, e: x.Range) -> Expr:
    bounds = [an.infer(e.start), an.infer(e.stop)]
    e.start, e.stop = (
        converted(
            an,
            first_of(each) if e.compatible else each,
            _OPTIONAL_INTEGER,
            "XPTY0004",
            "an operand of 'to'",
        )
        for each in bounds
    )
    e.type = SequenceType(t.INTEGER, "*")
    return e


@infers(x.Logical)
def _logical(an: Analyzer, e: x.Logical) -> Expr:
    e.operands = [an.infer(operand) for operand in e.operands]
    e.type = t.ONE_BOOLEAN
    return e


@infers(x.Comparison)
def _comparison(an: Analyzer, e: x.Comparison) -> Expr:
    left, right = an.infer(e.left), an.infer(e.right)
    e.type = t.ONE_BOOLEAN
    if not e.general:
        role = f"an operand of '{e.operator}'"
        left, right = (converted(an, each, t.OPTIONAL_ATOMIC, "XPTY0004", role) for each in (left, right))
        e.type = t.occurring(t.BOOLEAN, left.type.allows_empty or right.type.allows_empty, False)
    elif e.static.compatible:
        return _compatible(an, e, left, right)
    else:
        left, right = atomized(an, left), atomized(an, right)
        if _family(left) == "untypedAtomic" and _family(right) in t.NUMBERS:
            left = recast(left, "double")
        elif _family(right) == "untypedAtomic" and _family(left) in t.NUMBERS:
            right = recast(right, "double")
        elif _family(left) == "untypedAtomic" and _family(right) == "boolean":
            left = recast(recast(left, "string"), "boolean")
    return _with_operands(e, left, right)


def _with_operands(e: x.Comparison, left: Expr, right: Expr) -> Expr:
    families = _family(left), _family(right)
    if t.TEXTS.issuperset(families):
        left, right = as_text(left), as_text(right)
        e.native = e.static.collation == CODEPOINT_COLLATION
    elif t.NUMBERS.issuperset(families):
        if "double" in families:
            left, right = (each if _is_count(each) else recast(each, "double") for each in (left, right))
        exact = families[0] in _EXACT and families[1] in _EXACT
        e.native = exact or "double" in families or _is_small_integer(left) or _is_small_integer(right)
    else:
        e.native = families == ("boolean", "boolean")
    e.left, e.right = left, right
    return e


def _is_count(e: Expr) -> bool:
    """Whether this is an integer that is exactly a double too."""
    if type(e) is x.Call:
        return e.function.name in ("fn:count", "fn:string-length")
    return _is_small_integer(e) or (type(e) is x.Reference and e.variable.is_count)


def _comparable_numbers(e: Expr) -> Expr:
    return e if _is_count(e) else recast(e, "number")


def _is_small_integer(e: Expr) -> bool:
    # Even as an xs:float such a number is exact.
    return type(e) is x.Literal and type(e.value) is int and abs(e.value) < 2**24


def _compatible(an: Analyzer, e: x.Comparison, left: Expr, right: Expr) -> Expr:
    """A general comparison in XPath 1.0 compatibility mode (XPath 3.7.2)."""
    if t.is_one(left.type, "boolean") or t.is_one(right.type, "boolean"):
        return _with_operands(e, boolean_of(left), boolean_of(right))
    families = {_family(left), _family(right)}
    are_plain = t.is_plain_item(left.type.item) and t.is_plain_item(right.type.item) and not an.schema_aware
    if are_plain and (e.operator not in ("eq", "ne") or families & t.NUMBERS):
        return _with_operands(e, _comparable_numbers(left), _comparable_numbers(right))
    if families <= t.TEXTS | {"node"} and e.operator in ("eq", "ne") and not an.schema_aware:
        return _with_operands(e, atomized(an, left), atomized(an, right))
    e.left, e.right = left, right
    return e
