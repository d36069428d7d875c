"""Templates as Python functions: one for a rule, one for a named template, and both for one that is both."""

from __future__ import annotations

from xslc.codegen.code import ITEM, OUT, POSITION, RUN, SIZE, TUNNEL, quoted, remark
from xslc.codegen.deferring import receive, set_default
from xslc.codegen.invocations import direct_parameters, fixed_default
from xslc.codegen.module import Module
from xslc.codegen.tail_calls import define_stepping, looping
from xslc.codegen.writer import MANY, SHAPES, Output, Writer
from xslc.ir import instructions as i
from xslc.ir.program import Template
from xslc.ir.tail_calls import tail_calls

RULE_PARAMETERS = {**dict.fromkeys([ITEM, OUT, RUN, "params", TUNNEL]), POSITION: "0", SIZE: "0"}
_OUT = Output(OUT)


def is_called(template: Template) -> bool:
    return template.name is not None or template.is_attribute_set


def describe(template: Template) -> str:
    if template.is_attribute_set:
        return f"the attribute set {template.name}"
    return f"the template {template.name}" if template.name else f'the rule for "{template.match}"'


def rule_writer(module: Module, description: str, template: Template | None = None) -> Writer:
    """A writer for a function that has the parameters of a rule."""
    w = Writer(module, description, template.location if template else None)
    w.tunnel, w.template = TUNNEL, template
    w.names.own.update((ITEM, POSITION, SIZE))
    if module.context_use.features & {"result-document", "disable-output-escaping"}:
        w.final = "out.final"
    if template is not None:
        focus = template.focus
        w.bound[focus.item] = ITEM
        if focus.is_counted:
            w.bound[focus.position], w.bound[focus.size] = POSITION, SIZE
    return w


def _heading(module: Module, template: Template) -> str:
    attributes = {"name": template.name, "match": template.match}
    written = "".join(f'  {name}="{value}"' for name, value in attributes.items() if value)
    return remark(module.place(template.location) + written)


def _supplied(w: Writer, parameter: i.Parameter, name: str) -> str:
    """A value that has come as a sequence, as the parameter's variable holds it."""
    if parameter.declared is not None and not parameter.always_fits:
        kind, role = w.module.sequence_type(parameter.declared), quoted(f"the parameter ${parameter.name}")
        name = f'{w.use("convert")}({name}, {kind}, "XTTE0590", {role})'
    return w.reshaped(name, MANY, SHAPES[parameter.variable.type.occurrence])


def _take(w: Writer, parameter: i.Parameter, only_passes_on: bool = False) -> str:
    """Read a parameter from `params` or `tunnel`. One that is only passed on may stay unset or failed."""
    w.location = parameter.location or w.location
    variable, source = parameter.variable, "tunnel" if parameter.tunnel else "params"
    name = w.declare(variable)
    default = fixed_default(w, parameter) or (w.use("UNSET") if only_passes_on else None)
    is_converted = not variable.type.allows_many or (
        parameter.declared is not None and not parameter.always_fits
    )
    if default is not None and not is_converted:
        w.emit(f"{name} = {source}.get({quoted(parameter.name)}, {default})")
        if variable.receives_errors and not only_passes_on:
            receive(w, variable)
        return name
    w.emit(f"{name} = {source}.get({quoted(parameter.name)})")
    with w.block(f"if {name} is None:"):
        if default is None:
            set_default(w, parameter)
        else:
            w.emit(f"{name} = {default}")
    passes_failure = variable.receives_errors and only_passes_on
    if variable.receives_errors and not only_passes_on:
        receive(w, variable, "elif")
    if is_converted:
        with w.block(f"elif type({name}) is not {w.use('Failure')}:" if passes_failure else "else:"):
            w.emit(f"{name} = {_supplied(w, parameter, name)}")
    return name


def write_rule(module: Module, template: Template, name: str) -> None:
    w = rule_writer(module, describe(template), template)
    if is_called(template):
        counts = ["position", "size"] if template.focus.is_counted else []
        taken = [_take(w, each, only_passes_on=True) for each in direct_parameters(template)]
        w.emit(f"{module.name_of[template]}({', '.join(['item, out, run, tunnel', *counts, *taken])})")
    else:
        w.is_step = template in module.context_use.tail_cycles.members
        for parameter in template.parameters:
            _take(w, parameter)
        w.push(template.body, _OUT)
    w.location = template.location
    define_stepping(w, template, name, RULE_PARAMETERS, _heading(module, template))


def write_named_template(module: Module, template: Template) -> None:
    w = rule_writer(module, describe(template), template)
    names: list[str] = [ITEM, OUT, RUN, TUNNEL, *((POSITION, SIZE) if template.focus.is_counted else ())]
    signature: dict[str, str | None] = dict.fromkeys(names)
    w.is_step = template in module.context_use.tail_cycles.members
    for parameter in direct_parameters(template):
        names.append(w.declare(parameter.variable))
        signature[names[-1]] = fixed_default(w, parameter) or "..."

    def body() -> None:
        for parameter in template.parameters:
            w.location = parameter.location or w.location
            if parameter.tunnel:
                _take(w, parameter)
            elif fixed_default(w, parameter) is None:
                with w.block(f"if {w.bound[parameter.variable]} is {w.use('UNSET')}:"):
                    set_default(w, parameter)
                if parameter.variable.receives_errors:
                    receive(w, parameter.variable, "elif")
            elif parameter.variable.receives_errors:
                receive(w, parameter.variable)
        w.push(template.body, _OUT)

    calls = {
        each
        for each in tail_calls(template.body)
        if type(each) is i.CallTemplate and each.template is template
    }
    looping(w, calls, names, body, "return")
    w.location = template.location
    define_stepping(w, template, module.name_of[template], signature, _heading(module, template))
