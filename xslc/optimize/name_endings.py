"""Tells how an element's tag must end if it is to pass a test, such as `local-name() = 'a'` or `self::a`.

A walk can then pass over the other elements, though the rule is one for `*`.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir.base import Expr, Variable
from xslc.ir.lowered import Recast
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.types import NodeType

Endings = tuple[str, ...] | None


def endings_of(test: Expr, names: frozenset[Variable]) -> Endings:
    """None if any tag may pass. `names` are the variables that hold the element."""
    if type(test) is x.Let and _is_element(test.value, names):
        return endings_of(test.body, names | {test.variable})
    if type(test) is x.Logical:
        found = [endings_of(operand, names) for operand in test.operands]
        if test.operator == "and":
            return next(filter(None, found), None)
        return None if None in found else tuple(ending for each in found for ending in each or ())
    if type(test) is x.Call and test.function.name in ("fn:boolean", "fn:exists"):
        is_test = test.function.name == "fn:boolean" or type(test.arguments[0]) is x.Step
        return endings_of(test.arguments[0], names) if is_test else None
    if type(test) is x.Call and test.function.name == "fn:ends-with" and len(test.arguments) == 2:
        is_exact = test.static.collation == CODEPOINT_COLLATION
        return _spelled(test.arguments[0], test.arguments[1], names) if is_exact else None
    if type(test) is x.Comparison and test.native and test.operator == "eq":
        return _spelled(test.left, test.right, names)
    if type(test) is x.Step and test.axis == "self" and _is_element(test.origin, names):
        return _local_part(test.test)
    if type(test) is x.InstanceOf and _is_element(test.operand, names):
        return _local_part(test.target.item)
    return None


def _is_element(e: Expr, names: frozenset[Variable]) -> bool:
    return type(e) is x.Reference and e.variable in names


def _local_part(test: object) -> Endings:
    if type(test) is NodeType and test.kind == "element" and test.local and test.declaration is None:
        return (test.local,)
    return None


def _spelled(name: Expr, text: Expr, names: frozenset[Variable]) -> Endings:
    name = name.operand if type(name) is Recast and name.to == "string" else name
    if type(name) is not x.Call or name.function.name not in ("fn:name", "fn:local-name"):
        return None
    if (
        not _is_element(name.arguments[0], names)
        or type(text) is not x.Literal
        or type(text.value) is not str
    ):
        return None
    return (text.value.rpartition(":")[2],)
