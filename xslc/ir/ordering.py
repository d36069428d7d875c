"""What is known of the order of the nodes that a step or a path gives, before any sort."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir.base import DISTINCT, PEERS, SORTED, Expr, Variable
from xslc.ir.lowered import (
    AttributeJoin,
    Cached,
    ChildPath,
    Children,
    ComputedStep,
    DocumentOrder,
    ItemAt,
    Join,
)
from xslc_runtime.model.values.types import NodeType

REVERSE_AXES = frozenset(["ancestor", "ancestor-or-self", "preceding", "preceding-sibling"])
_PEER_AXES = frozenset(["child", "attribute", "namespace", "following-sibling", "preceding-sibling"])
# "containers" is descendant-or-self without the nodes that can have no children.
# These give some of the items of their first argument.
_SELECTIONS = ("xslc:items-from", "xslc:select-by")
_DEEP_AXES = frozenset(["descendant", "descendant-or-self", "containers"])


def axis_ordering(axis: str) -> int:
    return (DISTINCT if axis in REVERSE_AXES else SORTED) | (PEERS if axis in _PEER_AXES else 0)


def union_ordering(e: x.SetOperation) -> int:
    """The attributes and children of one node are peers."""
    variables = e.operands[0].free
    for variable in variables:
        if len(variables) == 1 and all(_reach(each, variable) in ("own", "child") for each in e.operands):
            return SORTED | PEERS if not variable.type.allows_many else SORTED
    return SORTED


def loop_ordering(e: x.ForEach) -> int:
    select, body = e.select, e.body
    if not select.type.allows_many:
        return body.ordering
    both = select.ordering & body.ordering
    if not both & DISTINCT or type(body.type.item) is not NodeType:
        return 0
    reach = _reach(body, e.focus.item)
    if reach is None:
        return 0
    if reach == "self":
        return select.ordering
    if both & SORTED == SORTED and (reach == "own" or select.ordering & PEERS):
        return SORTED | (PEERS if reach == "own" else both & PEERS)
    return DISTINCT if reach in ("own", "child") else 0


def _reach(e: Expr, item: Variable) -> str | None:
    """Where all the nodes are: the item "self", its "own" attributes, a "child", or "below" it."""
    if isinstance(e, x.Step | ComputedStep):
        if _reach(e.origin, item) != "self":
            return None
        if e.axis in ("attribute", "namespace"):
            return "own"
        return e.axis if e.axis in ("self", "child") else "below" if e.axis in _DEEP_AXES else None
    if type(e) is x.Reference:
        value = e.variable.value
        return "self" if e.variable is item else None if value is None else _reach(value, item)
    if type(e) is x.Call and e.function.name in _SELECTIONS:
        return _reach(e.arguments[0], item)
    if isinstance(e, x.Filter | ItemAt | Join):
        return _reach(e.base, item)
    if isinstance(e, x.Let | Cached):
        return _reach(e.body, item)
    if type(e) is AttributeJoin:
        parents = _reach(e.parents, item)
        return "child" if parents == "self" else parents and "below"
    if type(e) is DocumentOrder:
        return _reach(e.operand, item)
    if type(e) is Children:
        return "child" if _reach(e.origin, item) == "self" else None
    if type(e) is ChildPath:
        return "below" if _reach(e.origin, item) else None
    if type(e) is x.ForEach:
        return "below" if _reach(e.select, item) and _reach(e.body, e.focus.item) else None
    if isinstance(e, x.SetOperation | x.Sequence | x.Choose):
        parts = [*(each.body for each in e.branches), e.otherwise] if type(e) is x.Choose else e.children()
        reaches = {_reach(part, item) for part in parts if part.type.occurrence != "0"}
        return None if None in reaches else reaches.pop() if len(reaches) == 1 else "below"
    return None
