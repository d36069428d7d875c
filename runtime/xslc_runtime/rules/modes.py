"""Modes at run time: choosing among a mode's rules, and applying it to a sequence.

Which rule matches is decided by generated code. A rule, like a mode's dispatch function, is called as
`rule(item, out, run, params, tunnel, position, size)`; the last two may be left out in a mode where no
rule reads them. `params` and `tunnel` map names to sequences, and are never changed.
The current mode and rule are set among the tunnel parameters; see rules.dynamic_context.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.learned_names import learn
from xslc_runtime.model.tree.candidates import general_key
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.conversion import describe

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.model.tags import Tag
    from xslc_runtime.model.tree.walks import Walk
    from xslc_runtime.rules.run import Run

# Beside sequences, the tunnel parameters hold the current mode and rule.
Params = Mapping[str, Any]
Action = Callable[..., None]
# A call that a template leaves to its caller to make: the function, and then its arguments.
TailCall = tuple[object, ...]

NO_PARAMS: Params = MappingProxyType({})
# The argument for a parameter of a named template that the caller does not give.
# Generated signatures spell it `...`, since they come before the module's imports.
UNSET = ...


class Rule:
    """A rule as xsl:next-match and the check for ambiguity see it."""

    __slots__ = ("action", "keys", "lowest_import", "matches", "place", "precedence", "priority", "step")

    def __init__(
        self,
        action: Action,
        keys: tuple[str, ...],
        matches: Callable[[Item, Run], bool] | None,
        precedence: int,
        lowest_import: int,
        priority: str,
        place: str,
        step: Callable[..., TailCall | None] | None = None,
    ) -> None:
        self.action = action
        # The keys of the items that it can match (see tree.candidates), and what else they must satisfy.
        self.keys = keys
        self.matches = matches
        self.precedence = precedence
        self.lowest_import = lowest_import
        self.priority = priority
        self.place = place
        # A version of the action that returns its tail call, for the caller to make.
        self.step = step


class Mode:
    """A mode: its rules, and the loops that apply them to a sequence or to a node's children.

    dispatch:  the generated function that finds and calls the best rule for any item
    actions:   by key (see tree.candidates), the only rule, or a function that chooses among the key's rules
    text:      "copy" or "skip" if nothing else can happen to a text node, so that none need be made
    attributes:  the same for attributes
    ignores_comments:  whether comments and processing instructions give no output
    endings:   if given, the rules for any element match only those whose tags have one of these endings
    walk:      lets the mode pass over whole subtrees in which no rule can match
    reads_position:  whether some rule reads the context position or size
    rules:     all the rules, best first, if xsl:next-match or a check for ties needs them
    """

    __slots__ = (
        *("accumulators", "actions", "attributes", "built_in", "by_tag", "candidates", "dispatch", "name"),
        *("endings", "ignores_comments", "on_multiple_match", "reads_position", "rules", "text", "walk"),
    )

    def __init__(
        self,
        name: str,
        dispatch: Action,
        built_in: Action,
        *,
        actions: Mapping[str, Action],
        text: str | None = None,
        attributes: str | None = None,
        ignores_comments: bool = False,
        endings: tuple[str, ...] = (),
        walk: Walk | None = None,
        reads_position: bool = False,
        rules: tuple[Rule, ...] = (),
        on_multiple_match: str | None = None,
        accumulators: tuple[str, ...] | None = (),
    ) -> None:
        self.name = name
        self.dispatch = dispatch
        self.built_in = built_in
        self.actions = actions
        # The actions, and a cache of the answer for each other tag that has been met.
        self.by_tag = dict(actions)
        self.text = text
        self.attributes = attributes
        self.ignores_comments = ignores_comments and not reads_position
        self.endings = endings
        self.walk = walk
        if walk is not None and walk.action == "copy":
            self.actions = {**actions, "*": _copying(walk, actions.get("*") or self._built_in_action("*"))}
        self.reads_position = reads_position
        self.rules = rules
        self.on_multiple_match = on_multiple_match
        self.accumulators = accumulators
        # The ranks of the rules for each key.
        self.candidates: dict[str, list[int]] = {}
        for rank, rule in enumerate(rules):
            for key in rule.keys:
                self.candidates.setdefault(key, []).append(rank)
        for key, ranks in self.candidates.items():
            ranks[:] = sorted({*ranks, *self.candidates.get(general_key(key), ())})

    def __str__(self) -> str:
        return f"the mode {self.name}" if self.name else "the unnamed mode"

    def action_for(self, tag: str) -> Action:
        action = self.by_tag.get(tag)
        if action is None:
            action = self.actions.get(general_key(tag)) or self._built_in_action(general_key(tag))
            learn(self.by_tag, tag, action)
        return action

    def action_among(self, actions: Mapping[str, Action], item: Item) -> Action:
        """For a mode that has more to do before it looks for the rule."""
        tag = getattr(item, "tag", "")
        return actions.get(tag) or actions.get(general_key(tag)) or self._built_in_action(general_key(tag))

    def _built_in_action(self, key: str) -> Action:
        built_in = self.built_in
        if key == "*" and built_in.__name__ == "text_only_copy":
            return self.apply_to_children
        if key == "*" and built_in.__name__ == "shallow_copy":
            return self.copy_element
        if key == "#text" and built_in.__name__ in ("text_only_copy", "shallow_copy", "deep_copy"):
            return _copy_text

        return lambda item, out, run, params, tunnel, position=0, size=0: built_in(
            item, out, run, params, tunnel, self
        )

    def apply_to_one(self, item: Item, out: Receiver, run: Run, params: Params, tunnel: Params) -> None:
        tag = getattr(item, "tag", "")
        (self.by_tag.get(tag) or self.action_for(tag))(item, out, run, params, tunnel, 1, 1)

    def apply(self, nodes: Sequence[Node], out: Receiver, run: Run, params: Params, tunnel: Params) -> None:
        if self.reads_position:
            return self._apply_counting(nodes, out, run, params, tunnel)
        known = self.by_tag
        for node in nodes:
            (known.get(node.tag) or self.action_for(node.tag))(node, out, run, params, tunnel)

    def apply_to_elements(self, node: Node, out: Receiver, run: Run, params: Params, tunnel: Params) -> None:
        walk = self.walk
        outline = (
            None if walk is None or params or walk.action != "skip" else node.root().indexed(walk.survey)
        )
        nodes = node.elements() if outline is None else outline.get(node)
        if not nodes:
            return None
        if self.reads_position:
            return self._apply_counting(nodes, out, run, params, tunnel)
        known = self.by_tag
        for each in nodes:
            (known.get(each.tag) or self.action_for(each.tag))(each, out, run, params, tunnel)

    def apply_to_content(self, node: Node, out: Receiver, run: Run, params: Params, tunnel: Params) -> None:
        """Apply the mode to the attributes, and then to the children. Each are counted by themselves."""
        if self.attributes == "copy":
            for attribute in node.attributes():
                out.copy(attribute)
        elif self.attributes is None and (attributes := node.attributes()):
            self.apply(attributes, out, run, params, tunnel)
        self.apply_to_children(node, out, run, params, tunnel)

    def copy_element(
        self,
        node: Node,
        out: Receiver,
        run: Run,
        params: Params,
        tunnel: Params,
        position: int = 0,
        size: int = 0,
    ) -> None:
        """The built-in rule of shallow-copy."""
        if out.is_sequence:
            out.copying(node)
        out.start(node.start_tag())
        self.apply_to_content(node, out, run, params, tunnel)
        out.end()

    def apply_to_children(
        self,
        node: Node,
        out: Receiver,
        run: Run,
        params: Params,
        tunnel: Params,
        position: int = 0,
        size: int = 0,
    ) -> None:
        """Apply the mode to the children. With a rule's signature, this serves as a built-in rule too."""
        text = self.text
        if self.ignores_comments and text == "skip":
            return self.apply_to_elements(node, out, run, params, tunnel)
        content = node.content() if text else node.children()
        if self.reads_position:
            return self._apply_counting(content, out, run, params, tunnel)
        known = self.by_tag
        for child in content:
            if type(child) is not str:
                (known.get(child.tag) or self.action_for(child.tag))(child, out, run, params, tunnel)
            elif text == "copy":
                out.text(child)

    def apply_within(
        self,
        node: Node,
        out: Receiver,
        run: Run,
        tunnel: Params,
        tag: Tag,
        attributes: dict[str, str] | None = None,
    ) -> None:
        """Write an element around the children's results. Text must be copied, and position unread."""
        content = node.content()
        if len(content) == 1 and type(content[0]) is str:
            return out.leaf(tag, content[0], attributes)
        if not content:
            return out.leaf(tag, "", attributes)
        out.open(tag, attributes)
        known = self.by_tag
        for child in content:
            if type(child) is str:
                out.text(child)
            else:
                (known.get(child.tag) or self.action_for(child.tag))(child, out, run, NO_PARAMS, tunnel)
        out.end()

    def _apply_counting(
        self, content: Sequence[Any], out: Receiver, run: Run, params: Params, tunnel: Params
    ) -> None:
        known, size = self.by_tag, len(content)
        for position, child in enumerate(content, 1):
            if type(child) is not str:
                action = known.get(child.tag) or self.action_for(child.tag)
                action(child, out, run, params, tunnel, position, size)
            elif self.text == "copy":
                out.text(child)

    def step(self, item: Item, out: Receiver, run: Run, params: Params, tunnel: Params) -> TailCall | None:
        """Apply the mode to one item as a tail call, and return the next such call, if any."""
        rank = self.choose(item, run)
        if rank < 0:
            return self.built_in(item, out, run, params, tunnel, self)
        rule = self.rules[rank]
        if tunnel.get("#rule") != rank or tunnel["#mode"] is not self:
            tunnel = in_rule(tunnel, self, rank)
        return (rule.step or rule.action)(item, out, run, params, tunnel, 1, 1)

    def apply_best(
        self,
        item: Item,
        out: Receiver,
        run: Run,
        params: Params,
        tunnel: Params,
        position: int = 0,
        size: int = 0,
    ) -> None:
        """The dispatch function of a mode that reports a tie between rules."""
        rank = self.choose(item, run)
        if rank < 0:
            self.built_in(item, out, run, params, tunnel, self)
        else:
            self.rules[rank].action(item, out, run, params, in_rule(tunnel, self, rank), position, size)

    def apply_to_items(
        self,
        items: Seq,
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

    def _ranks(self, tag: str) -> Sequence[int]:
        return self.candidates.get(tag) or self.candidates.get(general_key(tag)) or ()

    def matching(self, item: Item, run: Run, after: int, lowest: int, highest: int) -> list[int]:
        """The rank of the best rule past `after` within bounds of precedence, and of one that ties."""
        tag = getattr(item, "tag", "")
        ranks = self._ranks(tag)
        found: list[int] = []
        for rank in ranks:
            rule = self.rules[rank]
            if rank <= after or not lowest <= rule.precedence <= highest:
                continue
            if found and (rule.precedence, rule.priority) != _precedence_and_priority(self.rules[found[0]]):
                break
            if found and rule.action is self.rules[found[0]].action:
                continue
            if rule.matches is None or rule.matches(item, run):
                found.append(rank)
                if len(found) == 2:
                    break
        return found

    def choose(self, item: Item, run: Run, after: int = -1, lowest: int = 0, highest: int = 1 << 60) -> int:
        """The rank of the best rule, or -1. It is here that a tie is an error or a warning."""
        if self.on_multiple_match is None:
            tag = getattr(item, "tag", "")
            for rank in self.candidates.get(tag) or self._ranks(tag):
                if rank > after:
                    rule = self.rules[rank]
                    if lowest <= rule.precedence <= highest and (
                        rule.matches is None or rule.matches(item, run)
                    ):
                        return rank
            return -1
        found = self.matching(item, run, after, lowest, highest)
        if len(found) == 2:
            places = " and ".join(self.rules[rank].place for rank in reversed(found))
            message = f"{describe(item)} matches two rules of {self} equally well: {places}"
            if self.on_multiple_match == "fail":
                raise DynamicError("XTDE0540", message)
            run.warn(f"XTDE0540: {message}")
        return found[0] if found else -1


def _copy_text(
    item: Node, out: Receiver, run: Run, params: Params, tunnel: Params, position: int = 0, size: int = 0
) -> None:
    out.text(item.string())


def _copying(walk: Walk, rule: Action) -> Action:
    """Wrap an identity rule, so that it copies at once a subtree in which no other rule can match."""

    def action(
        item: Node, out: Receiver, run: Run, params: Params, tunnel: Params, position: int = 0, size: int = 0
    ) -> None:
        outline = item.root().indexed(walk.survey)
        if outline is None or item in outline or item.tag.endswith(walk.endings):
            rule(item, out, run, params, tunnel)
        elif walk.inherits or not item.namespaces():
            out.copy(item)
        else:
            rule(item, out, run, params, tunnel)

    return action


def _precedence_and_priority(rule: Rule) -> tuple[int, str]:
    return rule.precedence, rule.priority


def node_with_children(item: Item | None) -> Node:
    """The context item, for xsl:apply-templates with no select attribute."""
    if isinstance(item, Node):
        return item
    if item is None:
        raise DynamicError("XPDY0002", "xsl:apply-templates needs a context item, and there is none here")
    raise DynamicError("XTTE0510", "xsl:apply-templates with no select needs a node as context item")


def in_mode(tunnel: Params, mode: Mode) -> Params:
    return tunnel if tunnel.get("#mode") is mode else {**tunnel, "#mode": mode}


def in_rule(tunnel: Params, mode: Mode, rank: int) -> Params:
    """Set the current mode and the current template rule."""
    return {**tunnel, "#mode": mode, "#rule": rank}
