"""Between pushing and values: gathering what a construct pushes, and pushing what one evaluates to."""

from __future__ import annotations

from xslc.codegen.code import FALSE, NONE, relation
from xslc.codegen.module import Lines
from xslc.codegen.writer import (
    MANY,
    ONE,
    SHAPES,
    Clause,
    Consumer,
    Exit,
    Output,
    Writer,
    events,
    loops,
    pushes,
    values,
)
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
from xslc.ir.naming import item_name
from xslc.ir.safety import makes_nodes


def _constructor_in(e: Expr) -> Expr | None:
    """The first of the constructs whose results are this one's, that needs a Receiver."""
    if not makes_nodes(e):
        return None
    if type(e) in events and type(e) is not i.Document:
        return e
    if type(e) is x.Choose:
        parts = [*(branch.body for branch in e.branches), e.otherwise]
    else:
        parts = e.children() if type(e) in pushes else []
    return next((found for part in parts if (found := _constructor_in(part)) is not None), None)


def new_builder(w: Writer, e: Expr) -> Output:
    """A list for the items of this construct, or where it makes nodes, a builder."""
    constructor = _constructor_in(e)
    if constructor is None:
        return Output(w.assign(w.stem(e) if e.type.allows_many else "items", "[]"), is_list=True)
    static = getattr(constructor, "static", None)
    base = static.base_uri if static else w.location and w.location.uri
    final = "" if w.final is FALSE else f", {w.final}"
    return Output(
        w.assign("sequence", f"{w.module.builder('SequenceBuilder')}({w.module.base(base)}{final})")
    )


class _Append(str):
    """A statement that adds `item` to the list `name`."""

    name: str
    item: str


def _append(w: Writer, name: str, item: str) -> None:
    statement = _Append(f"{name}.append({item})")
    statement.name, statement.item = name, item
    w.emit(statement)


@values(object)
def collected(w: Writer, e: Expr) -> str:
    shape = SHAPES[e.type.occurrence]
    if type(e) not in pushes and type(e) not in events:
        return gathered(w, e)
    start, walruses = len(w.lines), w.walruses
    out = new_builder(w, e)
    w.push(e, out)
    if not out.is_list:
        return w.reshaped(f"{out.name}.result", MANY, shape, e)
    code = out.name if w.walruses > walruses else _as_comprehension(w.lines, start, out.name)
    return w.reshaped(code, MANY, shape, e)


def gathered(w: Writer, e: Expr) -> str:
    """The value of a construct that is written as a loop."""
    handler = loops[type(e)]
    if SHAPES[e.type.occurrence] != MANY:
        found = w.assign(w.stem(e), NONE)
        handler(w, e, lambda item: w.emit(f"{found} = {item}"), None)
        return found
    start, walruses = len(w.lines), w.walruses
    name = w.assign(w.stem(e), "[]")
    handler(w, e, lambda item: _append(w, name, item), None)
    # A comprehension is no place for :=.
    return name if w.walruses > walruses else _as_comprehension(w.lines, start, name)


def _as_comprehension(lines: Lines, start: int, name: str) -> str:
    """Take back the lines from `start` on if they only fill the list in a plain loop."""
    headers: list[Clause] = []
    block, place = lines[start + 1 :], lines[start][1]
    while len(block) == 2 and type(block[0][0]) is Clause:
        headers.append(block[0][0])
        block = block[1]
    if not headers or not headers[0].is_loop or len(block) != 1:
        return name
    statement, own_place = block[0]
    if type(statement) is not _Append or statement.name is not name:
        return name
    if own_place and place and own_place.line != place.line:
        return name
    del lines[start:]
    return f"[{statement.item} {' '.join([header.clause for header in headers])}]"


@pushes(object)
def _push_value(w: Writer, e: Expr, out: Output) -> None:
    if e.type.occurrence == "0":
        w.emit(w.value(e))
    elif SHAPES[e.type.occurrence] == MANY and (type(e) not in loops or type(e) is x.Step):
        code = w.value(e)
        w.emit(f"{out.name} += {code}" if out.is_list else f"{out.name}.items({code})")
    else:
        w.each(
            e, lambda item: _append(w, out.name, item) if out.is_list else w.emit(f"{out.name}.item({item})")
        )


@loops(object)
def each_of_value(w: Writer, e: Expr, consume: Consumer, exit: Exit | None) -> None:
    code, shape = w.value(e), SHAPES[e.type.occurrence]
    if shape == ONE:
        consume(code)
    elif shape == MANY:
        for_loop(w, item_name(e), code, consume, exit)
    else:
        name = w.name(code, item_name(e))
        with w.when(relation(name, "is not", "None")):
            consume(name)


def for_loop(w: Writer, stem: str, items: str, consume: Consumer, exit: Exit | None) -> None:
    name = w.local(stem)
    with w.loop(name, items):
        consume(name)
        leave_loop(w, exit)


def leave_loop(w: Writer, exit: Exit | None) -> None:
    """End the body of a loop that a search may leave."""
    if exit is None:
        return
    if exit.site is not None:
        exit.site.append(("break", w.location))
        exit.site = None
    else:
        with w.when(exit.condition):
            w.emit("break")
