"""Searches that would be repeated: kept for each document, answered from an index, or given less to do.

It walks from the top, so that it finds the largest part of an expression that each applies to.
"""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import safety
from xslc.ir import static_types as t
from xslc.ir.base import PEERS, SORTED, Expr, Variable
from xslc.ir.facts import is_reference, reference, typed, update
from xslc.ir.lowered import AttributeJoin, ChildPath, DocumentOrder, ItemAt, Join, PerTree, Recast
from xslc.ir.program import Program

_WORTH_KEEPING = (x.Filter, x.ForEach, DocumentOrder, x.Quantified, x.Logical, x.Comparison, x.Call)
# These axes give a new sequence each time, so an index of one would serve only once.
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
        e = _joined(e, repeats) or _hoisted(e) or e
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
        e = _joined(e, True) or _hoisted(e) or e

    def improve(child: Expr) -> Expr:
        if child.is_part or type(child) is x.Filter or not child.free <= {root}:
            return _improved(child)
        return _within_kept(child, root) if _searches(child) else child

    e.replace_children(improve)
    return update(e)


def _split(e: x.Filter, test: Expr) -> tuple[Expr, Expr] | None:
    """The operands of a comparison: the one that reads the context item, and one that does not."""
    focus = e.predicate.focus
    if type(test) is not x.Comparison or not e.base.type.allows_many:
        return None
    if focus.is_counted_in(e.predicate.condition):
        return None
    own, other = (test.left, test.right) if focus.item in test.left.free else (test.right, test.left)
    is_split = focus.item in own.free and focus.item not in other.free and safety.can_share(other)
    return (own, other) if is_split and type(other) is not x.Literal else None


def _joined(e: x.Filter, repeats: bool) -> Expr | None:
    """`a[key = $value]`, where the key depends only on the item."""
    base, condition, item = e.base, e.predicate.condition, e.predicate.focus.item
    is_and = type(condition) is x.Logical and condition.operator == "and"
    test, *rest = condition.children() if is_and else [condition]
    operands = _split(e, test)
    if operands is None or type(test) is not x.Comparison or not test.native or test.operator != "eq":
        return None
    key, probe = operands
    if key.free != {item} or not safety.can_share(key) or t.family(base.type.item) != "node":
        return None
    if type(probe) is x.Sequence and not probe.free:
        return None
    if type(base) is x.Step and base.axis.startswith(_NEW_EACH_TIME):
        return None
    is_loop = isinstance(base, x.Filter | x.ForEach) and safety.fails_on_some_data(base)
    if is_loop and not (repeats and _searches(base) and _depends_on_one_tree(base)):
        # A search that stops early would not reach an error that listing all the candidates meets.
        return None
    join = typed(_by_attribute(base, key, probe) or _by_key(base, item, key, probe), e.type, e.ordering)
    if not rest:
        return join
    e.base, e.predicate.condition = join, typed(x.Logical("and", rest), t.ONE_BOOLEAN)
    return update(e)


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


def _hoisted(e: x.Filter) -> Expr | None:
    """An operand that is the same for all items is evaluated before the loop."""
    test = e.predicate.condition
    operands = _split(e, test)
    if operands is None or type(other := operands[1]) in (x.Reference, x.GlobalReference, x.Sequence):
        return None
    if not safety.cannot_fail(other):
        return None
    variable = Variable("fixed", other.type)
    variable.ordering, variable.value = other.ordering, other
    variable.may_fail = safety.reads_deferred_error(other)
    test.replace_children(lambda operand: reference(variable) if operand is other else operand)
    update(test)
    return update(x.Let(variable, other, update(e), location=e.location))
