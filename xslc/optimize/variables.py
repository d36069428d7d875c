"""Variables: evaluated only in the branch that reads them, and never built as a tree to be read as text."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import JUMPS, Expr, Variable
from xslc.ir.inference.analyzer import Analyzer, made
from xslc.ir.inference.conversions import in_branches, recast, type_choice
from xslc.ir.inference.paths import reference
from xslc.ir.lowered import Recast, is_part
from xslc.optimize.rewriting import rewrites

# A variable is moved past no more than this many others, which keeps compile time linear.
_FARTHEST = 40


def _is_only_read_as_string(body: Expr, variable: Variable, holders: list[Expr]) -> bool:
    """`holders` gets the nodes that have such a reading as a child."""
    waiting = [body]
    while waiting:
        holder = waiting.pop()
        for e in holder.children():
            if _reads_string(e, variable):
                holders.append(holder)
            elif type(e) is x.Reference and e.variable is variable:
                return False
            elif e.free & variable.bit or is_part(e):
                waiting.append(e)
    return True


def _reads_string(e: Expr, variable: Variable) -> bool:
    return (
        type(e) is Recast
        and e.to == "string"
        and type(e.operand) is x.Reference
        and e.operand.variable is variable
    )


@rewrites(x.Let)
def _string_variable(an: Analyzer, e: x.Let) -> None:
    variable, holders = e.variable, list[Expr]()
    if type(e.value) is i.Document and _is_only_read_as_string(e, variable, holders):
        e.value = _as_text(an, e.value.content) if _is_text(e.value.content) else recast(e.value, "string")
        variable.type = t.ONE_STRING
        for holder in holders:
            holder.replace_children(
                lambda each: reference(variable) if _reads_string(each, variable) else each
            )


def _is_text(content: Expr) -> bool:
    if type(content) is x.Choose:
        return all(map(_is_text, [content.otherwise, *(branch.body for branch in content.branches)]))
    if type(content) is x.Let:
        return _is_text(content.body)
    return type(content) is i.Text or (type(content) is x.Sequence and all(map(_is_text, content.items)))


def _as_text(an: Analyzer, content: Expr) -> Expr:
    if type(content) is i.Text:
        return content.value
    if type(content) is x.Sequence:
        joined = an.call("fn:concat", content, content)
        joined.arguments = [_as_text(an, item) for item in content.items]
        return joined
    return in_branches(content, lambda result: _as_text(an, result)) or content


@rewrites(x.Let)
def _sunk(an: Analyzer, e: x.Let) -> Expr | None:
    if type(e.value) in (x.Reference, x.Literal, i.Captured) or e.value.free & JUMPS:
        return None
    body = e.body
    return body if _sink(e, body, 0) else None


def _sink(let: x.Let, e: Expr, distance: int) -> bool:
    """Move the binding into a conditional part of `e`, if all its readers are in one."""
    bit = let.variable.bit
    moved = False
    if type(e) is x.Let:
        moved = distance < _FARTHEST and not e.value.free & bit and _sink(let, e.body, distance + 1)
    elif type(e) is x.Sequence:
        readers = [item for item in e.items if item.free & bit]
        moved = len(readers) == 1 and _sink(let, readers[0], distance)
    elif type(e) is i.Element:
        moved = _sink(let, e.content, distance)
    elif type(e) is x.Choose:
        moved = _sink_into_branch(let, e)
    if moved:
        e.free = e.free & ~bit | let.value.free
    return moved


def _sink_into_branch(let: x.Let, e: x.Choose) -> bool:
    bit = let.variable.bit
    readers = [index for index, each in enumerate(e.branches) if (each.condition.free | each.body.free) & bit]
    if not readers:
        e.otherwise = _around(let, e.otherwise)
        return True
    first = e.branches[readers[0]]
    if len(readers) == 1 and not (first.condition.free | e.otherwise.free) & bit:
        first.body = _around(let, first.body)
        return True
    if readers[0] == 0:
        return False
    rest = x.Choose(e.branches[readers[0] :], e.otherwise, location=first.location, free=e.free)
    type_choice(rest)
    e.branches, e.otherwise = e.branches[: readers[0]], _around(let, rest)
    return True


def _around(let: x.Let, body: Expr) -> Expr:
    if _sink(let, body, 0):
        return body
    moved = made(
        x.Let(let.variable, let.value, body, location=let.location), body.type, ordering=body.ordering
    )
    moved.free = body.free & ~let.variable.bit | let.value.free
    return moved
