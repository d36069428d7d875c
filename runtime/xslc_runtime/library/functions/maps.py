"""Functions on maps (F&O 17.1)."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.options import choice
from xslc_runtime.model.items import Atomic, Atomics, Item, Seq
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.comparison import map_key
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Entry, Map, Table, duplicate_key

_POLICIES = ("reject", "use-first", "use-last", "use-any", "combine")
# One change to a shared map costs about as much as copying this many entries.
_COST_OF_CHANGE = 32


@function("map:merge($maps as map(*)*, $options as map(*) := omitted) as map(*)")
def merge(maps: Sequence[Map], options: Map | None = None) -> Map:
    policy = "use-first" if options is None else choice(options, "duplicates", _POLICIES, "use-first")
    return merge_maps(maps, policy)


def merge_maps(maps: Sequence[Map], policy: str, duplicate_code: str = "FOJS0003") -> Map:
    if not maps:
        return Map({})
    sizes = [len(each) for each in maps]
    largest = max(sizes)
    if (sum(sizes) - largest) * _COST_OF_CHANGE <= largest:
        return _merge_into(maps, sizes.index(largest), policy, duplicate_code)
    table: Table = maps[0].table().copy()
    combined: dict[Hashable, list[Item]] = {}
    for each in maps[1:]:
        if policy == "use-last":
            table.update(each.table())
            continue
        for identity, added in each.table().items():
            if identity not in table:
                table[identity] = added
            elif policy == "combine":
                if identity not in combined:
                    key, value = table[identity]
                    combined[identity] = list(value)
                    table[identity] = (key, combined[identity])
                combined[identity] += added[1]
            elif policy == "reject":
                raise duplicate_key(added[0], duplicate_code)
    return Map(table)


def _merge_into(maps: Sequence[Map], largest: int, policy: str, duplicate_code: str) -> Map:
    """Add the few other entries to the largest map, which is not copied."""
    result = maps[largest]
    for index in (*range(largest - 1, -1, -1), *range(largest + 1, len(maps))):
        for identity, added in maps[index].table().items():
            held = result.entry(identity)
            if held is not None:
                first, last = (added, held) if index < largest else (held, added)
                added = _resolved(first, last, policy, duplicate_code)
            if added is not held:
                result = result.changed(identity, added)
    return result


def _resolved(first: Entry, last: Entry, policy: str, duplicate_code: str) -> Entry:
    if policy == "reject":
        raise duplicate_key(last[0], duplicate_code)
    if policy == "combine":
        return first[0], [*first[1], *last[1]]
    return last if policy == "use-last" else first


@function("map:size($map as map(*)) as xs:integer")
def size(source: Map) -> int:
    return len(source)


@function("map:keys($map as map(*)) as xs:anyAtomicType*")
def keys(source: Map) -> Seq:
    return [key for key, _ in source.entries()]


@function("map:contains($map as map(*), $key as xs:anyAtomicType) as xs:boolean")
def contains(source: Map, key: Atomic) -> bool:
    return source.contains(key)


@function("map:get($map as map(*), $key as xs:anyAtomicType) as item()*")
def get(source: Map, key: Atomic) -> Seq:
    return source.lookup(key)


@function("map:find($items as item()*, $key as xs:anyAtomicType) as array(*)")
def find(items: Seq, key: Atomic) -> Array:
    identity = map_key(key)
    found: list[Seq] = []
    pending = list(reversed(items))
    while pending:
        item = pending.pop()
        if type(item) is Array:
            for member in reversed(item.members):
                pending += reversed(member)
        elif type(item) is Map:
            table = item.table()
            if identity in table:
                found.append(table[identity][1])
            for _, value in reversed(table.values()):
                pending += reversed(value)
    return Array(found)


@function("map:put($map as map(*), $key as xs:anyAtomicType, $value as item()*) as map(*)")
def put(source: Map, key: Atomic, value: Seq) -> Map:
    return source.changed(key if type(key) is str else map_key(key), (key, value))


@function("map:entry($key as xs:anyAtomicType, $value as item()*) as map(*)")
def entry(key: Atomic, value: Seq) -> Map:
    return Map({key if type(key) is str else map_key(key): (key, value)})


@function("map:remove($map as map(*), $keys as xs:anyAtomicType*) as map(*)")
def remove(source: Map, unwanted: Atomics) -> Map:
    for key in unwanted:
        source = source.remove(key)
    return source


@function(
    "map:for-each($map as map(*), $action as function(xs:anyAtomicType, item()*) as item()*) as item()*",
    pure=False,
)
def for_each(source: Map, action: FunctionItem) -> Seq:
    call = action.call
    result: list[Item] = []
    for key, value in source.entries():
        result += call((key,), value)
    return result
