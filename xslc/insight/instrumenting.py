"""The pass behind Options(instrument="calls"): each component reports when it starts and ends."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from xslc.codegen.code import NONE, constant, tuple_of
from xslc.codegen.writer import Output, Writer, pushes, values
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr, Variable
from xslc.ir.inference.analyzer import Analyzer, infers
from xslc.ir.program import Program, Template
from xslc_runtime.interface.watching import Site

_CALLS = (i.ApplyTemplates, i.CallTemplate, i.NextMatch, x.CallFunction)


@dataclass(eq=False, slots=True)
class Watched(Expr):
    site: Site
    # The context item, which is not read as `.` is, since it may be absent.
    item: Variable | None
    arguments: list[Expr]
    body: Expr

    _fields = ("arguments", "body")


def watch_calls(program: Program) -> None:
    modes: dict[Template, dict[str, None]] = defaultdict(dict)
    for mode in program.modes:
        mode.watched = True
        for rule in mode.rules:
            modes[rule.template][mode.name or "#unnamed"] = None
    for template in program.templates:
        _watch_template(template, "" if [*modes[template]] == ["#unnamed"] else " ".join(modes[template]))
    for function in program.functions:
        names = tuple((parameter.name, False) for parameter in function.parameters)
        site = Site("function", function.name, None, "", *function.location[:2], names)
        function.body = _watched(function.body, site, None, function.parameters)
    for variable in program.variables:
        if type(variable.value) is not x.Literal:
            site = Site("variable", variable.name, None, "", *variable.location[:2])
            variable.value = _watched(variable.value, site, None, ())


def _watch_template(template: Template, modes: str) -> None:
    kind = "attribute-set" if template.is_attribute_set else "template"
    names = tuple((parameter.name, parameter.tunnel) for parameter in template.parameters)
    match = template.match and " ".join(template.match.split())
    site = Site(kind, template.name, match, modes, *template.location[:2], names)
    item = template.focus.item
    for parameter in template.parameters:
        if any(isinstance(each, _CALLS) for each in parameter.default.walk()):
            default = site._replace(parameters=(), default_of=parameter.name)
            parameter.default = _watched(parameter.default, default, item, ())
    template.body = _watched(template.body, site, item, [each.variable for each in template.parameters])


def _watched(body: Expr, site: Site, item: Variable | None, parameters: Sequence[Variable]) -> Expr:
    return Watched(site, item, [x.Reference(each) for each in parameters], body, location=body.location)


@infers(Watched)
def _infer(an: Analyzer, e: Watched) -> Expr:
    e.replace_children(an.infer)
    e.type, e.ordering = e.body.type, e.body.ordering
    return e


def _write(w: Writer, e: Watched, body: Callable[[], None]) -> None:
    site = w.module.constant("watched", w.use("Site") + constant(tuple(e.site)))
    item = NONE if e.item is None else w.bound.get(e.item, NONE)
    tunnel = w.use("NO_PARAMS") if e.item is None else w.tunnel
    arguments = tuple_of([w.many(each) for each in e.arguments])
    w.emit(f"{w.use('site_entered')}({site}, {item}, {arguments}, {tunnel})")
    with w.block("try:", is_loop=True):
        body()
    with w.block("finally:"):
        w.emit(f"{w.use('site_left')}()")


@pushes(Watched)
def _push(w: Writer, e: Watched, out: Output) -> None:
    _write(w, e, lambda: w.push(e.body, out))


@values(Watched)
def _value(w: Writer, e: Watched) -> str:
    name = w.local("result")
    _write(w, e, lambda: w.emit(f"{name} = {w.value(e.body)}"))
    return name
