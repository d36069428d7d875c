"""Searches that would be repeated: kept for each document, answered from an index, or given less to do.

It walks from the top, so that it finds the largest part of an expression that each applies to.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import SEARCHES, TRAITS, Expr, Variable
from xslc.ir.inference.analyzer import made
from xslc.ir.inference.paths import reference
from xslc.ir.lowered import AttributeJoin, ChildPath, DocumentOrder, ItemAt, Join, Once, Recast, is_part
from xslc.ir.safety import cannot_fail

_WORTH_KEEPING = (x.Filter, x.ForEach, DocumentOrder, x.Quantified, x.Logical, x.Comparison, x.Call)
# These axes give a new sequence each time, so an index of one would serve only once.
_MADE_ANEW = ("preceding", "following", "ancestor")


def improve_searches(e: Expr, repeats: bool = True, is_tested: bool = False) -> Expr:
    """Without `repeats`, the expression is evaluated once in a run, so only its loops' bodies are kept."""
    if not e.free & SEARCHES and not is_part(e):
        return e
    roots: list[x.Root] = []
    is_worth = isinstance(e, _WORTH_KEEPING) or (type(e) is ItemAt and _casts_each(e))
    if repeats and is_worth and _depends_on_one_document(e, roots):
        if is_tested and e.type.allows_many and _casts_each(e):
            e = made(x.Logical("and", [e]), t.ONE_BOOLEAN, e)
        return _once(e, roots)
    return _within(e, repeats)


def _within(e: Expr, repeats: bool) -> Expr:
    if type(e) is x.Filter:
        e = _joined(e) or _hoisted(e) or e
    repeats = repeats or is_part(e) or type(e) is x.ForEach
    tested = e.operands if type(e) is x.Logical else [getattr(e, "condition", None)]
    e.replace_children(lambda child: improve_searches(child, repeats, child in tested))
    return e


def _casts_each(e: Expr) -> bool:
    """Such a search may fail on an item past the one that is wanted, so only its answer can be kept."""
    return any(
        type(node) is x.Cast or (type(node) is Recast and node.to == "double")
        for predicate in e.walk()
        if type(predicate) is x.Predicate
        for node in predicate.walk()
    )


def _stops_early(e: Expr) -> bool:
    return isinstance(e, x.Logical | x.Quantified | x.Comparison | ItemAt) or (
        type(e) is x.Call and e.function.name in ("fn:not", "fn:boolean", "fn:exists", "fn:empty")
    )


def _depends_on_one_document(e: Expr, roots: list[x.Root]) -> bool:
    """Whether at most one variable is free, and is read only by the leading slashes put in `roots`."""
    bit = e.free & ~TRAITS
    if e.free & TRAITS & ~SEARCHES or bit & (bit - 1) or e.type.occurrence == "0":
        return False
    waiting = [e] if bit else []
    while waiting:
        node = waiting.pop()
        if type(node) is x.Root and type(node.origin) is x.Reference:
            roots.append(node)
        elif type(node) is x.Reference:
            return False
        else:
            waiting += [child for child in node.children() if child.free & bit or is_part(child)]
    if not bit:
        return True
    # A document that is asked for only on some condition may not exist, which is no error until then.
    origins = {root.origin.variable for root in roots if type(root.origin) is x.Reference}
    return len(origins) == 1 and t.family(origins.pop().type.item) == "node"


def _once(e: Expr, roots: list[x.Root]) -> Expr:
    node, origin = Variable("root", t.ONE_NODE), roots[0].origin if roots else None
    node.bit = e.free & ~TRAITS
    for root in roots:
        root.origin = reference(node)
    once = made(Once(origin, node, e), e.type, e, ordering=e.ordering)
    once.body = _prefixes_once(e, node)
    return once


def _prefixes_once(e: Expr, node: Variable, is_lazy: bool = False) -> Expr:
    """Within what is kept, the filtered paths are kept too, since other expressions often share them."""
    if type(e) is x.Filter:
        e = _joined(e) or _hoisted(e) or e
    is_lazy = _stops_early(e) or (is_lazy and isinstance(e, x.ForEach | x.Filter))

    def improve(child: Expr) -> Expr:
        is_kept = type(child) is x.Filter and not (is_lazy and _casts_each(child))
        if is_part(child) or is_kept or child.free & ~TRAITS & ~node.bit:
            return improve_searches(child)
        return _prefixes_once(child, node, is_lazy) if child.free & SEARCHES else child

    e.replace_children(improve)
    return e


def _split(e: x.Filter, test: Expr) -> tuple[Expr, Expr] | None:
    """The operands of a comparison: the one that reads the context item, and one that does not."""
    focus = e.predicate.focus
    if type(test) is not x.Comparison or focus.is_counted or not e.base.type.allows_many:
        return None
    own, other = (test.left, test.right) if test.left.free & focus.item.bit else (test.right, test.left)
    is_split = own.free & focus.item.bit and not other.free & (focus.bits | TRAITS & ~SEARCHES)
    return (own, other) if is_split and type(other) is not x.Literal else None


def _joined(e: x.Filter) -> Expr | None:
    """`a[key = $value]`, where the key depends only on the item."""
    condition, item = e.predicate.condition, e.predicate.focus.item
    is_and = type(condition) is x.Logical and condition.operator == "and"
    test, *rest = condition.children() if is_and else [condition]
    operands = _split(e, test)
    if operands is None or type(test) is not x.Comparison or not test.native or test.operator != "eq":
        return None
    key, probe = operands
    if key.free & ~SEARCHES != item.bit or t.family(e.base.type.item) != "node":
        return None
    if type(probe) is x.Sequence and not probe.free:
        return None
    if type(e.base) is x.Step and e.base.axis.startswith(_MADE_ANEW):
        return None
    join = made(_by_attribute(e.base, key, probe) or _by_key(e.base, item, key, probe), e.type, e.base, probe)
    join.free, join.ordering = join.free | SEARCHES, e.ordering
    if not rest:
        return join
    e.base, e.predicate.condition = join, made(x.Logical("and", rest), t.ONE_BOOLEAN, *rest)
    return e


def _by_attribute(base: Expr, key: Expr, probe: Expr) -> Expr | None:
    """The commonest join, which needs no node for the children that it passes over."""
    step = key.operand if type(key) is Recast and key.to == "string" else None
    if type(step) is not x.Step or type(step.origin) is not x.Reference:
        return None
    if not cannot_fail(probe):
        return None
    name: str | None = None
    if type(base) is ChildPath:
        *above, name = base.names
        parents: Expr = made(ChildPath(base.origin, tuple(above)), t.NODES, base)
    elif type(base) is x.Step:
        parents, name = base.origin, t.named_child(base)
    elif type(base) is x.ForEach and type(base.body) is x.Step and type(base.body.origin) is x.Reference:
        parents = base.select
        name = t.named_child(base.body) if base.body.origin.variable is base.focus.item else None
    attribute = t.named_attribute(step)
    if name is None or attribute is None or t.family(parents.type.item) != "node":
        return None
    return AttributeJoin(parents, name, attribute, probe)


def _by_key(base: Expr, item: Variable, key: Expr, probe: Expr) -> Expr:
    join = Join(base, item, key, probe)
    # The same variable cannot be bound in two places, so the rest of the test keeps it, and the key does not.
    join.variable = Variable("item", item.type)
    join.variable.bit = item.bit
    for node in key.walk():
        if type(node) is x.Reference and node.variable is item:
            node.variable = join.variable
    return join


def _hoisted(e: x.Filter) -> Expr | None:
    """An operand that is the same for all items is evaluated before the loop."""
    test = e.predicate.condition
    operands = _split(e, test)
    if operands is None or type(operands[1]) in (x.Reference, x.Sequence) or not cannot_fail(operands[1]):
        return None
    other = operands[1]
    variable = Variable("fixed", other.type)
    # Nothing reads the context size here, so its bit is free.
    variable.bit = e.predicate.focus.size.bit
    test.replace_children(lambda operand: reference(variable) if operand is other else operand)
    let = made(x.Let(variable, other, e), e.type, e, ordering=e.ordering)
    for node in (test, e.predicate, e):
        node.free |= variable.bit
    return let
