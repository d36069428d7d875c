"""What `xslc explain` finds, as plain data: the order of the rules, and what became of nodes in a run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from xslc.compiler import generate_from
from xslc.insight.compiling import module_of
from xslc.insight.near_misses import near_miss
from xslc.insight.shapes import shapes_of
from xslc.ir import program as ir
from xslc_runtime.interface.invocation import guarded
from xslc_runtime.interface.reports.postmortem import node_path
from xslc_runtime.interface.watching import WatchedMode, Watcher
from xslc_runtime.model.errors import short_path
from xslc_runtime.model.items import Item
from xslc_runtime.model.tree.candidates import has_key
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.rules.modes import Mode

if TYPE_CHECKING:
    from xslc.options import Options
    from xslc_runtime.input.stylesheet_reader import StylesheetReader
    from xslc_runtime.rules.run import Run

# An object of the JSON that `xslc explain --json` prints.
Data = dict[str, Any]


def describe_modes(program: ir.Program) -> list[Data]:
    return [
        {
            "name": mode.name,
            "on_no_match": mode.on_no_match,
            "rules": [*map(_describe_rule, mode.ranked_rules())],
        }
        for mode in sorted(program.modes, key=lambda mode: mode.name)
    ]


def _describe_rule(rule: ir.Rule) -> Data:
    uri, line = rule.template.location[:2]
    return {
        "match": " ".join(rule.text.split()),
        "precedence": rule.precedence,
        "priority": float(rule.priority),
        "priority_given": rule.explicit_priority,
        "file": short_path(uri) if uri else None,
        "line": line,
    }


def _describe_node(node: Node) -> Data:
    return {"path": node_path(node), "line": node.line()}


class _Choice(NamedTuple):
    mode: Mode
    rank: int
    instruction: str


class Explanation(Watcher):
    """Records which rule is chosen for each node when `stylesheet` runs within this object's `with` block.

    Ask it afterwards, before the run is closed, since it tries the patterns again.
    """

    def __init__(self, program: ir.Program, options: Options, reader: StylesheetReader) -> None:
        self._shapes = {
            rule.pattern: [*filter(None, shapes_of(rule.pattern))]
            for mode in program.modes
            for rule in mode.rules
        }
        self.stylesheet = generate_from(program, options, reader).load()
        modes = [each for each in module_of(self.stylesheet).values() if isinstance(each, WatchedMode)]
        self._modes: dict[Mode, ir.Mode] = dict(zip(modes, program.modes, strict=True))
        self._rules = {mode: declared.ranked_rules() for mode, declared in self._modes.items()}
        self._choices: dict[Node, list[_Choice]] = defaultdict(list)
        self._names_in = cache(_local_names)

    def chosen(self, mode: Mode, item: Item | None, rank: int, instruction: str, run: Run) -> None:
        if isinstance(item, Node) and mode in self._modes:
            self._choices[item].append(_Choice(mode, rank, instruction))

    def of_node(self, node: Node, run: Run) -> Data:
        choices = self._choices.get(node, [])
        modes = dict.fromkeys(choice.mode for choice in choices)
        visits = [
            self._visit(node, mode, [each for each in choices if each.mode is mode], run) for mode in modes
        ]
        others = [mode for mode in self._modes if mode not in modes]
        unreached = None if choices else self._unreached(node, run)
        return {
            **_describe_node(node),
            "visits": visits,
            "unreached": unreached,
            "other_modes": [found for mode in others if (found := self._would_match(node, mode, run))],
        }

    def _visit(self, node: Node, mode: Mode, choices: list[_Choice], run: Run) -> Data:
        """What became of a node in one mode. The same rule is chosen each time that it is selected."""
        rules, winner = self._rules[mode], choices[0].rank
        chain = dict.fromkeys(each for each in choices if each.instruction != "apply-templates")
        ran = {rules[each.rank].template for each in choices if each.rank >= 0}
        matching = self._matching(node, mode, run)
        return {
            "mode": mode.name,
            "times": sum(each.instruction == "apply-templates" for each in choices),
            **self._outcome(choices[0]),
            "chain": [{"instruction": each.instruction, **self._outcome(each)} for each in chain],
            "lost": [
                {"rule": _describe_rule(rule), **_why_it_lost(rule, rules[winner])}
                for rule in matching
                if rule.template not in ran
            ],
            "near_misses": self._near_misses(node, mode, matching),
        }

    def _outcome(self, choice: _Choice) -> Data:
        if choice.rank < 0:
            return {"rule": None, "built_in": self._modes[choice.mode].on_no_match}
        return {"rule": _describe_rule(self._rules[choice.mode][choice.rank]), "built_in": None}

    def _matching(self, node: Node, mode: Mode, run: Run) -> list[ir.Rule]:
        return [
            declared
            for rule, declared in zip(mode.rules, self._rules[mode], strict=True)
            if has_key(node, rule.keys) and (rule.matches is None or guarded(run, rule.matches, node, run))
        ]

    def _near_misses(self, node: Node, mode: Mode, matching: Sequence[ir.Rule]) -> list[Data]:
        names, templates = self._names_in(node.root()), {rule.template for rule in matching}
        is_named = any(shape[0].local for rule in matching for shape in self._shapes[rule.pattern])
        found = []
        for rule in self._rules[mode]:
            if rule.template not in templates:
                misses = (near_miss(shape, node, names) for shape in self._shapes[rule.pattern])
                # Where a rule has the node's very name, a similar name is another element's.
                miss = next(
                    (each for each in misses if each and not (is_named and each.cause == "spelling")), None
                )
                if miss:
                    found.append({"rule": _describe_rule(rule), **miss._asdict()})
        return sorted(found, key=lambda miss: miss["cause"] not in ("namespace", "spelling"))

    def _unreached(self, node: Node, run: Run) -> Data:
        """Explain a node that was never selected, by the nearest ancestor that templates were applied to."""
        ancestor = node.parent
        while ancestor is not None and ancestor not in self._choices:
            ancestor = ancestor.parent
        choices = self._choices.get(ancestor, [])
        modes = dict.fromkeys(each.mode for each in choices) or [run.linkage.default_mode]
        misses = [
            miss
            for mode in filter(None, modes)
            for miss in self._near_misses(node, mode, self._matching(node, mode, run))
        ]
        return {
            "ancestor": ancestor and _describe_node(ancestor),
            "handled_by": [
                {"mode": each.mode.name, **self._outcome(each)} for each in dict.fromkeys(choices)
            ],
            "near_misses": [miss for index, miss in enumerate(misses) if miss not in misses[:index]],
        }

    def _would_match(self, node: Node, mode: Mode, run: Run) -> Data | None:
        """The rule that would match the node in another mode, unless that rule matches any name."""
        for rule in self._matching(node, mode, run)[:1]:
            shapes = self._shapes[rule.pattern]
            if not shapes or any(
                each[0].local or each[1:] or each[0].conditions or not node.name for each in shapes
            ):
                return {"mode": mode.name, "rule": _describe_rule(rule)}
        return None

    def built_in_elements(self) -> list[Data]:
        """By mode and name, the elements that no rule matched, the commonest first."""
        unmatched: dict[tuple[Mode, str], list[Node]] = defaultdict(list)
        for node, choices in self._choices.items():
            if node.kind == "element":
                for mode, rank, instruction in dict.fromkeys(choices):
                    if rank < 0 and instruction == "apply-templates":
                        unmatched[mode, node.name].append(node)
        return [
            {
                "mode": mode.name,
                "built_in": self._modes[mode].on_no_match,
                "element": nodes[0].lexical_name(),
                "namespace": nodes[0].namespace_uri(),
                "count": len(nodes),
                "first": _describe_node(nodes[0]),
                "near_misses": self._near_misses(nodes[0], mode, ()),
            }
            for (mode, _), nodes in sorted(
                unmatched.items(), key=lambda pair: (pair[0][0].name, -len(pair[1]))
            )
        ]


def _local_names(root: Node) -> set[str]:
    elements: Iterable[Node] = (root, *root.descendants("*"))
    return {node.local_name() for element in elements for node in (element, *element.attributes())}


def _why_it_lost(loser: ir.Rule, winner: ir.Rule) -> Data:
    if loser.precedence != winner.precedence:
        reason = f"its import precedence is lower ({loser.precedence} against {winner.precedence})"
        return {"cause": "precedence", "reason": reason}
    if loser.priority != winner.priority:
        return {
            "cause": "priority",
            "reason": f"its priority is lower ({loser.priority} against {winner.priority})",
        }
    return {"cause": "order", "reason": f"both have priority {loser.priority}, and the later rule wins a tie"}
