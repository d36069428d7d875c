"""xsl:merge (XSLT 15): generated code collects the items and their keys, and this puts them in groups.

A source is the array [inputs, options, sort-before-merge]. An input is an array whose one member is its
entries, each [item, key 1, key 2, ...]; `options` has a map of the attributes of each xsl:merge-key.
A group is [first item, all items, key, the items of source 1, those of source 2, ...].
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.instructions.sorting import Column, SortOrder, sort_order
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import Untyped
from xslc_runtime.model.values.casting import to_number, to_string
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map

if TYPE_CHECKING:
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run

_OPTIONS = ("order", "data-type", "lang", "case-order", "collation")


@function("xslc:merge($sources as array(*)*) as array(*)*")
def merge(run: Run, static: StaticContext, sources: Sequence[Array]) -> Seq:
    orders = merge_orders(run, static, sources)
    entries: list[Sequence[Seq]] = []
    source_indexes: list[int] = []
    presorted: list[slice] = []
    for source_index, source in enumerate(sources):
        inputs, _, (sort_first,) = source.members
        for each in arrays_in(inputs):
            start = len(entries)
            entries += [entry.members for entry in arrays_in(each.members[0])]
            source_indexes += [source_index] * (len(entries) - start)
            if not sort_first:
                presorted.append(slice(start, len(entries)))
    columns = [
        [key_value(entry[position], order, static.compatible) for entry in entries]
        for position, order in enumerate(orders, 1)
    ]
    ranks = list(zip(*map(ranks_of, columns, orders), strict=True))
    if any(first > second for span in presorted for first, second in pairwise(ranks[span])):
        raise DynamicError("XTDE2220", "an input of xsl:merge is not in the order of its merge keys")
    groups = []
    for _, run_of_equals in groupby(sorted(range(len(entries)), key=ranks.__getitem__), ranks.__getitem__):
        indexes = list(run_of_equals)
        items = [entries[index][0][0] for index in indexes]
        by_source: list[list[Item]] = [[] for _ in sources]
        for index, item in zip(indexes, items, strict=True):
            by_source[source_indexes[index]].append(item)
        key = [value for column in columns if (value := column[indexes[0]]) is not None]
        groups.append(Array([items[:1], items, key, *by_source]))
    return groups


def arrays_in(items: Iterable[Item]) -> Iterator[Array]:
    """The items of a member that generated code has filled with arrays."""
    return (item for item in items if isinstance(item, Array))


def merge_orders(run: Run, static: StaticContext, sources: Sequence[Array]) -> list[SortOrder]:
    all_options = zip(*(source.members[1] for source in sources), strict=True)
    return [_common_order(options, run.base_uri(static)) for options in all_options]


def _common_order(items: Seq, base_uri: str | None) -> SortOrder:
    options = [each for each in items if isinstance(each, Map)]
    given = {tuple(_option(each, name) for name in _OPTIONS) for each in options}
    if len(given) > 1:
        raise DynamicError("XTDE2210", "corresponding merge keys differ in how they compare")
    return sort_order(str(options[0].lookup("default-collation")[0]), base_uri, *given.pop())


def _option(options: Map, name: str) -> str | None:
    value = options.lookup(name)
    return str(value[0]).strip(" \t\r\n") if value else None


def key_value(values: Seq, order: SortOrder, compatible: bool) -> Atomic | None:
    if len(values) > 1 and not compatible:
        raise DynamicError("XTTE1020", "a merge key has more than one value")
    if not values:
        return None
    value = values[0]
    assert not isinstance(value, (Node, FunctionItem)), "generated code atomizes the keys"
    if order.data_type == "number":
        return to_number(value)
    return to_string(value) if order.data_type == "text" or type(value) is Untyped else value


def ranks_of(column: Column, order: SortOrder) -> list[int]:
    """Integers that ascend in merge order, and are equal for equal keys."""
    try:
        keys = order.keys(column)
    except DynamicError as error:
        if error.code != "XTDE1030":
            raise
        raise DynamicError("XTTE2230", f"the merge keys cannot be compared: {error.message}") from None
    ranks = [0] * len(keys)
    for previous, index in pairwise(sorted(range(len(keys)), key=keys.__getitem__, reverse=order.descending)):
        ranks[index] = ranks[previous] + (keys[index] != keys[previous])
    return ranks
