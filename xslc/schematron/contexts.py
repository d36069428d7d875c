"""The contexts of rules, as patterns that are tried on each node of a whole document."""

from __future__ import annotations

from xslc.ir.base import Expr, Focus
from xslc.ir.expressions import Path, Pattern, Reference, Root, SetOperation, Step
from xslc.ir.patterns import matched_type
from xslc.ir.program import Mode


def without_leading_descent(context: Expr, focus: Focus) -> Expr:
    """`//a` as `a`. Rule sets often write the first, which looks for the root of each node it matches."""
    if isinstance(context, SetOperation) and context.operator == "union":
        context.operands = [without_leading_descent(each, focus) for each in context.operands]
    elif isinstance(context, Path):
        step = context.right
        if _is_root_descent(context.left) and isinstance(step, Step) and step.axis in ("child", "attribute"):
            step.origin = Reference(focus.item, location=step.origin.location)
            return step
        context.left = without_leading_descent(context.left, focus)
    return context


def _is_root_descent(e: Expr) -> bool:
    if not (isinstance(e, Path) and isinstance(e.left, Root) and isinstance(e.right, Step)):
        return False
    return e.right.axis == "descendant-or-self" and e.right.test.kind is None and not e.right.predicates


def may_refuse_document(mode: Mode) -> bool:
    """Whether a document node would be tried against the mode's rules, and might match none."""
    alternatives = []
    for rule in mode.rules:
        whole = rule.pattern.expression
        is_union = isinstance(whole, SetOperation) and whole.operator == "union"
        alternatives += whole.children() if is_union else [whole]
    kinds = {getattr(matched_type(Pattern(Focus(), each)), "kind", None) for each in alternatives}
    return bool(kinds & {None, "document"}) and not any(isinstance(each, Root) for each in alternatives)
