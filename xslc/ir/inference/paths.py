"""Steps, predicates, paths and set operations, with a sort only where document order is in doubt."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import DISTINCT, PEERS, SEARCHES, SORTED, Expr, Variable
from xslc.ir.estimates import may_be_positional
from xslc.ir.inference.analyzer import Analyzer, infers, made
from xslc.ir.inference.conversions import checked, in_any_order, in_document_order, nodes_of
from xslc.ir.lowered import ChildPath, Children, DocumentOrder, ItemAt
from xslc_runtime.model.values.types import NodeType, SequenceType, is_subtype

REVERSE_AXES = frozenset(["ancestor", "ancestor-or-self", "preceding", "preceding-sibling"])
_PEER_AXES = frozenset(["child", "attribute", "namespace", "following-sibling", "preceding-sibling"])
# "containers" is descendant-or-self without the nodes that can have no children.
_DEEP_AXES = frozenset(["descendant", "descendant-or-self", "containers"])
_OPTIONAL_NODE = SequenceType(t.ANY_NODE, "?")


@infers(x.Root)
def _root(an: Analyzer, e: x.Root) -> Expr:
    e.origin = an.infer(e.origin)
    an.free |= SEARCHES
    e.type = SequenceType(t.NODE_OF_KIND["document"])
    return e


@infers(x.Step)
def _step(an: Analyzer, e: x.Step) -> Expr:
    origin = e.origin = an.infer(e.origin)
    axis, item = e.axis, e.test
    if axis == "self":
        origin = e.origin = checked(origin, t.ONE_NODE, "XPTY0020", "the context item of a step")
    if item.kind is None and axis in ("attribute", "namespace"):
        item = e.test = t.NODE_OF_KIND[axis]
    single = axis in ("parent", "self") or (axis == "attribute" and t.tag_of(item) is not None)
    ordering = (DISTINCT if axis in REVERSE_AXES else SORTED) | (PEERS if axis in _PEER_AXES else 0)
    result: Expr = made(e, SequenceType(item, "?" if single else "*"), origin, ordering=ordering)
    if axis == "self" and is_subtype(origin.type.item, item):
        result = origin
    predicates, e.predicates = e.predicates, []
    for predicate in predicates:
        result = filtered(an, result, predicate)
    if axis in REVERSE_AXES and result.type.allows_many:
        return made(DocumentOrder(result, "reverse"), result.type, result, ordering=ordering | SORTED)
    return result


@infers(x.Filter)
def _filter(an: Analyzer, e: x.Filter) -> Expr:
    return filtered(an, an.infer(e.base), e.predicate)


def filtered(an: Analyzer, base: Expr, predicate: x.Predicate) -> Expr:
    focus, first = predicate.focus, an.next_bit
    an.bind_focus(focus, base.type.item)
    condition = an.infer(predicate.condition)
    an.next_bit = first
    an.free &= first - 1
    found, one = t.family(condition.type.item), t.occurring(base.type.item, True, False)
    if type(condition) is x.Reference and condition.variable is focus.size:
        return an.improved(made(ItemAt(base, None), one, base))
    if found in t.NUMBERS or found in t.OPEN:
        if not condition.free & (focus.item.bit | focus.position.bit):
            return _by_fixed_value(an, base, predicate, condition)
        condition = an.call("xslc:predicate-holds", condition, reference(focus.position))
    predicate.condition = in_any_order(condition)
    predicate.free = condition.free & (first - 1) | SEARCHES
    an.free |= SEARCHES
    e = made(x.Filter(base, predicate), t.some_of(base.type), base, predicate, ordering=base.ordering)
    return an.improved(e)


def _by_fixed_value(an: Analyzer, base: Expr, predicate: x.Predicate, condition: Expr) -> Expr:
    """A predicate that may be a number, and is the same for all items."""
    size = predicate.focus.size
    if condition.free & size.bit:
        # The condition does not read the context item, so its bit is free.
        items = Variable("items", base.type)
        items.bit, items.ordering = predicate.focus.item.bit, base.ordering
        selected = _selected(an, reference(items), condition)
        counted = made(x.Let(size, an.call("fn:count", reference(items)), selected), selected.type, selected)
        counted.free = (counted.free | items.bit) & ~size.bit
        whole = made(x.Let(items, base, counted), selected.type, base, counted, ordering=base.ordering)
        whole.free &= ~items.bit
        return whole
    return _selected(an, base, condition)


def _selected(an: Analyzer, base: Expr, condition: Expr) -> Expr:
    if t.family(condition.type.item) in t.NUMBERS and not condition.type.allows_many:
        kind = t.occurring(base.type.item, True, False)
        return an.improved(made(ItemAt(base, condition), kind, base, condition))
    selected = an.call("xslc:select-by", base, condition, result=SequenceType(base.type.item, "*"))
    selected.ordering = base.ordering
    return selected


def reference(variable: Variable) -> x.Reference:
    variable.used = True
    e = made(x.Reference(variable), variable.type, ordering=variable.ordering)
    e.free = variable.bit
    return e


@infers(x.Path)
def _path(an: Analyzer, e: x.Path) -> Expr:
    _shorten_descent(e)
    left = nodes_of(an.infer(e.left), "XPTY0019", "the left side of '/'")
    focus = e.focus
    an.bind_focus(focus, left.type.item if type(left.type.item) is NodeType else t.ANY_NODE)
    right = an.infer(e.right)
    found = t.family(right.type.item)
    if found != "node":
        path = _mapping(an, left, e, right, 0)
        return made(DocumentOrder(path, "mixed"), path.type, path) if found == "any" else path
    if not left.type.allows_many:
        right = in_document_order(right)
        return _mapping(an, left, e, right, right.ordering)
    reach = _reach(right, focus.item)
    if not focus.is_counted and not _is_ordered(left.ordering, right, reach):
        left, right = in_any_order(left, duplicates=False), in_any_order(right)
    ordering = 0
    if _is_ordered(left.ordering, right, reach):
        ordering = SORTED | (PEERS if reach == "own" else left.ordering & right.ordering & PEERS)
        if reach == "self":
            ordering = left.ordering
    elif reach in ("self", "own", "child") and left.ordering & right.ordering & DISTINCT:
        ordering = DISTINCT
    return in_document_order(_mapping(an, left, e, right, ordering))


def _is_ordered(left: int, right: Expr, reach: str | None) -> bool:
    if reach is None or left & right.ordering & SORTED != SORTED:
        return False
    return reach in ("self", "own") or bool(left & PEERS)


def _mapping(an: Analyzer, left: Expr, path: x.Path, right: Expr, ordering: int) -> Expr:
    kind = t.mapped(left.type, right.type)
    e = made(x.ForEach(left, path.focus, right, location=path.location), kind, right, ordering=ordering)
    e.free = left.free | (right.free & ~path.focus.bits)
    return an.improved(e)


def _reach(e: Expr, item: Variable) -> str | None:
    """Where all the nodes are: the item "self", its "own" attributes, a "child", or "below" it."""
    if isinstance(e, x.Filter | ItemAt):
        return _reach(e.base, item)
    if type(e) is DocumentOrder:
        return _reach(e.operand, item)
    if type(e) is x.Reference:
        return "self" if e.variable is item else None
    if type(e) is Children:
        return (
            "child" if _reach(e.origin, item) == "self" and not any(key[0] == "@" for key in e.keys) else None
        )
    if type(e) is ChildPath:
        return "below" if _reach(e.origin, item) else None
    if type(e) is x.Step and _reach(e.origin, item) == "self":
        if e.axis in ("attribute", "namespace"):
            return "own"
        return e.axis if e.axis in ("self", "child") else "below" if e.axis in _DEEP_AXES else None
    if type(e) is x.ForEach:
        return "below" if _reach(e.select, item) and _reach(e.body, e.focus.item) else None
    if isinstance(e, x.SetOperation | x.Sequence):
        reaches = {_reach(operand, item) for operand in e.children()}
        return None if None in reaches else reaches.pop() if len(reaches) == 1 else "below"
    return None


def _shorten_descent(e: x.Path) -> None:
    """`a//b` is `a/descendant::b`, unless a predicate counts among siblings."""
    left = e.left
    if type(left) is not x.Path or type(descent := left.right) is not x.Step:
        return
    if descent.axis != "descendant-or-self" or descent.test.kind is not None or descent.predicates:
        return
    operands = (
        e.right.operands if type(e.right) is x.SetOperation and e.right.operator == "union" else [e.right]
    )
    steps = [each for each in operands if type(each) is x.Step and each.axis in ("child", "attribute")]
    if len(steps) < len(operands):
        return
    if all(step.axis == "child" and not any(map(may_be_positional, step.predicates)) for step in steps):
        e.left = left.left
        for step in steps:
            step.axis = "descendant"
    else:
        descent.axis = "containers"


@infers(x.SetOperation)
def _set_operation(an: Analyzer, e: x.SetOperation) -> Expr:
    role = f"an operand of '{e.operator}'"
    operands = [nodes_of(an.infer(operand), "XPTY0004", role) for operand in e.operands]
    if e.operator == "union":
        e.operands = [in_document_order(operand) for operand in operands]
        e.type = t.concatenated([operand.type for operand in operands])
        e.ordering = SORTED
    else:
        e.operands = [in_document_order(operands[0]), in_any_order(operands[1])]
        e.type = t.some_of(operands[0].type)
        e.ordering = e.operands[0].ordering
    return e


@infers(x.NodeComparison)
def _node_comparison(an: Analyzer, e: x.NodeComparison) -> Expr:
    role = f"an operand of '{e.operator}'"
    e.left, e.right = (
        checked(an.infer(each), _OPTIONAL_NODE, "XPTY0004", role) for each in (e.left, e.right)
    )
    e.type = t.occurring(t.BOOLEAN, e.left.type.allows_empty or e.right.type.allows_empty, False)
    return e
