"""Within an element, texts that follow each other are one text node, so they are written in one call."""

from __future__ import annotations

from itertools import groupby

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
from xslc.ir.inference.analyzer import Analyzer, made
from xslc.ir.lowered import DocumentOrder
from xslc.ir.safety import cannot_fail
from xslc.optimize.rewriting import rewrites

_LOOPS = (x.Filter, x.ForEach, x.Choose, x.SetOperation, DocumentOrder)


@rewrites(i.Element, i.ComputedElement)
def _merge_texts(an: Analyzer, e: i.Element | i.ComputedElement) -> None:
    waiting = [e.content]
    while waiting:
        part = waiting.pop()
        if type(part) is x.Sequence:
            part.items = _merged(an, part.items)
            waiting += part.items
        elif type(part) is x.Choose:
            waiting += [*(branch.body for branch in part.branches), part.otherwise]
        elif isinstance(part, x.Let | x.ForEach):
            waiting.append(part.body)


def _merged(an: Analyzer, items: list[Expr]) -> list[Expr]:
    merged: list[Expr] = []
    for is_text, group in groupby(items, lambda item: type(item) is i.Text and not item.raw):
        run = list(group)
        if not is_text or len(run) == 1:
            merged += run
            continue
        for is_safe, alike in groupby(run, lambda text: _is_simple(text.children()[0])):
            texts = list(alike)
            if is_safe and len(texts) > 1:
                value = an.call("fn:concat", *(text.children()[0] for text in texts))
                texts = [made(i.Text(value, False, location=texts[0].location), texts[0].type, *texts)]
            merged += texts
    return merged


def _is_simple(value: Expr) -> bool:
    """One that can fail keeps its own statement, and so its line. So does one with a loop, to be readable."""
    return cannot_fail(value) and not any(isinstance(each, _LOOPS) for each in value.walk())
