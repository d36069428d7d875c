"""Views of sequences, so that taking the rest of a long one, or adding to its end, does not copy it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import floor, isfinite
from typing import Any

# Up to this length a copy is cheaper than a view, and faster to read.
LONGEST_COPY = 64
_LONGEST_RECOPIED = 256


class Slice(Sequence[Any]):
    """The items of `base` from `start` up to `stop`, both within its bounds. The base is never a Slice."""

    __slots__ = ("base", "start", "stop")

    def __init__(self, base: Sequence[Any], start: int, stop: int) -> None:
        self.base = base
        self.start = start
        self.stop = stop

    def __len__(self) -> int:
        return self.stop - self.start

    def __getitem__(self, index: Any) -> Any:
        if type(index) is slice:
            start, stop, step = index.indices(self.stop - self.start)
            if step == 1:
                return view(self, start, stop)
            return self.base[self.start : self.stop][index]
        index += self.start if index >= 0 else self.stop
        if self.start <= index < self.stop:
            return self.base[index]
        raise IndexError("sequence index out of range")

    def __iter__(self) -> Iterator[Any]:
        return map(self.base.__getitem__, range(self.start, self.stop))

    def __reversed__(self) -> Iterator[Any]:
        return map(self.base.__getitem__, range(self.stop - 1, self.start - 1, -1))

    def __repr__(self) -> str:
        return f"Slice({list(self)!r})"


def view(sequence: Sequence[Any], start: int, stop: int) -> Sequence[Any]:
    """`sequence[start:stop]` in constant time. Neither bound is negative, and `stop` is within the length."""
    if type(sequence) is Slice:
        start += sequence.start
        stop += sequence.start
        sequence = sequence.base
    if stop - start <= LONGEST_COPY or type(sequence) is range:
        return sequence[start:stop]
    return Slice(sequence, start, stop)


class _Growing(list[Any]):
    """A list that is seen only through Slices, so that it can be added to."""

    __slots__ = ()


def appended(sequence: Sequence[Any], more: Sequence[Any]) -> Sequence[Any]:
    """Both in turn. Adding again and again to the result takes linear time."""
    if type(sequence) is Slice and type(sequence.base) is _Growing and sequence.stop == len(sequence.base):
        sequence.base.extend(list(more))
        return Slice(sequence.base, sequence.start, len(sequence.base))
    if len(sequence) < _LONGEST_RECOPIED:
        return (*sequence, *more)
    whole = _Growing([*sequence, *more])
    return Slice(whole, 0, len(whole))


def item_at(sequence: Sequence[Any], number: Any) -> Any:
    """What a numeric predicate selects: the item at a position counted from 1, or None."""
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
    """As fn:substring and fn:subsequence round their bounds: a half goes up."""
    if not isfinite(number):
        return number
    whole = float(floor(number))
    return whole + 1 if number - whole >= 0.5 else whole
