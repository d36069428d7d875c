"""Merges the steps of a path, or of a union, so that they need fewer loops."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import PEERS, SORTED, Expr
from xslc.ir.facts import is_reference, typed, update
from xslc.ir.lowered import ChildPath, Children
from xslc.ir.patterns import keys_of
from xslc.ir.program import Program
from xslc.optimize.rewriting import Rules, rewrite
from xslc_runtime.model.values.types import SequenceType


def merge_steps(program: Program) -> None:
    rules: Rules = {x.ForEach: [_path], x.SetOperation: [_union], x.Sequence: [_attributes_then_children]}
    rewrite(program, rules)


def _path(e: x.ForEach) -> Expr | None:
    return _merged(e) or _filter_last(e)


def _child_names(e: Expr) -> tuple[str, ...]:
    if type(e) is ChildPath:
        return e.names
    name = t.named_child(e)
    return (name,) if name else ()


def _merged(e: x.ForEach) -> Expr | None:
    """`a/b/c` is one call, whose result a node keeps."""
    select, body = e.select, e.body
    if type(body) is not x.Step or not is_reference(body.origin, e.focus.item):
        return None
    if isinstance(select, x.Step | ChildPath) and _child_names(select) and _child_names(body):
        path = ChildPath(select.origin, _child_names(select) + _child_names(body), location=select.location)
        return typed(path, e.type, SORTED | PEERS)
    if t.is_one(select.type, "node"):
        return typed(x.Step(select, body.axis, body.test, []), body.type, body.ordering)
    if type(select) is x.Step and select.axis == "containers" and t.named_attribute(body):
        return typed(x.Step(select.origin, "attributes-below", body.test, []), e.type, SORTED | PEERS)
    return None


def _filter_last(e: x.ForEach) -> Expr | None:
    """`a/b[p]` is `(a/b)[p]`, unless p counts. Then `a/b` can be kept, and indexed."""
    body = e.body
    if type(body) is not x.Filter or body.predicate.focus.is_counted_in(body.predicate.condition):
        return None
    if not body.predicate.free.isdisjoint(e.focus.variables):
        return None
    if not body.base.type.allows_many and e.select.type.allows_many:
        return None
    e.body = body.base
    body.base = _path(update(e)) or e
    return update(body)


def _union(e: x.SetOperation) -> Expr | None:
    return _children(e, e.operands) if e.operator == "union" else None


def _attributes_then_children(e: x.Sequence) -> Expr | None:
    """`@*, node()` is `@*|node()`."""
    axes = [item.axis if type(item) is x.Step else None for item in e.items[:3]]
    return _children(e, e.items) if axes == ["attribute", "child"] else None


def _children(e: Expr, operands: list[Expr]) -> Expr | None:
    """`@*|a|b` is one pass over the attributes and children."""
    steps = [each for each in operands if type(each) is x.Step and each.axis in ("child", "attribute")]
    if len(steps) < len(operands) or type(origin := steps[0].origin) is not x.Reference:
        return None
    if not all(is_reference(step.origin, origin.variable) and t.is_plain(step.test) for step in steps):
        return None
    keys = tuple(dict.fromkeys(key for step in steps for key in keys_of(step)))
    return typed(Children(origin, keys), SequenceType(e.type.item, "*"), SORTED | PEERS)
