"""The graph of states that the memoizing matcher follows. A state is built when it is first reached.

Python's re leaves a loop after a round that matched nothing. To do likewise with no record beyond the state
and the position, each term is given two successors: one for when nothing has been consumed since the round
began, and one for when something has.
"""

from __future__ import annotations

import re
from functools import cached_property
from itertools import takewhile
from typing import Protocol

from xslc_runtime.library.regex.syntax_tree import (
    UNBOUNDED,
    Assertion,
    AtomicGroup,
    BackReference,
    Characters,
    Choice,
    Concatenation,
    Group,
    Lookaround,
    Repeat,
    Term,
    lengths,
    python_source,
)

# The kinds of state. They are strings because the members of an Enum are slow to look up.
PENDING = "not yet built"
TEXT = "match characters and assertions with `scan`"
JUMP = "go on to `next`"
CHOICE = "go on if some branch can start here"
SPLIT = "try `next`, then `other`"
GREEDY_RUN = "repeat a class as often as possible; `other` takes one more character"
LAZY_RUN = "repeat a class as seldom as possible; `other` takes one more character"
MARK = "note the position in `slot`"
CAPTURE_PREVIOUS = "capture the character before the position"
REFERENCE = "match what a group captured; go to `other` if that is nothing"
LOOKAHEAD = "test `inner`, then go to `other`"
ATOMIC = "match `inner` in its first way only; go to `other` if that is empty"
ACCEPT = "succeed"

# No more states than this are looked through to learn how a match can start.
_FARTHEST_LOOK = 5000


class Scanner(Protocol):
    """The `match` or `search` method of a compiled pattern."""

    def __call__(self, string: str, pos: int = ..., endpos: int = ...) -> re.Match[str] | None: ...


class State:
    """Which attributes a state has depends on its kind."""

    next: State
    other: State
    inner: State
    # What must come first: the items of a TEXT, or the class of a run.
    items: list[Term]
    slot: int
    is_negative: bool
    needs_capture: bool
    case_flags: str
    # For a PENDING state: the arguments of StateGraph._state.
    plan: tuple[Term, State, State, int]

    def __init__(self, graph: StateGraph, kind: str) -> None:
        self.graph = graph
        self.kind = kind

    @cached_property
    def scan(self) -> Scanner:
        """Matches a TEXT, the whole of a greedy run, or a lazy run up to where its successor might start."""
        source = python_source(Concatenation(self.items))
        if self.kind is GREEDY_RUN:
            source += "*"
        elif self.kind is LAZY_RUN:
            source += f"*?(?={self.graph.openings(self.next, 1)}|(?!{source}))"
        return self.graph.compiled(source).match

    @cached_property
    def lookahead(self) -> Scanner:
        """Fails where no path from this state can succeed."""
        return self.graph.compiled(self.graph.openings(self)).match

    @cached_property
    def last_start(self) -> Scanner:
        """Matches up to and including the last character at which a path from this state might start."""
        return self.graph.compiled(f"(?s:.)*(?={self.graph.openings(self, 1)})(?s:.)").match


class StateGraph:
    """Threads can share a graph: a state's kind is set last, and building one twice does no harm."""

    def __init__(self, tree: Term, python_flags: str) -> None:
        self._python_flags = python_flags
        self._states: dict[tuple[int, State, State, int], State] = {}
        self._accept = State(self, ACCEPT)
        self.entry = self._state(tree, self._accept, self._accept)
        self.start_finder: Scanner = self.compiled(self.openings(self.entry)).search

    def compiled(self, source: str) -> re.Pattern[str]:
        return re.compile(self._python_flags + source)

    def openings(self, state: State, length: int | None = None) -> str:
        """A pattern that matches wherever a path from the state can succeed, judging by `length` items."""
        sources: dict[str, None] = {}
        waiting, seen = [state], set()
        while waiting:
            state = waiting.pop()
            if state in seen:
                continue
            seen.add(state)
            self.expand(state)
            if state.kind in (ACCEPT, REFERENCE) or len(seen) > _FARTHEST_LOOK:
                return ""
            if state.kind in (TEXT, GREEDY_RUN, LAZY_RUN):
                sources[python_source(Concatenation(state.items[:length]))] = None
            if state.kind is ATOMIC:
                waiting.append(state.inner)
            elif state.kind is not TEXT:
                waiting += (state.next, state.other) if state.kind is SPLIT else (state.next,)
        return "|".join(sources)

    def expand(self, state: State) -> None:
        if state.kind is PENDING:
            state.kind = self._build(state, *state.plan)

    def _state(self, term: Term, if_empty: State, if_consumed: State, progress: int = 0) -> State:
        """The state that matches a term, of whose items, branches or rounds `progress` are done with."""
        if isinstance(term, Concatenation) and progress == len(term.items):
            return if_empty
        if isinstance(term, Concatenation) and progress == len(term.items) - 1:
            return self._state(term.items[-1], if_empty, if_consumed)
        if isinstance(term, Choice) and progress == len(term.branches) - 1:
            return self._state(term.branches[-1], if_empty, if_consumed)
        if isinstance(term, Repeat) and progress == term.most:
            return if_empty
        if if_empty is not if_consumed and not progress and lengths(term)[0]:
            if_empty = if_consumed
        state = State(self, PENDING)
        state.plan = term, if_empty, if_consumed, progress
        return self._states.setdefault((id(term), if_empty, if_consumed, progress), state)

    def _build(self, state: State, term: Term, if_empty: State, if_consumed: State, progress: int) -> str:
        """Set the state's attributes, and return its kind."""
        match term:
            case Characters() | Assertion() | Lookaround(is_behind=True):
                state.items, state.next = [term], if_consumed if isinstance(term, Characters) else if_empty
                return TEXT
            case Concatenation(items):
                text = list(
                    takewhile(lambda item: isinstance(item, (Characters, Assertion)), items[progress:])
                )
                rest = progress + max(len(text), 1)
                first = Concatenation(text) if text else items[progress]
                if_empty, if_consumed = (
                    self._state(term, each, if_consumed, rest) for each in (if_empty, if_consumed)
                )
                if not text:
                    state.next = self._state(first, if_empty, if_consumed)
                    return JUMP
                state.items, state.next = text, if_consumed if lengths(first)[0] else if_empty
                return TEXT
            case Choice(branches):
                split = state if progress else State(self, SPLIT)
                split.next = self._state(branches[progress], if_empty, if_consumed)
                split.other = self._state(term, if_empty, if_consumed, progress + 1)
                if progress:
                    return SPLIT
                state.next = split
                return CHOICE
            case Repeat():
                return self._build_repeat(state, term, if_empty, if_consumed, progress)
            case Group(body, number):
                closing = self._mark(MARK, number, if_consumed, is_end=True)
                closing_if_empty = (
                    closing if if_empty is if_consumed else self._mark(MARK, number, if_empty, is_end=True)
                )
                state.next = self._state(body, closing_if_empty, closing)
                state.slot = 2 * number - 2
                return MARK
            case BackReference(number):
                state.slot, state.needs_capture = 2 * number - 2, term.needs_capture
                state.case_flags = "i" if self._python_flags else term.flags
                state.next, state.other = if_consumed, if_empty
                return REFERENCE
            case Lookaround(body):
                state.inner, state.is_negative = (
                    self._state(body, self._accept, self._accept),
                    term.is_negative,
                )
                state.next = state.other = if_empty
                return LOOKAHEAD
            case AtomicGroup(body):
                state.inner = self._state(body, self._accept, self._accept)
                state.next, state.other = if_consumed, if_empty
                return ATOMIC

    def _build_repeat(
        self, state: State, repeat: Repeat, if_empty: State, if_consumed: State, done: int
    ) -> str:
        body, is_optional = repeat.body, done >= repeat.least
        inside = body.body if isinstance(body, Group) else body
        if is_optional and repeat.most == UNBOUNDED and isinstance(inside, Characters):
            if body is inside and if_empty is if_consumed:
                return self._build_run(state, inside, repeat.is_greedy, if_consumed)
            # The first character is taken apart, since what follows depends on whether there is one.
            after = (
                self._mark(CAPTURE_PREVIOUS, body.number, if_consumed)
                if isinstance(body, Group)
                else if_consumed
            )
            run = State(self, PENDING)
            run.kind = self._build_run(run, inside, repeat.is_greedy, after)
            another = run.other
        else:
            done = repeat.least if is_optional and repeat.most == UNBOUNDED else done + 1
            again = self._state(repeat, if_consumed, if_consumed, done)
            after_empty = if_empty if is_optional else self._state(repeat, if_empty, if_consumed, done)
            another = self._state(body, after_empty, again)
        if not is_optional:
            state.next = another
            return JUMP
        state.next, state.other = (another, if_empty) if repeat.is_greedy else (if_empty, another)
        return SPLIT

    def _build_run(self, state: State, characters: Characters, is_greedy: bool, after: State) -> str:
        one_more = State(self, TEXT)
        one_more.items, one_more.next = [characters], state
        state.items, state.next, state.other = [characters], after, one_more
        return GREEDY_RUN if is_greedy else LAZY_RUN

    def _mark(self, kind: str, group: int, after: State, is_end: bool = False) -> State:
        state = State(self, kind)
        state.slot, state.next = 2 * group - 2 + is_end, after
        return state
