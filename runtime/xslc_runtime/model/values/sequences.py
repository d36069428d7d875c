"""Views of sequences, so that taking the rest of a long one, or adding to either end, does not copy it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import floor, isfinite
from typing import TypeVar, overload

from xslc_runtime.model.items import Numeric

Member = TypeVar("Member")

# Up to this length a copy is cheaper than a view, and faster to read.
LONGEST_COPY = 64
_LONGEST_RECOPIED = 256


class Slice(Sequence[Member]):
    """The items of `base` from `start` up to `stop`, both within its bounds. The base is never a Slice."""

    __slots__ = ("base", "start", "stop")

    def __init__(self, base: Sequence[Member], start: int, stop: int) -> None:
        self.base = base
        self.start = start
        self.stop = stop

    def __len__(self) -> int:
        return self.stop - self.start

    @overload
    def __getitem__(self, index: int) -> Member: ...

    @overload
    def __getitem__(self, index: slice) -> Sequence[Member]: ...

    def __getitem__(self, index: int | slice) -> Member | Sequence[Member]:
        if isinstance(index, slice):
            start, stop, step = index.indices(self.stop - self.start)
            if step == 1:
                return view(self, start, stop)
            return self.base[self.start : self.stop][index]
        index += self.start if index >= 0 else self.stop
        if self.start <= index < self.stop:
            return self.base[index]
        raise IndexError("sequence index out of range")

    def __iter__(self) -> Iterator[Member]:
        return map(self.base.__getitem__, range(self.start, self.stop))

    def __reversed__(self) -> Iterator[Member]:
        return map(self.base.__getitem__, range(self.stop - 1, self.start - 1, -1))

    def __repr__(self) -> str:
        return f"Slice({list(self)!r})"


def view(sequence: Sequence[Member], start: int, stop: int) -> Sequence[Member]:
    """`sequence[start:stop]` in constant time. Neither bound is negative, and `stop` is within the length."""
    if type(sequence) is Slice:
        start += sequence.start
        stop += sequence.start
        sequence = sequence.base
    if stop - start <= LONGEST_COPY or type(sequence) is range:
        return sequence[start:stop]
    return Slice(sequence, start, stop)


class SharedBuffer(list[Member]):
    """A list that is only ever seen through Slices, so adding to its end changes no existing sequence."""

    __slots__ = ()


def concatenated(first: Sequence[Member], second: Sequence[Member]) -> Sequence[Member]:
    """Two sequences as one, so that repeatedly adding at one end of the result takes linear time in all."""
    return _appended(first, second) if len(first) >= len(second) else _prepended(first, second)


def _appended(sequence: Sequence[Member], more: Sequence[Member]) -> Sequence[Member]:
    if (
        type(sequence) is Slice
        and type(sequence.base) is SharedBuffer
        and sequence.stop == len(sequence.base)
    ):
        sequence.base.extend(list(more))
        return Slice(sequence.base, sequence.start, len(sequence.base))
    if len(sequence) < _LONGEST_RECOPIED:
        return (*sequence, *more)
    whole = SharedBuffer([*sequence, *more])
    return Slice(whole, 0, len(whole))


class FrontBuffer(list[Member]):
    """The same with room at its front. Only the items from `first` on belong to any sequence."""

    __slots__ = ("first",)
    first: int


def _prepended(more: Sequence[Member], sequence: Sequence[Member]) -> Sequence[Member]:
    if (
        type(sequence) is Slice
        and type(buffer := sequence.base) is FrontBuffer
        and sequence.start == buffer.first >= len(more)
    ):
        buffer.first -= len(more)
        buffer[buffer.first : sequence.start] = more
        return Slice(buffer, buffer.first, sequence.stop)
    if len(sequence) < _LONGEST_RECOPIED or len(more) > LONGEST_COPY:
        return (*more, *sequence)
    whole = FrontBuffer([*[sequence[0]] * len(sequence), *more, *sequence])
    whole.first = len(sequence)
    return Slice(whole, whole.first, len(whole))


def item_at(sequence: Sequence[Member], number: Numeric | None) -> Member | None:
    """The item that a numeric predicate selects, counting from 1, or None if there is none."""
    if type(number) is not int:
        if number is None or (isinstance(number, float) and not isfinite(number)):
            return None
        position = floor(number)
        if position != number:
            return None
        number = position
    if number < 1:
        return None
    try:
        return sequence[number - 1]
    except IndexError:
        return None


def rounded_position(number: float) -> float:
    """Round a bound of fn:substring or fn:subsequence. A half goes up."""
    if not isfinite(number):
        return number
    whole = float(floor(number))
    return whole + 1 if number - whole >= 0.5 else whole
