"""The walk that classifies constructs, and the general streamability rules (XSLT 19.8.1).

It runs before inference, where the IR still has the shape of the stylesheet. The focus is variables there,
so the context posture is what is known of the variable that holds the context item.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from xslc.ir import expressions as x
from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.instructions import ForEachGroup, Parameter
from xslc.streaming.facts import (
    ABSORPTION,
    CLIMBING,
    CRAWLING,
    GROUNDED,
    ITEMS,
    NAVIGATION,
    PARENTS,
    STRIDING,
    TRANSMISSION,
    Facts,
    NotStreamable,
    Posture,
    Usage,
)


class Operand(NamedTuple):
    expression: Expr
    facts: Facts
    usage: Usage
    # Whether it is evaluated repeatedly, and whether it is one of a group of which only one is evaluated.
    repeated: bool = False
    chosen: bool = False


class Binding(NamedTuple):
    """What is known of a variable.

    `role` is "item", "size", "group", "parameter" or "value". `depth` counts the loops around its binding.
    """

    facts: Facts
    role: str
    depth: int


class Analysis:
    """Finds the facts of each expression. `rules` has a function of (analysis, expression) for each class."""

    def __init__(self, rules: Mapping[type, Callable[..., Facts]]) -> None:
        self._rules = rules
        self.facts: dict[Expr, Facts] = {}
        self.usages: dict[Expr, Usage] = {}
        self.bindings: dict[Variable, Binding] = {}
        # The paths that are streamed by testing each descendant as a pattern would.
        self.scans: set[Expr] = set()
        # The modes, functions and attribute sets that the construct at hand gives streamed nodes to.
        self.relies_on: set[object] = set()
        # The expressions that give the context node twice, so that it has to be held in memory.
        self.reading_twice: set[Expr] = set()
        # The instructions with XSLT 1.0 behaviour.
        self.compatible: set[Expr] = set()
        self.focus: Focus | None = None
        self.depth = 0
        self.iteration_parameters: list[Parameter] = []
        # What accumulator-after() does here: "consumes", "is motionless", or None where it is not allowed.
        self.after: str | None = None

    def of(self, e: Expr) -> Facts:
        if e in self.compatible:
            raise NotStreamable(e, 'has version="1.0", and nothing with that behaviour streams')
        try:
            facts = self.facts[e] = self._rules.get(type(e), _navigating)(self, e)
        except NotStreamable as fault:
            fault.location = fault.location or e.location
            raise
        return facts

    def operand(self, e: Expr, usage: Usage, chosen: bool = False) -> Operand:
        return Operand(e, self.of(e), usage, chosen=chosen)

    def operands(self, expressions: Iterable[Expr | None], usage: Usage) -> list[Operand]:
        return [self.operand(e, usage) for e in expressions if e is not None]

    def repeated(self, e: Expr, usage: Usage) -> Operand:
        """Assess a higher-order operand, which is evaluated repeatedly with the same focus."""
        self.depth += 1
        try:
            return Operand(e, self.of(e), usage, repeated=True)
        finally:
            self.depth -= 1

    def bind(self, variable: Variable, facts: Facts, role: str = "value") -> None:
        self.bindings[variable] = Binding(facts, role, self.depth)

    @contextmanager
    def focused(self, focus: Focus | None, select: Facts, after: str | None = None) -> Iterator[None]:
        outer = self.focus, self.depth, self.after
        self.focus, self.depth, self.after = focus, self.depth + 1, after
        if focus is not None:
            self.bind(focus.item, select._replace(consumes=False), "item")
            self.bind(focus.size, select, "size")
        try:
            yield
        finally:
            self.focus, self.depth, self.after = outer

    def within(self, focus: Focus | None, select: Facts, e: Expr, after: str | None = None) -> Facts:
        with self.focused(focus, select, after):
            return self.of(e)

    def reads_stream(self, operand: Expr) -> bool:
        return _adjusted_sweep(Operand(operand, self.facts[operand], self.usages[operand]))

    def holds_stream(self, variable: Variable) -> bool:
        binding = self.bindings.get(variable)
        return binding is not None and binding.role != "size" and not binding.facts.is_grounded

    def refuse_captures(self, e: Expr, reason: str) -> None:
        """Refuse references to streamed nodes, in a construct that may run when the stream has moved on."""
        own: set[Variable] = set()
        for node in e.walk():
            for name in ("focus", "population_focus"):
                if type(focus := getattr(node, name, None)) is Focus:
                    own.add(focus.item)
            if type(node) is ForEachGroup:
                own.add(node.group)
            if type(node) is x.Reference and node.variable not in own and self.holds_stream(node.variable):
                raise NotStreamable(e, reason)

    def general(self, e: Expr, operands: list[Operand], kinds: int = ITEMS) -> Facts:
        """Apply the general streamability rules to a construct with these operands."""
        active = []
        for operand in operands:
            self.usages[operand.expression] = operand.usage
            consumes = _adjusted_sweep(operand)
            if consumes or (operand.usage is TRANSMISSION and not operand.facts.is_grounded):
                posture = operand.facts.posture if operand.usage is TRANSMISSION else GROUNDED
                active.append((operand, Facts(posture, consumes, kinds)))
        if not active:
            return Facts(GROUNDED, False, kinds)
        for operand, _ in active:
            if operand.repeated:
                raise NotStreamable(operand.expression, "reads the stream, and is evaluated repeatedly")
        results = [facts for _, facts in active]
        if all(operand.chosen for operand, _ in active):
            return Facts(_combined(e, results), any(facts.consumes for facts in results), kinds)
        if len(set(results)) == 1 and (len(results) == 1 or not results[0].consumes):
            if (
                results[0].posture is not CLIMBING
                and sum(bool(o.facts.kinds & PARENTS) for o, _ in active) > 1
            ):
                self.reading_twice.add(e)
            return results[0]
        reason = "is a second use of the stream, which can be read only once (try copy-of() or xsl:fork)"
        raise NotStreamable(active[1][0].expression, reason)


def _navigating(an: Analysis, e: Expr) -> Facts:
    """A construct that the rules do not know may do anything with its operands."""
    return an.general(e, an.operands(e.children(), NAVIGATION))


def _adjusted_sweep(operand: Operand) -> bool:
    facts = operand.facts
    if facts.is_grounded:
        return facts.consumes
    if operand.usage is NAVIGATION:
        reason = (
            "gives streamed nodes to something that may keep them or go anywhere from them (try copy-of())"
        )
        raise NotStreamable(operand.expression, reason)
    if operand.usage is ABSORPTION and facts.kinds & PARENTS:
        if facts.posture is CLIMBING:
            raise NotStreamable(operand.expression, "is an ancestor, whose content has been partly passed")
        return True
    return facts.consumes


def _combined(e: Expr, results: list[Facts]) -> Posture:
    postures = {facts.posture for facts in results} - {GROUNDED}
    if postures == {STRIDING, CRAWLING}:
        return CRAWLING
    if len(postures) > 1:
        raise NotStreamable(e, "gives ancestors in one branch and descendants in another")
    return postures.pop() if postures else GROUNDED
