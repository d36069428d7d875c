"""A quick, safe estimate of an expression's type, for decisions that come before inference."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import ANY_SEQUENCE, Expr
from xslc_runtime.model.values.types import ANY_ATOMIC, NodeType, SequenceType, atomic_type_of

_BOOLEANS = (x.Logical, x.Quantified, x.InstanceOf, x.Castable)
_OPTIONAL_BOOLEAN = SequenceType(t.BOOLEAN, "?")
_NUMERIC_RESULTS = ("fn:floor", "fn:ceiling", "fn:round", "fn:abs")


def estimate(e: Expr) -> SequenceType:
    """A supertype of the expression's value. It trusts the types that variables have now."""
    if type(e) is x.Reference:
        return e.variable.type
    if type(e) is x.Literal:
        return SequenceType(atomic_type_of(e.value))
    if type(e) is x.Call:
        if e.function.name in _NUMERIC_RESULTS and e.static.compatible:
            return t.ONE_DOUBLE if t.is_one(estimate(e.arguments[0]), "double") else e.function.result
        return e.function.result
    if type(e) is x.Step:
        single = e.axis in ("parent", "self") or (e.axis == "attribute" and t.tag_of(e.test) is not None)
        return SequenceType(e.test, "?" if single else "*")
    if type(e) is x.Path:
        return SequenceType(estimate(e.right).item, "*") if type(e.right) is x.Step else ANY_SEQUENCE
    if type(e) is x.Filter:
        return t.some_of(estimate(e.base))
    if type(e) is x.Comparison:
        return t.ONE_BOOLEAN if e.general else _OPTIONAL_BOOLEAN
    if type(e) is x.Arithmetic:
        return _arithmetic(e)
    if type(e) is x.Convert:
        return e.target
    if type(e) is x.Cast:
        return SequenceType(e.target, "?")
    if type(e) is x.CallFunction:
        return e.function.result
    if type(e) is x.Choose:
        return t.either([estimate(e.otherwise), *(estimate(branch.body) for branch in e.branches)])
    if type(e) is x.GlobalReference:
        return e.variable.declared or ANY_SEQUENCE
    return _rarer(e)


def _rarer(e: Expr) -> SequenceType:
    if isinstance(e, _BOOLEANS):
        return t.ONE_BOOLEAN
    if isinstance(e, i.Document | x.Root):
        return SequenceType(t.NODE_OF_KIND["document"])
    if isinstance(e, x.SetOperation):
        return t.NODES
    if isinstance(e, x.NodeComparison):
        return _OPTIONAL_BOOLEAN
    if isinstance(e, x.Fail):
        return t.NEVER
    if isinstance(e, x.Sequence) and not e.items:
        return t.EMPTY
    if isinstance(e, x.Unary):
        return t.ONE_DOUBLE if e.compatible else SequenceType(t.NUMERIC, "?")
    return ANY_SEQUENCE


def _arithmetic(e: x.Arithmetic) -> SequenceType:
    left, right = estimate(e.left), estimate(e.right)
    if left.item is t.NO_ITEM and not left.allows_empty or right.item is t.NO_ITEM and not right.allows_empty:
        return t.NEVER
    if e.compatible and gives_number(e.operator, left, right):
        return t.ONE_DOUBLE
    if not e.compatible and t.is_one(left, "integer") and t.is_one(right, "integer") and e.operator != "div":
        return t.ONE_INTEGER
    return SequenceType(ANY_ATOMIC, "?")


def gives_number(operator: str, left: SequenceType, right: SequenceType) -> bool:
    """Whether arithmetic in XPath 1.0 compatibility mode cannot be arithmetic on dates or durations."""
    if operator == "idiv":
        # It gives an integer, or NaN if an operand is empty.
        return False
    known = [
        kind.occurrence == "0" or t.is_plain_item(kind.item) or kind.item is t.BOOLEAN
        for kind in (left, right)
    ]
    if not all(
        sure or t.family(kind.item) in (*t.OPEN, "anyURI")
        for sure, kind in zip(known, (left, right), strict=True)
    ):
        return False
    return operator == "mod" or (all(known) if operator in ("*", "div") else any(known))


def may_be_positional(predicate: x.Predicate) -> bool:
    kind = estimate(predicate.condition)
    if type(kind.item) is not NodeType and t.family(kind.item) in t.NUMBERS | t.OPEN:
        return True
    counters = (predicate.focus.position, predicate.focus.size)
    return any(type(e) is x.Reference and e.variable in counters for e in predicate.condition.walk())
