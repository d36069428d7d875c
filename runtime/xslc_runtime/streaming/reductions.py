"""What is made of a passing sequence as a whole, in memory that does not grow with it where that can be."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from itertools import islice
from typing import Any

from xslc_runtime.library.functions.aggregates import maximum, minimum, total
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.nodes import Node, Parent
from xslc_runtime.model.values.arithmetic import divide
from xslc_runtime.model.values.atomic import Untyped
from xslc_runtime.model.values.comparison import map_key
from xslc_runtime.model.values.conversion import effective_boolean
from xslc_runtime.model.values.maps import Map, make_map
from xslc_runtime.streaming.selections import passing_checked
from xslc_runtime.streaming.stream import stream_of

Items = Iterable[Any]

_BATCH = 4096
_PLAIN = (str, Untyped, int, float, Decimal)


def listed(items: Items) -> list[Any]:
    return list(items)


def atomized_parents(items: Items) -> list[Any]:
    """The other kinds of node hold their own value, and text nodes must stay so to be merged."""
    values: list[Any] = []
    for item in items:
        values += item.typed_value() if isinstance(item, Parent) else (item,)
    return values


def inspected(items: Items) -> list[Any]:
    """For an operand that allows one item. Its start tag lasts while a second is looked for."""
    rest = iter(items)
    found = list(islice(rest, 1))
    stream = stream_of(found[0]) if found else None
    if stream is None:
        return found + list(islice(rest, 1))
    with stream.pinning(found[0]):
        return found + list(islice(rest, 1))


def passing_truth(items: Items) -> bool:
    rest = iter(items)
    found = list(islice(rest, 1))
    return bool(found) and (isinstance(found[0], Node) or effective_boolean(found + list(islice(rest, 1))))


def passing_count(items: Items) -> int:
    return sum(1 for _ in items)


def passing_instance_of(items: Items, required: str) -> bool:
    try:
        passing_count(passing_checked(items, required, "mismatch", ""))
    except DynamicError as error:
        if error.code != "mismatch":
            raise
        return False
    return True


def _batches(values: Items) -> Iterator[list[Any]]:
    rest = iter(values)
    return iter(lambda: list(islice(rest, _BATCH)), [])


def _reduced(values: Items, aggregate: Callable[[list[Any]], Any]) -> tuple[list[Any], int]:
    """The aggregate, unless there are no values, and their number."""
    running: list[Any] = []
    count = 0
    for batch in _batches(values):
        running = [aggregate(running + batch)]
        count += len(batch)
    return running, count


# Each of these gives a short sequence for which the function has the same result as for the long one.


def short_sum(values: Items) -> list[Any]:
    return _reduced(values, total)[0]


def short_avg(values: Items) -> list[Any]:
    running, count = _reduced(values, total)
    return [divide(value, count) for value in running]


def short_min(values: Items) -> list[Any]:
    return _reduced(values, minimum)[0]


def short_max(values: Items) -> list[Any]:
    return _reduced(values, maximum)[0]


def short_distinct_values(values: Items) -> list[Any]:
    found: dict[Any, Any] = {}
    for value in values:
        found.setdefault((type(value), map_key(value) if type(value) in _PLAIN else repr(value)), value)
    return list(found.values())


def map_of_entries(maps: Iterable[Map], duplicate_code: str) -> Map:
    return make_map([entry for each in maps for entry in each.entries()], duplicate_code)
