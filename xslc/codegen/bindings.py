"""Literals, variables, sequences, conditionals and xsl:try."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from xslc.codegen.code import (
    NONE,
    NOTHING,
    Local,
    Loose,
    conditional,
    constant,
    negated,
    quoted,
    relation,
    tight,
    tuple_of,
)
from xslc.codegen.collecting import collected, new_builder
from xslc.codegen.deferring import bind_deferring
from xslc.codegen.module import Lines
from xslc.codegen.tunnels import tunnel_with
from xslc.codegen.writer import (
    MANY,
    MOST_LOOPS,
    ONE,
    SHAPES,
    Consumer,
    Exit,
    Output,
    Writer,
    header_of_if,
    loops,
    pushes,
    strings,
    tests,
    values,
)
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr, Location
from xslc.ir.lowered import Cached, Memoized, NewCache
from xslc.ir.naming import identifier
from xslc.ir.safety import jumps, reads_deferred_error
from xslc.ir.static_types import may_hold

# Python compiles a chain of elif by recursion.
_LONGEST_CHAIN = 60
_MOST_NESTED_ELSE = 3


@values(x.Literal)
def _literal(w: Writer, e: x.Literal) -> str:
    return w.module.literal(e.value)


@values(x.Reference)
def _reference(w: Writer, e: x.Reference) -> str:
    name = w.bound[e.variable]
    if e.variable.may_be_absent:
        code = "" if e.absent_code == "XPDY0002" else quoted(e.absent_code)
        return conditional(f"{w.use('absent_focus')}({code})", relation(name, "is", NONE), name)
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
        stem = identifier(e.variable.name, "variable")
        w.wanted_name = e.value, stem
        code = (
            w.shaped(e.value, kind) if type(e.value) is i.Captured else w.temporary(w.shaped, e.value, kind)
        )
        w.bound[e.variable] = w.name(code, stem)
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
def _memoized(w: Writer, e: Memoized) -> str:
    site = w.module.site()
    key = tuple_of([site, *(w.bound[variable] for variable in e.keys)]) if e.keys else site
    name = w.assign("kept", f"run.memo.get({key}, {w.use('UNSET')})")
    with w.block(f"if {name} is UNSET:"):
        w.emit(f"{name} = run.memo[{key}] = {w.value(e.body)}")
    return name


@values(NewCache)
def _new_cache(w: Writer, e: NewCache) -> str:
    return "[]"


@values(Cached)
def _cached(w: Writer, e: Cached) -> str:
    cache = w.bound[e.cache.variable]
    lines, code = w.apart(w.value, e.body)
    if not lines:
        return f"({cache} or {w.use('fill')}({cache}, {code}))[0]"
    with w.when(negated(cache)):
        w.lines += lines
        w.emit(f"{cache}.append({code})")
    return f"{cache}[0]"


@values(x.Sequence)
def _sequence(w: Writer, e: x.Sequence) -> str:
    items = e.items
    if not items:
        return NOTHING if e.type.allows_many else NONE
    if all(item.type.occurrence == "0" for item in items[:-1]):
        for item in items[:-1]:
            w.emit(w.value(item))
        return w.shaped(items[-1], e.type)
    if SHAPES[e.type.occurrence] != MANY or any(jumps(item) or _is_instruction(item) for item in items):
        return collected(w, e)
    if len(items) == 2 and any(map(_is_gathering, items)):
        return f"{w.use('concatenated')}({w.many(items[0])}, {w.many(items[1])})"
    parts = [
        w.value(item) if SHAPES[item.type.occurrence] == ONE else "*" + tight(w.many(item)) for item in items
    ]
    if len(items) > 3 and all(type(item) is x.Literal for item in items):
        return w.module.constant("values", tuple_of(parts))
    return tuple_of(parts)


def _is_gathering(e: Expr) -> bool:
    """A parameter with more before or after it is how a loop or a recursion gathers a result."""
    if type(e) is x.Convert:
        return _is_gathering(e.operand)
    if type(e) is not x.Reference or not e.type.allows_many:
        return False
    return e.variable.value is None or _is_gathering(e.variable.value)


def _is_instruction(e: Expr) -> bool:
    return type(e).__module__ == i.__name__


@pushes(x.Sequence)
def _push_sequence(w: Writer, e: x.Sequence, out: Output) -> None:
    for item in e.items:
        w.push(item, out)


class _Arm(NamedTuple):
    # The statements of the test, which only the first arm has as a rule.
    before: Lines
    test: str
    location: Location | None
    body: Lines
    result: str


def _flattened(e: x.Choose) -> tuple[list[x.Branch], Expr]:
    branches, otherwise = list(e.branches), e.otherwise
    while type(otherwise) is x.Choose and len(branches) + len(otherwise.branches) <= _LONGEST_CHAIN:
        branches += otherwise.branches
        otherwise = otherwise.otherwise
    return branches, otherwise


def choose(w: Writer, e: x.Choose, write: Callable[[Expr], object]) -> None:
    """An if statement, whose branches `write` fills."""
    branches, otherwise = _flattened(e)
    flag = _flag(w, branches)
    _statement(w, _arms(w, branches, write), w.apart(write, otherwise)[0], flag)


def _flag(w: Writer, branches: list[x.Branch]) -> Local | None:
    """A few tests with statements nest in `else`. More go in chains of their own, under a flag."""
    nested = sum(reads_deferred_error(branch.condition) for branch in branches[1:])
    return w.local("undecided") if len(branches) > _LONGEST_CHAIN or nested > _MOST_NESTED_ELSE else None


def _arms(w: Writer, branches: list[x.Branch], write: Callable[[Expr], Any]) -> list[_Arm]:
    arms: list[_Arm] = []
    outer = w.location
    # A long chain is as deep for Python's compiler as many indents are.
    depth = _MOST_NESTED_ELSE * (len(branches) > 1) + min(len(branches), _LONGEST_CHAIN) // 8
    w.indent += depth
    for branch in branches:
        condition = branch.condition
        w.location = condition.location or branch.location or outer
        test = w.inline_test(condition, partial(w.test, condition)) if arms else w.apart(w.test, condition)
        arms.append(_Arm(*test, w.location, *w.apart(write, branch.body)))
    w.indent -= depth
    w.location = outer
    return arms


def _statement(w: Writer, arms: list[_Arm], otherwise: Lines, flag: Local | None) -> None:
    if len(arms) == 1 and not arms[0].body and otherwise:
        arms, otherwise = [arms[0]._replace(test=negated(arms[0].test), body=otherwise)], []
    if len(arms) <= _LONGEST_CHAIN and sum(bool(arm.before) for arm in arms[1:]) <= _MOST_NESTED_ELSE:
        flag = None
    if flag is not None:
        w.emit(f"{flag} = True")
    lines, length = w.lines, 0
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
        lines += ((f"elif {test}:" if length else header_of_if(test), location), body)
        length += 1
    if otherwise:
        lines += (("else:", w.location), otherwise)


def _choice(w: Writer, e: x.Choose, generate: Callable[[Expr], str]) -> str:
    branches, otherwise = _flattened(e)
    stem, flag = w.stem(e), _flag(w, branches)
    arms = _arms(w, branches, generate)
    last_lines, last = w.apart(generate, otherwise)
    results = [*(branch.body for branch in branches), otherwise]
    line = w.location and w.location.line
    on_one_line = all((each.location and each.location.line) in (line, None) for each in results)
    needs_statements = last_lines or any(arm.body for arm in arms) or any(arm.before for arm in arms[1:])
    if len(arms) <= 3 and on_one_line and not needs_statements:
        w.lines += arms[0].before
        for arm in reversed(arms):
            last = conditional(arm.result, arm.test, last)
        return Loose(last)
    name = w.local("chosen" if stem == "value" else stem)
    for arm, result in zip(arms, results, strict=False):
        arm.body.append((f"{name} = {arm.result}", result.location or arm.location))
    _statement(w, arms, [*last_lines, (f"{name} = {last}", otherwise.location or w.location)], flag)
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
