"""Finds the elements that are read like records, so that their children's texts are all fetched at once."""

from __future__ import annotations

from collections import Counter

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Variable
from xslc.ir.lowered import ItemAt
from xslc.ir.program import Program

# From so many on, fetching all the children's texts costs less than searching for each.
_FEWEST_FIELDS = 4


def find_records(program: Program) -> None:
    fields: Counter[Variable] = Counter()
    for _, root in program.expressions():
        for e in root.find(ItemAt):
            step, is_first = e.base, type(e.index) is x.Literal and e.index.value == 1
            if is_first and type(step) is x.Step and t.named_child(step) and type(step.origin) is x.Reference:
                fields[step.origin.variable] += 1
    for variable, count in fields.items():
        variable.is_record = count >= _FEWEST_FIELDS
