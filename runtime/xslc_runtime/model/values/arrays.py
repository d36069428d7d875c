"""XDM arrays. They are immutable, yet appending in a loop does not copy the members each time."""

from __future__ import annotations

from collections.abc import Sequence

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Item, Seq
from xslc_runtime.model.values.conversion import convert, single_key
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.sequences import LONGEST_COPY, SharedBuffer, Slice
from xslc_runtime.model.values.types import ATOMIC_TYPES, ArrayType, FunctionType, SequenceType, accessor_type

_INTEGER = SequenceType(ATOMIC_TYPES["integer"], "")


class Array(FunctionItem):
    """An XDM array. Each of its `members` is a sequence."""

    __slots__ = ("known_type", "members")

    name = None
    arity = 1

    def __init__(self, members: Sequence[Seq]) -> None:
        self.members = members
        # The type that it last matched. Appending to it then only has to check the new member.
        self.known_type: ArrayType | None = None

    def __reduce__(self) -> tuple[type[Array], tuple[list[list[Item]]]]:
        return Array, ([list(member) for member in self.members],)

    @property
    def type(self) -> FunctionType:
        return accessor_type("integer")

    def has_array_type(self, required: ArrayType) -> bool:
        if self.known_type is required or self.known_type == required:
            return True
        matches = all(map(required.member.matches, self.members))
        if matches:
            self.known_type = required
        return matches

    def call(self, argument: Seq) -> Seq:
        if len(argument) == 1 and type(position := argument[0]) is int:
            return self.member(position)
        return self.lookup(single_key(argument, "the position in an array"))

    def lookup(self, key: Atomic) -> Seq:
        """The member at a position that is given as any atomic value."""
        return self.member(key if type(key) is int else _position(key))

    def member(self, position: int) -> Seq:
        if 0 < position <= len(self.members):
            return self.members[position - 1]
        raise self.out_of_bounds(position)

    def out_of_bounds(self, position: int) -> DynamicError:
        shown = position if abs(position) < 10**30 else "of over 30 digits"
        return DynamicError("FOAY0001", f"an array of size {len(self.members)} has no position {shown}")

    def appended(self, member: Seq) -> Array:
        result, known = self._appended(member), self.known_type
        if known is not None and known.member.matches(member):
            result.known_type = known
        return result

    def _appended(self, member: Seq) -> Array:
        members = self.members
        if len(members) < LONGEST_COPY:
            return Array([*members, member])
        if (
            type(members) is Slice
            and type(base := members.base) is SharedBuffer
            and len(base) == members.stop
        ):
            base.append(member)
            # Another thread may have taken the place first.
            if base[members.stop] is member:
                return Array(Slice(base, members.start, members.stop + 1))
        grown = SharedBuffer(members)
        grown.append(member)
        return Array(Slice(grown, 0, len(grown)))

    def __repr__(self) -> str:
        return f"Array({list(self.members)!r})"


def _position(key: Atomic) -> int:
    [position] = convert((key,), _INTEGER, "XPTY0004", "the position in an array")
    assert isinstance(position, int)
    return int(position)


def flattened(items: Seq) -> list[Item]:
    """The items, with each array replaced by its members. Arrays can be too deep for recursion."""
    result: list[Item] = []
    pending = list(reversed(items))
    while pending:
        item = pending.pop()
        if type(item) is Array:
            for member in reversed(item.members):
                pending += reversed(member)
        else:
            result.append(item)
    return result
