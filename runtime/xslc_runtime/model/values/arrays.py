"""XDM arrays. They are immutable, yet appending in a loop does not copy the members each time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.conversion import convert
from xslc_runtime.model.values.function_items import FunctionItem, accessor_type, single_key
from xslc_runtime.model.values.sequences import LONGEST_COPY, Slice
from xslc_runtime.model.values.types import ATOMIC_TYPES, FunctionType, SequenceType

_INTEGER = SequenceType(ATOMIC_TYPES["integer"], "")


class _Growing(list[Sequence[Any]]):
    """Members that several arrays share. It is only ever appended to, and only seen through a Slice."""

    __slots__ = ()


class Array(FunctionItem):
    """`members` is a sequence of sequences."""

    __slots__ = ("known_type", "members")

    name = None
    arity = 1

    def __init__(self, members: Sequence[Sequence[Any]]) -> None:
        self.members = members
        # The ArrayType that it was last found to match, which a longer array then need not check anew.
        self.known_type: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Array, ([list(member) for member in self.members],)

    @property
    def type(self) -> FunctionType:
        return accessor_type("integer")

    def call(self, argument: Sequence[Any]) -> Sequence[Any]:
        if len(argument) == 1 and type(argument[0]) is int:
            return self.member(argument[0])
        return self.lookup(single_key(argument, "the position in an array"))

    def lookup(self, key: Any) -> Sequence[Any]:
        """The member at a position that is given as any atomic value."""
        return self.member(key if type(key) is int else _position(key))

    def member(self, position: int) -> Sequence[Any]:
        if 0 < position <= len(self.members):
            return self.members[position - 1]
        raise self.out_of_bounds(position)

    def out_of_bounds(self, position: int) -> DynamicError:
        shown = position if abs(position) < 10**30 else "of over 30 digits"
        return DynamicError("FOAY0001", f"an array of size {len(self.members)} has no position {shown}")

    def appended(self, member: Sequence[Any]) -> Array:
        result, known = self._appended(member), self.known_type
        if known is not None and known.member.matches(member):
            result.known_type = known
        return result

    def _appended(self, member: Sequence[Any]) -> Array:
        members = self.members
        if len(members) < LONGEST_COPY:
            return Array([*members, member])
        if type(members) is Slice and type(base := members.base) is _Growing and len(base) == members.stop:
            base.append(member)
            # Another thread may have taken the place first.
            if base[members.stop] is member:
                return Array(Slice(base, members.start, members.stop + 1))
        grown = _Growing(members)
        grown.append(member)
        return Array(Slice(grown, 0, len(grown)))

    def __repr__(self) -> str:
        return f"Array({list(self.members)!r})"


def _position(key: Any) -> int:
    return int(convert((key,), _INTEGER, "XPTY0004", "the position in an array")[0])
