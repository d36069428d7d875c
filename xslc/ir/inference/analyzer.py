"""The walk that types an expression, by handing each node to the rule for its class."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from xslc.ir.base import PEERS, SORTED, Expr, Focus, Variable
from xslc.ir.expressions import Literal, Reference
from xslc.ir.facts import update
from xslc.ir.instructions import Iterate
from xslc.ir.program import Function, GlobalVariable, Program
from xslc.ir.safety import FAILS_IF_MISUSED
from xslc.ir.static_types import ONE_STRING
from xslc_runtime.model.values.types import ItemType, SequenceType

# It infers the node's children, and gives the node or what stands for it. `update` does the rest.
Handler = Callable[["Analyzer", Any], Expr]
Declared = TypeVar("Declared", bound=Handler)

_HANDLERS: dict[type[Expr], Handler] = {}


def infers(*classes: type[Expr]) -> Callable[[Declared], Declared]:
    """Declare the rule for some classes of node. A class has one rule, so the order of imports is moot."""

    def register(handler: Declared) -> Declared:
        assert _HANDLERS.keys().isdisjoint(classes)
        _HANDLERS.update(dict.fromkeys(classes, handler))
        return handler

    return register


class Analyzer:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.schema_aware = program.schema_aware
        self.stands_alone = program.stands_alone
        # Globals and functions are typed when first met. One that refers to itself has its declared type.
        self.started: set[Function | GlobalVariable] = set()
        self.settled: set[Function | GlobalVariable] = set()
        self.iterations: list[Iterate] = []

    def infer(self, e: Expr) -> Expr:
        # These two are nearly half of all nodes.
        if type(e) is Reference:
            variable = e.variable
            variable.used = True
            e.type, e.free, e.kinds = variable.type, frozenset((variable,)), e.KIND
            e.ordering = variable.ordering if e.type.allows_many else SORTED | PEERS
            e.effects = FAILS_IF_MISUSED if variable.may_be_absent else 0
            return e
        if type(e) is Literal and type(e.value) is str:
            e.type, e.ordering, e.kinds = ONE_STRING, SORTED | PEERS, e.KIND
            return e
        result = _HANDLERS[type(e)](self, e)
        if result.location is None:
            result.location = e.location
        return update(result)


def bind(variable: Variable, kind: SequenceType | None = None, ordering: int = 0) -> None:
    if kind is not None:
        variable.type = kind
    variable.ordering = ordering if variable.type.allows_many else SORTED | PEERS


def bind_focus(focus: Focus, item: ItemType, may_be_absent: bool = False) -> None:
    focus.item.type = SequenceType(item)
    if may_be_absent:
        focus.item.may_be_absent = focus.position.may_be_absent = focus.size.may_be_absent = True
