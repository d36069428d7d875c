"""The IR nodes that inference and the optimizer bring in.

After inference there is no Path (it is a ForEach, perhaps within a DocumentOrder) and no SimpleContent.
A Step has no predicates and gives its nodes in the direction of its axis, and the condition of a Filter
is never a position.
"""

from __future__ import annotations

from dataclasses import dataclass

from xslc.ir.base import Expr, Variable
from xslc.ir.expressions import Alternative, Branch, Pattern, Predicate
from xslc.ir.instructions import Catch, Named, Parameter, SortKey, WithParam


@dataclass(eq=False, slots=True)
class Recast(Expr):
    """Each item converted by itself, so the cardinality stays.

    `to` is "atomic" (the typed value of an untyped node), "untyped", "string", "number" (as fn:number
    does) or "double" or "boolean" (as a cast does).
    """

    operand: Expr
    to: str


@dataclass(eq=False, slots=True)
class DocumentOrder(Expr):
    """`method` is "sort", "reverse" (of a reverse axis), or "mixed" where the items may not be nodes."""

    operand: Expr
    method: str


@dataclass(eq=False, slots=True)
class ItemAt(Expr):
    """The item at the position `index`, which is at most one number. No index is the last position."""

    base: Expr
    index: Expr | None


@dataclass(eq=False, slots=True)
class ChildPath(Expr):
    """Child steps by name from the one node `origin`."""

    origin: Expr
    names: tuple[str, ...]


@dataclass(eq=False, slots=True)
class Remembered(Expr):
    """`body`, evaluated once in a run for each value of `keys`: its only free variables, each one node."""

    keys: list[Variable]
    body: Expr


@dataclass(eq=False, slots=True)
class StringContent(Expr):
    """The string value of the document that `content` would make."""

    content: Expr


@dataclass(eq=False, slots=True)
class Children(Expr):
    """The attributes and children of the one node `origin` that have one of these keys."""

    origin: Expr
    keys: tuple[str, ...]


@dataclass(eq=False, slots=True)
class Once(Expr):
    """`body`, evaluated once in a run for each tree. `variable` is the root of the tree of `origin`."""

    origin: Expr | None
    variable: Variable
    body: Expr


@dataclass(eq=False, slots=True)
class Join(Expr):
    """The nodes of `base` for which, as `variable`, a value of `key` is among those `wanted`."""

    base: Expr
    variable: Variable
    key: Expr
    wanted: Expr


@dataclass(eq=False, slots=True)
class AttributeJoin(Expr):
    """The children of `parents` that have this name, and an attribute whose value is among those `wanted`."""

    parents: Expr
    name: str
    attribute: str
    wanted: Expr


_PARTS = frozenset([Predicate, Branch, Alternative, Pattern, SortKey, WithParam, Catch, Named, Parameter])


def is_part(e: Expr) -> bool:
    """Whether this is only a part of a construct. Inference leaves `free` unset on most of those."""
    return type(e) in _PARTS
