"""Searches that would be repeated: kept for each document, or answered from an index.

It walks from the top, so that it finds the largest part of an expression that each applies to.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import safety
from xslc.ir import static_types as t
from xslc.ir.base import PEERS, SORTED, Expr, Variable
from xslc.ir.facts import is_reference, reference, typed, typed_call, update
from xslc.ir.lowered import (
    AttributeJoin,
    ChildPath,
    ComputedStep,
    DocumentOrder,
    ItemAt,
    Join,
    OnAxis,
    PerTree,
    Recast,
)
from xslc.ir.program import Program

_WORTH_KEEPING = (x.Filter, x.ForEach, DocumentOrder, x.Quantified, x.Logical, x.Comparison, x.Call)
_NEW_EACH_TIME = ("preceding", "following", "ancestor")
_SEARCHING = x.Filter.KIND | x.Root.KIND | Join.KIND | AttributeJoin.KIND


def improve_searches(program: Program) -> None:
    once = {variable.value for variable in program.variables}
    once |= {template.body for template in program.templates if template.match == "/"}
    once |= {function.body for function in program.functions if program.stands_alone}
    program.rewrite(lambda root: _improved(root, repeats=root not in once))


def _searches(e: Expr) -> bool:
    return bool(e.kinds & _SEARCHING) or safety.loads_documents(e)


def _improved(e: Expr, repeats: bool = True) -> Expr:
    """Without `repeats`, the expression is evaluated once in a run, so only its loops' bodies are kept."""
    if not _searches(e):
        return e
    is_worth = isinstance(e, _WORTH_KEEPING) or (type(e) is ItemAt and safety.fails_on_some_data(e))
    if repeats and is_worth and _depends_on_one_tree(e):
        return _per_tree(e)
    if type(e) is x.Filter:
        e = _joined(e, repeats) or e
    repeats = repeats or e.is_part or type(e) is x.ForEach
    e.replace_children(lambda child: _improved(child, repeats))
    # What has been replaced has the same facts as before, but for its classes of node.
    for child in e.children():
        e.kinds |= child.kinds
    return e


def _depends_on_one_tree(e: Expr) -> bool:
    """Whether at most one variable is free, and is read only by leading slashes."""
    if len(e.free) > 1 or not safety.can_share(e) or e.type.occurrence == "0":
        return False
    for variable in e.free:
        if t.family(variable.type.item) != "node":
            return False
        waiting = [e]
        while waiting:
            node = waiting.pop()
            if type(node) is x.Reference:
                return False
            if not (type(node) is x.Root and type(node.origin) is x.Reference):
                waiting += [child for child in node.children() if variable in child.free]
    return True


def _renamed(e: Expr, old: Variable, new: Variable) -> Expr:
    if is_reference(e, old):
        return reference(new).at(e.location)
    if old in e.free:
        e.replace_children(lambda child: _renamed(child, old, new))
        update(e)
    return e


def _per_tree(e: Expr) -> Expr:
    root, origin = Variable("root", t.ONE_NODE), None
    for variable in e.free:
        origin, e = reference(variable), _renamed(e, variable, root)
    return update(PerTree(origin, root, _within_kept(e, root), location=e.location))


def _within_kept(e: Expr, root: Variable) -> Expr:
    """Within what is kept, the filtered paths are kept too, since other expressions often share them."""
    if type(e) is x.Filter:
        e = _joined(e, True) or e

    def improve(child: Expr) -> Expr:
        if child.is_part or type(child) is x.Filter or not child.free <= {root}:
            return _improved(child)
        return _within_kept(child, root) if _searches(child) else child

    e.replace_children(improve)
    return update(e)


def _key_and_probe(test: Expr, item: Variable) -> tuple[Expr, Expr] | None:
    """For `key = probe`, where only the key reads the item, and it reads nothing else."""
    if type(test) is not x.Comparison or not test.native or test.operator != "eq":
        return None
    key, probe = (test.left, test.right) if item in test.left.free else (test.right, test.left)
    if key.free != {item} or item in probe.free or not (safety.can_share(key) and safety.can_share(probe)):
        return None
    return (
        None if type(probe) is x.Literal or (type(probe) is x.Sequence and not probe.free) else (key, probe)
    )


def _joined(e: x.Filter, repeats: bool) -> Expr | None:
    """`a[key = $value]`, or several such tests with `or`, is a lookup in an index of `a`."""
    base, condition, item = e.base, e.predicate.condition, e.predicate.focus.item
    if (
        not base.type.allows_many
        or t.family(base.type.item) != "node"
        or e.predicate.focus.is_counted_in(condition)
    ):
        return None
    is_and = type(condition) is x.Logical and condition.operator == "and"
    test, *rest = condition.children() if is_and else [condition]
    sides = test.operands if type(test) is x.Logical and test.operator == "or" else [test]
    pairs = [pair for side in sides if (pair := _key_and_probe(side, item))]
    if len(pairs) < len(sides):
        return None
    join: Expr | None
    if isinstance(base, x.Step | ComputedStep) and base.axis.startswith(_NEW_EACH_TIME):
        join = _along_axis(base, item, pairs)
    elif isinstance(base, x.Filter | x.ForEach) and safety.fails_on_some_data(base):
        # A search that stops early would not reach an error that listing all the candidates meets.
        is_kept = repeats and _searches(base) and _depends_on_one_tree(base)
        join = _lookup(base, item, pairs) if is_kept else None
    else:
        join = _lookup(base, item, pairs)
    if join is None or not rest:
        return join
    e.base, e.predicate.condition = join, typed(x.Logical("and", rest), t.ONE_BOOLEAN)
    return update(e)


def _lookup(base: Expr, item: Variable, pairs: list[tuple[Expr, Expr]]) -> Expr | None:
    kind = t.some_of(base.type)
    if len(pairs) == 1:
        return typed(_by_attribute(base, *pairs[0]) or _by_key(base, item, *pairs[0]), kind, base.ordering)
    # Each side is evaluated for all nodes, though an earlier one might have decided.
    if base.ordering & SORTED != SORTED or any(
        safety.fails_on_some_data(each) for pair in pairs for each in pair
    ):
        return None
    nodes = Variable("candidates", base.type)
    nodes.ordering, nodes.value = base.ordering, base
    joins: list[Expr] = [typed(_by_key(reference(nodes), item, *pair), kind, base.ordering) for pair in pairs]
    return typed(x.Let(nodes, base, typed(x.SetOperation("union", joins), kind, base.ordering)))


def _along_axis(step: x.Step | ComputedStep, item: Variable, pairs: list[tuple[Expr, Expr]]) -> Expr | None:
    """Such an axis differs for each origin, so the index is of the whole tree or of all siblings."""
    origin = step.origin
    if type(step) is not x.Step or step.test.kind != "element" or step.axis.startswith("ancestor"):
        return None
    # A key is also evaluated for the nodes that are not on the axis.
    if type(origin) is not x.Reference or not all(
        safety.can_speculate(each) for pair in pairs for each in pair
    ):
        return None
    if not t.is_plain(step.test) or not t.is_one(origin.type, "node") or origin.variable.may_be_absent:
        return None
    is_sibling = step.axis.endswith("sibling")
    above = typed_call(
        "xslc:parent-or-self" if is_sibling else "fn:root", reference(origin.variable), result=t.ONE_NODE
    )
    everywhere = x.Step(above, "child" if is_sibling else "descendant", step.test, [], location=step.location)
    found = _lookup(typed(everywhere, step.type, SORTED | PEERS * is_sibling), item, pairs)
    return found and typed(OnAxis(origin, step.axis, found), step.type, step.ordering)


def _by_attribute(base: Expr, key: Expr, probe: Expr) -> Expr | None:
    """The commonest join, which needs no node for the children that it passes over."""
    step = key.operand if type(key) is Recast and key.to == "string" else None
    if type(step) is not x.Step or type(step.origin) is not x.Reference:
        return None
    if safety.fails_on_some_data(probe):
        return None
    name: str | None = None
    if type(base) is ChildPath:
        *above, name = base.names
        parents: Expr = typed(ChildPath(base.origin, tuple(above)), t.NODES, SORTED | PEERS)
    elif type(base) is x.Step:
        parents, name = base.origin, t.named_child(base)
    elif type(base) is x.ForEach and type(base.body) is x.Step and not safety.fails_on_some_data(base):
        parents = base.select
        name = t.named_child(base.body) if is_reference(base.body.origin, base.focus.item) else None
    attribute = t.named_attribute(step)
    if name is None or attribute is None or t.family(parents.type.item) != "node":
        return None
    return AttributeJoin(parents, name, attribute, probe)


def _by_key(base: Expr, item: Variable, key: Expr, probe: Expr) -> Expr:
    # A variable is bound in one place, so the rest of the test keeps it, and the key gets its own.
    own = Variable("item", item.type)
    return Join(base, own, _renamed(key, item, own), probe)
