"""Match patterns reduced to lists of steps ("shapes"), so that two can be compared without a document.

The comparisons are conservative: where one cannot be sure that a pattern covers or overlaps another, it
says no.
"""

from __future__ import annotations

from typing import NamedTuple

from xslc.ir import expressions as x
from xslc.ir.base import Expr
from xslc.ir.estimates import may_be_positional
from xslc_runtime.model.values.types import NodeType

_AXIS_KINDS = {
    "child": frozenset(["element", "text", "comment", "processing-instruction"]),
    "attribute": frozenset(["attribute"]),
    "namespace": frozenset(["namespace"]),
}
DOCUMENT = frozenset(["document"])
_ANY_ITEM = DOCUMENT.union(["other"], *_AXIS_KINDS.values())
_POSITION = "#position"
_DOWNWARD = ("child", "attribute", "descendant", "descendant-or-self", "self")
_PLAIN = (x.Literal, x.Reference, x.Path, x.Predicate, x.Comparison, x.Logical, x.Sequence, x.SetOperation)
_PLAIN_FUNCTIONS = frozenset(
    f"fn:{name}"
    for name in (
        *("not", "exists", "empty", "count", "string", "number", "normalize-space", "string-length"),
        *("contains", "starts-with", "ends-with", "matches"),
    )
)


class Condition(NamedTuple):
    """A predicate."""

    text: str
    # The expanded names in it, since the same prefix may differ between modules.
    names: tuple[str, ...]
    is_positional: bool
    # For a predicate such as [@a], [b = "x"] or [2]: what it tests, and the value that it wants, if any.
    fact: tuple[str, object] | None
    looks_only_down: bool


class Step(NamedTuple):
    kinds: frozenset[str]
    uri: str | None = None
    local: str | None = None
    conditions: tuple[Condition, ...] = ()
    # Whether `//` follows it, so that it may match any ancestor rather than only the parent.
    is_ancestor: bool = False


# The steps of one alternative of a pattern, the last step first.
Shape = tuple[Step, ...]


def shapes_of(pattern: x.Pattern) -> list[Shape | None]:
    """The shape of each alternative, or None where it has none. Inference must not have run yet."""
    e = pattern.expression
    alternatives = e.operands if type(e) is x.SetOperation and e.operator == "union" else [e]
    return [_shape(each, pattern) for each in alternatives]


def _shape(e: Expr, pattern: x.Pattern) -> Shape | None:
    parts = []
    while type(e) is x.Path:
        parts.append(e.right)
        e = e.left
    steps: list[Step] = []
    is_ancestor = False
    for part in [*parts, e]:
        if steps and type(part) is x.Step and _is_descent(part):
            is_ancestor = True
        elif step := _step(part, pattern):
            steps.append(step._replace(is_ancestor=is_ancestor))
            is_ancestor = False
        else:
            return None
    return None if is_ancestor else tuple(steps)


def _is_descent(step: x.Step) -> bool:
    return step.axis == "descendant-or-self" and step.test.kind is None and not step.predicates


def _step(e: Expr, pattern: x.Pattern) -> Step | None:
    if type(e) is x.Root:
        return Step(DOCUMENT)
    if type(e) is x.Reference and e.variable is pattern.focus.item:
        return Step(_ANY_ITEM)
    if type(e) is x.Filter and (base := _step(e.base, pattern)) and base.kinds == _ANY_ITEM:
        return base._replace(conditions=(*base.conditions, _condition(e.predicate)))
    if type(e) is not x.Step or e.test.annotation or e.test.content:
        return None
    kinds = DOCUMENT if (e.axis, e.test.kind) == ("self", "document") else _AXIS_KINDS.get(e.axis)
    if kinds is None:
        return None
    kinds = kinds & {e.test.kind} if e.test.kind else kinds
    return Step(kinds, e.test.uri, e.test.local, tuple(map(_condition, e.predicates)))


def _condition(predicate: x.Predicate) -> Condition:
    e = predicate.condition
    place = predicate.location
    text = (
        place.expression[place.start + 1 : place.end - 1] if place and place.expression else repr(predicate)
    )
    nodes = list(e.walk())
    names = tuple(str(each.test) for each in nodes if type(each) is x.Step)
    is_positional = may_be_positional(predicate)
    looks_only_down = not is_positional and all(map(_is_plain, nodes))
    return Condition(" ".join(text.split()), names, is_positional, _fact(e), looks_only_down)


def _is_plain(e: Expr) -> bool:
    if type(e) is x.Step:
        return e.axis in _DOWNWARD
    return e.function.name in _PLAIN_FUNCTIONS if type(e) is x.Call else type(e) in _PLAIN


def _fact(e: Expr) -> tuple[str, object] | None:
    value = None
    if type(e) is x.Literal and type(e.value) is int:
        return _POSITION, e.value
    if type(e) is x.Comparison and e.operator == "eq" and type(e.right) is x.Literal:
        value, e = e.right.value, e.left
    if type(e) is x.Step and e.axis in ("attribute", "child") and not e.predicates and _is_name(e.test):
        return str(e.test), value
    return None


def _is_name(test: NodeType) -> bool:
    return test.uri is not None and test.local is not None and not test.annotation


def covers(wide: Shape, narrow: Shape) -> bool:
    """Whether every item that matches `narrow` matches `wide`."""
    return _step_covers(wide[0], narrow[0]) and _covers_above(wide[1:], narrow[1:])


def _covers_above(wide: Shape, narrow: Shape) -> bool:
    if not wide or not narrow:
        return not wide
    if wide[0].is_ancestor:
        return any(covers(wide, narrow[index:]) for index in range(len(narrow)))
    return not narrow[0].is_ancestor and covers(wide, narrow)


def _step_covers(wide: Step, narrow: Step) -> bool:
    if any(each.is_positional for each in wide.conditions):
        return wide[:3] == narrow[:3] and wide.conditions == narrow.conditions[: len(wide.conditions)]
    return (
        wide.kinds >= narrow.kinds
        and wide.uri in (None, narrow.uri)
        and wide.local in (None, narrow.local)
        and all(any(_implies(have, want) for have in narrow.conditions) for want in wide.conditions)
    )


def _implies(have: Condition, want: Condition) -> bool:
    return have == want or (have.fact is not None and want.fact in (have.fact, (have.fact[0], None)))


def overlaps(one: Shape, other: Shape) -> bool:
    """Whether some item can match both."""
    if covers(one, other) or covers(other, one):
        return True
    if any(each.fact is None for step in (*one[1:], *other[1:]) for each in step.conditions):
        return False
    return _can_be_one(one[0], other[0]) and _overlaps_above(one[1:], other[1:])


def _overlaps_above(one: Shape, other: Shape) -> bool:
    if not one or not other:
        return True
    return (
        (_can_be_one(one[0], other[0]) and _overlaps_above(one[1:], other[1:]))
        or (one[0].is_ancestor and other[0].kinds != DOCUMENT and _overlaps_above(one, other[1:]))
        or (other[0].is_ancestor and one[0].kinds != DOCUMENT and _overlaps_above(one[1:], other))
    )


def _can_be_one(one: Step, other: Step) -> bool:
    kinds = one.kinds & other.kinds
    if not kinds or any(
        None not in pair and pair[0] != pair[1] for pair in zip(one[1:3], other[1:3], strict=True)
    ):
        return False
    for step, rest in ((one, other), (other, one)):
        if step.local and not rest.conditions and all(each.looks_only_down for each in step.conditions):
            return True
    asked: dict[str, object] = {}
    for condition in (*one.conditions, *other.conditions):
        if condition.fact is None:
            return False
        subject, value = condition.fact
        if subject != _POSITION and "element" not in kinds:
            return False
        if value is not None and asked.setdefault(subject, value) != value:
            return False
    return True
