"""Whatever sets the focus for each item of a sequence: mappings, filters, quantifiers and xsl:iterate."""

from __future__ import annotations

from collections.abc import Callable

from xslc.codegen.bindings import past_bindings
from xslc.codegen.code import (
    BLANK,
    FALSE,
    FIRST,
    NONE,
    NOTHING,
    TRUE,
    all_of,
    conditional,
    negated,
    quoted,
    relation,
    tight,
)
from xslc.codegen.collecting import collected, each_of_value, for_loop, gathered, leave_loop
from xslc.codegen.deferring import passed, receive
from xslc.codegen.steps import first_on_axis, origin_of
from xslc.codegen.writer import (
    MANY,
    ONE,
    SHAPES,
    Consumer,
    Exit,
    Output,
    Writer,
    loops,
    pushes,
    strings,
    tests,
    values,
)
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.facts import is_reference, typed
from xslc.ir.lowered import ComputedStep, Deferred, DocumentOrder, ItemAt, Join, OnAxis, PerTree, Recast
from xslc.ir.naming import identifier, item_name, value_name
from xslc.ir.safety import can_speculate, fails_on_some_data, jumps, makes_nodes

_LAZY_AXES = (
    "following",
    "preceding",
    "following-sibling",
    "preceding-sibling",
    "ancestor",
    "ancestor-or-self",
)


def focus_on(variable: Variable) -> Focus:
    focus = Focus()
    focus.item = variable
    return focus


def _stem(select: Expr, focus: Focus) -> str:
    return item_name(select) if focus.item.name == "item" else identifier(focus.item.name)


def focused(
    w: Writer, select: Expr, focus: Focus, body: Callable[[], None], exit: Exit | None = None
) -> None:
    """Write `body` to run for each item, with as much of the focus as something reads."""
    stem = _stem(select, focus)
    if focus.size.used and select.type.allows_many:
        items = w.name(w.many(select), "items")
        w.emit(f"{w.declare(focus.size)} = len({items})")
        w.bound[focus.item] = item = w.local(stem)
        with w.block(f"for {w.declare(focus.position)}, {item} in enumerate({items}, 1):", is_loop=True):
            body()
            leave_loop(w, exit)
        return
    counts = focus.position.used and select.type.allows_many
    if counts:
        w.emit(f"{w.declare(focus.position)} = 0")
    else:
        w.bound[focus.position] = w.bound[focus.size] = FIRST

    def consume(item: str) -> None:
        w.fused -= 1
        if counts:
            w.emit(f"{w.bound[focus.position]} += 1")
        w.bound[focus.item] = w.name(item, stem)
        body()
        w.fused += 1

    w.fused += 1
    w.each(select, consume, exit)
    w.fused -= 1


def if_present(w: Writer, select: Expr, focus: Focus, generate: Callable[[], str], otherwise: str) -> str:
    """What `generate` gives with the focus on at most one item."""
    code = w.value(select)
    w.bound[focus.position] = w.bound[focus.size] = FIRST
    if SHAPES[select.type.occurrence] == ONE:
        w.bound[focus.item] = w.name(code, _stem(select, focus))
        return generate()
    first, w.bound[focus.item] = w.reuse(code, _stem(select, focus))
    lines, result = w.apart(generate)
    present = relation(first, "is not", NONE)
    if not lines:
        return all_of([present, result]) if otherwise is FALSE else conditional(result, present, otherwise)
    name = w.assign("is_found" if otherwise is FALSE else "result", otherwise)
    with w.when(present):
        w.lines += lines
        w.emit(f"{name} = {result}")
    return name


def for_some(w: Writer, select: Expr, focus: Focus, condition: Callable[[], str]) -> str:
    """Whether the condition holds for any item."""
    if not select.type.allows_many:
        return if_present(w, select, focus, condition, FALSE)
    found = w.assign("has_" + item_name(select), FALSE)
    exit = Exit(found)

    def body() -> None:
        with w.when(condition()):
            w.emit(f"{found} = True")
            exit.take(w)

    focused(w, select, focus, body, exit)
    return found


def is_lazy(e: Expr) -> bool:
    """Whether it is cheaper to loop over the items and stop early than to have them all."""
    while type(e) is x.Let:
        e = e.body
    if isinstance(e, Join | PerTree):
        return may_fail_midway(e)
    if isinstance(e, x.Step | ComputedStep | OnAxis):
        return e.axis in _LAZY_AXES
    return isinstance(e, x.ForEach | x.Filter) and by_attribute(e) is None


def by_attribute(e: Expr) -> tuple[x.Step, str, str, str] | None:
    """For `name[@attribute = 'value']`, which a node answers itself: the step, and those three."""
    if type(e) is not x.Filter or type(e.base) is not x.Step or (name := t.named_child(e.base)) is None:
        return None
    test = e.predicate.condition
    if type(test) is not x.Comparison or not test.native or test.operator != "eq":
        return None
    step = test.left.operand if type(test.left) is Recast and test.left.to == "string" else None
    if type(step) is not x.Step or not is_reference(step.origin, e.predicate.focus.item):
        return None
    attribute, value = t.named_attribute(step), test.right
    text = value.value if type(value) is x.Literal else None
    return (e.base, name, attribute, text) if attribute and type(text) is str else None


def may_fail_midway(e: Expr) -> bool:
    """Whether this lists items at once, and may fail on one that a search which stops early never reaches."""
    if type(e) is PerTree:
        return e.type.allows_many and fails_on_some_data(e.body) and is_lazy(e.body)
    return type(e) is Join and (fails_on_some_data(e.key) or may_fail_midway(e.base))


def exists(w: Writer, e: Expr) -> str:
    if w.loop_depth > 6 or w.indent > 30 or makes_nodes(e):
        return _has_items(w, e)
    e = past_bindings(w, e)
    if type(e) is x.Filter and is_lazy(e):
        return for_some(w, e.base, e.predicate.focus, lambda: w.test(e.predicate.condition))
    if type(e) is x.ForEach:
        return for_some(w, e.select, e.focus, lambda: exists(w, e.body))
    if may_fail_midway(e):
        return for_some(w, e, Focus(), lambda: TRUE)
    if type(e) is DocumentOrder and e.method != "mixed":
        return exists(w, e.operand)
    if type(e) is ItemAt and (e.index is None or (type(e.index) is x.Literal and e.index.value == 1)):
        return exists(w, e.base)
    if isinstance(e, x.Step | ComputedStep | OnAxis) or (type(e) is x.SetOperation and e.operator == "union"):
        return w.test(e)
    return _has_items(w, e)


def _has_items(w: Writer, e: Expr) -> str:
    code = w.value(e)
    return (
        code
        if SHAPES[e.type.occurrence] == MANY
        else relation(w.name(code, "value") if type(e) is x.Literal else code, "is not", NONE)
    )


@tests(x.ForEach, x.Filter, DocumentOrder, ItemAt, Join, PerTree)
def _test_nodes(w: Writer, e: Expr) -> str | None:
    return exists(w, e) if t.family(e.type.item) == "node" else None


@values(x.ForEach)
def _for_each(w: Writer, e: x.ForEach) -> str:
    if e.select.type.allows_many or jumps(e):
        return collected(w, e)
    nothing = NOTHING if e.type.allows_many else NONE
    return if_present(w, e.select, e.focus, lambda: w.shaped(e.body, e.type), nothing)


@strings(x.ForEach)
def _string_for_each(w: Writer, e: x.ForEach) -> str | None:
    return (
        None
        if e.select.type.allows_many
        else if_present(w, e.select, e.focus, lambda: w.string(e.body), BLANK)
    )


@loops(x.ForEach)
def _each_for_each(w: Writer, e: x.ForEach, consume: Consumer, exit: Exit | None) -> None:
    focused(w, e.select, e.focus, lambda: w.each(e.body, consume, exit), exit)


@pushes(x.ForEach)
def _push_for_each(w: Writer, e: x.ForEach, out: Output) -> None:
    focused(w, e.select, e.focus, lambda: w.push(e.body, out))


@values(x.Filter)
def _filter(w: Writer, e: x.Filter) -> str:
    focus = e.predicate.focus
    if found := by_attribute(e):
        step, name, attribute, value = found
        arguments = f"{w.module.name(name)}, {w.module.name(attribute)}, {quoted(value)}"
        return f"{origin_of(w, step.origin)}.named_with({arguments})"
    if e.type.allows_many or e.base.type.allows_many:
        return gathered(w, e)

    def kept() -> str:
        return conditional(w.bound[focus.item], w.test(e.predicate.condition), NONE)

    return if_present(w, e.base, focus, kept, NONE)


@loops(x.Filter)
def _each_filter(w: Writer, e: x.Filter, consume: Consumer, exit: Exit | None) -> None:
    if by_attribute(e):
        return each_of_value(w, e, consume, exit)
    focus = e.predicate.focus

    def body() -> None:
        with w.when(w.test(e.predicate.condition)):
            consume(w.bound[focus.item])

    focused(w, e.base, focus, body, exit)


@values(ItemAt)
def _item_at(w: Writer, e: ItemAt) -> str:
    base, index = e.base, e.index
    place = index.value if type(index) is x.Literal and type(index.value) is int else None
    if place == 1 and (code := first_on_axis(w, base)):
        return code
    if place is not None and place > 0 and is_lazy(base):
        return _search(w, e, base, place)
    name = t.named_child(base) if place == 1 else None
    if name and type(base) is x.Step:
        return f"{origin_of(w, base.origin)}.first({w.module.name(name)})"
    if place == 1 and type(base) is x.Sequence and _are_alternatives(base):
        return _first_present(w, base.items, e)
    if index is not None and place != 1:
        return _item_at_index(w, base, index)
    if not base.type.allows_many:
        return w.value(base)
    end = 0 if index else -1
    if type(base) is DocumentOrder and base.method == "reverse":
        if index is None:
            return first_on_axis(w, base.operand) or _search(w, e, base.operand, 1)
        base, end = base.operand, -1
    if not e.type.allows_empty:
        return f"{tight(w.value(base))}[{end}]"
    first, again = w.reuse(w.value(base), value_name(base))
    return conditional(f"{again}[{end}]", first, NONE)


@strings(ItemAt)
def _string_item_at(w: Writer, e: ItemAt) -> str | None:
    base = e.base
    if type(e.index) is not x.Literal or e.index.value != 1 or t.family(base.type.item) != "node":
        return None
    if type(base) is x.Step and (name := t.named_child(base)):
        return f"{origin_of(w, base.origin)}.first_string({w.module.name(name)})"
    if is_lazy(base) or isinstance(base, DocumentOrder | x.Sequence) or not base.type.allows_many:
        return None
    first, again = w.reuse(w.value(base), value_name(base))
    return conditional(f"{again}[0].string()", first, BLANK)


def _item_at_index(w: Writer, base: Expr, index: Expr) -> str:
    are_named = type(base) is x.Reference and type(index) is x.Reference and can_speculate(index)
    if are_named and base.type.allows_many and t.is_one(index.type, "integer") and not w.module.checked:
        items, number = w.value(base), w.value(index)
        return conditional(f"{items}[{number} - 1]", f"0 < {number} <= len({items})", NONE)
    if not base.type.allows_empty or can_speculate(index):
        return f"{w.use('item_at')}({w.many(base)}, {w.value(index)})"
    return if_any(w, w.many(base), lambda items: f"{w.use('item_at')}({items}, {w.value(index)})", NONE)


def if_any(w: Writer, items: str, generate: Callable[[str], str], otherwise: str) -> str:
    """What `generate` makes of a sequence. It is not evaluated, and so cannot fail, if that is empty."""
    first, name = w.reuse(items, "candidates")
    lines, code = w.apart(generate, name)
    if not lines:
        return conditional(code, first, otherwise)
    result = w.assign("result", otherwise)
    with w.when(first):
        w.lines += lines
        w.emit(f"{result} = {code}")
    return result


def _are_alternatives(e: x.Sequence) -> bool:
    is_constant = all(type(item) is x.Literal for item in e.items)
    return not is_constant and not jumps(e) and all(type(item).__module__ != i.__name__ for item in e.items)


def _first_present(w: Writer, items: list[Expr], e: ItemAt) -> str:
    """In `(a, b)[1]`, b is a fallback, which may be costly, recursive or an error."""

    def first(item: Expr) -> str:
        if not item.type.allows_many:
            return w.optional(item)
        return w.value(typed(ItemAt(item, e.index)))

    found = w.assign(w.stem(e), first(items[0]))
    for item in items[1:]:
        with w.block(f"if {found} is None:"):
            w.emit(f"{found} = {first(item)}")
    return found


def _search(w: Writer, e: ItemAt, base: Expr, place: int) -> str:
    found = w.assign(w.stem(e), NONE)
    count = w.assign("count", "0") if place > 1 else None
    exit = Exit(f"{found} is not None")

    def take(item: str) -> None:
        w.emit(f"{found} = {item}")
        exit.take(w)

    def consume(item: str) -> None:
        w.emit(f"{count} += 1")
        with w.block(f"if {count} == {place}:"):
            take(item)

    w.each(base, take if count is None else consume, exit)
    return found


@values(x.Quantified)
def _quantified(w: Writer, e: x.Quantified) -> str:
    code = _test_quantified(w, e)
    return code if e.every or e.select.type.allows_many else f"bool({code})"


@tests(x.Quantified)
def _test_quantified(w: Writer, e: x.Quantified) -> str:
    if e.every:
        return negated(for_some(w, e.select, focus_on(e.variable), lambda: negated(w.test(e.condition))))
    return for_some(w, e.select, focus_on(e.variable), lambda: w.test(e.condition))


@pushes(i.Iterate)
def _iterate(w: Writer, e: i.Iterate, out: Output) -> None:
    for parameter in e.parameters:
        code = w.temporary(passed, w, parameter.default, parameter.variable.type, "initial")
        w.emit(f"{w.declare(parameter.variable)} = {code}")
        if type(parameter.default) is Deferred:
            receive(w, parameter.variable)
    breaks = any(type(node) is i.Break for node in e.body.walk())
    left = w.assign("left", FALSE) if breaks else FALSE
    w.iterations.append(({parameter.name: parameter.variable for parameter in e.parameters}, left))
    focused(w, e.select, e.focus, lambda: w.push(e.body, out), Exit(left) if breaks else None)
    w.iterations.pop()
    if breaks:
        with w.block(f"if not {left}:"):
            w.push(e.on_completion, out)
    else:
        w.push(e.on_completion, out)


@pushes(i.Break)
def _break(w: Writer, e: i.Break, out: Output) -> None:
    w.push(e.content, out)
    w.emit(f"{w.iterations[-1][1]} = True")


@pushes(i.NextIteration)
def _next_iteration(w: Writer, e: i.NextIteration, out: Output) -> None:
    variables = [w.iterations[-1][0][each.name] for each in e.parameters]
    pairs = zip(e.parameters, variables, strict=True)
    codes = [w.temporary(passed, w, each.value, variable.type, "following") for each, variable in pairs]
    if codes:
        w.emit(f"{', '.join(w.bound[variable] for variable in variables)} = {', '.join(codes)}")
    for each, variable in zip(e.parameters, variables, strict=True):
        if type(each.value) is Deferred:
            receive(w, variable)


def column(w: Writer, items: str, focus: Focus, generate: Callable[[], str]) -> str:
    """A list with what `generate` gives for each item of the named sequence."""
    name = w.assign("keys", "[]")

    def body(item: str) -> None:
        w.bound[focus.item] = w.name(item, "member")
        w.emit(f"{name}.append({w.temporary(generate)})")

    if focus.is_counted:
        w.emit(f"{w.declare(focus.size)} = len({items})")
        item = w.local("member")
        with w.block(f"for {w.declare(focus.position)}, {item} in enumerate({items}, 1):", is_loop=True):
            body(item)
    else:
        for_loop(w, "member", items, body, None)
    return name
