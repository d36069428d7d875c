"""Finds the elements that are read like records, so that their children's texts are all fetched at once."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.inference.analyzer import Analyzer
from xslc.ir.lowered import ItemAt
from xslc.optimize.rewriting import rewrites


@rewrites(ItemAt)
def _count_field(an: Analyzer, e: ItemAt) -> None:
    step = e.base
    is_first = type(e.index) is x.Literal and e.index.value == 1
    if is_first and type(step) is x.Step and t.named_child(step) and type(step.origin) is x.Reference:
        step.origin.variable.fields += 1
