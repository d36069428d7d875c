"""Functions on arrays (F&O 17.3)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.higher_order import named_collation, sorted_indexes
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.values.arrays import Array, flattened
from xslc_runtime.model.values.conversion import atomize
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.sequences import view

if TYPE_CHECKING:
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run


def _check(array: Array, position: int, beyond: int = 0) -> None:
    if not 1 <= position <= len(array.members) + beyond:
        raise array.out_of_bounds(position)


@function("array:size($array as array(*)) as xs:integer")
def size(array: Array) -> int:
    return len(array.members)


@function("array:get($array as array(*), $position as xs:integer) as item()*")
def get(array: Array, position: int) -> Seq:
    return array.member(position)


@function("array:put($array as array(*), $position as xs:integer, $member as item()*) as array(*)")
def put(array: Array, position: int, member: Seq) -> Array:
    _check(array, position)
    members = list(array.members)
    members[position - 1] = member
    return Array(members)


@function("array:append($array as array(*), $member as item()*) as array(*)")
def append(array: Array, member: Seq) -> Array:
    return array.appended(member)


@function(
    "array:subarray($array as array(*), $start as xs:integer, $length as xs:integer := omitted) as array(*)"
)
def subarray(array: Array, start: int, length: int | None = None) -> Array:
    _check(array, start, 1)
    stop = len(array.members)
    if length is not None:
        if length < 0:
            raise DynamicError("FOAY0002", "the length of a subarray cannot be negative")
        if start - 1 + length > stop:
            raise array.out_of_bounds(start - 1 + length)
        stop = start - 1 + length
    return Array(view(array.members, start - 1, stop))


@function("array:remove($array as array(*), $positions as xs:integer*) as array(*)")
def remove(array: Array, positions: Sequence[int]) -> Array:
    for position in positions:
        _check(array, position)
    unwanted = set(positions)
    members = array.members
    if unwanted == {1}:
        return tail(array)
    if unwanted == {len(members)}:
        return Array(view(members, 0, len(members) - 1))
    return Array([member for position, member in enumerate(members, 1) if position not in unwanted])


@function("array:insert-before($array as array(*), $position as xs:integer, $member as item()*) as array(*)")
def insert_before(array: Array, position: int, member: Seq) -> Array:
    _check(array, position, 1)
    members = list(array.members)
    members.insert(position - 1, member)
    return Array(members)


@function("array:head($array as array(*)) as item()*")
def head(array: Array) -> Seq:
    return array.member(1)


@function("array:tail($array as array(*)) as array(*)")
def tail(array: Array) -> Array:
    _check(array, 1)
    return Array(view(array.members, 1, len(array.members)))


@function("array:reverse($array as array(*)) as array(*)")
def reverse(array: Array) -> Array:
    return Array(array.members[::-1])


@function("array:join($arrays as array(*)*) as array(*)")
def join(arrays: Sequence[Array]) -> Array:
    if len(arrays) == 2 and len(arrays[1].members) == 1:
        return append(arrays[0], arrays[1].members[0])
    members: list[Seq] = []
    for array in arrays:
        members += array.members
    return Array(members)


@function(
    "array:for-each($array as array(*), $action as function(item()*) as item()*) as array(*)", pure=False
)
def for_each(array: Array, action: FunctionItem) -> Array:
    call = action.call
    return Array([call(member) for member in array.members])


@function(
    "array:filter($array as array(*), $test as function(item()*) as xs:boolean) as array(*)", pure=False
)
def filter_members(array: Array, test: FunctionItem) -> Array:
    call = test.call
    return Array([member for member in array.members if call(member)[0]])


@function(
    "array:fold-left($array as array(*), $zero as item()*, $step as function(item()*, item()*) as item()*)"
    " as item()*",
    pure=False,
)
def fold_left(array: Array, zero: Seq, step: FunctionItem) -> Seq:
    call = step.call
    for member in array.members:
        zero = call(zero, member)
    return zero


@function(
    "array:fold-right($array as array(*), $zero as item()*, $step as function(item()*, item()*) as item()*)"
    " as item()*",
    pure=False,
)
def fold_right(array: Array, zero: Seq, step: FunctionItem) -> Seq:
    call = step.call
    for member in reversed(array.members):
        zero = call(member, zero)
    return zero


@function(
    "array:for-each-pair($left as array(*), $right as array(*),"
    " $action as function(item()*, item()*) as item()*) as array(*)",
    pure=False,
)
def for_each_pair(left: Array, right: Array, action: FunctionItem) -> Array:
    call = action.call
    return Array([call(a, b) for a, b in zip(left.members, right.members, strict=False)])


@function(
    "array:sort($array as array(*), $collation as xs:string? := omitted,"
    " $key as function(item()*) as xs:anyAtomicType* := omitted) as array(*)",
    pure=False,
)
def sort(
    run: Run,
    static: StaticContext,
    array: Array,
    collation: str | None = None,
    key: FunctionItem | None = None,
) -> Array:
    members = array.members
    keys = [atomize(member if key is None else key.call(member)) for member in members]
    return Array([members[index] for index in sorted_indexes(keys, named_collation(run, static, collation))])


@function("array:flatten($items as item()*) as item()*")
def flatten(items: Seq) -> Seq:
    return flattened(items)
