"""fn:sum, fn:avg, fn:min and fn:max (Functions and Operators 3.1, 14.4)."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import partial, reduce
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Atomics
from xslc_runtime.model.values.arithmetic import add, add_decimals, divide
from xslc_runtime.model.values.atomic import Untyped
from xslc_runtime.model.values.casting import string_to_double
from xslc_runtime.model.values.comparison import order_keys, promoted_numbers
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.types import FAMILIES, NUMERIC_FAMILIES

if TYPE_CHECKING:
    from xslc_runtime.model.values.collations import Collation


# The quickest way to add up values that are all of one family. For doubles, see total_of_doubles.
_TOTALS: dict[str, Callable[..., Atomic | None]] = {
    "double": partial(reduce, operator.add),
    "integer": lambda values: sum(values) if len(values) > 1 else values[0],
    "decimal": partial(reduce, add_decimals),
    **dict.fromkeys(("float", "yearMonthDuration", "dayTimeDuration"), partial(reduce, add)),
}


def _promoted(values: Atomics) -> tuple[Atomics, set[str]]:
    """Cast untyped values to doubles and promote numbers to one type. Also returns the families left."""
    classes = set(map(type, values))
    if Untyped in classes:
        values = [string_to_double(value) if type(value) is Untyped else value for value in values]
        classes = classes - {Untyped} | {float}
    families = {FAMILIES[cls] for cls in classes}
    if len(families) > 1 and families <= NUMERIC_FAMILIES:
        for family in ("double", "float"):
            if family in families:
                return promoted_numbers(values, family == "double"), {family}
        return values, {"decimal"}
    return values, families


def _total(values: Atomics, name: str) -> Atomic | None:
    if type(values) is range:
        return (values[0] + values[-1]) * len(values) // 2
    values, families = _promoted(values)
    if len(families) == 1 and (add_up := _TOTALS.get(families.pop())):
        return add_up(values)
    culprit = next(value for value in values if FAMILIES[type(value)] not in NUMERIC_FAMILIES)
    raise DynamicError(
        "FORG0006", f"{name}() needs all numbers or all durations of one kind, but has {describe(culprit)}"
    )


@function("fn:sum($values as xs:anyAtomicType*, $zero as xs:anyAtomicType? := omitted) as xs:anyAtomicType?")
def total(values: Atomics, zero: Atomic | None = 0) -> Atomic | None:
    return _total(values, "sum") if values else zero


def total_of_doubles(values: Sequence[float]) -> float:
    # Not sum(), which compensates for rounding in some versions of Python only.
    return reduce(operator.add, values) if values else 0


@function("fn:avg($values as xs:anyAtomicType*) as xs:anyAtomicType?")
def average(values: Atomics) -> Atomic | None:
    return divide(_total(values, "avg"), len(values)) if values else None


def _extreme(choose: Callable[..., Atomic], values: Atomics, collation: Collation | None) -> Atomic | None:
    if not values:
        return None
    if type(values) is range:
        return choose(values[0], values[-1])
    values, families = _promoted(values)
    if families == {"double"} or families == {"float"}:
        for value in values:
            if value != value:
                return value
    keys = order_keys(values, collation, "FORG0006")
    best = choose(values) if keys is values else values[keys.index(choose(keys))]
    return str(best) if len(families) > 1 and FAMILIES[type(best)] == "anyURI" else best


@function("fn:min($values as xs:anyAtomicType*, $collation as xs:string := collation) as xs:anyAtomicType?")
def minimum(values: Atomics, collation: Collation | None = None) -> Atomic | None:
    return _extreme(min, values, collation)


@function("fn:max($values as xs:anyAtomicType*, $collation as xs:string := collation) as xs:anyAtomicType?")
def maximum(values: Atomics, collation: Collation | None = None) -> Atomic | None:
    return _extreme(max, values, collation)
