"""Estimates how the work of a backtracking engine can grow with the length of the text.

The estimate reads the pattern's position automaton, which has a state for each character class. Work is
exponential if a loop has two ways round on the same text. It gains a degree wherever one loop can hand the
same characters on to the next, as in .*-.*x, and the search for a starting point counts as the first loop.
In doubt, the estimate errs on the high side.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations, product
from math import comb, prod
from typing import NamedTuple

from xslc_runtime.library.regex.character_sets import END
from xslc_runtime.library.regex.syntax_tree import (
    END_OF_TEXT,
    LINE_START,
    START,
    Assertion,
    BackReference,
    Characters,
    Choice,
    Concatenation,
    Group,
    Lookaround,
    Repeat,
    Term,
    one_of,
    subterms,
)

# The number of steps that one call of re may take beyond linear work. They need some 20 ms.
_MOST_STEPS = 500_000
# A counted repeat is written out if that takes no more states than this, and otherwise counts as a loop.
_MOST_UNROLLED = 64
# Without loops, a pattern is dangerous only if it has this many paths, which meet again in this many states.
_MANY_PATHS, _MANY_MEETINGS = 10_000, 12

_ANYTHING, _NOTHING, _NEWLINE = one_of([(0, END)]), one_of([]), one_of([(0xA, 0xB)])
_SEARCH = 0

# States, each with the number of ways to get there. Only one and more than one need to be told apart.
_Ways = dict[int, int]


class Growth(NamedTuple):
    """The degree of the polynomial that bounds the work, or None if that may be exponential."""

    degree: int | None
    # For each loop that can be run more than once over the same text, the classes that it repeats.
    costly_loops: list[list[Characters]]

    @property
    def safe_length(self) -> int | None:
        """The length up to which any text is quickly dealt with, or None if there is no limit."""
        if self.degree is None:
            return 0
        if self.degree == 1:
            return None
        length = int(self.degree * _MOST_STEPS ** (1 / self.degree))
        while comb(length + self.degree, self.degree) > _MOST_STEPS:
            length = length * 15 // 16
        return length


def growth(tree: Term) -> Growth:
    has_many_paths = _paths(tree) > _MANY_PATHS
    if not has_many_paths and not any(type(term) is Repeat and _is_loop(term) for term in subterms(tree)):
        return Growth(1, [])
    automaton = _Automaton(tree)
    loops = [states for loop in automaton.loops if (states := set(loop) - automaton.final)]
    if any(automaton.meetings(loop) for loop in loops):
        return Growth(None, [])
    if has_many_paths and len(automaton.meetings(set(range(1, len(automaton.classes))))) > _MANY_MEETINGS:
        return Growth(None, [])
    degrees = [({_SEARCH}, 1)]
    for loop in loops:
        degree = max(
            (
                degree + automaton.hands_on(earlier, loop)
                for earlier, degree in degrees
                if automaton.reaches(earlier, loop)
            ),
            default=1,
        )
        degrees.append((loop, degree))
    costly = [[automaton.classes[state] for state in sorted(loop)] for loop, degree in degrees if degree > 1]
    return Growth(max(degree for _, degree in degrees), costly)


def _paths(term: Term) -> int:
    """The number of paths through the term that go round no loop, or some large number if there are many."""
    match term:
        case Characters() | Assertion() | BackReference():
            return 1
        case Concatenation(items):
            return prod([_paths(item) for item in items if type(item) is not Characters])
        case Choice(branches):
            return sum([_paths(branch) for branch in branches])
        case Repeat(body, least, most):
            if most > _MOST_UNROLLED:
                return _paths(body)
            each = min(_paths(body), _MANY_PATHS + 1)
            return sum([pow(each, count) for count in range(least, most + 1)])
        case _:
            return _paths(term.body)


class _Fragment(NamedTuple):
    """The part of the automaton that stands for one term."""

    first: _Ways
    last: _Ways
    empty_ways: int
    # The same two, without the ways that depend on an assertion.
    surely_last: frozenset[int] = frozenset()
    is_surely_optional: bool = False


_EMPTY = _Fragment({}, {}, 1, is_surely_optional=True)
_CONDITION = _Fragment({}, {}, 1)


class _Automaton:
    def __init__(self, tree: Term) -> None:
        self.classes = [_ANYTHING]
        self.successors: list[_Ways] = [{}]
        # The states of each outermost loop, from left to right.
        self.loops: list[range] = []
        self._loop_depth = 0
        self._groups: dict[int, Term] = {}
        whole = self._fragment(tree)
        self.successors[_SEARCH] = whole.first
        # A match that enters one of these cannot fail, so it never backtracks out of it.
        self.final = whole.surely_last
        self._masks = _masks(self.classes)

    def meetings(self, region: set[int]) -> set[int]:
        """The states at which two paths through the region, on the same text, come together again."""
        onward = {
            state: tuple(
                each for each, ways in self.successors[state].items() if each in region for _ in range(ways)
            )
            for state in region
        }
        met: set[int] = set()
        seen: set[tuple[int, int]] = set()
        waiting: list[Iterable[tuple[int, int]]] = [
            combinations(states, 2) for states in set(onward.values())
        ]
        masks = self._masks
        while waiting:
            for one, other in waiting.pop():
                if not masks[one] & masks[other] or (one, other) in seen:
                    continue
                if one == other:
                    met.add(one)
                else:
                    seen.add((one, other))
                    waiting.append(product(onward[one], onward[other]))
        return met

    def hands_on(self, loop: set[int], later: set[int]) -> bool:
        """Whether characters that both loops repeat can also lead from the one to the other."""
        return self.reaches(loop, later, self._mask_of(loop) & self._mask_of(later))

    def reaches(self, sources: set[int], targets: set[int], characters: int | None = None) -> bool:
        waiting, seen = list(sources), set(sources)
        while waiting:
            for state in self.successors[waiting.pop()]:
                if state not in seen and (characters is None or self._masks[state] & characters):
                    if state in targets:
                        return True
                    seen.add(state)
                    waiting.append(state)
        return False

    def _mask_of(self, states: set[int]) -> int:
        mask = 0
        for state in states:
            mask |= self._masks[state]
        return mask

    def _fragment(self, term: Term) -> _Fragment:
        match term:
            case Characters():
                return self._state(term)
            case Assertion():
                # These anchors let no run of characters through, or only one that holds newlines.
                if term is START or term is END_OF_TEXT:
                    return _unsure(self._state(_NOTHING))
                return (
                    _unsure(self._state(_NEWLINE))
                    if term is LINE_START and not self._loop_depth
                    else _CONDITION
                )
            case Concatenation(items):
                result = _EMPTY
                for item in items:
                    result = self._joined(result, self._fragment(item))
                return result
            case Choice(branches):
                return _either([self._fragment(branch) for branch in branches])
            case Repeat():
                return self._repeated(term)
            case Group(body, number):
                self._groups[number] = body
                return self._fragment(body)
            case BackReference(number):
                return self._reference(number)
            case Lookaround(body):
                return _Fragment(self._fragment(body).first, {}, 1)
            case _:
                return self._fragment(term.body)

    def _state(self, characters: Characters) -> _Fragment:
        state = len(self.classes)
        self.classes.append(characters)
        self.successors.append({})
        return _Fragment({state: 1}, {state: 1}, 0, frozenset([state]))

    def _reference(self, number: int) -> _Fragment:
        """A back-reference matches some of what its group can. If that is involved, it may match anything."""
        body = self._groups.get(number, Concatenation([]))
        if any(isinstance(term, BackReference) for term in subterms(body)):
            body = Repeat(_ANYTHING, 0, END)
        return _unsure(self._fragment(body))

    def _joined(self, left: _Fragment, right: _Fragment) -> _Fragment:
        self._link(left.last, right.first)
        return _Fragment(
            _added(left.first, right.first, left.empty_ways),
            _added(right.last, left.last, right.empty_ways),
            min(left.empty_ways * right.empty_ways, 2),
            right.surely_last | left.surely_last if right.is_surely_optional else right.surely_last,
            left.is_surely_optional and right.is_surely_optional,
        )

    def _link(self, sources: _Ways, targets: _Ways) -> None:
        for source, ways in sources.items():
            self.successors[source] = _added(self.successors[source], targets, ways)

    def _repeated(self, repeat: Repeat) -> _Fragment:
        if not _is_loop(repeat):
            result = _EMPTY
            for count in reversed(range(repeat.most)):
                result = self._joined(self._fragment(repeat.body), result)
                if count >= repeat.least:
                    result = _either([result, _EMPTY])
            return result
        start = len(self.classes)
        self._loop_depth += 1
        body = self._fragment(repeat.body)
        self._loop_depth -= 1
        self._link(body.last, body.first)
        if repeat.least > 1 and body.empty_ways:
            # The obligatory rounds can share the text out among them in many ways.
            self._link(body.last, body.first)
        if not self._loop_depth:
            self.loops.append(range(start, len(self.classes)))
        return _either([body, _EMPTY]) if repeat.least == 0 else body if repeat.least == 1 else _unsure(body)


def _is_loop(repeat: Repeat) -> bool:
    return repeat.most > 1 and _size(repeat) > _MOST_UNROLLED


def _size(term: Term) -> int:
    """The number of states that the term has when its repeats are written out."""
    match term:
        case Characters() | Assertion() | BackReference():
            return 1
        case Concatenation(parts) | Choice(parts):
            return max(sum([_size(part) for part in parts]), 1)
        case Repeat(body, _, most):
            return _size(body) * max(most, 1)
        case _:
            return _size(term.body)


def _unsure(fragment: _Fragment) -> _Fragment:
    return _Fragment(fragment.first, fragment.last, fragment.empty_ways)


def _either(branches: list[_Fragment]) -> _Fragment:
    return _Fragment(
        {state: ways for branch in branches for state, ways in branch.first.items()},
        {state: ways for branch in branches for state, ways in branch.last.items()},
        min(sum(branch.empty_ways for branch in branches), 2),
        frozenset().union(*[branch.surely_last for branch in branches]),
        any(branch.is_surely_optional for branch in branches),
    )


def _added(ways: _Ways, more: _Ways, times: int) -> _Ways:
    if not times or not more:
        return ways
    if not ways and times == 1:
        return more
    return ways | {state: min(ways.get(state, 0) + count * times, 2) for state, count in more.items()}


def _masks(classes: list[Characters]) -> list[int]:
    """Each class as a bit set, with a bit for each stretch of characters that no class divides."""
    distinct = {each.source: each.ranges for each in classes}
    edges = sorted({edge for ranges in distinct.values() for span in ranges for edge in span})
    bits = {edge: 1 << index for index, edge in enumerate(edges)}
    masks = {
        source: sum(bits[end] - bits[start] for start, end in ranges) for source, ranges in distinct.items()
    }
    return [masks[each.source] for each in classes]
