"""Steps, predicates, paths and set operations. Each gets the sort that XPath prescribes."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.facts import reference, typed, typed_call
from xslc.ir.inference.analyzer import Analyzer, bind_focus, infers
from xslc.ir.inference.conversions import checked, in_document_order, nodes_of
from xslc.ir.lowered import DocumentOrder
from xslc.ir.ordering import REVERSE_AXES, axis_ordering, union_ordering
from xslc_runtime.model.values.types import NodeType, SequenceType, is_subtype

_OPTIONAL_NODE = SequenceType(t.ANY_NODE, "?")
_ONE_DOCUMENT = SequenceType(t.NODE_OF_KIND["document"])


@infers(x.Root)
def _root(an: Analyzer, e: x.Root) -> Expr:
    e.origin, e.type = an.infer(e.origin), _ONE_DOCUMENT
    return e


@infers(x.Step)
def _step(an: Analyzer, e: x.Step) -> Expr:
    origin = e.origin = an.infer(e.origin)
    axis, item = e.axis, e.test
    if axis == "self" and (item.kind is None or not t.is_plain(item)):
        origin = e.origin = checked(origin, t.ONE_NODE, "XPTY0020", "the context item of a step")
    if item.kind is None and axis in ("attribute", "namespace"):
        item = e.test = t.NODE_OF_KIND[axis]
    single = axis in ("parent", "self") or (axis == "attribute" and t.tag_of(item) is not None)
    e.type, e.ordering = SequenceType(item, "?" if single else "*"), axis_ordering(axis)
    predicates, e.predicates = e.predicates, []
    result: Expr = origin if axis == "self" and is_subtype(origin.type.item, item) else e
    if predicates or axis in REVERSE_AXES:
        typed(result)
    for predicate in predicates:
        result = typed(_filtered(an, result, predicate))
    if axis in REVERSE_AXES and result.type.allows_many:
        return DocumentOrder(result, "reverse")
    return result


@infers(x.Filter)
def _filter(an: Analyzer, e: x.Filter) -> Expr:
    return _filtered(an, an.infer(e.base), e.predicate)


def _filtered(an: Analyzer, base: Expr, predicate: x.Predicate) -> Expr:
    bind_focus(predicate.focus, base.type.item)
    condition = predicate.condition = an.infer(predicate.condition)
    found = t.family(condition.type.item)
    if found in t.NUMBERS or found in t.OPEN:
        predicate.condition = typed_call(
            "xslc:predicate-holds", condition, reference(predicate.focus.position)
        )
    return x.Filter(base, predicate, location=base.location)


@infers(x.Path)
def _path(an: Analyzer, e: x.Path) -> Expr:
    left = nodes_of(an.infer(e.left), "XPTY0019", "the left side of '/'")
    bind_focus(e.focus, left.type.item if type(left.type.item) is NodeType else t.ANY_NODE)
    path = typed(x.ForEach(left, e.focus, an.infer(e.right), location=e.location))
    found = t.family(path.body.type.item)
    return (
        DocumentOrder(path, "mixed")
        if found == "any"
        else in_document_order(path)
        if found == "node"
        else path
    )


@infers(x.SetOperation)
def _set_operation(an: Analyzer, e: x.SetOperation) -> Expr:
    role = f"an operand of '{e.operator}'"
    e.operands = [in_document_order(nodes_of(an.infer(each), "XPTY0004", role)) for each in e.operands]
    if e.operator == "union":
        e.type, e.ordering = t.concatenated([operand.type for operand in e.operands]), union_ordering(e)
    else:
        e.type, e.ordering = t.some_of(e.operands[0].type), e.operands[0].ordering
    return e


@infers(x.NodeComparison)
def _node_comparison(an: Analyzer, e: x.NodeComparison) -> Expr:
    role = f"an operand of '{e.operator}'"
    e.left, e.right = (
        checked(an.infer(each), _OPTIONAL_NODE, "XPTY0004", role) for each in (e.left, e.right)
    )
    e.type = t.occurring(t.BOOLEAN, e.left.type.allows_empty or e.right.type.allows_empty, False)
    return e
