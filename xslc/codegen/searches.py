"""The searches that the optimizer keeps or indexes. Each is a function, shared by all that read alike."""

from __future__ import annotations

from collections.abc import Callable

from xslc.codegen.code import NOTHING, remark
from xslc.codegen.collecting import each_of_value, for_loop
from xslc.codegen.loops import if_any, may_fail_midway
from xslc.codegen.module import Lines
from xslc.codegen.steps import origin_of
from xslc.codegen.writer import MANY, SHAPES, Consumer, Exit, Writer, loops, values
from xslc.ir.base import Expr, Variable
from xslc.ir.fingerprints import fingerprint
from xslc.ir.lowered import AttributeJoin, Join, PerTree
from xslc.ir.naming import item_name, subject_name
from xslc.ir.program import NOWHERE


def _unplaced(w: Writer, lines: Lines) -> Lines:
    """An error in shared code is given the place of its caller."""
    taken_from = w.module.marks.taken_from
    return [_unplaced(w, line) if type(line) is list else (taken_from(line[0])[0], NOWHERE) for line in lines]


def _shared(
    w: Writer, stem: str, variable: Variable, e: Expr, write: Callable[[Writer], None], *more: str
) -> str:
    """A function of the run and a variable that `write` makes of an expression. Equal ones are made once."""
    identity = (stem, more, fingerprint(e, {variable: 0}))
    if identity not in w.module.name_of:
        inner = Writer(w.module, w.description, None)
        parameter = inner.declare(variable)
        inner.names.own.update(more)
        write(inner)
        name = w.module.name_of[identity] = w.module.function_name(f"{stem}_{subject_name(e)}", w.location)
        inner.lines, inner.location = _unplaced(w, inner.lines), NOWHERE
        place = w.location
        written = place and place.expression and remark(place.expression[place.start : place.end or None])
        inner.define(name, ["run", parameter, *more], written)
    return w.module.name_of[identity]


def _kept(w: Writer, e: PerTree, function: str, search: str) -> str:
    origin = "" if e.origin is None else f", {origin_of(w, e.origin)}"
    return f"{w.use(function)}(run, {search}{origin})"


def _until_error(w: Writer, e: Expr) -> str:
    """Items to loop over. An error is raised only when the loop gets as far as that."""
    if not may_fail_midway(e):
        return w.many(e)
    if type(e) is Join:
        return _joined(w, e, "joined_until_error", _until_error(w, e.base))
    assert type(e) is PerTree

    def collect(inner: Writer) -> None:
        inner.each(e.body, lambda item: inner.emit(f"found.append({item})"))

    return _kept(w, e, "once_until_error", _shared(w, "search", e.variable, e.body, collect, "found"))


@values(PerTree)
def _per_tree(w: Writer, e: PerTree) -> str:
    if may_fail_midway(e):
        return f"{w.use('complete')}({_until_error(w, e)})"
    search = _shared(
        w, "search", e.variable, e.body, lambda inner: inner.emit(f"return {inner.shaped(e.body, e.type)}")
    )
    return _kept(w, e, "once", search)


@loops(PerTree, Join)
def _each_found(w: Writer, e: Expr, consume: Consumer, exit: Exit | None) -> None:
    if may_fail_midway(e):
        for_loop(w, item_name(e), _until_error(w, e), consume, exit)
    else:
        each_of_value(w, e, consume, exit)


def _joined(w: Writer, e: Join, function: str, candidates: str) -> str:
    keys = _shared(w, "key", e.variable, e.key, lambda inner: inner.emit(f"return {inner.many(e.key)}"))
    return if_any(
        w, candidates, lambda nodes: f"{w.use(function)}(run, {nodes}, {keys}, {w.many(e.wanted)})", NOTHING
    )


@values(Join)
def _join(w: Writer, e: Join) -> str:
    return w.reshaped(_joined(w, e, "joined", w.many(e.base)), MANY, SHAPES[e.type.occurrence])


@values(AttributeJoin)
def _attribute_join(w: Writer, e: AttributeJoin) -> str:
    def lookup(parents: str) -> str:
        names = f"{w.module.name(e.name)}, {w.module.name(e.attribute)}"
        return f"{w.use('joined_by_attribute')}(run, {parents}, {names}, {w.many(e.wanted)})"

    return w.reshaped(if_any(w, w.many(e.parents), lookup, NOTHING), MANY, SHAPES[e.type.occurrence])
