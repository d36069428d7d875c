"""Between pushing and values: gathering what a construct pushes, and pushing what one evaluates to."""

from __future__ import annotations

from xslc.codegen.code import relation, tight
from xslc.codegen.module import Lines
from xslc.codegen.writer import (
    MANY,
    ONE,
    SHAPES,
    Consumer,
    Exit,
    Output,
    Writer,
    events,
    loops,
    pushes,
    stem_for,
    values,
)
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr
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
        return Output(w.assign("items", "[]"), is_list=True)
    static = getattr(constructor, "static", None)
    base = static.base_uri if static else w.location and w.location.uri
    final = "" if w.final == "False" else f", {w.final}"
    return Output(
        w.assign("sequence", f"{w.module.builder('SequenceBuilder')}({w.module.base(base)}{final})")
    )


@values(object)
def collected(w: Writer, e: Expr) -> str:
    shape = SHAPES[e.type.occurrence]
    if type(e) not in pushes and type(e) not in events:
        return gathered(w, e)
    start = len(w.lines)
    out = new_builder(w, e)
    w.push(e, out)
    code = _as_comprehension(w.lines, start, out.name) if out.is_list else f"{out.name}.result"
    return w.reshaped(code, MANY, shape)


def gathered(w: Writer, e: Expr) -> str:
    """The value of a construct that is written as a loop."""
    handler = loops[type(e)]
    if SHAPES[e.type.occurrence] != MANY:
        found = w.assign(stem_for(e), "None")
        handler(w, e, lambda item: w.emit(f"{found} = {item}"), None)
        return found
    start = len(w.lines)
    name = w.assign("items", "[]")
    handler(w, e, lambda item: w.emit(f"{name}.append({item})"), None)
    return _as_comprehension(w.lines, start, name)


def _as_comprehension(lines: Lines, start: int, name: str) -> str:
    """Take back the lines from `start` on if they only fill the list in a plain loop."""
    clauses: list[str] = []
    block, place = lines[start + 1 :], lines[start][1]
    while len(block) == 2 and type(block[1]) is list and block[0][0].startswith(("for ", "if ")):
        clauses.append(block[0][0][:-1])
        block = block[1]
    append = f"{name}.append("
    if not clauses or clauses[0][0] != "f" or len(block) != 1 or not block[0][0].startswith(append):
        return name
    if block[0][1] and place and block[0][1].line != place.line:
        return name
    text = f"[{block[0][0][len(append) : -1]} {' '.join(clauses)}]"
    # Neither an assignment nor a bare conditional may stand in a clause.
    if ":=" in text or any(" else " in clause for clause in clauses):
        return name
    del lines[start:]
    return text


@pushes(object)
def _push_value(w: Writer, e: Expr, out: Output) -> None:
    if e.type.occurrence == "0":
        w.emit(w.value(e))
    elif SHAPES[e.type.occurrence] == MANY and (type(e) not in loops or type(e) is x.Step):
        code = w.value(e)
        w.emit(f"{out.name} += {code}" if out.is_list else f"{out.name}.items({code})")
    else:
        w.each(e, lambda item: w.emit(f"{out.name}.{'append' if out.is_list else 'item'}({item})"))


@loops(object)
def each_of_value(w: Writer, e: Expr, consume: Consumer, exit: Exit | None) -> None:
    code, shape = w.value(e), SHAPES[e.type.occurrence]
    if shape == ONE:
        consume(code)
    elif shape == MANY:
        for_loop(w, stem_for(e), code, consume, exit)
    else:
        name = w.name(code, stem_for(e))
        with w.block(f"if {relation(name, 'is not', 'None')}:"):
            consume(name)


def for_loop(w: Writer, stem: str, items: str, consume: Consumer, exit: Exit | None) -> None:
    name = w.local(stem)
    with w.block(f"for {name} in {tight(items) if ' if ' in items else items}:", is_loop=True):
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
        with w.block(f"if {exit.condition}:"):
            w.emit("break")
