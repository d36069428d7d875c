"""Counting the earlier siblings that share an element's name is a lookup, where a scan would be quadratic.

It is how stylesheets write the path to a node, as Schematron does for each of its findings.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import literal, typed_call
from xslc.ir.lowered import Recast
from xslc_runtime.model.values.types import is_subtype

# What is compared, by the functions that the predicate compares.
_LIKENESS = {
    ("fn:local-name", "fn:namespace-uri"): "tag",
    ("fn:node-name",): "tag",
    ("fn:local-name",): "local name",
    ("fn:name",): "lexical name",
}
_ELEMENT = t.NODE_OF_KIND["element"]


def count_of_siblings(counted: Expr) -> Expr | None:
    """What stands for `count(counted)`, if this is such a count."""
    # `$node/preceding-sibling::*` is a loop over one item, which has two names.
    aliases: dict[Variable, x.Reference] = {}
    if type(counted) is x.ForEach and type(counted.select) is x.Reference:
        aliases, counted = {counted.focus.item: counted.select}, counted.body
    if type(counted) is not x.Filter or type(step := counted.base) is not x.Step:
        return None
    origin, condition = step.origin, counted.predicate.condition
    if step.axis != "preceding-sibling" or step.test != _ELEMENT or type(origin) is not x.Reference:
        return None
    if aliases and origin.variable not in aliases:
        return None
    origin = aliases.get(origin.variable, origin)
    if origin.type.occurrence or origin.variable.may_be_absent or not is_subtype(origin.type.item, _ELEMENT):
        return None
    tests = (
        condition.operands if type(condition) is x.Logical and condition.operator == "and" else [condition]
    )
    pair = {origin.variable, counted.predicate.focus.item}
    likeness = _LIKENESS.get(tuple(sorted(_compared(test, pair) for test in tests)))
    return (
        None if likeness is None else typed_call("xslc:count-same-name-siblings", origin, literal(likeness))
    )


def _compared(test: Expr, pair: set[Variable]) -> str:
    """The function f, if this is `f($a) = f($b)` for the pair of variables; or else ""."""
    if type(test) is not x.Comparison or test.operator != "eq":
        return ""
    names, variables = set(), set()
    for operand in (test.left, test.right):
        call = operand.operand if type(operand) is Recast and operand.to == "string" else operand
        if type(call) is not x.Call or len(call.arguments) != 1 or type(call.arguments[0]) is not x.Reference:
            return ""
        names.add(call.function.name)
        variables.add(call.arguments[0].variable)
    # A native comparison of strings is by codepoints, and no collation applies to QNames.
    is_exact = test.native or names == {"fn:node-name"}
    return names.pop() if is_exact and len(names) == 1 and variables == pair else ""
