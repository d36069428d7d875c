"""Functions on sequences (F&O 14.1 to 14.3)."""

from __future__ import annotations

from collections.abc import Hashable
from math import inf
from operator import indexOf
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Atomics, Item, Seq
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.sameness import equality_keys, same_value
from xslc_runtime.model.values.sequences import rounded_position, view

if TYPE_CHECKING:
    from xslc_runtime.model.values.collations import Collation


@function("fn:count($items as item()*) as xs:integer")
def count(items: Seq) -> int:
    try:
        return len(items)
    except OverflowError:
        # Only a range can be too long for len().
        assert isinstance(items, range)
        return abs(items[-1] - items[0]) + 1


@function("fn:empty($items as item()*) as xs:boolean")
def empty(items: Seq) -> bool:
    return not items


@function("fn:exists($items as item()*) as xs:boolean")
def exists(items: Seq) -> bool:
    return bool(items)


@function("fn:head($items as item()*) as item()?")
def head(items: Seq) -> Item | None:
    return items[0] if items else None


@function("fn:tail($items as item()*) as item()*")
def tail(items: Seq) -> Seq:
    return items[1:] if type(items) is range else view(items, 1, len(items))


@function("fn:insert-before($items as item()*, $position as xs:integer, $inserts as item()*) as item()*")
def insert_before(items: Seq, position: int, inserts: Seq) -> Seq:
    if not inserts:
        return items
    index = max(position - 1, 0)
    result = list(items)
    result[index:index] = inserts
    return result


@function("fn:remove($items as item()*, $position as xs:integer) as item()*")
def remove(items: Seq, position: int) -> Seq:
    size = count(items)
    if not 1 <= position <= size:
        return items
    if position == 1:
        return view(items, 1, size)
    if position == size:
        return view(items, 0, size - 1)
    result = list(items)
    del result[position - 1]
    return result


@function("fn:reverse($items as item()*) as item()*")
def reverse(items: Seq) -> Seq:
    return items[::-1]


@function(
    "fn:subsequence($items as item()*, $start as xs:double, $length as xs:double := omitted) as item()*"
)
def subsequence(items: Seq, start: float, length: float | None = None) -> Seq:
    first = rounded_position(start)
    end = inf if length is None else first + rounded_position(length)
    size = count(items)
    # NaN fails these comparisons too.
    if not (first < end and first <= size and end > 1):
        return ()
    return view(items, int(first) - 1 if first > 1 else 0, size if end > size else int(end) - 1)


@function("fn:unordered($items as item()*) as item()*")
def unordered(items: Seq) -> Seq:
    return items


@function(
    "fn:distinct-values($values as xs:anyAtomicType*, $collation as xs:string := collation)"
    " as xs:anyAtomicType*"
)
def distinct_values(values: Atomics, collation: Collation | None = None) -> Seq:
    keys = equality_keys(values, collation)
    if keys is values:
        return list(dict.fromkeys(values))
    firsts: dict[Hashable, Atomic] = {}
    for key, value in zip(keys, values, strict=True):
        if key not in firsts:
            firsts[key] = value
    return list(firsts.values())


@function(
    "fn:index-of($values as xs:anyAtomicType*, $search as xs:anyAtomicType,"
    " $collation as xs:string := collation) as xs:integer*"
)
def index_of(values: Atomics, search: Atomic, collation: Collation | None = None) -> Seq:
    if isinstance(search, float) and search != search:
        return ()
    if (collation is None or collation.uri == CODEPOINT_COLLATION) and (
        isinstance(search, str) or (type(search) is int and set(map(type, values)) <= {int})
    ):
        return _positions_of(values, search)
    return [position for position, value in enumerate(values, 1) if same_value(value, search, collation)]


def _positions_of(values: Atomics, search: Atomic) -> list[int]:
    """Find every position at the speed of C: `indexOf` goes on from where the iterator stands."""
    rest, position, found = iter(values), 0, []
    try:
        while True:
            position += indexOf(rest, search) + 1
            found.append(position)
    except ValueError:
        return found


@function("fn:zero-or-one($items as item()*) as item()?")
def zero_or_one(items: Seq) -> Item | None:
    if len(items) > 1:
        raise DynamicError("FORG0003", f"zero-or-one() is given {len(items)} items")
    return items[0] if items else None


@function("fn:one-or-more($items as item()*) as item()+")
def one_or_more(items: Seq) -> Seq:
    if not items:
        raise DynamicError("FORG0004", "one-or-more() is given an empty sequence")
    return items


@function("fn:exactly-one($items as item()*) as item()")
def exactly_one(items: Seq) -> Item:
    if len(items) != 1:
        raise DynamicError("FORG0005", f"exactly-one() is given {len(items)} items")
    return items[0]
