"""Literals, variables, sequences, conditionals and xsl:try."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from xslc.codegen.code import (
    Loose,
    conditional,
    constant,
    identifier,
    quoted,
    relation,
    tight,
    tuple_of,
)
from xslc.codegen.collecting import collected, new_builder
from xslc.codegen.deferring import bind_deferring
from xslc.codegen.invocations import tunnel_with
from xslc.codegen.module import Lines
from xslc.codegen.writer import (
    MANY,
    MOST_LOOPS,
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
from xslc.ir.base import Expr
from xslc.ir.lowered import Memoized
from xslc.ir.safety import jumps
from xslc.ir.static_types import may_hold

# Python compiles a chain of elif by recursion.
_LONGEST_CHAIN = 40
_MOST_NESTED_ELSE = 3


@values(x.Literal)
def _literal(w: Writer, e: x.Literal) -> str:
    return w.module.literal(e.value)


@values(x.Reference)
def _reference(w: Writer, e: x.Reference) -> str:
    name = w.bound[e.variable]
    if e.variable.may_be_absent:
        code = "" if e.absent_code == "XPDY0002" else quoted(e.absent_code)
        return conditional(f"{w.use('absent_focus')}({code})", relation(name, "is", "None"), name)
    return name


@values(x.GlobalReference)
def _global_reference(w: Writer, e: x.GlobalReference) -> str:
    return f"run.variable({quoted(w.module.name_of[e.variable])})"


@values(x.Fail)
def _fail(w: Writer, e: x.Fail) -> str:
    return f"{w.use('raise_error')}({quoted(e.code)}, {quoted(e.message)})"


@pushes(x.Fail)
def _push_fail(w: Writer, e: x.Fail, out: Output) -> None:
    w.emit(_fail(w, e))


@values(x.Inherited)
def _inherited(w: Writer, e: x.Inherited) -> str:
    if e.name == "output-uri":
        return f"{w.use('current_output_uri')}(run, {tunnel_with(w, [])})"
    if e.name == "regex-groups":
        return f'{w.tunnel}.get("#regex-groups", ())'
    code = "XTDE1061" if e.name == "group" else "XTDE1071"
    return f"{w.use('inherited')}({w.tunnel}, {quoted(e.name)}, {quoted(code)})"


def bind(w: Writer, e: x.Let) -> None:
    outer, w.location = w.location, e.value.location or e.location or w.location
    kind = e.variable.type
    if e.variable.may_fail and w.loop_depth <= MOST_LOOPS:
        bind_deferring(w, e)
    else:
        code = (
            w.shaped(e.value, kind) if type(e.value) is i.Captured else w.temporary(w.shaped, e.value, kind)
        )
        w.bound[e.variable] = w.name(code, identifier(e.variable.name, "variable"))
    w.location = outer


def past_bindings(w: Writer, e: Expr) -> Expr:
    while type(e) is x.Let:
        bind(w, e)
        e = e.body
    return e


@values(x.Let)
def _let(w: Writer, e: x.Let) -> str:
    return w.shaped(past_bindings(w, e), e.type)


@tests(x.Let)
def _test_let(w: Writer, e: x.Let) -> str:
    return w.test(past_bindings(w, e))


@strings(x.Let)
def _string_let(w: Writer, e: x.Let) -> str:
    return w.string(past_bindings(w, e))


@loops(x.Let)
def _each_let(w: Writer, e: x.Let, consume: Consumer, exit: Exit | None) -> None:
    w.each(past_bindings(w, e), consume, exit)


@pushes(x.Let)
def _push_let(w: Writer, e: x.Let, out: Output) -> None:
    w.push(past_bindings(w, e), out)


@values(i.Captured)
def _captured(w: Writer, e: i.Captured) -> str:
    return w.shaped(e.content, e.type)


@values(Memoized)
def _remembered(w: Writer, e: Memoized) -> str:
    site = w.module.site()
    key = tuple_of([site, *(w.bound[variable] for variable in e.keys)]) if e.keys else site
    name = w.assign("kept", f"run.memo.get({key}, {w.use('UNSET')})")
    with w.block(f"if {name} is UNSET:"):
        w.emit(f"{name} = run.memo[{key}] = {w.value(e.body)}")
    return name


@values(x.Sequence)
def _sequence(w: Writer, e: x.Sequence) -> str:
    items = e.items
    if not items:
        return "()" if e.type.allows_many else "None"
    if all(item.type.occurrence == "0" for item in items[:-1]):
        for item in items[:-1]:
            w.emit(w.value(item))
        return w.shaped(items[-1], e.type)
    if SHAPES[e.type.occurrence] != MANY or any(jumps(item) or _is_instruction(item) for item in items):
        return collected(w, e)
    first = items[0]
    # A parameter with more after it is how a loop or a recursion gathers a result.
    if len(items) == 2 and first.type.allows_many and type(first) is x.Reference and not first.variable.value:
        return f"{w.use('appended')}({w.value(first)}, {w.many(items[1])})"
    parts = [
        w.value(item) if SHAPES[item.type.occurrence] == ONE else "*" + tight(w.many(item)) for item in items
    ]
    if len(items) > 3 and all(type(item) is x.Literal for item in items):
        return w.module.constant("values", tuple_of(parts))
    return tuple_of(parts)


def _is_instruction(e: Expr) -> bool:
    return type(e).__module__ == i.__name__


@pushes(x.Sequence)
def _push_sequence(w: Writer, e: x.Sequence, out: Output) -> None:
    for item in e.items:
        w.push(item, out)


def choose(w: Writer, e: x.Choose, write: Callable[[Expr], Any]) -> None:
    """An if statement, whose branches `write` fills."""
    _statement(w, _arms(w, e, write), w.apart(write, e.otherwise)[0])


_Arm = tuple[Lines, str, Any, Lines, Any]


def _arms(w: Writer, e: x.Choose, write: Callable[[Expr], Any]) -> list[_Arm]:
    """For each branch: the statements of its test, the test, its place, and what `write` makes."""
    arms = []
    outer = w.location
    w.indent += _MOST_NESTED_ELSE * (len(e.branches) > 1)
    for branch in e.branches:
        w.location = branch.condition.location or branch.location or outer
        arms.append((*w.apart(w.test, branch.condition), w.location, *w.apart(write, branch.body)))
    w.indent -= _MOST_NESTED_ELSE * (len(e.branches) > 1)
    w.location = outer
    return arms


def _statement(w: Writer, arms: list[_Arm], otherwise: Lines) -> None:
    lines = w.lines
    # Where tests need statements, a few nest in `else`. More go in chains of their own, under a flag.
    flag = None
    if len(arms) > _LONGEST_CHAIN or sum(bool(arm[0]) for arm in arms[1:]) > _MOST_NESTED_ELSE:
        flag = w.assign("undecided", "True")
    length = 0
    for before, test, location, body, _ in arms:
        if length and (before or length == _LONGEST_CHAIN):
            inner: Lines = []
            (lines if flag is None else w.lines).extend(
                [(f"if {flag}:" if flag else "else:", location), inner]
            )
            lines, length = inner, 0
        lines += before
        if flag is not None:
            body.insert(0, (f"{flag} = False", location))
        lines += ((f"{'elif' if length else 'if'} {test}:", location), body)
        length += 1
    if otherwise:
        lines += (("else:", w.location), otherwise)


def _choice(w: Writer, e: x.Choose, generate: Callable[[Expr], str]) -> str:
    arms = _arms(w, e, generate)
    last_lines, last = w.apart(generate, e.otherwise)
    results = [*(branch.body for branch in e.branches), e.otherwise]
    line = w.location and w.location.line
    on_one_line = all((each.location and each.location.line) in (line, None) for each in results)
    needs_statements = last_lines or any(arm[3] for arm in arms) or any(arm[0] for arm in arms[1:])
    if len(arms) <= 3 and on_one_line and not needs_statements:
        w.lines += arms[0][0]
        for _, test, _, _, code in reversed(arms):
            last = conditional(code, test, last)
        return Loose(last)
    name = w.local("chosen")
    for (_, _, location, body, code), result in zip(arms, results, strict=False):
        body.append((f"{name} = {code}", result.location or location))
    _statement(w, arms, [*last_lines, (f"{name} = {last}", e.otherwise.location or w.location)])
    return name


@values(x.Choose)
def _choose(w: Writer, e: x.Choose) -> str:
    return collected(w, e) if jumps(e) else _choice(w, e, lambda result: w.shaped(result, e.type))


@tests(x.Choose)
def _test_choose(w: Writer, e: x.Choose) -> str:
    return _choice(w, e, w.test)


@strings(x.Choose)
def _string_choose(w: Writer, e: x.Choose) -> str:
    return _choice(w, e, w.string)


@pushes(x.Choose)
def _push_choose(w: Writer, e: x.Choose, out: Output) -> None:
    choose(w, e, lambda result: w.push(result, out))


@values(i.Try)
def _try(w: Writer, e: i.Try) -> str:
    name = w.local("attempt")
    _catching(w, e, lambda part: w.emit(f"{name} = {w.shaped(part, e.type)}"))
    return name


@pushes(i.Try)
def _push_try(w: Writer, e: i.Try, out: Output) -> None:
    """What the body made before it failed is dropped, so its items are held back."""
    name = w.local("attempt")

    def attempt(part: Expr) -> None:
        builder = new_builder(w, part)
        w.push(part, builder)
        items = builder.name + ("" if builder.is_list else ".result")
        if part is e.body and not out.is_list and may_hold(part.type, "attribute", "namespace"):
            items = f"{w.use('send_misplaceable')}({out.name}, {items})"
        w.emit(f"{name} = {items}")

    _catching(w, e, attempt)
    w.emit(f"{out.name} += {name}" if out.is_list else f"{out.name}.items({name})")


def _catching(w: Writer, e: i.Try, write: Callable[[Expr], None]) -> None:
    with w.block("try:", is_loop=True):
        write(e.body)
    raised = w.local("raised")
    # A handler takes two of Python's nested blocks.
    w.loop_depth += 1
    with w.block(f"except {w.use('CAUGHT')} as {raised}:", is_loop=True):
        error = w.assign("error", f"{w.use('caught')}({raised}, run)")
        if (None, None) in e.catches[0].errors:
            _handle(w, e.catches[0], error, write)
        else:
            for index, catch in enumerate(e.catches):
                test = f"{w.use('catches')}({error}, {constant(catch.errors)})"
                with w.block(f"{'elif' if index else 'if'} {test}:"):
                    _handle(w, catch, error, write)
            with w.block("else:"):
                w.emit("raise")
    w.loop_depth -= 1


def _handle(w: Writer, catch: i.Catch, error: str, write: Callable[[Expr], None]) -> None:
    for part, variable in catch.variables.items():
        if variable.used and part == "column-number":
            w.emit(f"{w.declare(variable)} = {w.use('error_column')}({error}, run)")
        elif variable.used:
            w.emit(f"{w.declare(variable)} = {w.use('error_part')}({error}, {quoted(part)})")
    write(catch.body)
