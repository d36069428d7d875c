"""The IR nodes of streamed code, with their types and their Python.

Each counts as having an effect, so the optimizer leaves it where it is. Their values may be iterators
rather than sequences: the rewrite puts one only where it is looped over once.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from xslc.codegen.calls import closure
from xslc.codegen.code import FIRST, NONE, constant, tuple_of
from xslc.codegen.collecting import each_of_value
from xslc.codegen.grouping import grouping_collation, push_inheriting
from xslc.codegen.loops import focused
from xslc.codegen.patterns import pattern_test
from xslc.codegen.writer import MANY, SHAPES, Consumer, Exit, Output, Writer, events, loops, pushes, values
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.inference.analyzer import Analyzer, infers
from xslc.ir.program import Static
from xslc_runtime.model.values.types import SequenceType

# Beyond this depth the code generator may turn a loop into a list, which would outlast its nodes.
_MAX_INLINE_LOOPS = 3
_MAX_INLINE_INDENTS = 20


@dataclass(eq=False, slots=True)
class RuntimeCall(Expr):
    """A call of a function in xslc_runtime.streaming.

    It gets the run and the static context if there is one, `subject` (a sequence or an iterator, or with
    `takes_item` one item), `extra` (at most one item), and the `constants`. With no `result`, it gives any
    number of the subject's items.
    """

    name: str
    subject: Expr
    result: SequenceType | None = None
    constants: tuple[object, ...] = ()
    extra: list[Expr] = field(default_factory=list)
    takes_item: bool = False
    static: Static | None = None

    _fields = ("subject", "extra")


@dataclass(eq=False, slots=True)
class Lazy(Expr):
    """The items of each part in turn, each evaluated only when it is asked for."""

    parts: list[Expr]

    _fields = ("parts",)


@dataclass(eq=False, slots=True)
class ForkBranches(Expr):
    """The branches of a fork, which read the stream of `origin` side by side."""

    origin: Expr
    items: list[Expr]
    in_group: bool

    _fields = ("origin", "items")


@dataclass(eq=False, slots=True)
class StreamedGroups(Expr):
    """A ForEachGroup whose selection is an iterator. So is each group, unless they are `whole`."""

    grouping: Expr
    whole: bool

    _fields = ("grouping",)


@dataclass(eq=False, slots=True)
class StreamedSource(Expr):
    """A SourceDocument that is declared streamable."""

    instruction: Expr

    _fields = ("instruction",)


@infers(RuntimeCall)
def _infer_call(an: Analyzer, e: RuntimeCall) -> Expr:
    e.replace_children(an.infer)
    e.type = e.result or SequenceType(e.subject.type.item, "*")
    return e


@infers(Lazy, ForkBranches)
def _infer_parts(an: Analyzer, e: Lazy | ForkBranches) -> Expr:
    e.replace_children(an.infer)
    parts = e.parts if isinstance(e, Lazy) else e.items
    e.type = SequenceType(t.either([part.type for part in parts]).item, "*")
    return e


@infers(StreamedGroups, StreamedSource)
def _infer_wrapped(an: Analyzer, e: Expr) -> Expr:
    e.replace_children(an.infer)
    e.type = e.children()[0].type
    return e


@values(RuntimeCall)
def _runtime_call(w: Writer, e: RuntimeCall) -> str:
    leading = [] if e.static is None else ["run", w.module.static(e.static)]
    subject = w.value(e.subject) if e.takes_item else w.many(e.subject)
    arguments = [*leading, subject, *map(w.optional, e.extra), *map(constant, e.constants)]
    return f"{w.use(e.name)}({', '.join(arguments)})"


def _begin_function(w: Writer, stem: str, e: Expr) -> tuple[Writer, str, list[str]]:
    inner, name, kept = closure(w, stem, e)
    inner.indent = w.indent + 1
    return inner, name, kept


def _end_function(w: Writer, inner: Writer, name: str, parameters: list[str]) -> None:
    w.lines += [(f"def {name}({', '.join(parameters)}):", w.location), inner.lines]


@values(Lazy)
def _lazy(w: Writer, e: Lazy) -> str:
    inner, name, kept = _begin_function(w, "lazy", e)
    yields = []

    def consume(item: str) -> None:
        yields.append(item)
        inner.emit(f"yield {item}")

    for part in e.parts:
        inner.each(part, consume)
    if not yields:
        inner.emit("yield from ()")
    _end_function(w, inner, name, kept)
    return f"{name}()"


@loops(Lazy)
def _each_lazy(w: Writer, e: Lazy, consume: Consumer, exit: Exit | None) -> None:
    if len(e.parts) == 1 and w.loop_depth + w.fused <= _MAX_INLINE_LOOPS and w.indent <= _MAX_INLINE_INDENTS:
        w.each(e.parts[0], consume, exit)
    else:
        each_of_value(w, e, consume, exit)


@events(ForkBranches)
def _fork_branches(w: Writer, e: ForkBranches, out: Output) -> None:
    names = []
    for item in e.items:
        inner, name, kept = _begin_function(w, "branch", item)
        own = inner.local("branch_out")
        inner.push(item, Output(own))
        _end_function(w, inner, name, [own, *kept])
        names.append(name)
    base = w.module.base(w.location and w.location.uri)
    w.emit(f"{w.use('fork')}(run, {w.value(e.origin)}, {e.in_group}, {out.name}, {base}, {tuple_of(names)})")


@pushes(StreamedGroups)
def _streamed_groups(w: Writer, wrapped: StreamedGroups, out: Output) -> None:
    e = wrapped.grouping
    assert type(e) is i.ForEachGroup
    inner, name, kept = _begin_function(w, "population", e)
    criterion = e.criterion

    def keyed() -> None:
        item = inner.bound[e.population_focus.item]
        if isinstance(criterion, x.Pattern):
            inner.emit(f"yield {item}, {pattern_test(inner, criterion, item)}")
        else:
            inner.emit(f"yield {item}, {inner.temporary(inner.many, criterion)}")

    focused(inner, e.select, e.population_focus, keyed)
    _end_function(w, inner, name, kept)
    options = f", {grouping_collation(w, e)}, {e.composite}" if e.method == "adjacent" else ""
    numbered = f"{w.use('numbered_' + e.method.replace('-', '_'))}({name}(){options})"
    groups = f"{w.use('whole_groups' if wrapped.whole else 'streamed_groups')}({numbered})"
    key = w.local("group_key")
    w.bound[e.focus.item] = first = w.local("first")
    names = f"{w.declare(e.focus.position)}, ({key}, {first}, {w.declare(e.group)})"
    with w.block(f"for {names} in enumerate({groups}, 1):", is_loop=True):
        if e.key is not None and e.key.used:
            w.emit(f"{w.declare(e.key)} = {w.reshaped(key, MANY, SHAPES[e.key.type.occurrence])}")
        push_inheriting(w, e.body, out, {"group": NONE, "grouping-key": NONE})


def _opened(w: Writer, wrapped: StreamedSource) -> tuple[Writer, Expr]:
    e = wrapped.instruction
    assert type(e) is i.SourceDocument
    arguments = f"run, {w.module.static(e.static)}, {w.string(e.href)}, {constant(e.accumulators)}"
    w.bound[e.focus.item] = document = w.local("document")
    w.bound[e.focus.position] = w.bound[e.focus.size] = FIRST
    call = f"{w.use('streamed_document')}({arguments}{'' if e.streams else ', streams=False'})"
    return w.block(f"with {call} as {document}:", is_loop=True), e.body


@pushes(StreamedSource)
def _push_source(w: Writer, e: StreamedSource, out: Output) -> None:
    block, body = _opened(w, e)
    with block:
        w.push(body, out)


@loops(StreamedSource)
def _each_of_source(w: Writer, e: StreamedSource, consume: Consumer, exit: Exit | None) -> None:
    if exit is not None:
        return each_of_value(w, e, consume, exit)
    block, body = _opened(w, e)
    with block:
        w.each(body, consume)
