"""A second copy of an expression, which shares only the variables that are bound outside it."""

from __future__ import annotations

from copy import copy
from dataclasses import fields
from typing import Any

from xslc.ir import expressions as x
from xslc.ir.base import Expr, Focus, Variable


def cloned(e: Expr) -> Expr:
    twins: dict[Any, Any] = {}

    def twin(binder: Any) -> Any:
        if type(binder) is Variable or type(binder) is Focus:
            if binder not in twins:
                twins[binder] = other = copy(binder)
                for part in Focus.__slots__ if type(binder) is Focus else ():
                    setattr(other, part, twin(getattr(binder, part)))
            return twins[binder]
        if type(binder) is list:
            return [twin(each) for each in binder]
        return {name: twin(each) for name, each in binder.items()} if type(binder) is dict else binder

    def clone(node: Expr) -> Expr:
        other = copy(node)
        if type(other) is x.Reference:
            references.append(other)
            return other
        for each in fields(other):
            setattr(other, each.name, twin(getattr(other, each.name)))
        other.replace_children(clone)
        return other

    references: list[x.Reference] = []
    result = clone(e)
    for reference in references:
        reference.variable = twins.get(reference.variable, reference.variable)
    return result
