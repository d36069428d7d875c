"""Selects by position without a loop: `[n]`, `[last()]`, `[position() = n]` and `[position() > n]`."""

from __future__ import annotations

from collections.abc import Callable

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Variable
from xslc.ir.facts import fixed_position, is_reference, literal, reference, typed, typed_call
from xslc.ir.lowered import ItemAt
from xslc.ir.program import Program
from xslc.ir.safety import can_share, cannot_fail
from xslc.optimize.rewriting import rewrite
from xslc_runtime.model.values.types import SequenceType


def select_by_position(program: Program) -> None:
    rewrite(program, {x.Filter: [_one_item, _fixed_value, _rest]})


def _one_item(e: x.Filter) -> Expr | None:
    wanted = fixed_position(e.predicate)
    if wanted is None:
        return None
    if is_reference(wanted, e.predicate.focus.size):
        return typed(ItemAt(e.base, None))
    return _with_size(e, wanted, e.base, lambda items: typed(ItemAt(items, wanted)))


def _fixed_value(e: x.Filter) -> Expr | None:
    """A predicate that may or may not be a number, and is the same for all items."""
    test = e.predicate.condition
    if type(test) is not x.Call or test.function.name != "xslc:predicate-holds":
        return None
    return _by_call(e, "xslc:select-by", test.arguments[0])


def _rest(e: x.Filter) -> Expr | None:
    test = e.predicate.condition
    if type(test) is not x.Comparison or not test.native or not t.is_one(test.right.type, "integer"):
        return None
    bound = test.right
    is_tail = test.operator == "ne" and type(bound) is x.Literal and bound.value == 1
    if not is_reference(test.left, e.predicate.focus.position) or not (
        is_tail or test.operator in ("gt", "ge")
    ):
        return None
    return _by_call(e, "xslc:items-from", bound, literal(test.operator != "ge"))


def _by_call(e: x.Filter, name: str, value: Expr, *options: Expr) -> Expr | None:
    focus, base = e.predicate.focus, e.base
    if not e.type.allows_many or not value.free.isdisjoint(focus.variables[:2]) or not can_share(value):
        return None
    result = SequenceType(base.type.item, "*")

    def selected(items: Expr) -> Expr:
        return typed_call(name, items, value, *options, result=result, ordering=base.ordering)

    if not base.type.allows_empty or (cannot_fail(value) and value.free <= {focus.size}):
        return _with_size(e, value, base, selected)

    # The predicate is not evaluated if there is no item, so it cannot fail then.
    def unless_empty(items: Variable) -> Expr:
        branch = x.Branch(
            typed_call("fn:exists", reference(items)), _with_size(e, value, reference(items), selected)
        )
        return typed(x.Choose([branch], typed(x.Sequence([]))))

    return _named(base, unless_empty)


def _with_size(e: x.Filter, value: Expr, base: Expr, selected: Callable[[Expr], Expr]) -> Expr:
    size = e.predicate.focus.size
    if size not in value.free:
        return selected(base)

    def counted(items: Variable) -> Expr:
        size.value = typed_call("fn:count", reference(items))
        return typed(x.Let(size, size.value, selected(reference(items))))

    return _named(base, counted)


def _named(value: Expr, body: Callable[[Variable], Expr]) -> Expr:
    if type(value) is x.Reference and not value.variable.may_be_absent:
        return body(value.variable)
    items = Variable("items", value.type)
    items.ordering, items.value = value.ordering, value
    return typed(x.Let(items, value, body(items)))
