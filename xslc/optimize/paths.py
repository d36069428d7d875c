"""Paths and unions that need fewer loops and no sort."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import DISTINCT, PEERS, SORTED, Expr, Variable
from xslc.ir.inference.analyzer import Analyzer, literal, made
from xslc.ir.inference.conversions import in_any_order
from xslc.ir.lowered import ChildPath, Children, DocumentOrder, ItemAt
from xslc.ir.patterns import keys_of
from xslc.optimize.rewriting import rewrites
from xslc_runtime.model.values.types import SequenceType

_EXISTENCE = {
    **dict.fromkeys([("gt", 0), ("ne", 0), ("ge", 1)], "fn:exists"),
    **dict.fromkeys([("eq", 0), ("le", 0), ("lt", 1)], "fn:empty"),
}


def _is_from(e: Expr, item: Variable) -> bool:
    return type(e) is x.Reference and e.variable is item


def _child_names(e: Expr) -> tuple[str, ...]:
    if type(e) is ChildPath:
        return e.names
    name = t.named_child(e)
    return (name,) if name else ()


@rewrites(x.ForEach)
def _child_path(an: Analyzer, e: x.ForEach) -> Expr | None:
    """`a/b/c` is one call, whose result a node keeps."""
    select, body = e.select, e.body
    if type(body) is not x.Step or not _is_from(body.origin, e.focus.item):
        return None
    if isinstance(select, x.Step | ChildPath) and _child_names(select) and _child_names(body):
        path = ChildPath(select.origin, _child_names(select) + _child_names(body))
        return made(path, e.type, select, ordering=SORTED | PEERS)
    if select.type.occurrence == "" and t.family(select.type.item) == "node":
        return made(x.Step(select, body.axis, body.test, []), body.type, select, ordering=body.ordering)
    if type(select) is x.Step and select.axis == "containers" and t.named_attribute(body):
        step = x.Step(select.origin, "attributes-below", body.test, [])
        return made(step, e.type, select, ordering=SORTED | PEERS)
    return None


@rewrites(x.ForEach)
def _filter_last(an: Analyzer, e: x.ForEach) -> Expr | None:
    """`a/b[p]` is `(a/b)[p]`, unless p counts. Then `a/b` can be kept, and indexed."""
    body = e.body
    if type(body) is not x.Filter or body.predicate.focus.is_counted or body.predicate.free & e.focus.bits:
        return None
    if not body.base.type.allows_many and e.select.type.allows_many:
        return None
    kind, free = e.type, e.free
    e.body, e.type = body.base, t.mapped(e.select.type, body.base.type)
    e.free = e.select.free | (e.body.free & ~e.focus.bits)
    e.ordering = e.ordering & body.base.ordering if e.select.type.allows_many else body.base.ordering
    body.base = an.improved(e)
    body.type, body.free, body.ordering = kind, free, body.base.ordering
    return body


@rewrites(x.SetOperation)
def _union_of_steps(an: Analyzer, e: x.SetOperation) -> Expr | None:
    """`@*|a|b` is one pass over the attributes and children."""
    steps = [each for each in e.operands if type(each) is x.Step and each.axis in ("child", "attribute")]
    if (
        e.operator != "union"
        or len(steps) < len(e.operands)
        or type(origin := steps[0].origin) is not x.Reference
    ):
        return None
    if not all(_is_from(step.origin, origin.variable) and t.is_plain(step.test) for step in steps):
        return None
    keys = tuple(dict.fromkeys(key for step in steps for key in keys_of(step)))
    return made(Children(origin, keys), SequenceType(e.type.item, "*"), origin, ordering=SORTED | PEERS)


@rewrites(x.Call)
def _count_of_union(an: Analyzer, e: x.Call) -> Expr | None:
    union = e.arguments[0] if e.function.name == "fn:count" else None
    if type(union) is x.SetOperation and union.operator == "union":
        return an.call("xslc:count-distinct", made(x.Sequence(union.operands), t.NODES, union))
    if type(union) is DocumentOrder and union.method == "sort" and not union.operand.ordering & DISTINCT:
        return an.call("xslc:count-distinct", union.operand)
    return None


@rewrites(x.Filter)
def _by_position(an: Analyzer, e: x.Filter) -> Expr | None:
    """`[position() = n]` and `[position() > n]` need no loop."""
    focus, test = e.predicate.focus, e.predicate.condition
    if type(test) is not x.Comparison or not test.native or not _is_from(test.left, focus.position):
        return None
    bound, base, one = test.right, e.base, t.occurring(e.base.type.item, True, False)
    if test.operator == "eq" and _is_from(bound, focus.size):
        return made(ItemAt(base, None), one, base)
    if bound.free & focus.bits or not t.is_one(bound.type, "integer"):
        return None
    if test.operator == "eq":
        return made(ItemAt(base, bound), one, base, bound)
    is_tail = test.operator == "ne" and type(bound) is x.Literal and bound.value == 1
    if test.operator in ("gt", "ge") or is_tail:
        arguments = (base, bound, literal(test.operator != "ge"))
        rest = an.call("xslc:items-from", *arguments, result=SequenceType(base.type.item, "*"))
        rest.ordering = base.ordering
        return rest
    return None


@rewrites(x.Comparison)
def _same_id(an: Analyzer, e: x.Comparison) -> Expr | None:
    """`generate-id(a) = generate-id(b)` asks whether a is b, where one of them surely exists."""
    calls = [
        each for each in (e.left, e.right) if type(each) is x.Call and each.function.name == "fn:generate-id"
    ]
    if len(calls) < 2 or not e.native or e.operator not in ("eq", "ne"):
        return None
    left, right = (call.arguments[0] for call in calls)
    if left.type.allows_empty and right.type.allows_empty:
        return None
    same = made(x.NodeComparison("is", left, right), SequenceType(t.BOOLEAN, "?"), left, right)
    return an.call("fn:boolean" if e.operator == "eq" else "fn:not", same)


@rewrites(x.Comparison)
def _count_against_zero(an: Analyzer, e: x.Comparison) -> Expr | None:
    """`count(a) > 0` can stop at the first item."""
    count, bound = e.left, e.right
    if (
        not e.native
        or type(count) is not x.Call
        or count.function.name != "fn:count"
        or type(bound) is not x.Literal
    ):
        return None
    name = _EXISTENCE.get((e.operator, bound.value))
    return None if name is None else an.call(name, in_any_order(count.arguments[0]))


@rewrites(x.Sequence)
def _attributes_then_children(an: Analyzer, e: x.Sequence) -> Expr | None:
    """`@*, node()` is `@*|node()`."""
    if [getattr(item, "axis", None) for item in e.items[:3]] != ["attribute", "child"]:
        return None
    return _union_of_steps(an, made(x.SetOperation("union", e.items), e.type, e))
