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
    changes = 0

    def visit(e: Expr) -> Expr:
        nonlocal changes
        before = changes
        for name in e._fields:
            child = getattr(e, name)
            if type(child) is list:
                for index, each in enumerate(child):
                    if each.kinds & wanted:
                        child[index] = visit(each)
            elif child is not None and child.kinds & wanted:
                setattr(e, name, visit(child))
                if type(e) is x.Let:
                    e.variable.value = e.value
        if changes != before:
            update(e)
            if type(e) is x.Sequence and len(e.items) == 1:
                return e.items[0]
        for rule in rules.get(type(e), ()):
            better = rule(e)
            if better is not None:
                changes += 1
                if better is not e:
                    return better if better.location else better.at(e.location)
        return e

    program.rewrite(lambda root: visit(root) if root.kinds & wanted else root)


def update_all(e: Expr) -> Expr:
    """Work out the facts again after changes anywhere within an expression."""
    for child in e.children():
        update_all(child)
    return update(e)
