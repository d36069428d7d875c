"""The checking build: the constants by which a module asserts what was inferred of each expression."""

from __future__ import annotations

from xslc.codegen.code import quoted, tuple_of
from xslc.codegen.module import Module
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import DISTINCT, PEERS, SORTED, Expr
from xslc.ir.lowered import Memoized, NewCache
from xslc_runtime.model.values.types import ItemType

_WORDS = {"distinct": DISTINCT, "sorted": SORTED, "peers": PEERS}


def has_claim(e: Expr) -> bool:
    # This may be a parameter's default, which Python evaluates before the claims are defined.
    if type(e) is x.Sequence and not e.items:
        return False
    # What is known only to be one item may be a Python set, which patterns and searches use.
    return e.type != t.ONE_ITEM or type(e) not in (x.Call, x.Reference, Memoized, NewCache)


def claim_of(module: Module, e: Expr) -> tuple[str, str]:
    """The name of the Claim, and the code for the place to blame."""
    types = tuple_of([module.item_type(each) for each in _members(e.type.item)])
    # A streamed node cannot be compared with one that has passed.
    ordering = e.ordering if e.type.allows_many and not module.streams else 0
    order = " ".join(word for word, bits in _WORDS.items() if ordering & bits == bits)
    claim = module.constant(
        "claim", f"{module.use('Claim')}({types}, {quoted(e.type.occurrence)}, {quoted(order)})"
    )
    return claim, quoted(f"{type(e).__name__} at {module.place(e.location) if e.location else 'no place'}")


def _members(item: ItemType) -> list[ItemType]:
    """The compiler's own unions have no name that the runtime could read."""
    if item is t.PLAIN_ITEM:
        return [t.ANY_NODE, *_members(t.TEXT_OR_NUMBER)]
    if item is t.TEXTUAL or item is t.TEXT_OR_NUMBER:
        return list(item.members or ())
    return [item]
