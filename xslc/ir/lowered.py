"""The IR nodes that inference and the optimizer bring in.

After inference there is no Path (it is a ForEach, perhaps within a DocumentOrder) and no SimpleContent.
A Step has no predicates and gives its nodes in the direction of its axis, and the condition of a Filter
is never a position.
"""

from __future__ import annotations

from dataclasses import dataclass

from xslc.ir.base import Expr, Variable


@dataclass(eq=False, slots=True)
class Recast(Expr):
    """Each item converted by itself, so the cardinality stays.

    `to` is "atomic" (the typed value of an untyped node), "untyped", "string", "number" (as fn:number
    does) or "double" (as a cast does).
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
