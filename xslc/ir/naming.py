"""Names for the variables that the compiler makes, taken from the words of the stylesheet."""

from __future__ import annotations

import re
from functools import lru_cache

from xslc.ir import expressions as x
from xslc.ir.base import Expr
from xslc.ir.lowered import Cached, ChildPath, DocumentOrder, ItemAt, Join, PerTree, Recast
from xslc_runtime.model.values.types import NodeType

_NOT_IN_NAMES = re.compile(r"[^A-Za-z0-9]+")
_WORD_START = re.compile(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])")
_LONGEST_NAME = 40
_ONLY_CONVERTING = (Recast, DocumentOrder, x.Convert, x.Cast)
_OPERATIONS = (x.Call, x.Comparison, x.Logical, x.Quantified, x.Arithmetic, *_ONLY_CONVERTING)
# Their results are best known by their first argument.
_TEXT_FUNCTIONS = frozenset(
    [
        *("fn:string", "fn:data", "fn:number", "fn:normalize-space", "fn:upper-case", "fn:lower-case"),
        *("xslc:compatible-string", "xslc:compatible-number", "exsl:node-set", "fn:reverse", "fn:tail"),
    ]
)


@lru_cache(maxsize=4096)
def identifier(text: str, fallback: str = "x") -> str:
    """A lower-case ASCII name, from the local part of a name or from any text."""
    words = _NOT_IN_NAMES.sub("_", _WORD_START.sub("_", text.rpartition("}")[2]))
    name = words.lower()[:_LONGEST_NAME].strip("_")
    return name if name[:1].isalpha() else f"{fallback}_{name}".rstrip("_")


def item_name(e: Expr) -> str:
    """A name for one of an expression's items."""
    while True:
        item = e.type.item
        if type(item) is NodeType and item.local:
            return identifier(item.local, "node")
        if isinstance(e, _ONLY_CONVERTING):
            e = e.operand
        elif isinstance(e, x.Filter | ItemAt | Join):
            e = e.base
        elif isinstance(e, x.ForEach | x.Let | PerTree | Cached):
            e = e.body
        elif type(e) is x.Call and e.function.name in _TEXT_FUNCTIONS:
            e = e.arguments[0]
        else:
            return _own_name(e) or (identifier(item.kind or "node") if type(item) is NodeType else "value")


def _own_name(e: Expr) -> str | None:
    if type(e) is x.Step and e.axis in ("parent", "ancestor", "following-sibling", "preceding-sibling"):
        return e.axis.rpartition("-")[2]
    if type(e) is ChildPath:
        return identifier(e.names[-1], "node")
    if e.type.allows_many:
        return None
    if isinstance(e, x.Reference | x.GlobalReference):
        return identifier(e.variable.name, "variable")
    if isinstance(e, x.Call | x.CallFunction):
        return identifier(e.function.name.rpartition(":")[2]) + "_result" * (type(e) is x.Call)
    return None


def value_name(e: Expr) -> str:
    """A name for the whole of its value."""
    name = item_name(e)
    if not e.type.allows_many:
        return name
    if name.endswith("y") and name[-2:-1] not in "aeou":
        return name[:-1] + "ies"
    return name + ("_list" if name.endswith("s") else "es" if name.endswith(("x", "ch", "sh")) else "s")


def subject_name(e: Expr) -> str:
    """A name for what a test or a calculation is about: its first operand that has one."""
    while isinstance(e, _OPERATIONS) and not e.type.allows_many and (parts := e.children()):
        e = next((part for part in parts if type(part) is not x.Literal), parts[0])
    return value_name(e)
