"""The walk that rewrites a streamable construct so that it holds on to no node that has been passed.

What it has no better way for stays as it is, after a step that brings the context node into memory. So a
gap here costs memory and a warning, but never changes a result.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import Enum

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import ANY_SEQUENCE, Expr, Focus, Location, Variable
from xslc.ir.library import call
from xslc.ir.program import Static
from xslc.streaming.analysis import Analysis
from xslc.streaming.cloning import cloned
from xslc.streaming.facts import ABSORPTION, INSPECTION, PARENTS, STRIDING, Facts
from xslc.streaming.nodes import Lazy, RuntimeCall
from xslc_runtime.model.values.type_parser import sequence_type


class Form(Enum):
    """The form in which the value of an expression is needed."""

    # A sequence that lasts. Only a grounded expression has one.
    VALUE = 1
    # Perhaps an iterator, each of whose items is used before the next is asked for.
    ITERATOR = 2
    # The content of a new tree, for which a copy is as good as the node.
    COPIES = 3
    # Something to atomize.
    ATOMS = 4


VALUE, ITERATOR, COPIES, ATOMS = Form

_TREE_BUILDERS = (i.Element, i.ComputedElement, i.Document, i.Copy, i.ResultDocument)
UNTYPED_VALUES = sequence_type("xs:untypedAtomic*")
_COMPARING_TREES = ("fn:deep-equal", "fn:serialize", "fn:xml-to-json")


class Rewriter:
    """`rules` has a function of (rewriter, expression, form) for each class.

    Such a function gives None if it cannot stream the expression, and has then changed nothing.
    """

    def __init__(
        self, rules: Mapping[type, Callable[..., Expr | None]], an: Analysis, static: Static
    ) -> None:
        self._rules = rules
        self.an = an
        # For calls that read no static context.
        self.static = static
        # The variable that holds the node being read.
        self.origin = Variable("origin")
        # The current groups that are iterators.
        self.groups: set[Variable] = set()
        # Where something is read into memory all the same.
        self.held: list[Location | None] = []

    def facts(self, e: Expr) -> Facts:
        return self.an.facts[e]

    def call(self, name: str, *arguments: Expr) -> Expr:
        return call(name, list(arguments), self.static).at(arguments[0].location)

    def body(self, origin: Variable, e: Expr, form: Form, splits: bool = True) -> Expr:
        """Rewrite the body of a rule or loop. Items that are already complete take an unstreamed copy."""
        facts = self.facts(e)
        if not facts.consumes:
            return self.lasting(e, form)
        outer, self.origin = self.origin, origin
        splits = splits and form is not ITERATOR and not self.reads_group(e)
        ordinary, size = cloned(e) if splits else None, _size(e)
        if any(node in self.an.reading_twice for node in e.walk()):
            streamed = self.holding(e, form)
        else:
            streamed = self.rewrite(e, form)
        self.origin = outer
        if ordinary is None or (streamed is e and _size(e) == size):
            return streamed
        is_open = RuntimeCall("is_open", x.Reference(origin), t.ONE_BOOLEAN, takes_item=True)
        return x.Choose([x.Branch(is_open, streamed)], self._lasting(ordinary, facts, form)).at(e.location)

    def reads_group(self, e: Expr) -> bool:
        return any(type(node) is x.Reference and node.variable in self.groups for node in e.walk())

    def rewrite(self, e: Expr, form: Form) -> Expr:
        facts = self.facts(e)
        if not facts.consumes:
            return self.lasting(e, form)
        if facts.is_grounded and form is not ITERATOR:
            form = VALUE
        handler = self._rules.get(type(e), by_operands)
        return (handler(self, e, form) or self.holding(e, form)).at(e.location)

    def lasting(self, e: Expr, form: Form) -> Expr:
        """Adapt an expression that reads no stream, so that its nodes stay valid when the stream moves on."""
        return self._lasting(e, self.facts(e), form)

    def _lasting(self, e: Expr, facts: Facts, form: Form) -> Expr:
        if facts.is_grounded or form is ITERATOR or (form is ATOMS and not facts.kinds & PARENTS):
            return e
        # A jump out of xsl:iterate has to stay in tail position.
        if any(isinstance(node, i.Break | i.NextIteration) for node in e.walk()):
            return self._lasting_branches(e, facts, form)
        return self.in_form(e, form)

    def _lasting_branches(self, e: Expr, facts: Facts, form: Form) -> Expr:
        if isinstance(e, x.Let | x.Branch | i.Catch):
            e.body = self._lasting(e.body, facts, form)
        elif isinstance(e, x.Choose | x.Sequence | i.Try | i.Break):
            e.replace_children(lambda part: self._lasting_branches(part, facts, form))
        elif not isinstance(e, i.NextIteration):
            return self.in_form(e, form)
        return e

    def in_form(self, items: Expr, form: Form) -> Expr:
        """Convert what may be an iterator of streamed nodes to the form that is needed."""
        if form is ITERATOR:
            return items
        if form is COPIES:
            return i.CopyOf(items, location=items.location)
        if form is ATOMS:
            return RuntimeCall("atomized_parents", items, ANY_SEQUENCE, location=items.location)
        return RuntimeCall("as_list", items, location=items.location)

    def looped(self, e: Expr, form: Form) -> Expr:
        """Give a loop the form that is needed, where its body already has it."""
        return Lazy([e]) if form is ITERATOR else e

    def holding(self, e: Expr, form: Form) -> Expr:
        """Leave an expression unstreamed: it runs after its context node has been read into memory."""
        self.held.append(next((node.location for node in e.walk() if node.location), None))
        for holder in list(x.Sequence([e]).walk()):
            holder.replace_children(self._held_group)
        hold = RuntimeCall("hold", x.Reference(self.origin), t.EMPTY, takes_item=True)
        return x.Sequence([hold, self._lasting(self._held_group(e), self.facts(e), form)])

    def _held_group(self, e: Expr) -> Expr:
        if type(e) is x.Reference and e.variable in self.groups:
            return RuntimeCall("held_members", e, location=e.location)
        return e

    def iterator(self, e: Expr) -> Expr:
        return self.rewrite(e, ITERATOR)

    def each(self, items: Expr, make: Callable[[Expr], Expr]) -> x.ForEach:
        focus = Focus()
        return x.ForEach(items, focus, make(x.Reference(focus.item)), location=items.location)

    def atoms(self, e: Expr) -> Expr:
        """The atomized value, as an iterator."""
        if (path := path_of_names(e)) and path[1][1:] and not self.facts(e).is_grounded:
            origin, names = path
            if self.facts(origin)[:2] == (STRIDING, False) and not self.facts(origin).kinds & ~PARENTS:
                return RuntimeCall("streamed_values", origin, UNTYPED_VALUES, (names,), takes_item=True)
        return Lazy([self.each(self.iterator(e), lambda item: self.call("fn:data", item))])

    def truth(self, e: Expr) -> Expr:
        """Rewrite an expression of which only the effective boolean value is needed."""
        facts = self.facts(e)
        if not facts.consumes or (facts.is_grounded and not isinstance(e, x.Path | x.Filter | x.ForEach)):
            return self.rewrite(e, ITERATOR if not facts.consumes else VALUE)
        return RuntimeCall("streamed_truth", self.iterator(e), t.ONE_BOOLEAN, location=e.location)


def path_of_names(e: Expr) -> tuple[Expr, tuple[str, ...]] | None:
    """For a path of named child steps from one node, perhaps ending in an attribute: the node and tags."""
    step = e.right if type(e) is x.Path else e
    if type(step) is not x.Step or step.predicates or step.axis not in ("child", "attribute"):
        return None
    tag = t.tag_of(step.test) if t.is_plain(step.test) else None
    if tag is None or step.test.kind != ("element" if step.axis == "child" else "attribute"):
        return None
    start = e.left if type(e) is x.Path else step.origin
    if type(start) is x.Root or (type(start) is x.Reference and not start.variable.type.allows_many):
        return start, (tag,)
    before = path_of_names(start)
    return before and (None if before[1][-1][0] == "@" else (before[0], (*before[1], tag)))


def _size(e: Expr) -> int:
    return sum(1 for _ in e.walk())


def _operands(an: Analysis, e: Expr) -> list[tuple[Expr, Expr]]:
    """Each operand with its holder, which may be a part of the construct such as xsl:with-param."""
    found = []
    for child in e.children():
        found += [(e, child)] if child in an.facts else _operands(an, child)
    return found


def _form_of(r: Rewriter, e: Expr, operand: Expr) -> Form | None:
    """The form in which an operand is needed. None stands for an inspection of at most one item."""
    if r.facts(operand).is_grounded:
        return VALUE
    usage = r.an.usages.get(operand)
    if usage is ABSORPTION and isinstance(e, _TREE_BUILDERS):
        return COPIES
    return ATOMS if usage is ABSORPTION else None


def _needs_all_at_once(r: Rewriter, e: Expr, operand: Expr) -> bool:
    """Whether the construct needs these streamed nodes themselves, all at once."""
    usage = r.an.usages.get(operand)
    if type(e) is x.Call:
        declared = e.function.parameter(e.arguments.index(operand)).type
        return e.function.name in _COMPARING_TREES or (usage is not ABSORPTION and declared.allows_many)
    if type(e) is x.CallFunction:
        declared = e.function.parameters[e.arguments.index(operand)].type
        return t.may_hold(declared, "element", "document") and usage is not INSPECTION
    return usage is not ABSORPTION and type(e) is not x.NodeComparison


def _replace(holder: Expr, old: Expr, new: Expr) -> None:
    holder.replace_children(lambda child: new if child is old else child)


def by_operands(r: Rewriter, e: Expr, form: Form) -> Expr | None:
    """The default rule: rewrite the operands of a construct that is grounded by how it uses them."""
    consuming = [pair for pair in _operands(r.an, e) if r.facts(pair[1]).consumes]
    if not r.facts(e).is_grounded or any(
        not r.facts(operand).is_grounded and _needs_all_at_once(r, e, operand) for _, operand in consuming
    ):
        return None
    for holder, operand in consuming:
        needed = _form_of(r, e, operand)
        new = RuntimeCall("first_two", r.iterator(operand)) if needed is None else r.rewrite(operand, needed)
        _replace(holder, operand, new)
    return e
