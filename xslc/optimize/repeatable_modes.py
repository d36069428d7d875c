"""Finds the modes whose text depends only on the item, so that it can be kept for the next request.

Validation rules ask for the path to one node again for each of its faults.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
from xslc.ir.context_use import ContextUse
from xslc.ir.program import Mode, Program, Template
from xslc.ir.safety import has_side_effects, uses_templates

# These have no effect but what their parts have, or the templates that they invoke.
_TRANSPARENT = (x.Sequence, x.Let, x.Choose, x.Branch, x.ForEach, i.ApplyTemplates, i.CallTemplate)


def find_repeatable_modes(program: Program) -> None:
    for mode in () if program.declares_streaming else program.modes:
        mode.is_repeatable = _is_repeatable(mode, program.context_use)


def _is_repeatable(start: Mode, use: ContextUse) -> bool:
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
            has_effects = any(has_side_effects(rule.pattern) for rule in each.rules)
            if has_effects or each.warn_on_no_match or each.warn_on_multiple_match:
                return False
            waiting += [rule.template for rule in each.rules]
        elif each.parameters or not all(map(_is_harmless, each.body.walk())):
            return False
        else:
            own = use.invocations[each]
            waiting += [call.template for call in own.calls]
            waiting += [e.mode or use.only_mode(each) for e in own.applications]
    return True


def _is_harmless(e: Expr) -> bool:
    # A node that is made anew gets a new id.
    if isinstance(e, x.CallFunction | x.Inherited) or (
        type(e) is x.Call and e.function.name == "fn:generate-id"
    ):
        return False
    return not (has_side_effects(e) or uses_templates(e)) or isinstance(e, _TRANSPARENT)
