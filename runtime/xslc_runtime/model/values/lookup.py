"""The lookup operator, `?` (XPath 3.11.3)."""

from __future__ import annotations

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomics, Item, Seq
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.maps import Map


def lookup(items: Seq, keys: Atomics) -> Seq:
    """Look up each key in each map or array, and concatenate the values."""
    if len(items) == 1 == len(keys):
        item = items[0]
        if type(item) is Map or type(item) is Array:
            return item.lookup(keys[0])
    found: list[Item] = []
    for item in items:
        if type(item) is not Map and type(item) is not Array:
            raise _no_container(item)
        for key in keys:
            found += item.lookup(key)
    return found


def lookup_all(items: Seq) -> list[Item]:
    found: list[Item] = []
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


def _no_container(item: Item) -> DynamicError:
    return DynamicError("XPTY0004", f"the operator '?' needs a map or an array, not {describe(item)}")
