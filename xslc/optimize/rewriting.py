"""The walk that most passes are made of: it offers each node, children first, to the rules for its class."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from xslc.ir import expressions as x
from xslc.ir.base import Expr
from xslc.ir.facts import update
from xslc.ir.program import Program

# It gives a typed expression with the same value, which may be the node itself once changed; or else None.
Rule = Callable[[Any], Expr | None]
Rules = Mapping[type[Expr], Sequence[Rule]]


def rewrite(program: Program, rules: Rules, containing: type[Expr] | None = None) -> None:
    """With `containing`, only the nodes that have one of that class at or below them are offered."""
    wanted = containing.KIND if containing else sum(each.KIND for each in rules)
    # Whether the node that has just been visited differs in a way that its parent must hear of.
    changed = False

    def visit(e: Expr) -> Expr:
        nonlocal changed
        is_stale = False
        for name in e._fields:
            child = getattr(e, name)
            if type(child) is list:
                for index, each in enumerate(child):
                    if each.kinds & wanted:
                        child[index] = visit(each)
                        is_stale |= changed
            elif child is not None and child.kinds & wanted:
                setattr(e, name, visit(child))
                is_stale |= changed
                if type(e) is x.Let:
                    e.variable.value = e.value
        result, differs = e, is_stale and _has_new_facts(e)
        if is_stale and type(e) is x.Sequence and len(e.items) == 1:
            changed = True
            return e.items[0]
        for rule in rules.get(type(e), ()):
            if (better := rule(e)) is not None:
                result, differs = better, True
                if better is not e:
                    better.location = better.location or e.location
                    break
        changed = differs
        return result

    program.rewrite(lambda root: visit(root) if root.kinds & wanted else root)


def _has_new_facts(e: Expr) -> bool:
    kind, ordering, free, effects, kinds = e.type, e.ordering, e.free, e.effects, e.kinds
    update(e)
    if e.is_part or e.kinds & ~kinds or (e.ordering, e.effects, e.free) != (ordering, effects, free):
        return True
    # The type of a Filter depends on the operands of a test of the position; see `fixed_position`.
    if isinstance(e, x.Call | x.Comparison) and any(variable.is_count for variable in e.free):
        return True
    return e.type.item is not kind.item or e.type.occurrence != kind.occurrence


def update_all(e: Expr) -> Expr:
    """Work out the facts again after changes anywhere within an expression."""
    for child in e.children():
        update_all(child)
    return update(e)
