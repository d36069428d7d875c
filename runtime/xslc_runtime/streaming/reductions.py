"""Reduces a streamed sequence to a value, where possible in memory that does not grow with its length."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from decimal import Decimal
from itertools import islice

from xslc_runtime.library.functions.aggregates import maximum, minimum, total
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Item
from xslc_runtime.model.tree.nodes import PARENT_KINDS, Node
from xslc_runtime.model.values.arithmetic import divide
from xslc_runtime.model.values.atomic import Untyped
from xslc_runtime.model.values.comparison import map_key
from xslc_runtime.model.values.conversion import effective_boolean
from xslc_runtime.model.values.maps import Map, make_map
from xslc_runtime.streaming.selections import streamed_checked
from xslc_runtime.streaming.stream import stream_of

Items = Iterable[Item]
Values = Iterable[Atomic]

_BATCH = 4096
_PLAIN = (str, Untyped, int, float, Decimal)


def as_list(items: Items) -> list[Item]:
    return list(items)


def atomized_parents(items: Items) -> list[Item]:
    """Atomize elements and documents. Other nodes hold their own values, and text nodes must be merged."""
    values: list[Item] = []
    for item in items:
        values += item.typed_value() if isinstance(item, Node) and item.kind in PARENT_KINDS else (item,)
    return values


def first_two(items: Items) -> list[Item]:
    """The first two items, for an operand that allows one. The first is kept while the second is sought."""
    rest = iter(items)
    found = list(islice(rest, 1))
    stream = stream_of(found[0]) if found else None
    if stream is None or not isinstance(found[0], Node):
        return found + list(islice(rest, 1))
    with stream.pinning(found[0]):
        return found + list(islice(rest, 1))


def streamed_truth(items: Items) -> bool:
    rest = iter(items)
    found = list(islice(rest, 1))
    return bool(found) and (isinstance(found[0], Node) or effective_boolean(found + list(islice(rest, 1))))


def streamed_count(items: Items) -> int:
    return sum(1 for _ in items)


def streamed_instance_of(items: Items, required: str) -> bool:
    try:
        streamed_count(streamed_checked(items, required, "mismatch", ""))
    except DynamicError as error:
        if error.code != "mismatch":
            raise
        return False
    return True


def _batches(values: Values) -> Iterator[list[Atomic]]:
    rest = iter(values)
    return iter(lambda: list(islice(rest, _BATCH)), [])


def _reduced(values: Values, aggregate: Callable[[list[Atomic]], Atomic | None]) -> tuple[list[Atomic], int]:
    """The aggregate of the values as a list of at most one, and the number of values."""
    running: list[Atomic] = []
    count = 0
    for batch in _batches(values):
        value = aggregate(running + batch)
        running = [] if value is None else [value]
        count += len(batch)
    return running, count


# Each of these gives a short sequence for which the function has the same result as for the long one.


def reduced_sum(values: Values) -> list[Atomic]:
    return _reduced(values, total)[0]


def reduced_avg(values: Values) -> list[Atomic]:
    running, count = _reduced(values, total)
    return [mean for value in running if (mean := divide(value, count)) is not None]


def reduced_min(values: Values) -> list[Atomic]:
    return _reduced(values, minimum)[0]


def reduced_max(values: Values) -> list[Atomic]:
    return _reduced(values, maximum)[0]


def reduced_distinct_values(values: Values) -> list[Atomic]:
    found: dict[tuple[type, Hashable], Atomic] = {}
    for value in values:
        found.setdefault((type(value), map_key(value) if type(value) in _PLAIN else repr(value)), value)
    return list(found.values())


def map_of_entries(maps: Iterable[Map], duplicate_code: str) -> Map:
    return make_map([entry for each in maps for entry in each.entries()], duplicate_code)
