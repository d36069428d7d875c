"""An xsl:accumulator as it is declared: its initial value and its rules."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from xslc_runtime.model.items import Seq
from xslc_runtime.model.tree.candidates import general_key, has_key
from xslc_runtime.model.tree.nodes import Node

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

# Whether it is for the end of a node, the pattern's keys, and what gives the new value if the node matches.
AccumulatorRule = tuple[bool, tuple[str, ...], Callable[[Node, "Run", Seq], Seq | None]]
Rules = Sequence[Callable[[Node, "Run", Seq], Seq | None]]


class Accumulator:
    """An xsl:accumulator. Its rules are listed in the order in which they are tried."""

    def __init__(
        self, name: str, initial: Callable[[Node, Run], Seq], rules: Sequence[AccumulatorRule]
    ) -> None:
        self.name = name
        self.initial = initial
        self.rules = rules
        self.sees_leaves = any(
            general_key(key) in ("#text", "#comment", "?*") for rule in rules for key in rule[1]
        )

    def rules_for(self, node: Node, at_end: bool) -> Rules:
        """The rules that may match a node. They are the same for all nodes with one tag."""
        return [rule for phase, keys, rule in self.rules if phase == at_end and has_key(node, keys)]

    def step(self, node: Node, at_end: bool, run: Run, value: Seq) -> Seq:
        for phase, keys, rule in self.rules:
            if phase == at_end and has_key(node, keys) and (changed := rule(node, run, value)) is not None:
                return changed
        return value
