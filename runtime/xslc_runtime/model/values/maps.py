"""XDM maps: immutable, in insertion order, and cheap to derive from one another.

A map is a dict that is never changed. A small one is copied for each change. A large one shares its
dict with the maps made from it, which keep their changes in a hash trie of fixed depth, so a change
copies one short path. Nothing needs a lock.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.comparison import map_key
from xslc_runtime.model.values.function_items import FunctionItem, accessor_type, single_key
from xslc_runtime.model.values.hashing import SALT, SMALL

if TYPE_CHECKING:
    from xslc_runtime.model.values.types import FunctionType

# A key and its value. Tables hold entries by the key's identity under op:same-key.
Entry = tuple[Any, Sequence[Any]]
Table = dict[Any, Entry]
# An entry (None if removed), after its rank among the added ones (0 if it keeps its place in the table).
_Edits = list[list[dict[Any, tuple[int, Entry | None]]]]

_LARGEST_COPY = 96
_NO_EDITS: _Edits = [[{}] * 64] * 61


class Map(FunctionItem):
    """Takes ownership of `table`."""

    __slots__ = ("_edits", "_rank", "_size", "_table", "known_type")

    name = None
    arity = 1

    def __init__(self, table: Table) -> None:
        self._table = table
        self._edits: _Edits | None = None
        self._size = len(table)
        self._rank = 0
        # The MapType that it was last found to match, which a changed map then need not check anew.
        self.known_type: Any = None

    @property
    def type(self) -> FunctionType:
        return accessor_type("anyAtomicType")

    def __len__(self) -> int:
        return self._size

    def __bool__(self) -> bool:
        return True

    def __reduce__(self) -> tuple[Any, ...]:
        return make_map, ([(key, list(value)) for key, value in self.entries()],)

    def __repr__(self) -> str:
        return f"Map({list(self.entries())!r})"

    def call(self, argument: Sequence[Any]) -> Sequence[Any]:
        if len(argument) == 1 and type(key := argument[0]) in (str, int):
            return self.lookup(key)
        return self.lookup(single_key(argument, "the key of a map"))

    def lookup(self, key: Any) -> Sequence[Any]:
        if type(key) is not str:
            key = key ^ SALT if type(key) is int and -SMALL < key < SMALL else map_key(key)
        entry = self._table.get(key) if self._edits is None else self.entry(key)
        return () if entry is None else entry[1]

    def contains(self, key: Any) -> bool:
        if type(key) is not str:
            key = key ^ SALT if type(key) is int and -SMALL < key < SMALL else map_key(key)
        return key in self._table if self._edits is None else self.entry(key) is not None

    def entry(self, identity: Any) -> Entry | None:
        edits = self._edits
        if edits is not None:
            code = hash(identity)
            edit = edits[code % 61][code // 61 & 63].get(identity)
            if edit is not None:
                return edit[1]
        return self._table.get(identity)

    def entries(self) -> Collection[Entry]:
        return self.table().values()

    def table(self) -> Table:
        """All entries as one dict, which must not be changed."""
        edits = self._edits
        if edits is not None:
            table = self._table.copy()
            changes = [change for branch in edits for leaf in branch if leaf for change in leaf.items()]
            changes.sort(key=lambda change: change[1][0])
            for identity, (rank, entry) in changes:
                if rank or entry is None:
                    table.pop(identity, None)
                if entry is not None:
                    table[identity] = entry
            # Readers take the edits before the table, and applying edits twice changes nothing.
            self._table = table
            self._edits = None
        return self._table

    def put(self, key: Any, value: Sequence[Any]) -> Map:
        return self.changed(key if type(key) is str else map_key(key), (key, value))

    def remove(self, key: Any) -> Map:
        identity = map_key(key)
        return self if self.entry(identity) is None else self.changed(identity, None)

    def changed(self, identity: Any, entry: Entry | None) -> Map:
        """This map with an entry set, or (given None) with one that it has removed."""
        result, known = self._changed(identity, entry), self.known_type
        if known is not None and (
            entry is None or (known.key.matches(entry[0]) and known.value.matches(entry[1]))
        ):
            result.known_type = known
        return result

    def _changed(self, identity: Any, entry: Entry | None) -> Map:
        edits = self._edits
        table = self._table
        if edits is None:
            if self._size <= _LARGEST_COPY:
                table = table.copy()
                if entry is None:
                    del table[identity]
                else:
                    table[identity] = entry
                return Map(table)
            edits = _NO_EDITS
        # A prime spreads hashes that differ only in their high bits.
        code = hash(identity)
        high, low = code % 61, code // 61 & 63
        result = Map(table)
        result._edits = edits = edits.copy()
        branch = edits[high] = edits[high].copy()
        leaf = branch[low] = branch[low].copy()
        rank, old = leaf.get(identity) or (0, table.get(identity))
        result._rank = self._rank + 1
        result._size = self._size + (old is None) - (entry is None)
        if entry is None and identity not in table:
            leaf.pop(identity, None)
        else:
            leaf[identity] = (result._rank if old is None else rank, entry)
        return result


def make_map(pairs: Iterable[Entry], duplicate_code: str = "XQDY0137") -> Map:
    """A map of (key, sequence) pairs. Two with the same key are an error."""
    table: Table = {}
    for key, value in pairs:
        identity = key if type(key) is str else map_key(key)
        if identity in table:
            raise duplicate_key(key, duplicate_code)
        table[identity] = (key, value)
    return Map(table)


def duplicate_key(key: Any, code: str) -> DynamicError:
    return DynamicError(code, f"the key '{to_string(key)}' occurs twice in one map")
