"""The walk that types a component's body, and the record of what it finds on the way."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from xslc.ir import static_types as t
from xslc.ir.base import PEERS, SORTED, TRAITS, Expr, Focus, Variable
from xslc.ir.expressions import Call, Literal
from xslc.ir.instructions import ApplyTemplates, CallTemplate, Iterate, NextMatch
from xslc.ir.library import call
from xslc.ir.program import Function, GlobalVariable, Package, Static
from xslc_runtime.model.values.types import ItemType, SequenceType, atomic_type_of

Handler = Callable[["Analyzer", Any], Expr]
# It gives a better expression with the same value, or None.
Rewrite = Callable[["Analyzer", Any], "Expr | None"]
Node = TypeVar("Node", bound=Expr)
Declared = TypeVar("Declared", bound=Handler)

FIRST_BIT = TRAITS + 1
_HANDLERS: dict[type, Handler] = {}


def infers(*kinds: type) -> Callable[[Declared], Declared]:
    def register(handler: Declared) -> Declared:
        _HANDLERS.update(dict.fromkeys(kinds, handler))
        return handler

    return register


class Facts:
    """How one component reaches templates, and what it reads that they pass on."""

    def __init__(self) -> None:
        self.calls: list[CallTemplate] = []
        self.applications: list[ApplyTemplates] = []
        self.next_matches: list[NextMatch] = []


class Analyzer:
    def __init__(
        self, package: Package, schema_aware: bool, rewrites: Mapping[type, Sequence[Rewrite]]
    ) -> None:
        # For calls that read no static context.
        self.static = Static(package)
        self.schema_aware = schema_aware
        self.rewrites = rewrites
        self.free = 0
        self.next_bit = FIRST_BIT
        self.facts = Facts()
        self.all_facts: dict[object, Facts] = {}
        # Globals and functions are typed when first met. These are done, and the rest are under way.
        self.finished: set[Function | GlobalVariable] = set()
        # The names of the Inherited parts of the context that anything reads, and the rarer features in use.
        self.features: set[str] = set()
        self.iterations: list[Iterate] = []
        # True for an expression that is compiled apart from the stylesheet whose functions it calls.
        self.stands_alone = False

    def infer(self, e: Expr) -> Expr:
        outer, first = self.free, self.next_bit
        self.free = 0
        result = _HANDLERS[type(e)](self, e)
        result.free = self.free & (first - 1)
        self.next_bit = first
        if result.location is None:
            result.location = e.location
        if type(result) in self.rewrites:
            result = self.improved(result)
        if not result.type.allows_many:
            result.ordering = SORTED | PEERS
        self.free = outer | result.free
        return result

    def improved(self, e: Expr) -> Expr:
        for rewrite in self.rewrites.get(type(e), ()):
            better = rewrite(self, e)
            if better is not None:
                if better.location is None:
                    better.location = e.location
                return better
        return e

    def component(self, owner: object, analyze: Callable[[], object]) -> None:
        """Analyze a component, perhaps in the middle of another."""
        outer = self.free, self.next_bit, self.facts
        self.free, self.next_bit = 0, FIRST_BIT
        self.facts = self.all_facts[owner] = Facts()
        analyze()
        self.free, self.next_bit, self.facts = outer

    def bind(self, variable: Variable, kind: SequenceType | None = None, ordering: int = 0) -> None:
        variable.bit = self.next_bit
        self.next_bit <<= 1
        if kind is not None:
            variable.type = kind
        variable.ordering = ordering if variable.type.allows_many else SORTED | PEERS

    def bind_focus(self, focus: Focus, item: ItemType) -> None:
        bit = focus.item.bit = self.next_bit
        focus.position.bit, focus.size.bit, self.next_bit = bit << 1, bit << 2, bit << 3
        focus.item.type = SequenceType(item)

    def call(self, name: str, *arguments: Expr, result: SequenceType | None = None) -> Call:
        """A typed call, of arguments that are typed and need no conversion."""
        e = call(name, list(arguments), self.static)
        return made(e, result or e.function.result, *arguments)


def made(e: Node, kind: SequenceType, *operands: Expr, ordering: int = 0) -> Node:
    """Type a new node whose operands are typed."""
    e.type = kind
    e.ordering = ordering if kind.allows_many else SORTED | PEERS
    free = 0
    for operand in operands:
        free |= operand.free
        if e.location is None:
            e.location = operand.location
    e.free = free
    return e


def literal(value: Any) -> Literal:
    kind = t.ONE_STRING if type(value) is str else SequenceType(atomic_type_of(value))
    return Literal(value, type=kind, ordering=SORTED | PEERS)
