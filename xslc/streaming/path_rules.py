"""The streamability of steps, paths, predicates, set operations and patterns (XSLT 19.8.8, 19.8.10)."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir.base import Expr, Variable
from xslc.streaming.analysis import Analysis
from xslc.streaming.facts import (
    ATTRIBUTE,
    CHILDREN,
    CLIMBING,
    CRAWLING,
    DOCUMENT,
    ELEMENT,
    GROUNDED,
    ITEMS,
    NAMESPACE,
    NODES,
    NON_NUMBER,
    NUMBER,
    PARENTS,
    STRIDING,
    Facts,
    NotStreamable,
    Posture,
    kinds_of_test,
)
from xslc.streaming.tables import HandlerTable

RULES: HandlerTable[Facts] = HandlerTable()
DEEP_AXES = ("descendant", "descendant-or-self")
_UPWARD_AXES = ("parent", "ancestor", "ancestor-or-self")
_SCANNED_AXES = ("child", "attribute", "self", *DEEP_AXES)


def _reachable(axis: str, kinds: int) -> int:
    kinds &= NODES
    own = kinds if axis.endswith("self") else 0
    if axis in ("attribute", "namespace"):
        return (ATTRIBUTE if axis == "attribute" else NAMESPACE) if kinds & ELEMENT else 0
    if axis == "child" or axis in DEEP_AXES:
        return own | (CHILDREN if kinds & PARENTS else 0)
    if axis == "self" or not kinds & ~DOCUMENT:
        return own
    return own | (PARENTS if axis in _UPWARD_AXES else CHILDREN)


def _along_axis(e: x.Step, origin: Posture, kinds: int) -> Facts:
    axis = e.axis
    if axis in _UPWARD_AXES:
        return Facts(CLIMBING, False, kinds)
    if axis in ("attribute", "namespace"):
        return Facts(STRIDING, False, kinds)
    if axis == "self":
        return Facts(STRIDING if origin is CRAWLING and not kinds & ELEMENT else origin, False, kinds)
    if axis != "child" and axis not in DEEP_AXES:
        raise NotStreamable(e, f"uses the {axis} axis, which leaves the node that is being read")
    if origin is not STRIDING:
        start = "an ancestor, whose content has been partly passed" if origin is CLIMBING else "nested nodes"
        raise NotStreamable(e, f"goes down from {start}")
    return Facts(CRAWLING if axis in DEEP_AXES and kinds & ELEMENT else STRIDING, True, kinds)


@RULES.handles(x.Step)
def _step(an: Analysis, e: x.Step) -> Facts:
    origin = an.of(e.origin)
    kinds = _reachable(e.axis, origin.kinds) & kinds_of_test(e.test)
    facts = Facts(kinds=kinds) if origin.is_grounded or not kinds else _along_axis(e, origin.posture, kinds)
    for predicate in e.predicates:
        facts = _filtered(an, facts, predicate, narrows=e.axis in DEEP_AXES)
    return facts


@RULES.handles(x.Filter)
def _filter(an: Analysis, e: x.Filter) -> Facts:
    return _filtered(an, an.of(e.base), e.predicate, narrows=True)


def _filtered(an: Analysis, base: Facts, predicate: x.Predicate, narrows: bool) -> Facts:
    condition = an.within(predicate.focus, base, predicate.condition)
    if condition.consumes:
        reason = "reads a node's content before it is known whether the node is needed (try copy-of() first)"
        raise NotStreamable(predicate, reason)
    if narrows and base.posture is CRAWLING and is_subscript(an, predicate):
        return base._replace(posture=STRIDING)
    return base


def reads(e: Expr, *variables: Variable) -> bool:
    return any(type(node) is x.Reference and node.variable in variables for node in e.walk())


def is_subscript(an: Analysis, predicate: x.Predicate) -> bool:
    """Whether it is a number that is the same for all items."""
    focus, condition = predicate.focus, predicate.condition
    return _may_be(an, condition) == NUMBER and not reads(condition, focus.item, focus.position, focus.size)


def is_positional(an: Analysis, predicate: x.Predicate) -> bool:
    focus, condition = predicate.focus, predicate.condition
    return bool(_may_be(an, condition) & NUMBER) or reads(condition, focus.position, focus.size)


def _may_be(an: Analysis, condition: Expr) -> int:
    # Any other result of arithmetic would be an error in a predicate.
    return NUMBER if type(condition) is x.Arithmetic else an.facts[condition].kinds


@RULES.handles(x.Root)
def _root(an: Analysis, e: x.Root) -> Facts:
    return root_of(an.of(e.origin))._replace(kinds=DOCUMENT)


def root_of(origin: Facts) -> Facts:
    if origin.is_grounded or (origin.posture is STRIDING and origin.kinds == DOCUMENT):
        return origin._replace(kinds=origin.kinds | PARENTS if origin.is_grounded else DOCUMENT)
    return Facts(CLIMBING, origin.consumes, PARENTS)


@RULES.handles(x.Path)
def _path(an: Analysis, e: x.Path) -> Facts:
    left = an.of(e.left)
    try:
        right = an.within(e.focus, left, e.right)
    except NotStreamable:
        if left.posture is not CRAWLING or scan_start(an, e) is None:
            raise
        an.scans.add(e)
        kinds = an.facts[e.right].kinds
        return Facts(CRAWLING if kinds & ELEMENT else STRIDING, True, kinds)
    return mapped(e.right, left, right)


def mapped(body: Expr, select: Facts, each: Facts) -> Facts:
    """The facts of evaluating `body` for each selected item."""
    if select.is_grounded and each.consumes:
        raise NotStreamable(body, "reads the stream, and is evaluated repeatedly")
    return Facts(each.posture, select.consumes or each.consumes, each.kinds)


def scan_start(an: Analysis, e: x.Path) -> Expr | None:
    """The striding expression from which the rest of the path goes down as a motionless pattern would."""
    with an.focused(e.focus, an.facts[e.left]._replace(posture=STRIDING)):
        try:
            an.of(e.right)
        except NotStreamable:
            return None
    start: Expr = e
    while type(start) is x.Path and (start is e or an.facts[start].posture is CRAWLING):
        if not is_scannable(an, start.right):
            return None
        start = start.left
    if an.facts[start].posture is STRIDING:
        return start
    return start if is_scannable(an, start) else None


def is_scannable(an: Analysis, e: Expr) -> bool:
    """Whether one can tell from a node and its ancestors if this selects it from the context item."""
    if type(e) is x.Step:
        return e.axis in _SCANNED_AXES and not any(is_positional(an, each) for each in e.predicates)
    if type(e) is x.Path:
        return is_scannable(an, e.left) and is_scannable(an, e.right)
    if type(e) is x.Filter:
        return is_scannable(an, e.base) and not is_positional(an, e.predicate)
    if type(e) is x.SetOperation:
        return all(is_scannable(an, operand) for operand in e.operands)
    if type(e) is x.Reference:
        binding = an.bindings.get(e.variable)
        return binding is not None and binding.role == "item" and an.facts[e].posture is STRIDING
    return type(e) is x.Root and an.facts[e].posture is STRIDING


@RULES.handles(x.SetOperation)
def _set_operation(an: Analysis, e: x.SetOperation) -> Facts:
    operands = [an.of(operand) for operand in e.operands]
    kinds = operands[0].kinds
    for facts in operands if e.operator == "union" else ():
        kinds |= facts.kinds
    active = [facts for facts in operands if not facts.is_grounded_and_motionless]
    if len(active) < 2:
        return (active or operands)[0]._replace(kinds=kinds & NODES)
    postures, consumes = {facts.posture for facts in active}, any(facts.consumes for facts in active)
    if postures == {CLIMBING}:
        return Facts(CLIMBING, consumes, kinds)
    if not postures <= {STRIDING, CRAWLING}:
        raise NotStreamable(e, "combines nodes that the stream does not deliver in one pass")
    if e.operator != "union" and not operands[0].is_grounded:
        return Facts(operands[0].posture, consumes, kinds & NODES)
    return Facts(STRIDING if is_shallow(e) else CRAWLING, consumes, kinds & NODES)


def depth_of(e: Expr) -> int | None:
    """How many steps down all that it selects lies. Nodes at one depth cannot be nested."""
    if type(e) is x.SetOperation:
        depths = set(map(depth_of, e.operands))
        return depths.pop() if len(depths) == 1 else None
    if type(e) is x.Path:
        left, right = depth_of(e.left), depth_of(e.right)
        return None if left is None or right is None else left + right
    if type(e) is x.Root:
        return 0
    return 1 if is_shallow(e) else None


def is_shallow(e: Expr) -> bool:
    """Whether it selects only children and attributes, so that no node is within another."""
    if type(e) is x.SetOperation:
        return all(map(is_shallow, e.operands))
    return type(e) is x.Step and e.axis in ("child", "attribute", "namespace")


@RULES.handles(x.Pattern)
def _pattern(an: Analysis, e: x.Pattern) -> Facts:
    """A pattern that is applied to grounded items is streamable unless it refers to a streamed node."""
    an.refuse_captures(e, "is a pattern that refers to a streamed node")
    return Facts(GROUNDED, False, NON_NUMBER)


def match_type(an: Analysis, pattern: x.Pattern) -> int:
    """The kinds of item that a pattern can match. Raises NotStreamable unless it is motionless."""
    an.refuse_captures(pattern, "is a pattern that refers to a streamed node")
    kinds = _matched(an, pattern.expression, check=False)
    with an.focused(pattern.focus, Facts(STRIDING, False, kinds)):
        return _matched(an, pattern.expression, check=True)


def _matched(an: Analysis, e: Expr, check: bool) -> int:
    predicates: list[x.Predicate] = []
    if type(e) is x.Step:
        kinds, predicates = _reachable(e.axis, NODES) & kinds_of_test(e.test), e.predicates
        if e.test.kind == "document":
            kinds = DOCUMENT
    elif type(e) is x.Filter:
        kinds, predicates = _matched(an, e.base, check), [e.predicate]
    elif type(e) is x.Path:
        _matched(an, e.left, check)
        kinds = _matched(an, e.right, check)
    elif type(e) is x.SetOperation:
        kinds = 0
        for operand in e.operands:
            kinds |= _matched(an, operand, check)
    elif type(e) is x.Root:
        kinds = DOCUMENT
    elif type(e) is x.Reference and e.variable.name == "item":
        kinds = ITEMS
    else:
        raise NotStreamable(e, "starts a pattern with a variable or a function")
    for predicate in predicates if check else ():
        _filtered(an, Facts(STRIDING, False, kinds), predicate, narrows=False)
        if is_positional(an, predicate):
            raise NotStreamable(predicate, "may be a position, and a pattern cannot count passed siblings")
    return kinds
