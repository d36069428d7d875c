"""Turns a pattern into tests on the item, which go from the last step upward (XSLT 5.5.3)."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.estimates import may_be_positional
from xslc.ir.facts import is_call
from xslc.ir.library import call
from xslc.ir.program import Static
from xslc.ir.safety import has_boolean
from xslc_runtime.model.tree.candidates import general_key
from xslc_runtime.model.values.types import ANY_ITEM, ItemType, NodeType, SequenceType, is_subtype

CHILD_KEYS = ("*", "#text", "#comment", "?*")
NODE_KEYS = (*CHILD_KEYS, "@*", "#document", "#namespace")
ALL_KEYS = (*NODE_KEYS, "")
KINDS = {"*": "element", "@*": "attribute", "?*": "processing-instruction"}
_WILDCARDS = {kind: key for key, kind in KINDS.items()}
_AXIS_KEYS = {
    "child": CHILD_KEYS,
    "descendant": CHILD_KEYS,
    "attribute": ("@*",),
    "namespace": ("#namespace",),
}
_UPWARD = {
    **dict.fromkeys(("child", "attribute", "namespace"), "parent"),
    **{"descendant": "ancestor", "descendant-or-self": "ancestor-or-self", "self": "self"},
}


def alternatives_of(pattern: x.Pattern, static: Static) -> list[x.Alternative]:
    """`static` is any static context: the calls made here read none."""
    lowering = _Lowering(pattern.focus.item, static)
    waiting, found = [pattern.expression], []
    while waiting:
        e = waiting.pop()
        if type(e) is x.SetOperation and e.operator == "union":
            waiting += reversed(e.operands)
            continue
        keys, item = _subject(e)
        variable = Variable("item", SequenceType(item))
        found.append(x.Alternative(variable, keys, _all(lowering.tests(e, variable)), location=e.location))
    return found


def split_condition(
    condition: Expr | None, opens_lets: bool = True
) -> tuple[list[Expr], dict[Variable, Variable]]:
    """The tests that must all hold for a typed condition to, and its variables that only rename another."""
    parts: list[Expr] = []
    aliases: dict[Variable, Variable] = {}
    waiting = [] if condition is None else [condition]
    while waiting:
        e = waiting.pop()
        is_and = type(e) is x.Logical and e.operator == "and"
        if (is_and or is_call(e, "fn:boolean")) and all(map(has_boolean, e.children())):
            waiting += reversed(e.children())
        elif opens_lets and type(e) is x.Let and type(e.value) is x.Reference:
            aliases[e.variable] = aliases.get(e.value.variable, e.value.variable)
            waiting.append(e.body)
        else:
            parts.append(e)
    return parts, aliases


def keys_of(step: x.Step) -> tuple[str, ...]:
    return _subject(step)[0]


def matched_type(pattern: x.Pattern) -> ItemType:
    return _subject(pattern.expression)[1]


def _subject(e: Expr) -> tuple[tuple[str, ...], ItemType]:
    """The keys of what may match, and the type that they vouch for."""
    while isinstance(e, x.Path | x.Filter):
        e = e.right if isinstance(e, x.Path) else e.base
        if type(e) is x.Reference and e.variable.name == "item":
            return ALL_KEYS, ANY_ITEM
    if type(e) is x.Root:
        return ("#document",), t.NODE_OF_KIND["document"]
    if type(e) is x.SetOperation:
        parts = [_subject(operand) for operand in (e.operands if e.operator == "union" else e.operands[:1])]
        keys = dict.fromkeys(key for part, _ in parts for key in part)
        item = t.either([SequenceType(item) for _, item in parts]).item
        return tuple(key for key in keys if key == general_key(key) or general_key(key) not in keys), item
    if type(e) is not x.Step:
        return (ALL_KEYS, ANY_ITEM) if type(e) is x.Reference else (NODE_KEYS, t.ANY_NODE)
    test, reachable = e.test, _AXIS_KEYS.get(e.axis, NODE_KEYS)
    if test.kind is None:
        return reachable, t.NODE_OF_KIND[e.axis] if len(reachable) == 1 else t.ANY_NODE
    tag = t.tag_of(test)
    key = tag or _WILDCARDS[test.kind]
    named = tag is not None and tag[0] != "#"
    vouched = NodeType(test.kind, test.uri, test.local) if named else t.NODE_OF_KIND[test.kind]
    return (key,) if general_key(key) in reachable else (), vouched


def _all(tests: list[Expr]) -> Expr | None:
    return x.Logical("and", tests) if len(tests) > 1 else tests[0] if tests else None


def _holds(tests: list[Expr]) -> Expr:
    return _all(tests) or x.Literal(True)


def _is_a(node: Variable, test: ItemType) -> Expr:
    return x.InstanceOf(x.Reference(node), SequenceType(test))


def _is_descent(e: Expr) -> bool:
    return type(e) is x.Step and e.axis == "descendant-or-self" and e.test.kind is None and not e.predicates


class _Lowering:
    def __init__(self, current: Variable, static: Static) -> None:
        self.current = current
        self.static = static

    def tests(self, e: Expr, node: Variable, left: Expr | None = None, keyed: bool = True) -> list[Expr]:
        """What `node` must satisfy to be selected by `left/e`. With `keyed`, it has one of e's keys."""
        if type(e) is x.Path and left is None:
            return (
                self.tests(e.right, node, e.left, keyed) if self._goes_up(e.right) else self._found(e, node)
            )
        if type(e) is x.Root:
            return [] if keyed else [_is_a(node, t.NODE_OF_KIND["document"])]
        if type(e) is x.Step and self._goes_up(e):
            return self._step(e, node, left, keyed)
        if type(e) is x.Filter and self._is_current(e):
            return [*self.tests(e.base, node), self._on_one(e.predicate, node)]
        if type(e) is x.Reference and e.variable is self.current:
            return []
        if type(e) is x.Filter and not may_be_positional(e.predicate):
            return [*self.tests(e.base, node, left, keyed), self._on_one(e.predicate, node)]
        if type(e) is x.SetOperation and (e.operator == "union" or all(map(_is_one_step, e.operands))):
            parts = [_holds(self.tests(operand, node, keyed=False)) for operand in e.operands]
            if e.operator == "except":
                parts[1] = call("fn:not", [parts[1]], self.static)
            return [x.Logical("or" if e.operator == "union" else "and", parts)]
        return self._found(e, node)

    def _is_current(self, e: Expr) -> bool:
        while type(e) is x.Filter:
            e = e.base
        return type(e) is x.Reference and e.variable is self.current

    def _goes_up(self, e: Expr) -> bool:
        """Whether this is a step that can be tested from the node that it selects."""
        return type(e) is x.Step and (
            _UPWARD[e.axis] in ("parent", "self") or not any(map(may_be_positional, e.predicates))
        )

    def _step(self, step: x.Step, node: Variable, left: Expr | None, keyed: bool) -> list[Expr]:
        tests = [] if keyed and is_subtype(node.type.item, step.test) else [_is_a(node, step.test)]
        if not keyed and step.axis in _AXIS_KEYS:
            if not _subject(step)[0]:
                return [x.Literal(False)]
            if step.axis in ("attribute", "namespace"):
                tests.append(_is_a(node, t.NODE_OF_KIND[step.axis]))
            elif step.test.kind is None:
                others = [
                    _is_a(node, t.NODE_OF_KIND[kind]) for kind in ("document", "attribute", "namespace")
                ]
                tests.append(call("fn:not", [x.Logical("or", others)], self.static))
        upward = _UPWARD[step.axis]
        if upward == "parent" and type(left) is x.Path and _is_descent(left.right):
            upward, left = "ancestor", left.left
        # Nearly every node is in a document, so that test goes last.
        rooted: list[Expr] = []
        if upward == "ancestor" and type(left) is x.Root:
            root = call("fn:root", [x.Reference(node)], self.static)
            rooted.append(x.InstanceOf(root, SequenceType(t.NODE_OF_KIND["document"])))
        elif left is not None or step.axis == "descendant":
            above = Variable(upward, SequenceType(t.ANY_NODE))
            condition = _holds([] if left is None else self.tests(left, above, keyed=False))
            axis = x.Step(x.Reference(node), upward, t.ANY_NODE, [])
            tests.append(x.Quantified(False, above, axis, condition))
        if step.axis != "self" and any(map(may_be_positional, step.predicates)):
            return [*tests, self._among_siblings(step, node), *rooted]
        return [*tests, *(self._on_one(predicate, node) for predicate in step.predicates), *rooted]

    def _on_one(self, predicate: x.Predicate, node: Variable) -> Expr:
        if not may_be_positional(predicate):
            condition = call("fn:boolean", [predicate.condition], self.static)
            return x.Let(predicate.focus.item, x.Reference(node), condition, location=predicate.location)
        return call("fn:exists", [x.Filter(x.Reference(node), predicate)], self.static)

    def _among_siblings(self, step: x.Step, node: Variable) -> Expr:
        """The step is evaluated once for each parent. A node with no parent is alone."""
        parent = Variable("parent", SequenceType(t.ANY_NODE))
        owner = call("xslc:parent-or-self", [x.Reference(node)], self.static)
        has_parent = x.NodeComparison("is", x.Reference(parent), x.Reference(node))
        siblings: Expr = x.Choose(
            [x.Branch(has_parent, x.Reference(node))], x.Step(x.Reference(parent), step.axis, step.test, [])
        )
        first = step.predicates[0]
        if len(step.predicates) == 1 and step.axis == "child" and _is_fixed_place(step.test, first):
            selected = x.NodeComparison("is", x.Filter(siblings, step.predicates[0]), x.Reference(node))
            return x.Let(parent, owner, selected)
        # A parentless element is its own owner, so its children's answer must not be taken for its own.
        alone = Variable("alone", SequenceType(t.ANY_NODE))
        siblings = x.Choose(
            [x.Branch(x.NodeComparison("is", x.Reference(parent), x.Reference(alone)), x.Reference(parent))],
            x.Step(x.Reference(parent), step.axis, step.test, []),
        )
        for predicate in step.predicates:
            siblings = x.Filter(siblings, predicate)
        members = call("xslc:node-set", [siblings], self.static)
        orphan = call("xslc:orphan", [x.Reference(node)], self.static)
        selected_too = call("xslc:in-node-set", [x.Reference(node), members], self.static)
        return x.Let(parent, owner, x.Let(alone, orphan, selected_too))

    def _found(self, e: Expr, node: Variable) -> list[Expr]:
        """The last resort: evaluate the expression from each place that the node could be reached from."""
        start, turn = Focus().item, Focus()
        e = self._rerooted(e, start, turn.item)
        if not any(type(each) is x.Reference and each.variable is start for each in e.walk()):
            return [_is_a(node, t.ANY_NODE), call("xslc:is-among", [x.Reference(node), e], self.static)]
        e = x.ForEach(self._turns(start), turn, e)
        members = call("xslc:node-set", [e], self.static)
        selected = call("xslc:in-node-set", [x.Reference(node), members], self.static)
        starts = x.Step(x.Reference(node), "ancestor-or-self", t.ANY_NODE, [])
        return [_is_a(node, t.ANY_NODE), x.Quantified(False, start, starts, selected)]

    def _rerooted(self, e: Expr, start: Variable, above: Variable) -> Expr:
        """Let the leading steps go from `start`; or where `above` is true, from the parent that it lacks."""
        if type(e) is x.Path:
            e.left = self._rerooted(e.left, start, above)
        elif type(e) is x.Filter:
            e.base = self._rerooted(e.base, start, above)
        elif type(e) is x.SetOperation:
            e.operands = [self._rerooted(operand, start, above) for operand in e.operands]
        elif type(e) is x.Root:
            e.origin = x.Reference(start)
        elif type(e) is x.Step:
            predicates, e.predicates, e.origin = e.predicates, [], x.Reference(start)
            passes: list[Expr] = (
                self._step(e, start, None, keyed=False) if _is_one_step(e) else [x.Literal(False)]
            )
            top = x.Choose([x.Branch(_holds(passes), x.Reference(start))], x.Sequence([]))
            e = x.Choose([x.Branch(x.Reference(above), top)], e)
            for predicate in predicates:
                e = x.Filter(e, predicate)
        return e

    def _turns(self, start: Variable) -> Expr:
        """False, and true as well for the root of a tree that has no document node (child-or-top)."""
        owner = call("xslc:parent-or-self", [x.Reference(start)], self.static)
        is_document = _is_a(start, t.NODE_OF_KIND["document"])
        is_top = [
            x.NodeComparison("is", owner, x.Reference(start)),
            call("fn:not", [is_document], self.static),
        ]
        return x.Sequence(
            [x.Literal(False), x.Choose([x.Branch(_holds(is_top), x.Literal(True))], x.Sequence([]))]
        )


def _is_one_step(e: Expr) -> bool:
    return type(e) is x.Step and _UPWARD[e.axis] == "parent"


def _is_fixed_place(test: NodeType, predicate: x.Predicate) -> bool:
    """Whether the predicate is like [1] or [last()], on siblings that are at hand without a scan."""
    indexed = test.kind is None or (test.kind == "element" and t.is_plain(test))
    condition = predicate.condition
    return indexed and (
        (type(condition) is x.Literal and type(condition.value) is int)
        or (type(condition) is x.Reference and condition.variable is predicate.focus.size)
    )
