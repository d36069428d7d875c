"""Turns a series of tests of one value into one lookup in a set.

`@a = 'x' or @a = 'y'` is `@a = ('x', 'y')`, and so are neighbouring branches with the same result.
`some $c in $codes satisfies @a = $c` is `@a = $codes`.
"""

from __future__ import annotations

from collections.abc import Hashable
from copy import copy
from itertools import groupby

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.facts import is_call, is_reference, literal, typed, typed_call, update
from xslc.ir.fingerprints import fingerprint
from xslc.ir.program import Program
from xslc.ir.safety import can_share, can_speculate, has_boolean
from xslc.optimize.rewriting import rewrite


def merge_alternatives(program: Program) -> None:
    rewrite(program, {x.Logical: [_either], x.Choose: [_same_results], x.Quantified: [_some_equal]})


def _choices(test: Expr) -> tuple[Hashable, Expr, list[Expr]] | None:
    """For a test against constants: what others of its kind share, its subject, and the constants."""
    if type(test) is x.Step and test.axis == "self" and type(test.origin) is x.Reference:
        tag = t.tag_of(test.test) if t.is_plain(test.test) else None
        return None if tag is None else (test.origin.variable, test.origin, [literal(tag)])
    if type(test) is x.Call and is_call(test, "xslc:has-tag") and type(test.arguments[0]) is x.Reference:
        return test.arguments[0].variable, test.arguments[0], test.arguments[1].children()
    if type(test) is not x.Comparison or not (test.native and test.general) or test.operator != "eq":
        return None
    values = test.right.items if type(test.right) is x.Sequence else [test.right]
    if not all(type(each) is x.Literal and type(each.value) is str for each in values) or not can_share(
        test.left
    ):
        return None
    return fingerprint(test.left), test.left, values


def _either(e: x.Logical) -> Expr | None:
    if e.operator != "or":
        return None
    operands: list[Expr] = []
    found = [(test, _choices(test)) for test in e.operands]
    for _, group in groupby(found, lambda pair: pair[1][0] if pair[1] else pair[0]):
        (first, choices), *others = group
        if choices and others:
            values = typed(
                x.Sequence([*choices[2], *(each for _, more in others if more for each in more[2])])
            )
            if type(first) is x.Comparison:
                first.right = values
                update(first)
            else:
                first = typed_call("xslc:has-tag", choices[1], values)
        operands.append(first)
    if len(operands) == len(e.operands):
        return None
    e.operands = operands
    return operands[0] if len(operands) == 1 else update(e)


def _same_results(e: x.Choose) -> Expr | None:
    def result(branch: x.Branch) -> Hashable:
        body = branch.body
        is_simple = type(body) is x.Literal or (type(body) is x.Sequence and not body.items)
        return fingerprint(body) if is_simple and has_boolean(branch.condition) else branch

    if len(e.branches) < 2:
        return None
    branches = []
    for _, group in groupby(e.branches, result):
        first, *others = group
        if others:
            tests = [test for each in (first, *others) for test in _disjuncts(each.condition)]
            either = typed(x.Logical("or", tests), t.ONE_BOOLEAN)
            first.condition = _either(either) or either
        branches.append(first)
    if len(branches) == len(e.branches):
        return None
    e.branches = branches
    return update(e)


def _disjuncts(test: Expr) -> list[Expr]:
    return test.operands if type(test) is x.Logical and test.operator == "or" else [test]


def _some_equal(e: x.Quantified) -> Expr | None:
    test = e.condition
    if e.every or type(test) is not x.Comparison or not test.native or test.operator != "eq":
        return None
    own, other = (test.left, test.right) if is_reference(test.left, e.variable) else (test.right, test.left)
    if not is_reference(own, e.variable) or e.variable in other.free or not can_share(other):
        return None
    is_named = isinstance(e.select, x.Reference | x.GlobalReference)
    if t.family(e.select.type.item) not in t.TEXTS or not (is_named or can_speculate(other)):
        return None
    test.left, test.right, test.general, test.type = e.select, other, True, t.ONE_BOOLEAN
    update(test)
    if can_speculate(other):
        return test
    # With nothing to compare it with, the other operand must not fail.
    return typed(x.Logical("and", [typed_call("fn:exists", copy(e.select)), test]), t.ONE_BOOLEAN)
