"""Modes at run time: applying one to a sequence, resuming it for xsl:next-match, and tunnel parameters.

Which rule matches is decided by generated code. A rule, like a mode's dispatch function, is called as
`rule(item, out, run, params, tunnel, position, size)`; the last two are left out in a mode where no rule
reads them. `params` and `tunnel` map names to sequences, and are never changed.

The parts of the dynamic context that pass through template calls travel as tunnel parameters with a "#"
before their name. They are set only where the compiler has found something that can read them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

from xslc_runtime.errors import DynamicError
from xslc_runtime.tree.nodes import Node

if TYPE_CHECKING:
    from xslc_runtime.output.receiver import Receiver
    from xslc_runtime.run import Run

Params = Mapping[str, Any]
Action = Callable[..., None]

NO_PARAMS: Params = MappingProxyType({})
# The argument for a parameter of a named template that the caller does not give.
UNSET: Any = object()


class Rule(NamedTuple):
    """A rule as xsl:next-match and the check for ambiguity see it."""

    action: Action
    # The tags of the nodes that it can match, or None for any item.
    tags: tuple[str, ...] | None
    # What else an item must satisfy.
    matches: Callable[[Any, Run], bool] | None
    precedence: int
    lowest_import: int
    priority: str
    place: str


class Mode:
    """`by_tag` and `otherwise` are what the dispatch function itself goes by, where it has a table.

    `text` is "copy" or "skip" where that is all that can happen to a text node, so that none need be made.
    `counts` tells that some rule reads the context position or size. `rules` lists the rules, best first,
    where something needs them.
    """

    __slots__ = (
        "accumulators",
        "built_in",
        "by_tag",
        "candidates",
        "counts",
        "dispatch",
        "name",
        "on_multiple_match",
        "otherwise",
        "rules",
        "text",
    )

    def __init__(
        self,
        name: str,
        dispatch: Action,
        built_in: Action,
        *,
        by_tag: Mapping[str, Action] | None = None,
        otherwise: Action | None = None,
        text: str | None = None,
        counts: bool = False,
        rules: tuple[Rule, ...] = (),
        on_multiple_match: str | None = None,
        accumulators: tuple[str, ...] | None = (),
    ) -> None:
        self.name = name
        self.dispatch = dispatch
        self.built_in = built_in
        self.by_tag = by_tag or {}
        self.otherwise = otherwise or dispatch
        self.text = text
        self.counts = counts
        self.rules = rules
        self.on_multiple_match = on_multiple_match
        self.accumulators = accumulators
        # The ranks of the rules for each tag, and under None of those for any item.
        self.candidates: dict[str | None, list[int]] = {}
        for rank, rule in enumerate(rules):
            for tag in (None,) if rule.tags is None else rule.tags:
                self.candidates.setdefault(tag, []).append(rank)

    def __str__(self) -> str:
        return f"the mode {self.name}" if self.name else "the unnamed mode"

    def apply(self, nodes: Sequence[Node], out: Receiver, run: Run, params: Params, tunnel: Params) -> None:
        find, otherwise = self.by_tag.get, self.otherwise
        if self.counts:
            size = len(nodes)
            for position, node in enumerate(nodes, 1):
                find(node.tag, otherwise)(node, out, run, params, tunnel, position, size)
        else:
            for node in nodes:
                find(node.tag, otherwise)(node, out, run, params, tunnel)

    def apply_to_children(self, node: Node, out: Receiver, run: Run, params: Params, tunnel: Params) -> None:
        text = self.text
        if text is None:
            return self.apply(node.children(), out, run, params, tunnel)
        find, otherwise = self.by_tag.get, self.otherwise
        content = node.content()
        if self.counts:
            size = len(content)
            for position, child in enumerate(content, 1):
                if type(child) is not str:
                    find(child.tag, otherwise)(child, out, run, params, tunnel, position, size)
                elif text == "copy":
                    out.text(child)
        else:
            for child in content:
                if type(child) is not str:
                    find(child.tag, otherwise)(child, out, run, params, tunnel)
                elif text == "copy":
                    out.text(child)

    def apply_to_items(
        self,
        items: Sequence[Any],
        out: Receiver,
        run: Run,
        params: Params,
        tunnel: Params,
        separator: str | None = None,
    ) -> None:
        dispatch, size = self.dispatch, len(items)
        for position, item in enumerate(items, 1):
            if separator is not None and position > 1:
                out.text(separator)
            dispatch(item, out, run, params, tunnel, position, size)

    def matching(self, item: Any, run: Run, after: int, lowest: int, highest: int, most: int) -> list[int]:
        """The ranks of the first rules that match, past `after` and within bounds of precedence."""
        ranks = self.candidates.get(None, [])
        if isinstance(item, Node) and item.tag in self.candidates:
            ranks = sorted(ranks + self.candidates[item.tag]) if ranks else self.candidates[item.tag]
        found: list[int] = []
        for rank in ranks:
            rule = self.rules[rank]
            if rank <= after or not lowest <= rule.precedence <= highest:
                continue
            if found and (rule.precedence, rule.priority) != _standing(self.rules[found[0]]):
                break
            if found and rule.action is self.rules[found[0]].action:
                continue
            if rule.matches is None or rule.matches(item, run):
                found.append(rank)
                if len(found) == most:
                    break
        return found

    def choose(self, item: Any, run: Run, after: int = -1, lowest: int = 0, highest: int = 1 << 60) -> int:
        """The rank of the best rule, or -1. It is here that a tie is an error or a warning."""
        found = self.matching(item, run, after, lowest, highest, 2 if self.on_multiple_match else 1)
        if len(found) == 2:
            from xslc_runtime.values.conversion import describe

            places = " and ".join(self.rules[rank].place for rank in reversed(found))
            message = f"{describe(item)} matches two rules of {self} equally well: {places}"
            if self.on_multiple_match == "fail":
                raise DynamicError("XTDE0540", message)
            run.warn(f"XTDE0540: {message}")
        return found[0] if found else -1


def _standing(rule: Rule) -> tuple[int, str]:
    return rule.precedence, rule.priority


def in_rule(tunnel: Params, mode: Mode, rank: int) -> Params:
    """Set the current mode and the current template rule."""
    return {**tunnel, "#mode": mode, "#rule": rank}


def without_rule(tunnel: Params) -> Params:
    return {**tunnel, "#rule": None}


def inherited(tunnel: Params, name: str, code: str) -> Any:
    """The current group or grouping key that a calling template has set."""
    value = tunnel.get("#" + name)
    if value is None:
        raise DynamicError(code, f"there is no current {name.replace('-', ' ')} here")
    return value


def next_match(
    item: Any,
    out: Receiver,
    run: Run,
    params: Params,
    tunnel: Params,
    position: int = 0,
    size: int = 0,
    imports_only: bool = False,
) -> None:
    rank = tunnel.get("#rule")
    if rank is None or item is None:
        instruction = "xsl:apply-imports" if imports_only else "xsl:next-match"
        raise DynamicError("XTDE0560", f"{instruction} needs a current template rule, and there is none here")
    mode: Mode = tunnel["#mode"]
    if imports_only:
        current = mode.rules[rank]
        rank = mode.choose(item, run, rank, current.lowest_import, current.precedence - 1)
    else:
        rank = mode.choose(item, run, rank)
    if rank < 0:
        mode.built_in(item, out, run, params, tunnel, mode)
    else:
        mode.rules[rank].action(item, out, run, params, {**tunnel, "#rule": rank}, position, size)
