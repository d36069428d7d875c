"""Checks that the IR is well formed, and that the facts on each node follow from those on its children.

It runs after each step of the pipeline when XSLC_VERIFY_IR is set, as it is in the tests.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import update
from xslc.ir.lowered import Deferred, DocumentOrder, ItemAt
from xslc.ir.program import Accumulator, Function, GlobalVariable, Key, Program, Template
from xslc_runtime.model.values.types import SequenceType


class MalformedIR(AssertionError):
    """A fault in the compiler, never in the stylesheet."""


def verify(program: Program, step: str, is_typed: bool) -> None:
    seen: set[Expr] = set()
    bound: set[Variable] = set()
    for owner, root in program.expressions():
        # The rules of one template in several modes share their pattern.
        if type(root) is x.Pattern and root in seen:
            continue
        # Children before parents, so that the first fault is the innermost.
        for e in reversed(list(root.walk())):
            faults = [*_structure(e, seen, bound), *(_facts(e) if is_typed else ())]
            if e is root and is_typed:
                faults += [f"reads {each}, which is not in scope" for each in e.free - _in_scope(owner)]
            if faults:
                place = f"{e.location.uri}:{e.location.line}" if e.location else "an unknown place"
                raise MalformedIR(f"after the step {step}, the {type(e).__name__} at {place} {faults[0]}")


def _in_scope(owner: object) -> set[Variable]:
    if isinstance(owner, Template):
        return {*owner.focus.variables, *(parameter.variable for parameter in owner.parameters)}
    if isinstance(owner, Function):
        return set(owner.parameters)
    if isinstance(owner, GlobalVariable):
        return set(owner.focus.variables)
    if isinstance(owner, Key):
        return {variable for each in owner.definitions for variable in each.focus.variables}
    if isinstance(owner, Accumulator):
        of_rules = [variable for rule in owner.rules for variable in (*rule.focus.variables, rule.value)]
        return {*owner.focus.variables, *of_rules}
    return set()


def _structure(e: Expr, seen: set[Expr], bound: set[Variable]) -> Iterator[str]:
    if e in seen:
        yield "has two parents"
    seen.add(e)
    for variable in e.binds():
        if variable in bound:
            yield f"binds {variable}, which is also bound elsewhere"
        bound.add(variable)
    passes_values = isinstance(e, i.WithParam | x.CallFunction)
    if not passes_values and any(type(child) is Deferred for child in e.children()):
        yield "has a Deferred value, but passes it to nothing"


def _facts(e: Expr) -> Iterator[str]:
    if isinstance(e, x.Path | i.SimpleContent) or (type(e) is x.Step and e.predicates):
        yield "has not been lowered"
        return
    fresh = _worked_out_again(e)
    if fresh.free != e.free:
        yield f"has the free variables {set(fresh.free)}, but claims {set(e.free)}"
    if fresh.effects & ~e.effects:
        yield "has an effect that it does not claim"
    if fresh.kinds & ~e.kinds:
        yield "has a class of node below it that it does not claim"
    if e.ordering & ~fresh.ordering:
        yield "claims an order that does not follow from its children"
    if fresh.type.allows_many != e.type.allows_many or (fresh.type.allows_empty and not e.type.allows_empty):
        yield f"has the type {fresh.type}, but claims {e.type}"
    for operand, kind in _demands(e):
        if operand.type.item is not t.NO_ITEM and operand.type.allows_many and not kind.allows_many:
            yield f"has an operand of type {operand.type}, where it takes {kind}"
    if (
        type(e) is DocumentOrder
        and e.method != "mixed"
        and t.family(e.type.item) != "node"
        and e.type.item is not t.NO_ITEM
    ):
        yield f"sorts values of type {e.type}"


class _Facts(NamedTuple):
    type: SequenceType
    ordering: int
    free: frozenset[Variable]
    effects: int
    kinds: int


def _worked_out_again(e: Expr) -> _Facts:
    claimed = e.type, e.ordering, e.free, e.effects, e.kinds
    update(e)
    fresh = _Facts(e.type, e.ordering, e.free, e.effects, e.kinds)
    e.type, e.ordering, e.free, e.effects, e.kinds = claimed
    return fresh


def _demands(e: Expr) -> list[tuple[Expr, SequenceType]]:
    """The operands that must have been converted to at most one item."""
    if type(e) is x.Call:
        return [(each, e.function.parameter(index).type) for index, each in enumerate(e.arguments)]
    if isinstance(e, x.Arithmetic | x.Unary | x.Range | x.Cast | x.NodeComparison | i.Text | i.Attribute):
        return [(each, t.OPTIONAL_ATOMIC) for each in e.children()]
    if type(e) is ItemAt and e.index is not None:
        return [(e.index, t.OPTIONAL_ATOMIC)]
    return [(e.origin, t.ONE_NODE)] if type(e) is x.Step else []
