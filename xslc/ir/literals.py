"""Values that are known at compile time, as IR."""

from __future__ import annotations

from collections.abc import Sequence as Items
from typing import Any

from xslc.ir.base import Expr
from xslc.ir.expressions import ArrayConstructor, Fail, Literal, MapConstructor, Sequence
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.maps import Map
from xslc_runtime.model.values.types import is_atomic


def can_be_literal(items: Items[Any]) -> bool:
    """Whether there is no node or function among the items, at any depth."""
    return all(
        all(map(can_be_literal, item.members))
        if isinstance(item, Array)
        else all(can_be_literal(value) for _, value in item.entries())
        if isinstance(item, Map)
        else is_atomic(item)
        for item in items
    )


def literal_sequence(items: Items[Any]) -> Expr:
    """An expression with this value, where `can_be_literal` holds."""
    parts = [_literal(item) for item in items]
    return parts[0] if len(parts) == 1 else Sequence(parts)


def _literal(item: Any) -> Expr:
    if isinstance(item, Array):
        return ArrayConstructor([literal_sequence(member) for member in item.members])
    if isinstance(item, Map):
        entries = list(item.entries())
        return MapConstructor([Literal(key) for key, _ in entries], [literal_sequence(v) for _, v in entries])
    if is_atomic(item):
        return Literal(item)
    return Fail("XSLC0001", "using a node or function from a static parameter at run time is not implemented")
