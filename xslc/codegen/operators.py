"""Logical and arithmetic operators. Python's own are used where the types are known."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from xslc.codegen.code import (
    FALSE,
    NONE,
    TRUE,
    Relation,
    Sum,
    all_of,
    any_of,
    conditional,
    negated,
    relation,
    tight,
)
from xslc.codegen.writer import Writer, tests, values
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.naming import item_name
from xslc.ir.safety import reads_deferred_error

_GENERAL = {
    "+": "add",
    "-": "subtract",
    "*": "multiply",
    "div": "divide",
    "mod": "modulo",
    "idiv": "integer_divide",
}
_TYPED = {
    ("integer", "mod"): "modulo_integers",
    ("integer", "idiv"): "divide_integers_whole",
    ("integer", "div"): "divide_decimals",
    ("double", "mod"): "modulo_doubles",
    ("double", "div"): "divide_doubles",
}


# A test, and the expression that it comes from.
Operand = tuple[Expr, Callable[[], str]]


def short_circuit(w: Writer, join: Callable[[list[str]], str], operands: list[Operand]) -> str:
    """Join tests with `all_of` or `any_of`. The statements of one run only if those before do not decide."""
    parts = [operands[0][1]()]
    name = None
    for e, generate in operands[1:]:
        if name is None and reads_deferred_error(e):
            name = w.local("outcome")
        lines, code = w.inline_test(e, generate)
        if not lines:
            parts.append(code)
            continue
        assert name is not None
        if parts != [name]:
            w.emit(f"{name} = {join(parts)}")
        with w.when(name if join is all_of else negated(name)):
            w.lines += lines
            w.emit(f"{name} = {code}")
        parts = [name]
    return join(parts)


def as_bool(code: str) -> str:
    return code if type(code) is Relation or code is TRUE or code is FALSE else f"bool({code})"


@tests(x.Logical)
def _test_logical(w: Writer, e: x.Logical) -> str:
    join = all_of if e.operator == "and" else any_of
    return short_circuit(w, join, [(operand, partial(w.test, operand)) for operand in e.operands])


@values(x.Logical)
def _logical(w: Writer, e: x.Logical) -> str:
    return as_bool(_test_logical(w, e))


def unless_empty(w: Writer, operands: list[Expr], operate: Callable[..., str]) -> str:
    """What `operate` makes of the operands' values, or None if any is empty."""
    names, absent = [], []
    for operand in operands:
        name = w.value(operand)
        if operand.type.allows_empty:
            first, name = w.reuse(name, item_name(operand))
            absent.append(relation(first, "is", NONE))
        names.append(name)
    return conditional(NONE, any_of(absent), operate(*names)) if absent else operate(*names)


@values(x.Arithmetic)
def _arithmetic(w: Writer, e: x.Arithmetic) -> str:
    found, operator = t.family(e.left.type.item), e.operator
    if found in ("integer", "double") and found == t.family(e.right.type.item):
        by_constant = operator == "div" and found == "double" and type(e.right) is x.Literal and e.right.value
        if operator in ("+", "-", "*") or by_constant:
            symbol = "/" if by_constant else operator
            return unless_empty(w, [e.left, e.right], lambda a, b: Sum(f"{tight(a)} {symbol} {tight(b)}"))
        if function := _TYPED.get((found, operator)):
            return unless_empty(w, [e.left, e.right], lambda a, b: f"{w.use(function)}({a}, {b})")
    return f"{w.use(_GENERAL[operator])}({w.value(e.left)}, {w.value(e.right)})"


@values(x.Unary)
def _unary(w: Writer, e: x.Unary) -> str:
    if t.family(e.operand.type.item) in ("integer", "double"):
        return unless_empty(w, [e.operand], lambda number: Sum(e.operator + tight(number)))
    return f"{w.use('negate' if e.operator == '-' else 'plus')}({w.value(e.operand)})"


@values(x.Range)
def _range(w: Writer, e: x.Range) -> str:
    return f"{w.use('integer_range')}({w.value(e.start)}, {w.value(e.stop)})"
