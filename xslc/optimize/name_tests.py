"""Moves a predicate that tests an element's name into its step, where the tree answers it.

`*[local-name() = 'a']` is `*:a`, and `*[self::a]` is `a`. A name that is known only at run time, as in
`*[name() = $wanted]`, makes a ComputedStep. That happens late, since few passes know such a step.
"""

from __future__ import annotations

from collections.abc import Callable

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import is_call, is_reference, literal, reference, typed, typed_call, update
from xslc.ir.lowered import ComputedStep, DocumentOrder, Recast
from xslc.ir.program import Program
from xslc.ir.safety import can_share, can_speculate, has_boolean
from xslc.optimize.rewriting import rewrite
from xslc_runtime.model.values.atomic import is_ncname
from xslc_runtime.model.values.types import NodeType, SequenceType, is_subtype

_ELEMENT = t.NODE_OF_KIND["element"]
_COMPUTED_AXES = ("child", "descendant", "following", "preceding", "following-sibling", "preceding-sibling")
_NARROWED_AXES = (*_COMPUTED_AXES, "ancestor", "ancestor-or-self")
# How the runtime's tests begin; see xslc_runtime.model.tree.nodes.
_TEST_PREFIXES = {"fn:local-name": "*:", "fn:name": "="}


def narrow_steps(program: Program) -> None:
    rewrite(program, {x.Filter: [_narrowed]})


def compute_names(program: Program) -> None:
    rewrite(program, {x.Filter: [_computed]})


def _conjuncts(e: x.Filter) -> list[Expr]:
    condition = e.predicate.condition
    return condition.operands if type(condition) is x.Logical and condition.operator == "and" else [condition]


def _under_filters(e: x.Filter) -> Expr | None:
    """What these filters select from, if their order does not matter."""
    base: Expr = e
    while type(base) is x.Filter:
        predicate = base.predicate
        if predicate.focus.is_counted_in(predicate.condition) or not can_share(predicate):
            return None
        base = base.base
    return base


def _rebuilt(e: x.Filter, change: Callable[[Expr], Expr], left: list[Expr]) -> Expr:
    """With what the filters select from changed, and only these conjuncts left in the last."""

    def changed(base: Expr) -> Expr:
        if type(base) is not x.Filter:
            return change(base)
        base.base = changed(base.base)
        return update(base)

    e.base = changed(e.base)
    if not left:
        return e.base
    e.predicate.condition = left[0] if len(left) == 1 else typed(x.Logical("and", left), t.ONE_BOOLEAN)
    return update(e)


def _compared(test: Expr, item: Variable) -> tuple[str, Expr] | None:
    """For `f(.) = value`, the function's name and the value."""
    if type(test) is not x.Comparison or test.operator != "eq":
        return None
    for own, other in ((test.left, test.right), (test.right, test.left)):
        call = _unconverted(own)
        if type(call) is x.Call and len(call.arguments) == 1 and is_reference(call.arguments[0], item):
            # A native comparison of strings is by codepoints, and no collation applies to QNames.
            is_exact = test.native or call.function.name == "fn:node-name"
            return (call.function.name, other) if is_exact and item not in other.free else None
    return None


def _unconverted(e: Expr) -> Expr:
    return e.operand if type(e) is Recast and e.to == "string" else e


def _narrowed(e: x.Filter) -> Expr | None:
    step, item = _under_filters(e), e.predicate.focus.item
    if type(step) is not x.Step or step.axis not in _NARROWED_AXES or step.test not in (_ELEMENT, t.ANY_NODE):
        return None
    uri = local = None
    used: list[Expr] = []
    for test in _conjuncts(e):
        function, value = _compared(test, item) or ("", test)
        text = value.value if type(value) is x.Literal and type(value.value) is str else None
        if local is None and type(test) is x.Step and test.axis == "self" and is_reference(test.origin, item):
            if test.test.kind == "element" and test.test.local and t.is_plain(test.test) and uri is None:
                uri, local = test.test.uri, test.test.local
                used.append(test)
        elif (
            local is None and function == "fn:local-name" and step.test == _ELEMENT and is_ncname(text or "")
        ):
            local = text
            used.append(test)
        elif uri is None and function == "fn:namespace-uri" and text is not None:
            uri = text
            used.append(test)
    left = [test for test in _conjuncts(e) if test not in used]
    if local is None or not all(map(has_boolean, left)):
        return None
    step.test = NodeType("element", uri, local)
    step.type = SequenceType(step.test, "*")
    return _rebuilt(e, lambda _: step, left)


def _computed(e: x.Filter) -> Expr | None:
    base, item = _under_filters(e), e.predicate.focus.item
    operands = base.operands if type(base) is x.SetOperation and base.operator == "union" else [base]
    steps = [each.operand if type(each) is DocumentOrder else each for each in operands]
    if not all(
        type(step) is x.Step and step.axis in _COMPUTED_AXES and step.test == _ELEMENT for step in steps
    ):
        return None
    compared = {test: pair for test in _conjuncts(e) if (pair := _compared(test, item))}
    found = _test_by_element(compared) or _test_by_string(compared)
    if found is None:
        return None
    name, used = found
    left = [test for test in _conjuncts(e) if test not in used]
    if not all(map(has_boolean, left)):
        return None
    variable = Variable("name_test", t.ONE_STRING)
    variable.value = name

    def named(each: Expr) -> Expr:
        if type(each) is not x.Step:
            each.replace_children(named)
            return update(each)
        test = name if len(steps) == 1 else reference(variable)
        return typed(
            ComputedStep(each.origin, each.axis, test, location=each.location), each.type, each.ordering
        )

    result = _rebuilt(e, named, left)
    return result if len(steps) == 1 else typed(x.Let(variable, name, result))


def _test_by_element(compared: dict[Expr, tuple[str, Expr]]) -> tuple[Expr, list[Expr]] | None:
    """Where the whole name must be that of another element."""
    calls: dict[str, tuple[Expr, Variable]] = {}
    for test, (function, value) in compared.items():
        call = _unconverted(value)
        other = call.children()[0] if is_call(call, function) else call
        is_element = not other.type.occurrence and is_subtype(other.type.item, _ELEMENT)
        if type(other) is x.Reference and other is not call and is_element and can_speculate(other):
            calls[function] = test, other.variable
    for functions in (["fn:node-name"], ["fn:local-name", "fn:namespace-uri"]):
        variables = {calls[each][1] if each in calls else None for each in functions}
        if len(variables) == 1 and (variable := variables.pop()) is not None:
            return typed_call("xslc:tag", reference(variable)), [calls[each][0] for each in functions]
    return None


def _test_by_string(compared: dict[Expr, tuple[str, Expr]]) -> tuple[Expr, list[Expr]] | None:
    for test, (function, value) in compared.items():
        if function in _TEST_PREFIXES and not value.type.allows_many and can_speculate(value):
            prefix = _TEST_PREFIXES[function]
            if type(value) is x.Literal:
                return literal(prefix + value.value), [test]
            return typed_call("fn:concat", literal(prefix), value), [test]
    return None
