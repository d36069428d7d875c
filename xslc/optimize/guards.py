"""Finds what a rule's pattern demands of an attribute, the parent or a name, so that rules can be indexed.

`*[@tag = '100' or (@tag = '880' and ...)]` can match only where @tag is one of the two. Among many such
rules, a mode looks up the few that an item's @tag leaves.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import is_call, is_reference
from xslc.ir.lowered import ItemAt, Recast
from xslc.ir.patterns import split_condition
from xslc.ir.program import Program
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.types import NodeType

_NAME_FUNCTIONS = {"fn:local-name": "local-name()", "fn:name": "name()"}
_OPERATORS = {"fn:contains": "contains", "fn:starts-with": "starts-with", "fn:ends-with": "ends-with"}
# A subject that fewer patterns test is not worth reading for all.
_FEWEST_TESTS = 4


class _Guard(NamedTuple):
    """If the test holds, one of the clues does. If `is_exact`, that is also enough."""

    clues: list[x.Clue]
    is_exact: bool


def find_guards(program: Program) -> None:
    patterns = dict.fromkeys(rule.pattern for mode in program.modes for rule in mode.rules)
    options = {
        alternative: _guards(alternative.condition, {alternative.variable, pattern.focus.item})
        for pattern in patterns
        for alternative in pattern.alternatives
        if alternative.condition is not None and "" not in alternative.keys
    }
    counts = Counter(
        subject
        for guards in options.values()
        for subject in {clue.subject for guard in guards for clue in guard.clues}
    )

    def rarest(guard: _Guard) -> int:
        return min(counts[clue.subject] for clue in guard.clues)

    for alternative, guards in options.items():
        if guards and rarest(best := max(guards, key=rarest)) >= _FEWEST_TESTS:
            alternative.guard, alternative.is_guard_exact = tuple(dict.fromkeys(best.clues)), best.is_exact


def _guards(condition: Expr, item: set[Variable]) -> list[_Guard]:
    """`item` has the variables that hold the item."""
    parts, aliases = split_condition(condition)
    item = item | {alias for alias, variable in aliases.items() if variable in item}
    guards = [guard for part in parts for guard in _of_test(part, item)]
    return guards if len(parts) == 1 else [_Guard(guard.clues, False) for guard in guards]


def _of_test(test: Expr, item: set[Variable]) -> list[_Guard]:
    if type(test) is x.Logical and test.operator == "or":
        sides = [_guards(operand, item) for operand in test.operands]
        if not all(sides):
            return []
        return [_Guard([clue for side in sides for clue in side[0].clues], all(s[0].is_exact for s in sides))]
    if type(test) is x.Comparison and test.native and test.operator == "eq":
        values = test.right.items if type(test.right) is x.Sequence else [test.right]
        return _of_text(test.left, "=", values, item)
    if type(test) is x.Call and test.function.name in _OPERATORS and len(test.arguments) == 2:
        is_plain = test.static.collation == CODEPOINT_COLLATION
        return (
            _of_text(test.arguments[0], _OPERATORS[test.function.name], test.arguments[1:], item) * is_plain
        )
    if type(test) is x.Step and test.axis == "parent" and _is_item(test.origin, item):
        return _of_tag("..", test.test, True)
    if type(test) is x.Quantified and not test.every:
        return _of_relative(test.select, test.variable, test.condition, item)
    if type(test) is x.Filter:
        return _of_relative(test.base, test.predicate.focus.item, test.predicate.condition, item)
    if type(test) is x.ForEach and t.family(test.type.item) == "node":
        return _of_relative(test.select, test.focus.item, test.body, item)
    return []


def _is_item(e: Expr, item: set[Variable]) -> bool:
    return type(e) is x.Reference and e.variable in item


def _of_text(subject: Expr, operator: str, values: list[Expr], item: set[Variable]) -> list[_Guard]:
    texts = [
        each.value for each in values if type(each) is x.Literal and type(each.value) is str and each.value
    ]
    while type(subject) is Recast and subject.to == "string" or is_call(subject, "fn:string"):
        subject = subject.children()[0]
    name = None
    if (
        type(subject) is x.Step
        and _is_item(subject.origin, item)
        and (attribute := t.named_attribute(subject))
    ):
        name = "@" + attribute
    elif type(subject) is x.Call and subject.arguments and _is_item(subject.arguments[0], item):
        name = _NAME_FUNCTIONS.get(subject.function.name)
    if name is None or not texts or len(texts) < len(values):
        return []
    return [_Guard([x.Clue(name, operator, text) for text in texts], True)]


def _of_tag(subject: str, test: object, is_exact: bool) -> list[_Guard]:
    tag = t.tag_of(test) if type(test) is NodeType and t.is_plain(test) else None
    return [] if tag is None else [_Guard([x.Clue(subject, "=", tag)], is_exact)]


def _of_relative(select: Expr, relative: Variable, condition: Expr, item: set[Variable]) -> list[_Guard]:
    """For a test of the parent or of the first child element."""
    is_first = type(select) is ItemAt and type(select.index) is x.Literal and select.index.value == 1
    step = select.children()[0] if is_first else select
    if type(step) is not x.Step or not _is_item(step.origin, item):
        return []
    if is_first and step.axis == "child" and step.test == t.NODE_OF_KIND["element"]:
        subject = "*[1]"
    elif not is_first and step.axis == "parent":
        subject = ".."
        if step.test != t.ANY_NODE:
            return _of_tag(subject, step.test, False)
    else:
        return []
    parts = split_condition(condition)[0]
    for part in parts:
        if type(part) is x.InstanceOf and is_reference(part.operand, relative):
            return _of_tag(subject, part.target.item, len(parts) == 1)
        if type(part) is x.Step and part.axis == "self" and is_reference(part.origin, relative):
            return _of_tag(subject, part.test, len(parts) == 1)
    return []
