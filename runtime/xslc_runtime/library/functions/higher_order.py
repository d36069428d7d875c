"""Functions that take or describe functions (F&O 16). Function arguments arrive already coerced."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cmp_to_key
from typing import TYPE_CHECKING

from xslc_runtime.host.calling import CALL_BY_ARITY
from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomics, Item, Seq
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import QName
from xslc_runtime.model.values.collations import Collation, find_collation
from xslc_runtime.model.values.comparison import compare_values, sort_keys
from xslc_runtime.model.values.conversion import atomize, convert
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map
from xslc_runtime.model.values.sameness import same_value
from xslc_runtime.model.values.types import FunctionType

if TYPE_CHECKING:
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run


@function("fn:function-name($function as function(*)) as xs:QName?")
def function_name(item: FunctionItem) -> QName | None:
    return item.name


@function("fn:function-arity($function as function(*)) as xs:integer")
def function_arity(item: FunctionItem) -> int:
    return item.arity


@function("fn:for-each($items as item()*, $action as function(item()) as item()*) as item()*", pure=False)
def for_each(items: Seq, action: FunctionItem) -> Seq:
    call = action.call
    result: list[Item] = []
    for item in items:
        result += call((item,))
    return result


@function("fn:filter($items as item()*, $test as function(item()) as xs:boolean) as item()*", pure=False)
def filter_items(items: Seq, test: FunctionItem) -> Seq:
    call = test.call
    return [item for item in items if call((item,))[0]]


@function(
    "fn:fold-left($items as item()*, $zero as item()*, $step as function(item()*, item()) as item()*)"
    " as item()*",
    pure=False,
)
def fold_left(items: Seq, zero: Seq, step: FunctionItem) -> Seq:
    call = step.call
    for item in items:
        zero = call(zero, (item,))
    return zero


@function(
    "fn:fold-right($items as item()*, $zero as item()*, $step as function(item(), item()*) as item()*)"
    " as item()*",
    pure=False,
)
def fold_right(items: Seq, zero: Seq, step: FunctionItem) -> Seq:
    call = step.call
    for item in reversed(items):
        zero = call((item,), zero)
    return zero


@function(
    "fn:for-each-pair($left as item()*, $right as item()*, $action as function(item(), item()) as item()*)"
    " as item()*",
    pure=False,
)
def for_each_pair(left: Seq, right: Seq, action: FunctionItem) -> Seq:
    call = action.call
    result: list[Item] = []
    for a, b in zip(left, right, strict=False):
        result += call((a,), (b,))
    return result


@function(
    "fn:sort($items as item()*, $collation as xs:string? := omitted,"
    " $key as function(item()) as xs:anyAtomicType* := omitted) as item()*",
    pure=False,
)
def sort(
    run: Run, static: StaticContext, items: Seq, collation: str | None = None, key: FunctionItem | None = None
) -> Seq:
    keys = [atomize((item,) if key is None else key.call((item,))) for item in items]
    return [items[index] for index in sorted_indexes(keys, named_collation(run, static, collation))]


def named_collation(run: Run, static: StaticContext, uri: str | None) -> Collation:
    return find_collation(static.collation) if uri is None else find_collation(uri, run.base_uri(static))


def sorted_indexes(keys: Sequence[Atomics], collation: Collation) -> list[int]:
    """The indexes of the sort keys, in stable sorted order. Each key is a sequence of atomic values."""
    indexes = range(len(keys))
    width = max(map(len, keys), default=0)
    try:
        columns = [
            sort_keys([key[place] if place < len(key) else None for key in keys], collation)
            for place in range(width if width <= 8 else 0)
        ]
    except DynamicError:
        # A column of mixed types is an error only if two such values have to be compared.
        columns = []
    if columns:
        rows = columns[0] if width == 1 else list(zip(*columns, strict=True))
        return sorted(indexes, key=rows.__getitem__)

    def compare(a: int, b: int) -> int:
        return _compare_keys(keys[a], keys[b], collation)

    return sorted(indexes, key=cmp_to_key(compare))


def _compare_keys(left: Atomics, right: Atomics, collation: Collation) -> int:
    for a, b in zip(left, right, strict=False):
        if not same_value(a, b, collation):
            less = compare_values("lt", a, b, collation)
            return -1 if less or (isinstance(a, float) and a != a) else 1
    return len(left) - len(right)


@function("fn:apply($function as function(*), $arguments as array(*)) as item()*", pure=False)
def apply(item: FunctionItem, arguments: Array) -> Seq:
    if item.arity != len(arguments.members):
        raise DynamicError(
            "FOAP0001", f"the function takes {item.arity} argument(s), but is given {len(arguments.members)}"
        )
    result: Seq = CALL_BY_ARITY[item.arity](item.call, arguments.members)
    return result


@function(
    "xslc:partial-application($function as function(*), $arguments as array(*),"
    " $placeholders as xs:integer*) as function(*)"
)
def partial_application(item: FunctionItem, arguments: Array, placeholders: Sequence[int]) -> FunctionItem:
    """XPath 3.1.5.1. `placeholders` are the positions, counted from 1, of the arguments left open."""
    fixed = list(arguments.members)
    if item.arity != len(fixed):
        raise DynamicError(
            "XPTY0004", f"the function takes {item.arity} argument(s), but is given {len(fixed)}"
        )
    holes = [position - 1 for position in placeholders]
    parameters = item.type.parameters or ()
    for index, parameter in enumerate(parameters):
        if index not in holes:
            role = f"argument {index + 1} of the function"
            fixed[index] = convert(fixed[index], parameter, "XPTY0004", role)
    target, caller = item.call, CALL_BY_ARITY[item.arity]

    def call(*supplied: Seq) -> Seq:
        filled = fixed.copy()
        for hole, argument in zip(holes, supplied, strict=True):
            filled[hole] = argument
        result: Seq = caller(target, filled)
        return result

    return FunctionItem(None, FunctionType(tuple(parameters[hole] for hole in holes), item.type.result), call)


@function("fn:load-xquery-module($uri as xs:string, $options as map(*) := omitted) as map(*)", pure=False)
def load_xquery_module(uri: str, options: Map | None = None) -> Map:
    raise DynamicError("FOQM0006", f"there is no XQuery processor to load the module '{uri}'")
