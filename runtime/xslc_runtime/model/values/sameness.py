"""Equality as distinct-values, deep-equal and grouping see it: NaN is itself, and nothing is an error."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import Item, Seq
from xslc_runtime.model.values.comparison import compare_values, equality_key

if TYPE_CHECKING:
    from xslc_runtime.model.values.collations import Collation


def same_value(a: Item, b: Item, collation: Collation | None) -> bool:
    try:
        if compare_values("eq", a, b, collation):
            return True
    except DynamicError as error:
        if error.code != "XPTY0004":
            raise
    return isinstance(a, float) and isinstance(b, float) and a != a and b != b


def equality_keys(values: Seq, collation: Collation | None) -> list[Any]:
    """A hashable key for each atomic value.

    Across numeric types `eq` is not transitive, so no key made from one value alone can follow it. Where
    such types are mixed, a number takes the key of the first distinct number that it equals.
    """
    keys = [equality_key(value, collation) for value in values]
    types = set(map(type, values))
    if len(types) > 1 and any(issubclass(each, float) for each in types):
        _merge_promoted_numbers(values, keys)
    return keys


def _merge_promoted_numbers(values: Seq, keys: list[Any]) -> None:
    from xslc_runtime.model.values.casting import cast, to_double
    from xslc_runtime.model.values.types import ATOMIC_TYPES, FAMILIES, NUMERIC_FAMILIES

    # Numbers that are equal under any promotion are equal as xs:float.
    single = ATOMIC_TYPES["float"]
    candidates: dict[float, dict[int, Item]] = {}
    for index, value in enumerate(values):
        if FAMILIES[type(value)] in NUMERIC_FAMILIES and value == value:
            near = candidates.setdefault(float(cast(to_double(value), single)), {})
            for leader, other in near.items():
                if compare_values("eq", value, other):
                    keys[index] = keys[leader]
                    break
            else:
                near[index] = value
                keys[index] = (single, index)
