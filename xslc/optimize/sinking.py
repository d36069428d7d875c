"""Moves a variable into the one branch that reads it, so that the other branches do not compute it."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
from xslc.ir.facts import typed, update
from xslc.ir.program import Program
from xslc.ir.safety import can_drop
from xslc.optimize.rewriting import rewrite

# A variable is moved past no more than this many others, which keeps compile time linear.
_FARTHEST = 40


def sink_variables(program: Program) -> None:
    rewrite(program, {x.Let: [_sunk]})


def _sunk(e: x.Let) -> Expr | None:
    if type(e.value) in (x.Reference, x.Literal, i.Captured) or not can_drop(e.value):
        return None
    return e.body if e.variable in e.body.free and _sink(e, e.body, 0) else None


def _sink(let: x.Let, e: Expr, distance: int) -> bool:
    """Move the binding into a conditional part of `e`, if all its readers are in one."""
    variable = let.variable
    moved = False
    if type(e) is x.Let:
        moved = distance < _FARTHEST and variable not in e.value.free and _sink(let, e.body, distance + 1)
    elif type(e) is x.Sequence:
        readers = [item for item in e.items if variable in item.free]
        moved = len(readers) == 1 and _sink(let, readers[0], distance)
    elif type(e) is i.Element:
        moved = _sink(let, e.content, distance)
    elif type(e) is x.Choose:
        moved = _sink_into_branch(let, e)
    if moved:
        update(e)
    return moved


def _sink_into_branch(let: x.Let, e: x.Choose) -> bool:
    variable = let.variable
    readers = [index for index, each in enumerate(e.branches) if variable in each.free]
    if not readers:
        e.otherwise = _around(let, e.otherwise)
        return True
    first = e.branches[readers[0]]
    if len(readers) == 1 and variable not in first.condition.free and variable not in e.otherwise.free:
        first.body = _around(let, first.body)
        return True
    if readers[0] == 0:
        return False
    rest = typed(x.Choose(e.branches[readers[0] :], e.otherwise, location=first.location))
    e.branches, e.otherwise = e.branches[: readers[0]], _around(let, rest)
    return True


def _around(let: x.Let, body: Expr) -> Expr:
    return (
        body if _sink(let, body, 0) else update(x.Let(let.variable, let.value, body, location=let.location))
    )
