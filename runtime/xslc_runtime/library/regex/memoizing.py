"""A backtracking matcher that remembers where it has failed, for the texts on which re could take too long.

It tries the same paths as re in the same order, so it finds the same matches and groups. But it enters no
state twice at one position, which makes its work linear in the text unless the pattern has back-references,
lookaheads or atomic groups. Runs of characters are still scanned by re. Being Python code, it can be
interrupted in any thread.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TypeAlias

from xslc_runtime.library.regex.first_path import first_path_source
from xslc_runtime.library.regex.states import (
    ACCEPT,
    ATOMIC,
    CAPTURE_PREVIOUS,
    CHOICE,
    GREEDY_RUN,
    JUMP,
    LAZY_RUN,
    MARK,
    PENDING,
    REFERENCE,
    SPLIT,
    TEXT,
    State,
    StateGraph,
)
from xslc_runtime.library.regex.syntax_tree import (
    BackReference,
    Characters,
    Concatenation,
    Group,
    Repeat,
    Term,
    subterms,
)

# The start and the end of each group in turn, from group 1, with -1 for a group that has captured nothing.
_Captures = tuple[int, ...]
# Where a step or a match ends, and with which captures; or None if it fails.
_Outcome = tuple[int, _Captures] | None
# What is left to try: a state, and the positions from which to enter it, from the second down to the first.
_Alternative = tuple[State, int, int, _Captures]

_PAGE = 1024
# A first path that fails may have read the whole text.
_MOST_MISSES = 64


class Match:
    """As much of re.Match as the library uses."""

    __slots__ = ("_bounds", "string")

    def __init__(self, string: str, bounds: tuple[int, ...]) -> None:
        self.string = string
        self._bounds = bounds

    def start(self, group: int = 0) -> int:
        return self._bounds[2 * group]

    def end(self, group: int = 0) -> int:
        return self._bounds[2 * group + 1]

    def span(self, group: int = 0) -> tuple[int, int]:
        return self._bounds[2 * group], self._bounds[2 * group + 1]

    def __getitem__(self, group: int) -> str:
        return self.string[self._bounds[2 * group] : self._bounds[2 * group + 1]]

    def groups(self, default: str) -> tuple[str, ...]:
        spans = zip(self._bounds[2::2], self._bounds[3::2], strict=True)
        return tuple([default if end < 0 else self.string[start:end] for start, end in spans])


AnyMatch: TypeAlias = Match | re.Match[str]


class _Memo:
    """Where each state has been entered. Entering it there again could only fail in the same way."""

    def __init__(self, referenced_slots: list[int]) -> None:
        # For each page of the text and each state, a byte for each position.
        self.pages: defaultdict[int, dict[State, bytearray]] = defaultdict(dict)
        self._referenced_slots = referenced_slots
        # What back-references have seen since the memo was last cleared. It holds only for these captures.
        self.assumed: list[int] | None = None

    def check(self, captures: _Captures) -> None:
        if self.assumed is not None and self.assumed != [captures[slot] for slot in self._referenced_slots]:
            self.pages.clear()
            self.assumed = None

    def assume(self, captures: _Captures) -> None:
        self.check(captures)
        self.assumed = [captures[slot] for slot in self._referenced_slots] or None

    def forget(self, position: int) -> None:
        for entered in self.pages[position // _PAGE].values():
            entered[position % _PAGE] = 0


class MemoizingMatcher:
    """As much of re.Pattern as the library uses. After an empty match it steps over a character."""

    def __init__(self, tree: Term, python_flags: str, groups: int) -> None:
        self.groups = groups
        self._graph = StateGraph(tree, python_flags)
        self._required = [self._graph.compiled(each.source) for each in _required_characters(tree)]
        referenced = {term.number for term in subterms(tree) if isinstance(term, BackReference)}
        self._referenced_slots = [2 * number - side for number in referenced for side in (2, 1)]
        try:
            self._first_path: re.Pattern[str] | None = re.compile(python_flags + first_path_source(tree))
        except (re.error, RecursionError, OverflowError):
            self._first_path = None

    def search(self, text: str) -> AnyMatch | None:
        return next(self.finditer(text), None)

    def finditer(self, text: str) -> Iterator[AnyMatch]:
        if not self._has_required_characters(text):
            return
        entry, find_start = self._graph.entry, self._graph.start_finder
        no_captures = (-1, -1) * self.groups
        memo = _Memo(self._referenced_slots)
        start = misses = 0
        while start <= len(text) and (candidate := find_start(text, start)):
            start = candidate.start()
            if misses < _MOST_MISSES and self._first_path:
                if match := self._first_path.match(text, start):
                    yield match
                    start = max(match.end(), start + 1)
                    continue
                misses += 1
            found = self._match(entry, text, start, no_captures, memo)
            if found is None:
                start += 1
                continue
            end, captures = found
            yield Match(text, (start, end, *captures))
            # What was entered beyond the match has failed, but what was entered at its end may not have.
            memo.forget(end)
            start = max(end, start + 1)

    def _has_required_characters(self, text: str) -> bool:
        """A quick test, which most texts without a match fail."""
        position = 0
        for required in self._required:
            found = required.search(text, position)
            if found is None:
                return False
            position = found.end()
        return True

    def sub(self, replacement: str | Callable[[AnyMatch], str], text: str) -> str:
        """A replacement that is a string has no escapes."""
        parts: list[str] = []
        position = 0
        for match in self.finditer(text):
            parts.append(text[position : match.start()])
            parts.append(replacement if isinstance(replacement, str) else replacement(match))
            position = match.end()
        return "".join([*parts, text[position:]])

    def split(self, text: str) -> list[str]:
        parts: list[str] = []
        position = 0
        for match in self.finditer(text):
            parts += text[position : match.start()], *match.groups("")
            position = match.end()
        return [*parts, text[position:]]

    def _match(self, state: State, text: str, position: int, captures: _Captures, memo: _Memo) -> _Outcome:
        """Follow paths from the state, in order, until one is accepted. A step that fails falls through."""
        alternatives: list[_Alternative] = []
        pages = memo.pages
        while True:
            kind = state.kind
            if kind is TEXT:
                if found := state.scan(text, position):
                    state, position = state.next, found.end()
                    continue
            elif kind is SPLIT or kind is GREEDY_RUN or kind is LAZY_RUN:
                if memo.assumed:
                    memo.check(captures)
                page, offset = pages[position // _PAGE], position % _PAGE
                entered = page.get(state) or page.setdefault(state, bytearray(_PAGE))
                if not entered[offset]:
                    entered[offset] = 1
                    end = position if kind is SPLIT else _enter_run(state, text, position, entered)
                    first, second = state.next, state.other
                    if kind is GREEDY_RUN and end > position:
                        alternatives.append((first, position, end - 1, captures))
                    if kind is not GREEDY_RUN:
                        alternatives.append((second, end, end, captures))
                    elif end % _PAGE == _PAGE - 1:
                        # The run may go on in the next page, and its longer forms come first.
                        alternatives.append((first, end, end, captures))
                        first = second
                    state, position = first, end
                    continue
            elif kind is MARK:
                captures = (*captures[: state.slot], position, *captures[state.slot + 1 :])
                state = state.next
                continue
            elif kind is ACCEPT:
                return position, captures
            elif kind is JUMP or kind is CHOICE:
                if kind is JUMP or state.lookahead(text, position):
                    state = state.next
                    continue
            elif kind is CAPTURE_PREVIOUS:
                captures = (*captures[: state.slot], position - 1, position, *captures[state.slot + 2 :])
                state = state.next
                continue
            elif kind is PENDING:
                self._graph.expand(state)
                continue
            else:
                memo.assume(captures)
                step = _match_reference if kind is REFERENCE else self._match_inner
                if outcome := step(state, text, position, captures):
                    state = state.next if outcome[0] > position else state.other
                    position, captures = outcome
                    continue
            while True:
                if not alternatives:
                    return None
                state, lowest, position, captures = alternatives.pop()
                if position == lowest:
                    break
                if found := state.last_start(text, lowest, position + 1):
                    position = found.end() - 1
                    if position > lowest:
                        alternatives.append((state, lowest, position - 1, captures))
                    break

    def _match_inner(self, state: State, text: str, position: int, captures: _Captures) -> _Outcome:
        found = self._match(state.inner, text, position, captures, _Memo(self._referenced_slots))
        if state.kind is ATOMIC:
            return found
        if state.is_negative:
            return None if found else (position, captures)
        return found and (position, found[1])


def _required_characters(term: Term) -> list[Characters]:
    """Classes of which every match holds a character, in this order."""
    if isinstance(term, Concatenation):
        return [each for item in term.items for each in _required_characters(item)]
    if isinstance(term, Group) or (isinstance(term, Repeat) and term.least):
        return _required_characters(term.body)
    return [term] if isinstance(term, Characters) else []


def _enter_run(state: State, text: str, position: int, entered: bytearray) -> int:
    """Scan a run within this page, short of where the state has been before, and return the end."""
    offset = position % _PAGE
    stop = entered.find(1, offset + 1)
    found = state.scan(text, position, position - offset + (_PAGE if stop < 0 else stop) - 1)
    length = found.end() - position if found else 0
    entered[offset + 1 : offset + 1 + length] = b"\1" * length
    return position + length


def _match_reference(state: State, text: str, position: int, captures: _Captures) -> _Outcome:
    start, end = captures[state.slot : state.slot + 2]
    if end < 0:
        return None if state.needs_capture else (position, captures)
    captured, following = text[start:end], text[position : position + end - start]
    if captured != following:
        twice = f"(?s{state.case_flags})(.{{{end - start}}})\\1"
        if not state.case_flags or not re.fullmatch(twice, captured + following):
            return None
    return position + end - start, captures
