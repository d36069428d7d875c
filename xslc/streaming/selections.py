"""Steps, paths, predicates and set operations as loops over streamed nodes."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Focus, Variable
from xslc.streaming.facts import ATTRIBUTE, CLIMBING, CRAWLING, NAMESPACE, NODES, STRIDING
from xslc.streaming.nodes import Lazy, RuntimeCall
from xslc.streaming.path_rules import DEEP_AXES, is_positional, is_scannable, is_shallow, is_subscript, reads
from xslc.streaming.rewriter import VALUE, Form, Rewriter
from xslc.streaming.tables import HandlerTable
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import NodeType, SequenceType

RULES: HandlerTable[Expr | None] = HandlerTable()
COPYING = ("fn:copy-of", "fn:snapshot", "xslc:copy-with-accumulators", "xslc:elided-copy")
_KEEPING_ORDER = (
    *("fn:head", "fn:tail", "fn:subsequence", "fn:remove", "fn:outermost", "fn:unordered"),
    *("fn:exactly-one", "fn:zero-or-one", "fn:one-or-more"),
)
DOWNWARD = ("child", "attribute", "namespace", "self", *DEEP_AXES)
_INVERSES = {"child": "parent", "attribute": "parent", "descendant": "ancestor"}
_INVERSES |= {"descendant-or-self": "ancestor-or-self", "self": "self"}


def is_ordered(r: Rewriter, e: Expr) -> bool:
    """Whether it gives only streamed nodes, at or below the context node and in document order."""
    if r.facts(e).is_grounded:
        return not r.facts(e).kinds
    if type(e) is x.Step:
        return e.axis in DOWNWARD
    if type(e) is x.Path:
        return e in r.an.scans or (is_ordered(r, e.left) and is_ordered(r, e.right)) or _climbs_in_order(r, e)
    if type(e) is x.Reference:
        return r.facts(e).posture is not CLIMBING
    if type(e) is x.Root:
        return r.facts(e).posture is STRIDING
    if (
        type(e) is x.Filter
        or type(e) is x.Convert
        or (type(e) is x.Call and e.function.name in _KEEPING_ORDER)
    ):
        return is_ordered(r, e.children()[0])
    if type(e) is x.Choose:
        return all(is_ordered(r, each) for each in (e.otherwise, *(branch.body for branch in e.branches)))
    return type(e) is x.SetOperation and all(is_ordered(r, operand) for operand in e.operands)


def _climbs_in_order(r: Rewriter, e: x.Path) -> bool:
    step = e.right
    if type(step) is not x.Step or not r.facts(e.left).consumes or r.facts(e.left).posture is CLIMBING:
        return False
    if step.axis == "parent":
        # The parents of nodes at different depths come out of order.
        below = [node for node in e.left.walk() if isinstance(node, x.Step | x.SetOperation | x.Choose)]
        if not all(type(node) is x.Step and node.axis not in DEEP_AXES for node in below):
            return False
    elif step.axis not in ("ancestor", "ancestor-or-self"):
        return False
    is_plain = not any(is_positional(r.an, predicate) for predicate in step.predicates)
    return is_plain and r.facts(step).posture is CLIMBING and is_ordered(r, e.left)


def _is_new(r: Rewriter, e: Expr) -> bool:
    """Whether it gives nodes in order that lie in trees which it has just made."""
    if type(e) is x.Call and e.function.name in COPYING:
        return True
    if type(e) is x.Filter:
        return _is_new(r, e.base)
    if type(e) is x.ForEach:
        return _is_new(r, e.body)
    return type(e) is x.Path and (_is_new(r, e.right) or (_are_peers(r, e.left) and _goes_down(e.right)))


def _are_peers(r: Rewriter, e: Expr) -> bool:
    is_flat = not any(type(node) is x.Step and node.axis in DEEP_AXES for node in _after_copying(e))
    return is_flat and _is_new(r, e)


def _after_copying(e: Expr) -> list[Expr]:
    if type(e) is x.Call:
        return []
    if type(e) is x.Path or type(e) is x.ForEach:
        left, right = e.children()
        is_copy = any(type(node) is x.Call and node.function.name in COPYING for node in right.walk())
        return _after_copying(right) + ([] if is_copy else _after_copying(left))
    return _after_copying(e.base) if type(e) is x.Filter else [e]


def _goes_down(e: Expr) -> bool:
    return type(e) is x.Step and e.axis in DOWNWARD


def _tag(test: NodeType) -> str | None:
    """The tag by which the runtime selects nodes: a name, "*" for any element, or None for any node."""
    return (t.tag_of(test) or "*") if test.kind == "element" else None


def _self(focus: Focus, test: NodeType, predicates: list[x.Predicate]) -> Expr:
    return x.Step(x.Reference(focus.item), "self", test, predicates)


def _tested(nodes: Expr, test: NodeType) -> Expr:
    focus = Focus()
    return Lazy([x.ForEach(nodes, focus, _self(focus, test, []))])


def _along(origin: Expr, axis: str, test: NodeType) -> Expr:
    tag = _tag(test)
    is_exact = test.kind is None or (tag is not None and t.is_plain(test))
    kind = SequenceType(test if is_exact else t.ANY_NODE, "*")
    if axis == "child":
        nodes = RuntimeCall("streamed_children", origin, kind, (tag,), takes_item=True)
    else:
        nodes = RuntimeCall(
            "streamed_descendants", origin, kind, (tag, axis != "descendant"), takes_item=True
        )
    return nodes if is_exact else _tested(nodes, test)


def filtered_by(items: Expr, focus: Focus, condition: Expr) -> Expr:
    """A filter that the optimizer does not take for one over a sequence."""
    kept = x.Choose([x.Branch(condition, x.Reference(focus.item))], x.Sequence([]))
    return Lazy([x.ForEach(items, focus, kept, location=condition.location)])


def _filtered(r: Rewriter, items: Expr, predicate: x.Predicate) -> Expr:
    condition, focus = predicate.condition, predicate.focus
    if is_subscript(r.an, predicate):
        position = x.Convert(condition, sequence_type("xs:anyAtomicType?"), "FORG0006", "a numeric predicate")
        return RuntimeCall("streamed_item", items, extra=[position.at(predicate.location)])
    if is_positional(r.an, predicate):
        condition = r.call("xslc:predicate-holds", condition, x.Reference(focus.position))
    return filtered_by(items, focus, condition)


@RULES.handles(x.Step)
def _step(r: Rewriter, e: x.Step, form: Form) -> Expr:
    nodes = _along(e.origin, e.axis, e.test)
    for predicate in e.predicates:
        nodes = _filtered(r, nodes, predicate)
    return r.in_form(nodes, form)


@RULES.handles(x.Filter)
def _filter(r: Rewriter, e: x.Filter, form: Form) -> Expr:
    if reads(e.predicate.condition, e.predicate.focus.size):
        if not r.facts(e.base).is_grounded:
            return r.holding(e, form)
        e.base = r.rewrite(e.base, VALUE)
        return e
    nodes = _filtered(r, r.iterator(e.base), e.predicate)
    return nodes.children()[0] if form is VALUE and type(nodes) is Lazy else r.in_form(nodes, form)


@RULES.handles(x.Reference)
def _group(r: Rewriter, e: x.Reference, form: Form) -> Expr | None:
    return r.in_form(RuntimeCall("streamed_members", e), form) if e.variable in r.groups else None


def mapping(r: Rewriter, select: Expr, focus: Focus, body: Expr, form: Form, splits: bool) -> Expr:
    """Evaluate `body` for each of the selected items. It must not read the context size."""
    select_facts = r.facts(select)
    items = r.iterator(select)
    each = r.rewrite(body, form) if select_facts.is_grounded else r.body(focus.item, body, form, splits)
    return r.looped(x.ForEach(items, focus, each, location=body.location), form)


@RULES.handles(x.Path)
def _path(r: Rewriter, e: x.Path, form: Form) -> Expr | None:
    if e in r.an.scans:
        return _scan_path(r, e, form)
    left, facts = r.facts(e.left), r.facts(e)
    if _climbs_in_order(r, e):
        step = e.right
        assert type(step) is x.Step
        focus, above = Focus(), RuntimeCall("streamed_ancestors", r.iterator(e.left), t.NODES, (step.axis,))
        return r.in_form(Lazy([x.ForEach(above, focus, _self(focus, step.test, step.predicates))]), form)
    needs_sorting = bool(facts.kinds & NODES) and not (is_ordered(r, e) or _is_new(r, e))
    is_counted = reads(e.right, e.focus.size)
    if left.is_grounded and (needs_sorting or is_counted or left.kinds & ~NODES):
        e.left = r.rewrite(e.left, VALUE)
        return e
    if is_counted or (needs_sorting and not facts.is_grounded):
        return None
    result = mapping(r, e.left, e.focus, e.right, VALUE if needs_sorting else form, splits=False)
    return RuntimeCall("path_result", result) if needs_sorting else result


def _scan_path(r: Rewriter, e: x.Path, form: Form) -> Expr | None:
    start: Expr = e
    while type(start) is x.Path and (start is e or r.facts(start).posture is CRAWLING):
        start = start.left
    if r.facts(start).posture is CRAWLING:
        return r.in_form(_scan(r, e, r.origin, None), form)
    if not is_ordered(r, start):
        return None
    focus = Focus()
    scan = _scan(r, e, focus.item, start)
    return r.in_form(Lazy([x.ForEach(r.iterator(start), focus, scan)]), form)


@RULES.handles(x.SetOperation)
def _set_operation(r: Rewriter, e: x.SetOperation, form: Form) -> Expr | None:
    if all(is_scannable(r.an, operand) and not r.facts(operand).is_grounded for operand in e.operands):
        return r.in_form(_scan(r, e, r.origin, None), form)
    left, right = e.operands[0], e.operands[-1]
    if e.operator == "union" or r.facts(right).consumes or not is_ordered(r, left):
        return None
    focus, others = Focus(), Variable("others")
    test = x.SetOperation(e.operator, [x.Reference(focus.item), x.Reference(others)], location=e.location)
    return r.in_form(x.Let(others, right, filtered_by(r.iterator(left), focus, test)), form)


def _scan(r: Rewriter, e: Expr, origin: Variable, start: Expr | None) -> Expr:
    """Visit all that lies below the origin, and test each node as a pattern would.

    `start` is the part of the expression that the origin is an item of.
    """
    kinds, last = r.facts(e).kinds, e.right if type(e) is x.Path else e
    node = x.Reference(origin)
    if is_shallow(e):
        owned = [x.Step(x.Reference(origin), "attribute", t.ANY_NODE, [])] if kinds & ATTRIBUTE else []
        nodes: Expr = Lazy([*owned, _along(node, "child", t.ANY_NODE)])
    else:
        tag = _tag(last.test) if type(last) is x.Step else None
        options = (tag, True, bool(kinds & (ATTRIBUTE | NAMESPACE)))
        nodes = RuntimeCall("streamed_descendants", node, t.NODES, options, takes_item=True)
    focus = Focus()
    return filtered_by(nodes, focus, _selects(r, e, focus.item, origin, start))


def _selects(r: Rewriter, e: Expr, candidate: Variable, origin: Variable, start: Expr | None) -> Expr:
    """Whether `e`, evaluated from the origin, gives the candidate."""
    if type(e) is x.SetOperation and e is not start:
        tests = [_selects(r, operand, candidate, origin, start) for operand in e.operands]
        if e.operator == "except":
            tests[1] = r.call("fn:not", tests[1])
        return x.Logical("or" if e.operator == "union" else "and", tests)
    focus = Focus()
    is_origin = x.NodeComparison("is", x.Reference(focus.item), x.Reference(origin))
    return r.call("fn:exists", x.Filter(_origins(r, e, candidate, start), x.Predicate(focus, is_origin)))


def _origins(r: Rewriter, e: Expr, candidate: Variable, start: Expr | None) -> Expr:
    """The nodes from which `e` gives the candidate."""
    node = x.Reference(candidate)
    focus = Focus()
    if e is start or isinstance(e, x.Reference | x.Root):
        return node
    if type(e) is x.Path:
        return x.ForEach(_origins(r, e.right, candidate, None), focus, _origins(r, e.left, focus.item, start))
    if type(e) is x.Filter:
        return x.ForEach(x.Filter(node, e.predicate), focus, _origins(r, e.base, focus.item, start))
    if type(e) is x.SetOperation:
        above = x.Step(node, "ancestor-or-self", t.ANY_NODE, [])
        return x.Filter(above, x.Predicate(focus, _selects(r, e, candidate, focus.item, None)))
    assert type(e) is x.Step
    test = t.NODE_OF_KIND["attribute"] if e.axis == "attribute" and e.test.kind is None else e.test
    matched: Expr = x.Step(node, "self", test, e.predicates)
    if e.axis != "attribute" and e.axis != "self" and r.facts(e).kinds & ~ATTRIBUTE and test.kind is None:
        own = Focus()
        attribute = x.InstanceOf(x.Reference(own.item), SequenceType(t.NODE_OF_KIND["attribute"]))
        matched = x.Filter(matched, x.Predicate(own, r.call("fn:not", attribute)))
    return x.ForEach(matched, focus, x.Step(x.Reference(focus.item), _INVERSES[e.axis], t.ANY_NODE, []))
