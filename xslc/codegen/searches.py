"""The searches that the optimizer keeps or indexes. Each is a function, shared by all that read alike."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from xslc.codegen.code import conditional, remark
from xslc.codegen.module import Lines
from xslc.codegen.writer import MANY, SHAPES, Writer, values
from xslc.ir import expressions as x
from xslc.ir.base import Expr, Variable
from xslc.ir.lowered import AttributeJoin, Join, Once
from xslc.ir.program import NOWHERE


def _texts(lines: Lines) -> tuple[Any, ...]:
    return tuple([_texts(line) if type(line) is list else line[0] for line in lines])


def _unplaced(lines: Lines) -> Lines:
    """An error in shared code is given the place of its caller."""
    return [_unplaced(line) if type(line) is list else (line[0], NOWHERE) for line in lines]


def _shared(w: Writer, stem: str, variable: Variable, generate: Callable[[Writer], str]) -> str:
    inner = Writer(w.module, w.description, None)
    parameter = inner.declare(variable)
    inner.emit(f"return {generate(inner)}")
    identity = (stem, parameter, _texts(inner.lines))
    if identity not in w.module.name_of:
        name = w.module.name_of[identity] = w.module.names.fresh(stem)
        inner.lines, inner.location = _unplaced(inner.lines), NOWHERE
        place = w.location
        written = place and place.expression and remark(place.expression[place.start : place.end or None])
        inner.define(name, ["run", parameter], written)
    return w.module.name_of[identity]


@values(Once)
def _once(w: Writer, e: Once) -> str:
    search = _shared(w, "search", e.variable, lambda inner: inner.shaped(e.body, e.type))
    origin = f", {w.bound[e.origin.variable]}" if type(e.origin) is x.Reference else ""
    return f"{w.use('once')}(run, {search}{origin})"


@values(Join)
def _join(w: Writer, e: Join) -> str:
    keys = _shared(w, "join_key", e.variable, lambda inner: inner.many(e.key))
    return _lookup(w, e, e.base, e.wanted, "joined", keys)


@values(AttributeJoin)
def _attribute_join(w: Writer, e: AttributeJoin) -> str:
    names = f"{w.module.name(e.name)}, {w.module.name(e.attribute)}"
    return _lookup(w, e, e.parents, e.wanted, "joined_by_attribute", names)


def _lookup(w: Writer, e: Expr, among: Expr, sought: Expr, function: str, key: str) -> str:
    first, nodes = w.reuse(w.many(among), "candidates")
    # What is sought must not be evaluated, and so perhaps fail, where there is nothing to compare it with.
    lines, wanted = w.apart(w.many, sought)
    code = f"{w.use(function)}(run, {nodes}, {key}, {wanted})"
    if lines:
        name = w.assign("matches", "()")
        with w.block(f"if {first}:"):
            w.lines += lines
            w.emit(f"{name} = {code}")
    return w.reshaped(name if lines else conditional(code, first, "()"), MANY, SHAPES[e.type.occurrence])
