"""Tells the expressions that surely raise no error, and so may be evaluated early or unguarded."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.lowered import ChildPath, Children, DocumentOrder, ItemAt, Recast
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION

_ALWAYS = (
    x.Literal,
    x.Sequence,
    x.Let,
    x.ForEach,
    x.InstanceOf,
    x.SetOperation,
    x.NodeComparison,
    x.Predicate,
)
_TESTS = frozenset(["fn:not", "fn:boolean"])
_TOTAL = frozenset(
    "fn:" + name
    for name in [
        "exists",
        "empty",
        "count",
        "name",
        "local-name",
        "namespace-uri",
        "string-length",
        "normalize-space",
        "concat",
        "string-join",
        "upper-case",
        "lower-case",
        "translate",
        "substring",
        "number",
        "generate-id",
    ]
) | {"xslc:parent-or-self", "xslc:orphan", "fn:root", "xslc:node-set", "xslc:in-node-set"}
_COLLATED = frozenset(
    "fn:" + name for name in ("contains", "starts-with", "ends-with", "substring-before", "substring-after")
)


def cannot_fail(e: Expr) -> bool:
    """It holds for the effective boolean value too, or else the value is not of a kind to be tested."""
    return all(map(_is_safe, e.walk()))


def has_boolean(e: Expr) -> bool:
    found = t.family(e.type.item)
    return found == "node" or (
        not e.type.allows_many and (found in t.TEXTS | t.NUMBERS or found == "boolean")
    )


def _is_safe(e: Expr) -> bool:
    if type(e) is x.Reference:
        return not e.variable.may_be_absent
    if isinstance(e, x.Step | ChildPath | Children):
        return t.family(e.origin.type.item) == "node"
    if type(e) is x.Call:
        name = e.function.name
        if name in _COLLATED:
            return len(e.arguments) == 2 and e.static.collation == CODEPOINT_COLLATION
        if name == "fn:string":
            return t.family(e.arguments[0].type.item) not in ("any", "function")
        return name in _TOTAL or (name in _TESTS and has_boolean(e.arguments[0]))
    if type(e) is Recast:
        return e.to not in ("double", "boolean") or t.family(e.operand.type.item) in t.NUMBERS
    if type(e) is x.Comparison:
        return e.native
    if type(e) is x.Logical:
        return all(map(has_boolean, e.operands))
    if type(e) is x.Filter:
        return has_boolean(e.predicate.condition)
    if type(e) is x.Quantified or type(e) is x.Branch:
        return has_boolean(e.condition)
    if type(e) is DocumentOrder:
        return e.method != "mixed"
    return isinstance(e, (*_ALWAYS, ItemAt, x.Choose))
