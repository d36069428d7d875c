"""The IR nodes that inference and the optimizer bring in.

After inference there is no Path (it is a ForEach, perhaps within a DocumentOrder) and no SimpleContent.
A Step has no predicates and gives its nodes in the direction of its axis, and the condition of a Filter
is never a position.
"""

from __future__ import annotations

from collections.abc import Iterable

from xslc.ir.base import Expr, Variable
from xslc.ir.expressions import Reference
from xslc.ir.node_classes import ir_node


@ir_node
class Recast(Expr):
    """Each item converted by itself, so the cardinality stays.

    `to` is "atomic" (the typed value of an untyped node), "untyped", "string", "number" (as fn:number
    does) or "double" or "boolean" (as a cast does).
    """

    operand: Expr
    to: str

    _fields = ("operand",)


@ir_node
class DocumentOrder(Expr):
    """`method` is "sort", "reverse" (of a reverse axis), or "mixed" where the items may not be nodes."""

    operand: Expr
    method: str

    _fields = ("operand",)


@ir_node
class ItemAt(Expr):
    """The item at the position `index`, or with no index the last one.

    `index` is at most one number, and is not evaluated if `base` is empty.
    """

    base: Expr
    index: Expr | None

    _fields = ("base", "index")


@ir_node
class ChildPath(Expr):
    """Child steps by name from the one node `origin`."""

    origin: Expr
    names: tuple[str, ...]

    _fields = ("origin",)


@ir_node
class ComputedStep(Expr):
    """A step to the elements that pass `test`, a string as xslc_runtime.model.tree.nodes describes."""

    origin: Expr
    axis: str
    test: Expr

    _fields = ("origin", "test")


@ir_node
class OnAxis(Expr):
    """Those of `nodes`, which are in document order, that lie on an axis from `origin`, in its direction."""

    origin: Expr
    axis: str
    nodes: Expr

    _fields = ("origin", "nodes")


@ir_node
class NewCache(Expr):
    """An empty place for a value. Only a Let binds it, and only Cached reads it."""


@ir_node
class Cached(Expr):
    """`body`, evaluated only if the cache is still empty."""

    cache: Reference
    body: Expr

    _fields = ("cache", "body")


@ir_node
class Memoized(Expr):
    """`body`, evaluated once in a run for each value of `keys`: its only free variables, each one node."""

    keys: list[Variable]
    body: Expr

    _fields = ("body",)


@ir_node
class StringContent(Expr):
    """The string value of the document that `content` would make."""

    content: Expr

    _fields = ("content",)


@ir_node
class Children(Expr):
    """The attributes and children of the one node `origin` that have one of these keys."""

    origin: Expr
    keys: tuple[str, ...]

    _fields = ("origin",)


@ir_node
class PerTree(Expr):
    """`body`, evaluated once in a run for each tree. `variable` is the root of the tree of `origin`."""

    origin: Expr | None
    variable: Variable
    body: Expr

    _fields = ("origin", "body")

    def binds(self) -> Iterable[Variable]:
        return (self.variable,)


@ir_node
class Join(Expr):
    """The nodes of `base` for which, as `variable`, a value of `key` is among those `wanted`."""

    base: Expr
    variable: Variable
    key: Expr
    wanted: Expr

    _fields = ("base", "key", "wanted")

    def binds(self) -> Iterable[Variable]:
        return (self.variable,)


@ir_node
class AttributeJoin(Expr):
    """The children of `parents` that have this name, and an attribute whose value is among those `wanted`."""

    parents: Expr
    name: str
    attribute: str
    wanted: Expr

    _fields = ("parents", "wanted")


@ir_node
class Deferred(Expr):
    """An argument or parameter value that its receiver may never read. If it fails, the error is passed."""

    value: Expr

    _fields = ("value",)
    # Nothing looks for these, so their ancestors need not know of them.
    KIND = 0
