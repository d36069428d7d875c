"""Finds, among many rules that differ by a value such as an attribute's, the few that an item may match."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import TYPE_CHECKING

from xslc_runtime.model.learned_names import learn

if TYPE_CHECKING:
    from xslc_runtime.model.items import Item
    from xslc_runtime.rules.modes import Action
    from xslc_runtime.rules.run import Run

Matches = Callable[["Item", "Run"], object] | None
# The number of the value that it concerns, an operator, and a text.
Clue = tuple[int, str, str]
# What else the item must satisfy, the rule, and its rank if the rule needs to know that.
Candidate = tuple[Matches, "Action", int | None]

_TESTS: dict[str, Callable[[str, str], bool]] = {
    "contains": str.__contains__,
    "starts-with": str.startswith,
    "ends-with": str.endswith,
}


class RuleIndex(dict[Hashable, Sequence[Candidate]]):
    """The rules are best first. One with clues is a candidate only where one of them holds.

    Its keys are an item's value, or with several a tuple of them. It keeps what it finds for a run.
    """

    def __init__(
        self, count: int, rules: Sequence[tuple[Sequence[Clue] | None, Matches, Action, int | None]]
    ) -> None:
        self._rules = [rule[1:] for rule in rules]
        self._always = [place for place, rule in enumerate(rules) if rule[0] is None]
        self._default = [self._rules[place] for place in self._always]
        # For each value: the places of the rules by the text that it must equal, and the other clues.
        self._equal: list[dict[str | None, list[int]]] = [{} for _ in range(count)]
        self._other: list[tuple[int, Callable[[str, str], bool], str, int]] = []
        for place, (clues, *_) in enumerate(rules):
            for number, operator, text in clues or ():
                if operator == "=":
                    self._equal[number].setdefault(text, []).append(place)
                else:
                    self._other.append((number, _TESTS[operator], text, place))

    def __missing__(self, key: str | tuple[str | None, ...] | None) -> Sequence[Candidate]:
        values = key if isinstance(key, tuple) else (key,)
        places = [
            place for equal, value in zip(self._equal, values, strict=True) for place in equal.get(value, ())
        ]
        places += [place for number, test, text, place in self._other if test(values[number] or "", text)]
        found = (
            [self._rules[place] for place in sorted({*places, *self._always})] if places else self._default
        )
        learn(self, key, found)
        return found
