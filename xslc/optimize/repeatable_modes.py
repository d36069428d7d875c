"""Finds the modes whose text depends only on the item, so that it can be kept for the next request.

Validation rules ask for the path to one node again for each of its faults.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import AFFECTS, INVOKES, Expr
from xslc.ir.inference import Analyzer
from xslc.ir.needs import Needs
from xslc.ir.program import Mode, Program, Template

# These have no effect but what their parts have, or the templates that they invoke.
_TRANSPARENT = (x.Sequence, x.Let, x.Choose, x.Branch, x.ForEach, i.ApplyTemplates, i.CallTemplate)


def find_repeatable_modes(program: Program, an: Analyzer, needs: Needs) -> None:
    for mode in () if program.declares_streaming else program.modes:
        mode.is_repeatable = _is_repeatable(mode, an, needs)


def _is_repeatable(start: Mode, an: Analyzer, needs: Needs) -> bool:
    waiting: list[Mode | Template | None] = [start]
    seen: set[Mode | Template] = set()
    while waiting:
        each = waiting.pop()
        if each is None:
            return False
        if each in seen:
            continue
        seen.add(each)
        if isinstance(each, Mode):
            has_effects = any(rule.pattern.free & AFFECTS for rule in each.rules)
            if has_effects or each.warn_on_no_match or each.warn_on_multiple_match:
                return False
            waiting += [rule.template for rule in each.rules]
        elif each.parameters or not all(map(_is_harmless, each.body.walk())):
            return False
        else:
            facts = an.all_facts[each]
            waiting += [call.template for call in facts.calls]
            waiting += [e.mode or needs.only_mode(each) for e in facts.applications]
    return True


def _is_harmless(e: Expr) -> bool:
    # A node that is made anew gets a new id.
    if isinstance(e, x.CallFunction | x.Inherited) or (
        type(e) is x.Call and e.function.name == "fn:generate-id"
    ):
        return False
    return not e.free & (AFFECTS | INVOKES) or isinstance(e, _TRANSPARENT)
