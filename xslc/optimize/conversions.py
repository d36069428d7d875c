"""Converts items where they are produced, so that no list, node or tree is made only to be read as text."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.facts import is_call, typed, update
from xslc.ir.inference.conversions import in_branches, recast
from xslc.ir.lowered import Recast, StringContent
from xslc.ir.program import Program
from xslc.optimize.rewriting import rewrite


def push_conversions(program: Program) -> None:
    rewrite(program, {Recast: [_recast]})


def text_of_node_set(e: Expr) -> Expr | None:
    """The string, if this makes a text node of one. That is how libxslt's str:replace gives its result."""
    return e.children()[0] if is_call(e, "exsl:node-set") and e.children()[0].type == t.ONE_STRING else None


def _recast(e: Recast) -> Expr | None:
    if e.to == "string" and (text := text_of_node_set(e.operand)):
        return text
    has_parts = isinstance(e.operand, x.ForEach | x.Let | x.Choose | x.Sequence | i.Document)
    return _pushed(e.operand, e.to) if has_parts else None


def _pushed(e: Expr, to: str) -> Expr:
    if type(e) is i.Document:
        text = typed(StringContent(e.content, location=e.location), t.ONE_STRING)
        return recast(text, "untyped" if to == "atomic" else to)
    if type(e) is x.ForEach:
        e.body = _pushed(e.body, to)
    elif type(e) is x.Sequence:
        e.items = [_pushed(item, to) for item in e.items]
    else:
        return in_branches(e, lambda result: _pushed(result, to)) or recast(e, to)
    return update(e)
