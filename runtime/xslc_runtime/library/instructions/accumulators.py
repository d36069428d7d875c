"""Accumulators (XSLT 18.2). Each walks a tree only as far as its values are asked for."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Protocol

from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.copies import copy_of, original_of, originals
from xslc_runtime.library.functions.documents import document
from xslc_runtime.model.builders import SequenceBuilder
from xslc_runtime.model.catching import CAUGHT, as_dynamic
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import parse_qname
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.rules.accumulators import Accumulator, Rules

if TYPE_CHECKING:
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run


class RecordedValues(Protocol):
    def value(self, accumulator: Accumulator, node: Node, at_end: bool) -> Seq: ...


class Accumulated:
    """The index in which the root of a streamed tree, or of a copy from one, keeps its accumulator values."""

    def __init__(self, root: Node) -> None:
        self.values: RecordedValues | None = None


def visits_of(root: Node) -> Iterator[tuple[Node, bool]]:
    """Each node of the tree twice: with False where it starts, and with True where it ends."""
    stack = [(root, False)]
    while stack:
        node, at_end = visit = stack.pop()
        yield visit
        if not at_end:
            stack.append((node, True))
            stack += [(child, False) for child in reversed(node.children())]


class _Evaluation:
    """The values of one accumulator over one tree, as far as they have been computed."""

    def __init__(self, accumulator: Accumulator, root: Node) -> None:
        self.accumulator = accumulator
        self.root = root
        # The nodes that have begun and not ended, each with its unvisited children and its last rules.
        self.open: list[tuple[Node | None, Iterator[Node], Rules]] = [(None, iter((root,)), ())]
        self.before: dict[Node, Seq] = {}
        self.after: dict[Node, Seq] = {}
        # For each tag met, the rules that may match at the start of a node, and at its end.
        self.rules: dict[str, tuple[Rules, Rules]] = {}
        self.latest: Seq | None = None
        self.is_busy = False
        # An error counts only for the values from that place on.
        self.error: DynamicError | None = None

    def value_at(self, node: Node, at_end: bool, run: Run) -> Seq:
        if not self.accumulator.sees_leaves and node.kind != "element" and node.parent is not None:
            before = next(node.preceding_siblings("*"), None)
            node, at_end = (node.parent, False) if before is None else (before, True)
        values = self.after if at_end else self.before
        if node not in values:
            if self.error is not None:
                raise self.error
            if self.is_busy:
                raise DynamicError("XTDE3400", f"the accumulator {self.accumulator.name} depends on itself")
            self.is_busy = True
            try:
                self._advance(node, values, run)
            except CAUGHT as error:
                self.error = as_dynamic(error, run)
                raise
            finally:
                self.is_busy = False
        return values[node]

    def _advance(self, goal: Node, values: dict[Node, Seq], run: Run) -> None:
        accumulator, opened, rules = self.accumulator, self.open, self.rules
        before, after, sees_leaves = self.before, self.after, accumulator.sees_leaves
        value = accumulator.initial(self.root, run) if self.latest is None else self.latest
        while goal not in values:
            parent, children, last_rules = opened[-1]
            for node in children:
                at_start, at_end = rules.get(node.tag) or self._learn_rules(node)
                if at_start:
                    value = _applied(at_start, node, run, value)
                before[node] = value
                below = node.children() if sees_leaves else node.elements()
                if below or at_end:
                    opened.append((node, iter(below), at_end))
                    break
                after[node] = value
                if node == goal:
                    break
            else:
                assert parent is not None
                if last_rules:
                    value = _applied(last_rules, parent, run, value)
                after[parent] = value
                opened.pop()
        self.latest = value

    def _learn_rules(self, node: Node) -> tuple[Rules, Rules]:
        rules = self.rules[node.tag] = (
            self.accumulator.rules_for(node, False),
            self.accumulator.rules_for(node, True),
        )
        return rules


def _applied(rules: Rules, node: Node, run: Run, value: Seq) -> Seq:
    for rule in rules:
        if (changed := rule(node, run, value)) is not None:
            return changed
    return value


def restrict_accumulators(run: Run, root: Node, names: tuple[str, ...] | None) -> None:
    """Record which accumulators apply to a tree. None means all of them, which is also the default."""
    run.memo[restrict_accumulators, root] = names


def source_document(run: Run, static: StaticContext, href: str, accumulators: tuple[str, ...] | None) -> Node:
    found = document(run, static, (href,))
    if not found:
        raise DynamicError("FODC0002", f"there is nothing at {href}")
    node = found[0]
    restrict_accumulators(run, node.root(), accumulators)
    return node


def _value(run: Run, static: StaticContext, name: str, item: Item, at_end: bool) -> Seq:
    declared = static.package.accumulators
    is_expanded = name in declared and name[0] != "{"
    accumulator = declared.get(
        name if is_expanded else parse_qname(name, static.namespaces, "", "XTDE3340").clark
    )
    if accumulator is None:
        raise DynamicError("XTDE3340", f"there is no accumulator named {name}")
    if not isinstance(item, Node) or item.kind in ("attribute", "namespace"):
        raise DynamicError("XTTE3360", f"an accumulator has no value for {describe(item)}")
    while (original := original_of(run, item)) is not None:
        item = original
    root = item.root()
    if streamed := root.indexed(Accumulated).values or run.memo.get((Accumulated, root)):
        value: Seq = streamed.value(accumulator, item, at_end)
        return value
    applicable = run.memo.get((restrict_accumulators, root))
    if applicable is not None and accumulator.name not in applicable:
        raise DynamicError("XTDE3362", f"the accumulator {name} is not in use-accumulators for this document")
    walk: _Evaluation | None = run.memo.get((accumulator, root))
    if walk is None:
        walk = run.memo[accumulator, root] = _Evaluation(accumulator, root)
    return walk.value_at(item, at_end, run)


@function("fn:accumulator-before($name as xs:string, $item as item() := .) as item()*")
def accumulator_before(run: Run, static: StaticContext, name: str, item: Item) -> Seq:
    return _value(run, static, name, item, False)


@function("fn:accumulator-after($name as xs:string, $item as item() := .) as item()*")
def accumulator_after(run: Run, static: StaticContext, name: str, item: Item) -> Seq:
    return _value(run, static, name, item, True)


@function("xslc:copy-with-accumulators($items as item()*, $namespaces as xs:boolean) as item()*", pure=False)
def copy_with_accumulators(run: Run, items: Seq, namespaces: bool) -> Seq:
    if namespaces:
        return copy_of(run, items)
    out = SequenceBuilder()
    for item in copy_of(run, items) if run.linkage.streams else items:
        out.copy(item, False)
        if isinstance(item, Node):
            originals(run)[out.last_node()] = item
    return out.result
