"""In an element or a document, texts that follow each other are one text node, so one call writes them."""

from __future__ import annotations

from itertools import groupby

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
from xslc.ir.facts import typed, typed_call, update
from xslc.ir.lowered import DocumentOrder
from xslc.ir.program import Program
from xslc.ir.safety import cannot_fail
from xslc.optimize.rewriting import rewrite

_LOOPS = x.Filter.KIND | x.ForEach.KIND | x.Choose.KIND | x.SetOperation.KIND | DocumentOrder.KIND


def merge_adjacent_text(program: Program) -> None:
    rewrite(program, {i.Element: [_element], i.ComputedElement: [_element], i.Document: [_document]})


def _element(e: i.Element | i.ComputedElement) -> Expr | None:
    return update(e) if _merge_within(e.content) else None


def _document(e: i.Document) -> Expr | None:
    changed = _merge_within(e.content)
    if changed and type(e.content) is x.Sequence and len(e.content.items) == 1:
        e.content = e.content.items[0]
    return update(e) if changed else None


def _merge_within(e: Expr) -> bool:
    """Tell whether anything has changed."""
    changed = False
    if type(e) is x.Sequence:
        count, e.items = len(e.items), _merged(e.items)
        changed, parts = len(e.items) < count, e.items
    elif type(e) is x.Choose:
        parts = [*(branch.body for branch in e.branches), e.otherwise]
    else:
        parts = [e.body] if isinstance(e, x.Let | x.ForEach) else []
    for part in parts:
        changed |= _merge_within(part)
    if changed:
        update(e)
    return changed


def _merged(items: list[Expr]) -> list[Expr]:
    merged: list[Expr] = []
    for is_text, group in groupby(items, _is_simple_text):
        texts = list(group)
        if is_text and len(texts) > 1:
            value = typed_call("fn:concat", *(text.children()[0] for text in texts))
            texts = [typed(i.Text(value, location=texts[0].location), texts[0].type)]
        merged += texts
    return merged


def _is_simple_text(e: Expr) -> bool:
    """One that can fail keeps its own statement, and so its line. So does one with a loop, to be readable."""
    return type(e) is i.Text and not e.raw and cannot_fail(e) and not e.kinds & _LOOPS
