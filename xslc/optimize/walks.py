"""Finds what a mode does with the nodes that no special rule matches, so that it need not visit them.

Text that is only copied or dropped needs no node. Where other elements are only passed through, a walk
goes straight to those with a rule of their own; where they are only copied, so are whole subtrees.
"""

from __future__ import annotations

from collections import defaultdict

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import PEERS, SORTED, Expr
from xslc.ir.context_use import ContextUse
from xslc.ir.facts import is_reference, typed, update
from xslc.ir.lowered import Children, Recast
from xslc.ir.patterns import CHILD_KEYS, keys_of
from xslc.ir.program import Mode, Program, Template, Walk
from xslc.optimize.name_endings import Endings, endings_of
from xslc.optimize.rewriting import rewrite
from xslc_runtime.model.tree.candidates import general_key
from xslc_runtime.model.values.types import SequenceType

_LEAF_KEYS = ("#text", "@*", "#comment", "?*")
# For each set of built-in rules: what becomes of each of those, then of an element, and what it selects.
_BUILT_IN = {
    "text-only-copy": (("copy", None, "skip", "skip"), "skip", CHILD_KEYS),
    "shallow-copy": (("copy",) * 4, "copy", (*CHILD_KEYS, "@*")),
    "shallow-skip": (("skip",) * 4, "skip", (*CHILD_KEYS, "@*")),
    "deep-copy": (("copy",) * 4, None, ()),
    "deep-skip": (("skip",) * 4, None, ()),
}


def plan_walks(program: Program) -> None:
    for mode in program.modes:
        is_watched = mode.warn_on_no_match or mode.warn_on_multiple_match or mode.fail_on_multiple_match
        if not (is_watched or mode.typed != "unspecified" or mode.on_no_match not in _BUILT_IN):
            mode.leaf_actions = _ModeReader(mode, program.context_use).plan(program.schema_aware)


def simple_rules(program: Program) -> list[Template]:
    """The templates in whose optimized form `plan_walks` may find that they only skip or copy."""
    found = [
        rule.template
        for mode in program.modes
        for rule in mode.rules
        if isinstance(rule.template.body, i.Copy | i.CopyOf | i.Text | i.ApplyTemplates)
        and not rule.template.parameters
        and any(
            key == "*" or general_key(key) != "*" for each in rule.pattern.alternatives for key in each.keys
        )
    ]
    return list(dict.fromkeys(found))


def select_only_elements(program: Program) -> None:
    use = program.context_use
    applied = {}
    for owner, root in program.expressions():
        for e in root.find(i.ApplyTemplates):
            mode = e.mode or use.only_mode(owner if isinstance(owner, Template) else None)
            if mode and mode not in use.counting_modes and e.separator is None:
                applied[e] = mode.leaf_actions
    if any("skip" in each.values() for each in applied.values()):
        rewrite(program, {i.ApplyTemplates: [lambda e: _narrowed(e, applied.get(e, {}))]})


def _narrowed(e: i.ApplyTemplates, actions: dict[str, str | None]) -> Expr | None:
    """Select only the child elements, where nothing would become of the rest."""
    select, keys = e.select, _selected(e.select)
    is_rest_skipped = all(key == "*" or actions.get(general_key(key)) == "skip" for key in keys)
    if isinstance(select, x.Step | Children) and "*" in keys and len(keys) > 1 and is_rest_skipped:
        step = x.Step(select.origin, "child", t.NODE_OF_KIND["element"], [])
        e.select = typed(step, SequenceType(step.test, "*"), SORTED | PEERS)
        return update(e)
    return None


def _selected(select: Expr) -> tuple[str, ...]:
    """The keys, if this selects just the children and attributes that have them."""
    if type(select) is x.Step and select.axis in ("child", "attribute") and t.is_plain(select.test):
        return keys_of(select)
    return select.keys if type(select) is Children else ()


def _as_written(template: Template) -> Expr:
    body = template.body
    return (
        body.otherwise if template.is_split and type(body) is x.Choose and len(body.branches) == 1 else body
    )


class _ModeReader:
    def __init__(self, mode: Mode, use: ContextUse) -> None:
        self.mode, self.use = mode, use
        # By key, best first: each template, and whether it matches all that has the key.
        self.rules: dict[str, list[tuple[int, Template, bool]]] = defaultdict(list)
        # By rank, for a rule that has conditions on any element: how the tags that can meet them end.
        self.endings: dict[int, Endings] = {}
        # Whether the rule that copies elements keeps the namespaces that they inherit.
        self.inherits = True
        for rank, rule in enumerate(mode.ranked_rules()):
            for alternative in rule.pattern.alternatives:
                if "*" in alternative.keys:
                    names = frozenset([alternative.variable, rule.pattern.focus.item])
                    own = endings_of(alternative.condition, names) if alternative.condition else None
                    earlier = self.endings.get(rank, ())
                    self.endings[rank] = None if own is None or earlier is None else (*earlier, *own)
                for key in alternative.keys:
                    self.rules[key].append((rank, rule.template, alternative.condition is None))

    def plan(self, schema_aware: bool) -> dict[str, str | None]:
        """Set the mode's `text` and `walk`, and tell what becomes of each kind of leaf."""
        mode = self.mode
        defaults, element, selected = _BUILT_IN[mode.on_no_match]
        actions = {
            key: self._leaf_action(key, default) for key, default in zip(_LEAF_KEYS, defaults, strict=True)
        }
        mode.text = actions["#text"]
        mode.ignores_comments = actions["#comment"] == actions["?*"] == "skip"
        if schema_aware or mode.streamable or mode in self.use.counting_modes:
            return actions
        wildcards = [self.endings[rank] for rank, _, _ in self.rules["*"]]
        if all(wildcards):
            mode.endings = tuple(dict.fromkeys(ending for each in wildcards for ending in each or ()))
        own = dict(actions)
        endings: list[str] = []
        for rank, template, is_sure in self.rules["*"]:
            # A stream's names are not known beforehand.
            if not is_sure and not mode.takes_iterators and (known := self.endings[rank]):
                endings += known
                continue
            element, selected = self._element_action(template, own) if is_sure else (None, ())
            break
        kept = {key: own[key] if key in selected else "skip" for key in _LEAF_KEYS}
        with_rules = tuple(key for key in self.rules if key != "*" and general_key(key) == "*")
        if (
            "*" not in selected
            or any(key not in (*_LEAF_KEYS, "*") for key in selected)
            or None in kept.values()
        ):
            return actions
        if element == "skip" and "copy" not in kept.values():
            mode.walk = Walk("skip", with_rules, (), tuple(endings))
        elif element == "copy" and kept["#text"] == "copy":
            dropped = tuple(key for key in _LEAF_KEYS if kept[key] == "skip")
            mode.walk = Walk("copy", with_rules, dropped, tuple(endings), self.inherits)
        return actions

    def _leaf_action(self, key: str, default: str | None) -> str | None:
        """Either "skip" or "copy", if all nodes of the kind are treated so."""
        actions = set()
        rules = [each for own, found in self.rules.items() if general_key(own) == key for each in found]
        last = next((rank for rank, _, is_sure in self.rules.get(key, ()) if is_sure), None)
        for rank, template, _ in rules:
            if last is None or rank <= last:
                actions.add(self._action_in(template, key))
        if last is None:
            actions.add(default)
        return actions.pop() if len(actions) == 1 else None

    def _action_in(self, template: Template, key: str) -> str | None:
        body, item = _as_written(template), template.focus.item
        if template.parameters:
            return None
        if (type(body) is x.Sequence and not body.items) or self._applied_to(body, template):
            return "skip"
        if isinstance(body, i.Copy | i.CopyOf) and is_reference(body.select, item):
            return "copy"
        value = body.value if type(body) is i.Text and not body.raw and key == "#text" else None
        return "copy" if type(value) is Recast and is_reference(value.operand, item) else None

    def _applied_to(self, e: Expr, template: Template) -> tuple[str, ...]:
        """The keys of what an instruction applies this mode to, if that is all that it does."""
        if type(e) is not i.ApplyTemplates or e.parameters or e.separator or e.mode not in (None, self.mode):
            return ()
        origin = getattr(e.select, "origin", e)
        origin = origin.operand if type(origin) is x.Convert and origin.code == "XTTE0510" else origin
        is_own = is_reference(origin, template.focus.item) and not template.focus.item.may_be_absent
        return _selected(e.select) if is_own and t.family(template.focus.item.type.item) == "node" else ()

    def _element_action(
        self, template: Template, actions: dict[str, str | None]
    ) -> tuple[str | None, tuple[str, ...]]:
        body, item = _as_written(template), template.focus.item
        if template.parameters:
            return None, ()
        if type(body) is not i.Copy:
            return "skip", self._applied_to(body, template)
        if (
            not (is_reference(body.select, item) and body.inherit)
            or not (body.namespaces or body.declared_namespaces)
            or body.attribute_sets.type is not t.EMPTY
        ):
            return None, ()
        self.inherits = body.namespaces
        *leading, last = (
            body.content.items if type(body.content) is x.Sequence and body.content.items else [body.content]
        )
        selected = self._applied_to(last, template)
        if len(leading) == 1 and "@*" not in selected:
            first = leading[0]
            if (
                type(first) is i.CopyOf
                and _selected(first.select) == ("@*",)
                and is_reference(first.select.children()[0], item)
            ):
                actions["@*"] = "copy"
            elif self._applied_to(first, template) != ("@*",):
                return None, ()
            return "copy", (*selected, "@*")
        return (None, ()) if leading else ("copy", selected)
