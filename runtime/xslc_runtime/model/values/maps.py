"""XDM maps: immutable, in insertion order, and cheap to derive from one another.

A map is a dict that is never changed. A small one is copied for each change. A large one shares its
dict with the maps made from it, which keep their changes in a hash trie of fixed depth, so a change
copies one short path. Nothing needs a lock.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Seq
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.comparison import map_key
from xslc_runtime.model.values.conversion import single_key
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.hashing import SALT, SMALL
from xslc_runtime.model.values.types import FunctionType, MapType, accessor_type

# A key and its value. Tables hold entries by the key's identity under op:same-key.
Entry = tuple[Atomic, Seq]
Table = dict[Hashable, Entry]
# The trie of changes. Each is the order in which its key was added (0 if the key keeps its place in the
# table), and the new entry (None if it was removed).
_Edits = list[list[dict[Hashable, tuple[int, Entry | None]]]]

_LARGEST_COPY = 96
_NO_EDITS: _Edits = [[{}] * 64] * 61


class Map(FunctionItem):
    """An XDM map. The caller must not change `table` afterwards."""

    __slots__ = ("_edits", "_rank", "_size", "_table", "known_type")

    name = None
    arity = 1

    def __init__(self, table: Table) -> None:
        self._table = table
        self._edits: _Edits | None = None
        self._size = len(table)
        self._rank = 0
        # The type that it last matched. Changing it then only has to check the new entry.
        self.known_type: MapType | None = None

    @property
    def type(self) -> FunctionType:
        return accessor_type("anyAtomicType")

    def __len__(self) -> int:
        return self._size

    def __bool__(self) -> bool:
        return True

    def __reduce__(self) -> tuple[Callable[[list[Entry]], Map], tuple[list[Entry]]]:
        return make_map, ([(key, list(value)) for key, value in self.entries()],)

    def __repr__(self) -> str:
        return f"Map({list(self.entries())!r})"

    def has_map_type(self, required: MapType) -> bool:
        if self.known_type is required or self.known_type == required:
            return True
        matches = all(
            required.key.matches(key) and required.value.matches(value) for key, value in self.entries()
        )
        if matches:
            self.known_type = required
        return matches

    def call(self, argument: Seq) -> Seq:
        if len(argument) == 1 and isinstance(key := argument[0], (str, int)):
            return self.lookup(key)
        return self.lookup(single_key(argument, "the key of a map"))

    def lookup(self, key: Atomic) -> Seq:
        identity: Hashable = key
        if type(key) is not str:
            identity = key ^ SALT if type(key) is int and 0 <= key < SMALL else map_key(key)
        entry = self._table.get(identity) if self._edits is None else self.entry(identity)
        return () if entry is None else entry[1]

    def contains(self, key: Atomic) -> bool:
        identity: Hashable = key
        if type(key) is not str:
            identity = key ^ SALT if type(key) is int and 0 <= key < SMALL else map_key(key)
        return identity in self._table if self._edits is None else self.entry(identity) is not None

    def entry(self, identity: Hashable) -> Entry | None:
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

    def put(self, key: Atomic, value: Seq) -> Map:
        return self.changed(key if type(key) is str else map_key(key), (key, value))

    def remove(self, key: Atomic) -> Map:
        identity = map_key(key)
        return self if self.entry(identity) is None else self.changed(identity, None)

    def changed(self, identity: Hashable, entry: Entry | None) -> Map:
        """A map like this one with an entry set or, given None, with an existing entry removed."""
        result, known = self._changed(identity, entry), self.known_type
        if known is not None and (
            entry is None or (known.key.matches(entry[0]) and known.value.matches(entry[1]))
        ):
            result.known_type = known
        return result

    def _changed(self, identity: Hashable, entry: Entry | None) -> Map:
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


def duplicate_key(key: Atomic, code: str) -> DynamicError:
    return DynamicError(code, f"the key '{to_string(key)}' occurs twice in one map")
