"""Tells whether the content of an element may begin with attributes or namespace nodes."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr

_SURE_CHILDREN = (i.Element, i.ComputedElement, i.Comment, i.ProcessingInstruction)


def leading_parts(content: Expr) -> list[Expr]:
    """The parts that may give such nodes, by their types, before a child has surely come."""
    found, waiting = [], [content]
    while waiting:
        e = waiting.pop()
        if not t.may_hold(e.type, "attribute", "namespace"):
            continue
        if type(e) is x.Sequence:
            for item in e.items:
                if _is_sure_child(item):
                    break
                waiting.append(item)
        elif type(e) is x.Choose:
            waiting += [e.otherwise, *(branch.body for branch in e.branches)]
        elif isinstance(e, x.ForEach | x.Let | i.ForEachGroup):
            waiting.append(e.body)
        else:
            found.append(e)
    return found


def _is_sure_child(e: Expr) -> bool:
    is_text = type(e) is i.Text and type(e.value) is x.Literal and bool(e.value.value)
    return is_text or isinstance(e, _SURE_CHILDREN)


def may_add_attributes(content: Expr) -> bool:
    for e in leading_parts(content):
        if type(e) is i.CallTemplate and not e.template.match and not e.template.adds_attributes:
            continue
        if (
            type(e) is i.ApplyTemplates
            and e.mode
            and not e.mode.adds_attributes
            and t.selects_children(e.select)
        ):
            continue
        return True
    return False
