"""fn:sum, fn:avg, fn:min and fn:max (Functions and Operators 3.1, 14.4)."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import TYPE_CHECKING, Any

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.arithmetic import add, add_decimals, divide
from xslc_runtime.model.values.atomic import Item, Seq, Untyped
from xslc_runtime.model.values.casting import string_to_double, to_double, to_float
from xslc_runtime.model.values.comparison import order_keys
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.types import FAMILIES, NUMERIC_FAMILIES

if TYPE_CHECKING:
    from xslc_runtime.model.values.collations import Collation


def _promoted(values: Seq) -> tuple[Seq, set[str]]:
    """The values with untyped ones as doubles and numbers of one primitive type, and their families."""
    classes = set(map(type, values))
    if Untyped in classes:
        values = [string_to_double(value) if type(value) is Untyped else value for value in values]
        classes = classes - {Untyped} | {float}
    families = {FAMILIES[cls] for cls in classes}
    if len(families) > 1 and families <= NUMERIC_FAMILIES:
        if "double" in families:
            return list(map(to_double, values)), {"double"}
        if "float" in families:
            return list(map(to_float, values)), {"float"}
        return values, {"decimal"}
    return values, families


def _total(values: Seq, name: str) -> Item:
    if type(values) is range:
        return (values[0] + values[-1]) * len(values) // 2
    values, families = _promoted(values)
    if families == {"double"}:
        return total_of_doubles(values)
    if families == {"integer"}:
        return sum(values) if len(values) > 1 else values[0]
    if families == {"decimal"}:
        return reduce(add_decimals, values)
    if families in ({"float"}, {"yearMonthDuration"}, {"dayTimeDuration"}):
        return reduce(add, values)
    culprit = next(value for value in values if FAMILIES[type(value)] not in NUMERIC_FAMILIES)
    raise DynamicError(
        "FORG0006", f"{name}() needs all numbers or all durations of one kind, but has {describe(culprit)}"
    )


@function("fn:sum($values as xs:anyAtomicType*, $zero as xs:anyAtomicType? := omitted) as xs:anyAtomicType?")
def total(values: Seq, zero: Item | None = 0) -> Item | None:
    return _total(values, "sum") if values else zero


def total_of_doubles(values: Seq) -> Item:
    # Not sum(), which compensates for rounding in some versions of Python only.
    return reduce(operator.add, values) if values else 0


@function("fn:avg($values as xs:anyAtomicType*) as xs:anyAtomicType?")
def average(values: Seq) -> Item | None:
    return divide(_total(values, "avg"), len(values)) if values else None


def _extreme(choose: Callable[..., Any], values: Seq, collation: Collation | None) -> Item | None:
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
    best = choose(values) if keys is values else values[choose(range(len(keys)), key=keys.__getitem__)]
    return str(best) if len(families) > 1 and FAMILIES[type(best)] == "anyURI" else best


@function("fn:min($values as xs:anyAtomicType*, $collation as xs:string := collation) as xs:anyAtomicType?")
def minimum(values: Seq, collation: Collation | None = None) -> Item | None:
    return _extreme(min, values, collation)


@function("fn:max($values as xs:anyAtomicType*, $collation as xs:string := collation) as xs:anyAtomicType?")
def maximum(values: Seq, collation: Collation | None = None) -> Item | None:
    return _extreme(max, values, collation)
