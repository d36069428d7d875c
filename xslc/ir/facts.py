"""The facts about a node that follow from those about its children.

Inference and the passes both build nodes with `typed`, and call `update` on a node whose children have
changed. The verifier works the same facts out again, and compares.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import NO_VARIABLES, PEERS, SORTED, Expr, Kind, Variable
from xslc.ir.library import call
from xslc.ir.lowered import Cached, Deferred, DocumentOrder, ItemAt, Memoized, PerTree, Recast
from xslc.ir.ordering import loop_ordering
from xslc.ir.program import Package, Static
from xslc.ir.safety import can_share, effects_of
from xslc_runtime.model.items import Atomic
from xslc_runtime.model.values.types import SequenceType, atomic_type_of

# For the calls that the compiler adds, which read no static context.
NO_STATIC = Static(Package())


def summarize(e: Expr) -> None:
    """Set `free`, `effects` and `kinds`, for the node and for its clauses."""
    free, effects, kinds = NO_VARIABLES, 0, e.KIND
    for name in e._fields:
        value = getattr(e, name)
        for child in value if type(value) is list else () if value is None else (value,):
            if child.is_part:
                summarize(child)
            if (own := child.free) and not own <= free:
                free = free | own if free else own
            effects |= child.effects
            kinds |= child.kinds
    if free:
        if bound := e.binds():
            free = free.difference(bound)
    elif type(e) is x.Reference:
        free = frozenset((e.variable,))
    e.free = free
    e.effects = effects_of(e, effects)
    e.kinds = kinds


def update(e: Kind) -> Kind:
    """Work out the facts about a node whose children are typed. Most classes keep the type that they have."""
    rule = _TYPE_RULES.get(type(e))
    if rule is not None:
        rule(e)
    if not e.type.allows_many:
        e.ordering = SORTED | PEERS
    summarize(e)
    return e


def typed(e: Kind, kind: SequenceType | None = None, ordering: int = 0) -> Kind:
    """A new node whose children are typed. It takes its place in the stylesheet from the first with one."""
    if kind is not None:
        e.type, e.ordering = kind, ordering
    if e.location is None:
        for child in e.children():
            if child.location is not None:
                e.location = child.location
                break
    return update(e)


def literal(value: Atomic) -> x.Literal:
    return typed(x.Literal(value))


def reference(variable: Variable) -> x.Reference:
    variable.used = True
    return typed(x.Reference(variable))


def typed_call(name: str, *arguments: Expr, result: SequenceType | None = None, ordering: int = 0) -> x.Call:
    """A call whose arguments are typed and need no conversion."""
    e = call(name, list(arguments), NO_STATIC)
    return typed(e, result or e.function.result, ordering)


def is_reference(e: Expr, variable: Variable) -> bool:
    return type(e) is x.Reference and e.variable is variable


def is_call(e: Expr, *names: str) -> bool:
    return type(e) is x.Call and e.function.name in names


def fixed_position(predicate: x.Predicate) -> Expr | None:
    """The `n` of `[n]` or `[position() = n]`, if it is at most one number and the same for all items."""
    focus, test = predicate.focus, predicate.condition
    if type(test) is x.Call and test.function.name == "xslc:predicate-holds":
        wanted = test.arguments[0]
    elif type(test) is x.Comparison and test.native and test.operator == "eq":
        if not is_reference(test.left, focus.position):
            return None
        wanted = test.right
    else:
        return None
    is_fixed = focus.item not in wanted.free and focus.position not in wanted.free and can_share(wanted)
    return (
        wanted
        if is_fixed and t.family(wanted.type.item) in t.NUMBERS and not wanted.type.allows_many
        else None
    )


def _literal(e: x.Literal) -> None:
    e.type = t.ONE_STRING if type(e.value) is str else SequenceType(atomic_type_of(e.value))


def _like(e: Expr, other: Expr | Variable) -> None:
    e.type, e.ordering = other.type, other.ordering


def _sequence(e: x.Sequence) -> None:
    items: list[Expr] = []
    for item in e.items:
        items += item.items if type(item) is x.Sequence else (item,)
    e.items, e.type, e.ordering = items, t.concatenated([item.type for item in items]), 0


def _choose(e: x.Choose) -> None:
    results = [e.otherwise, *[branch.body for branch in e.branches]]
    e.type, e.ordering = t.either([result.type for result in results]), SORTED | PEERS
    for result in results:
        e.ordering &= result.ordering


def _for_each(e: x.ForEach) -> None:
    e.type, e.ordering = t.mapped(e.select.type, e.body.type), loop_ordering(e)


def _filter(e: x.Filter) -> None:
    base = e.base
    is_one = fixed_position(e.predicate) is not None
    e.type, e.ordering = (
        t.occurring(base.type.item, True, False) if is_one else t.some_of(base.type),
        base.ordering,
    )


def _item_at(e: ItemAt) -> None:
    is_at_an_end = e.index is None or (type(e.index) is x.Literal and e.index.value == 1)
    e.type = t.occurring(e.base.type.item, e.base.type.allows_empty or not is_at_an_end, False)


def _document_order(e: DocumentOrder) -> None:
    e.type = e.operand.type
    e.ordering = 0 if e.method == "mixed" else SORTED | e.operand.ordering


def _recast(e: Recast) -> None:
    e.type = t.with_item(e.operand.type, t.RECAST_TYPES[e.to])


_TYPE_RULES: dict[type[Expr], Callable[[Any], None]] = {
    x.Literal: _literal,
    x.Reference: lambda e: _like(e, e.variable),
    x.Sequence: _sequence,
    x.Choose: _choose,
    x.ForEach: _for_each,
    x.Filter: _filter,
    ItemAt: _item_at,
    DocumentOrder: _document_order,
    Recast: _recast,
    **dict.fromkeys([x.Let, Cached, Memoized, PerTree], lambda e: _like(e, e.body)),
    **dict.fromkeys([i.Captured, i.Break], lambda e: _like(e, e.content)),
    Deferred: lambda e: _like(e, e.value),
}
