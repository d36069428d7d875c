"""A second copy of an expression, which shares only the variables that are bound outside it."""

from __future__ import annotations

from copy import copy
from dataclasses import fields

from xslc.ir import expressions as x
from xslc.ir.base import Expr, Focus, Variable


def cloned(e: Expr) -> Expr:
    variables: dict[Variable, Variable] = {}
    foci: dict[Focus, Focus] = {}
    references: list[x.Reference] = []

    def renamed(value: object) -> object:
        """A field's value, with a new variable for each one that it binds."""
        if type(value) is Variable:
            return variables.setdefault(value, copy(value))
        if type(value) is Focus:
            focus = foci.setdefault(value, copy(value))
            for part in Focus.__slots__:
                setattr(focus, part, renamed(getattr(value, part)))
            return focus
        if type(value) is list:
            return [renamed(each) for each in value]
        return {name: renamed(each) for name, each in value.items()} if type(value) is dict else value

    def clone(node: Expr) -> Expr:
        other = copy(node)
        if type(other) is x.Reference:
            references.append(other)
            return other
        for each in fields(other):
            setattr(other, each.name, renamed(getattr(other, each.name)))
        other.replace_children(clone)
        return other

    result = clone(e)
    for reference in references:
        reference.variable = variables.get(reference.variable, reference.variable)
    return result
