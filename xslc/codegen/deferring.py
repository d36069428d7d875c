"""An error in a local variable or a parameter's default counts only where it is read, as in Saxon.

The value is computed at once. If that fails, the Python variable stays unbound and the error is kept
beside it, so a reader pays nothing: xslc_runtime.rules.catching turns Python's NameError into that error.
"""

from __future__ import annotations

from contextlib import nullcontext

from xslc.codegen.writer import MOST_LOOPS, Writer
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import AFFECTS, INVOKES, JUMPS, Expr, Variable
from xslc.ir.lowered import ItemAt, Join
from xslc.ir.safety import cannot_fail
from xslc_runtime.model.tracebacks import KEPT_ERROR

_LOOPS = (x.ForEach, x.Quantified, i.Iterate, i.ForEachGroup, i.AnalyzeString, i.Sort)
# Other values fail only by mistakes that no test would guard against.
_FALLIBLE = (x.Cast, x.Convert, x.Call, x.CallFunction, x.Arithmetic, x.Comparison, x.Lookup, x.DynamicCall)
_READS_DOCUMENTS = frozenset(["fn:doc", "fn:document", "fn:json-doc", "fn:parse-xml", "fn:unparsed-text"])


def defers_errors(w: Writer, e: x.Let) -> bool:
    return w.loop_depth <= MOST_LOOPS and _may_fail(w, e.value) and _error_can_wait(w, e)


def _error_can_wait(w: Writer, e: x.Let) -> bool:
    known = w.module.error_can_wait.get(e)
    if known is None:
        known = w.module.error_can_wait[e] = (
            type(e.value) is not i.Captured
            and not e.value.free & (INVOKES | JUMPS)
            and bool(e.body.free & e.variable.bit)
            and _is_quiet(e.value)
            and not _surely_reads(w, e.body, e.variable.bit)
            and not _reads_within_try(e.body, e.variable.bit)
        )
    return known


def bind_deferring(w: Writer, e: x.Let) -> None:
    with w.block("try:", is_loop=True):
        code = w.temporary(w.shaped, e.value, e.variable.type)
        name = w.declare(e.variable)
        w.emit(f"{name} = {code}")
    _keep_error(w, e.variable, is_bound=False)


def _keep_error(w: Writer, variable: Variable, is_bound: bool) -> None:
    w.module.deferred.add(variable)
    name, raised = w.bound[variable], w.local("raised")
    with w.block(f"except {w.use('CAUGHT')} as {raised}:"):
        w.emit(f"{name}{KEPT_ERROR} = {w.use('caught')}({raised}, run)")
        if w.loop_depth and not is_bound:
            w.emit(f"{name} = None")
        if w.loop_depth or is_bound:
            w.emit(f"del {name}")


def set_default(w: Writer, parameter: i.Parameter) -> None:
    """Give a declared parameter of the template being written its default."""
    template = w.template
    assert template is not None
    name, value, bit = w.bound[parameter.variable], parameter.default, parameter.variable.bit
    defers = (
        type(value) is not x.Fail
        and not value.free & INVOKES
        and _may_fail(w, value)
        and _is_quiet(value)
        and not _surely_reads(w, template.body, bit)
        and not any(_reads_within_try(part, bit) for part in (*template.parameters, template.body))
    )
    with w.block("try:", is_loop=True) if defers else nullcontext():
        w.emit(f"{name} = {w.temporary(w.shaped, value, parameter.variable.type)}")
    if defers:
        _keep_error(w, parameter.variable, is_bound=True)


def _may_fail(w: Writer, value: Expr) -> bool:
    nodes = list(value.walk())
    if any(type(node) is x.Reference and node.variable in w.module.deferred for node in nodes):
        return True
    return any(isinstance(node, _FALLIBLE) or getattr(node, "to", "") == "double" for node in nodes) and (
        not cannot_fail(value)
    )


def _is_quiet(value: Expr) -> bool:
    """Whether it has no effect that would have to wait as well."""
    return not (value.free & AFFECTS and any(map(_has_effect, value.walk())))


def _has_effect(e: Expr) -> bool:
    return type(e) is x.Call and not e.function.pure and e.function.name not in _READS_DOCUMENTS


def _surely_reads(w: Writer, e: Expr, bit: int) -> bool:
    while type(e) is x.Let:
        if e.value.free & bit and not _error_can_wait(w, e) and _surely_reads(w, e.value, bit):
            return True
        e = e.body
    if type(e) is x.Reference:
        return e.variable.bit == bit
    parts = e.children()
    if type(e) is x.Choose:
        results = [e.otherwise, *(branch.body for branch in e.branches)]
        if all(each.free & bit and _surely_reads(w, each, bit) for each in results):
            return True
        parts = [e.branches[0].condition]
    elif isinstance(e, x.Logical | x.Filter | Join | i.Try | x.InlineFunction):
        parts = [] if type(e) is x.InlineFunction else parts[:1]
    elif isinstance(e, _LOOPS):
        parts = [e.select]
    elif type(e) is ItemAt and type(e.base) is x.Sequence and type(e.index) is x.Literal:
        # In `(a, b)[1]`, b is a fallback.
        parts = e.base.items[:1] if e.index.value == 1 else parts
    # Recursing through a generator would take C stack.
    return True in [_surely_reads(w, part, bit) for part in parts if part.free & bit or not part.free]


def _reads_within_try(e: Expr, bit: int) -> bool:
    """An xsl:try must not catch the error of a variable that is declared outside it (XSLT 8.3)."""
    return any(isinstance(node, i.Try | x.Pattern) and node.free & bit for node in e.walk())
