"""Checks that the IR is well formed, and that the facts on each node follow from those on its children.

It runs after each step of the pipeline when XSLC_VERIFY_IR is set, as it is in the tests.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import fields
from operator import attrgetter
from typing import NamedTuple, NoReturn

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import update
from xslc.ir.lowered import Deferred, DocumentOrder, ItemAt
from xslc.ir.program import Accumulator, Function, GlobalVariable, Key, Program, Template
from xslc_runtime.model.values.types import SequenceType

_READ_ELSEWHERE: dict[type[Expr], tuple[str, ...]] = {
    x.Reference: ("variable.type", "variable.ordering", "variable.may_be_absent"),
    x.GlobalReference: ("variable.effects",),
    x.CallFunction: ("function.effects",),
}
_OF_ONE_ITEM = (x.Arithmetic, x.Unary, x.Range, x.Cast, x.NodeComparison, i.Text, i.Attribute)


class MalformedIR(AssertionError):
    """A fault in the compiler, never in the stylesheet."""


class Verifier:
    """Most steps change few expressions, so the facts are checked only in those that have changed."""

    def __init__(self) -> None:
        self._verified: dict[Expr, list[object]] = {}

    def verify(self, program: Program, step: str, is_typed: bool) -> None:
        seen: set[Expr] = set()
        bound: set[Variable] = set()
        for owner, root in program.expressions():
            # The rules of one template in several modes share their pattern.
            if type(root) is x.Pattern and root in seen:
                continue
            nodes = [root]
            for e in nodes:
                if e in seen:
                    _fail(step, e, "has two parents")
                seen.add(e)
                for variable in e.binds():
                    if variable in bound:
                        _fail(step, e, f"binds {variable}, which is also bound elsewhere")
                    bound.add(variable)
                if e._fields:
                    nodes += e.children()
            if is_typed:
                self._verify_facts(step, owner, nodes)

    def _verify_facts(self, step: str, owner: object, nodes: list[Expr]) -> None:
        root = nodes[0]
        state = [nodes, *[_STATE_READERS[type(e)](e) for e in nodes]]
        if self._verified.get(root) == state:
            return
        # Children before parents, so that the first fault is the innermost.
        for e in reversed(nodes):
            for fault in _faults(e):
                _fail(step, e, fault)
        for variable in root.free - _in_scope(owner):
            _fail(step, root, f"reads {variable}, which is not in scope")
        self._verified[root] = state


def _fail(step: str, e: Expr, fault: str) -> NoReturn:
    place = f"{e.location.uri}:{e.location.line}" if e.location else "an unknown place"
    raise MalformedIR(f"after the step {step}, the {type(e).__name__} at {place} {fault}")


class _StateReaders(dict[type[Expr], Callable[[Expr], object]]):
    """For each class, a function that reads all that a node's facts follow from, but for its children."""

    def __missing__(self, kind: type[Expr]) -> Callable[[Expr], object]:
        self[kind] = attrgetter(*[each.name for each in fields(kind)], *_READ_ELSEWHERE.get(kind, ()))
        return self[kind]


_STATE_READERS = _StateReaders()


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


def _faults(e: Expr) -> Iterator[str]:
    if type(e) not in (i.WithParam, i.Parameter, x.CallFunction) and Deferred in map(type, e.children()):
        yield "has a Deferred value, but passes it to nothing"
    if type(e) in (x.Path, i.SimpleContent) or (type(e) is x.Step and e.predicates):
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
    if type(e) in _OF_ONE_ITEM:
        return [(each, t.OPTIONAL_ATOMIC) for each in e.children()]
    if type(e) is ItemAt and e.index is not None:
        return [(e.index, t.OPTIONAL_ATOMIC)]
    return [(e.origin, t.ONE_NODE)] if type(e) is x.Step else []
