"""Equality as distinct-values, deep-equal and grouping see it: NaN equals NaN, and no pair is an error."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Atomics, Numeric
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION, NUMBERS, Untyped
from xslc_runtime.model.values.casting import to_double, to_float
from xslc_runtime.model.values.comparison import compare_values, equality_key
from xslc_runtime.model.values.hashing import number_key, uniform_keys
from xslc_runtime.model.values.types import FAMILIES

if TYPE_CHECKING:
    from xslc_runtime.model.values.collations import Collation

# Two numbers are compared after promotion to the higher of their ranks.
_EXACT, _SINGLE, _DOUBLE = range(3)
_RANKS = {"integer": _EXACT, "decimal": _EXACT, "float": _SINGLE, "double": _DOUBLE}


def same_value(a: Atomic, b: Atomic, collation: Collation | None) -> bool:
    try:
        if compare_values("eq", a, b, collation):
            return True
    except DynamicError as error:
        if error.code != "XPTY0004":
            raise
    return isinstance(a, float) and isinstance(b, float) and a != a and b != b


def equality_keys(values: Atomics, collation: Collation | None) -> Sequence[Hashable]:
    """A hashable key for each atomic value. Where the values are their own keys, they are returned as given.

    Across numeric types `eq` is not transitive, so no key made from one value alone can follow it. Where
    such types are mixed, a number takes the key of the first distinct number that it equals.
    """
    types = set(map(type, values))
    if types <= {str, Untyped} and (collation is None or collation.uri == CODEPOINT_COLLATION):
        return values
    if len(types) == 1 and types <= {int, float, Decimal}:
        return uniform_keys(values)
    keys = [equality_key(value, collation) for value in values]
    ranks = {_RANKS[family] for each in types if (family := FAMILIES[each]) in _RANKS}
    if len(ranks) > 1:
        _merge_promoted_numbers(values, keys, ranks)
    return keys


def _merge_promoted_numbers(values: Atomics, keys: list[Hashable], ranks: set[int]) -> None:
    # The position of the first distinct number, by its own rank, the rank of a comparison and its key there.
    firsts: dict[tuple[int, int, Hashable], int] = {}
    for index, value in enumerate(values):
        rank = _RANKS.get(FAMILIES[type(value)])
        if rank is None or not isinstance(value, NUMBERS) or value != value:
            continue
        promoted = {other: (max(rank, other), _promoted_key(value, max(rank, other))) for other in ranks}
        first = min(firsts.get((other, *key), index) for other, key in promoted.items())
        if first == index:
            for key in promoted.values():
                firsts.setdefault((rank, *key), index)
        keys[index] = ("number", first)


def _promoted_key(number: Numeric, rank: int) -> Hashable:
    return number_key(
        number if rank == _EXACT else to_float(number) if rank == _SINGLE else to_double(number)
    )
