"""The lookup operator, `?` (XPath 3.11.3)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.maps import Map


def lookup(items: Sequence[Any], keys: Sequence[Any]) -> Sequence[Any]:
    """The values for atomic keys, in each map or array in turn."""
    if len(items) == 1 == len(keys):
        item = items[0]
        if type(item) is Map or type(item) is Array:
            return item.lookup(keys[0])
    found: list[Any] = []
    for item in items:
        if type(item) is not Map and type(item) is not Array:
            raise _no_container(item)
        for key in keys:
            found += item.lookup(key)
    return found


def lookup_all(items: Sequence[Any]) -> list[Any]:
    found: list[Any] = []
    for item in items:
        if type(item) is Array:
            for member in item.members:
                found += member
        elif type(item) is Map:
            for _, value in item.entries():
                found += value
        else:
            raise _no_container(item)
    return found


def _no_container(item: Any) -> DynamicError:
    return DynamicError("XPTY0004", f"the operator '?' needs a map or an array, not {describe(item)}")
