"""xsl:apply-templates, xsl:call-template and xsl:next-match."""

from __future__ import annotations

from xslc.codegen.calls import intrinsic_values
from xslc.codegen.code import FALSE, NONE, RUN, dict_of, quoted
from xslc.codegen.deferring import passed
from xslc.codegen.intrinsics import literal_of
from xslc.codegen.steps import origin_of
from xslc.codegen.tail_calls import hand_over, hands_over, step_name
from xslc.codegen.tunnels import tunnel_with
from xslc.codegen.writer import Output, Writer, events
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc.ir.lowered import Children
from xslc.ir.naming import identifier
from xslc.ir.patterns import CHILD_KEYS
from xslc.ir.program import Mode, Template


def _mapping(w: Writer, parameters: list[i.WithParam], tunnel: bool) -> list[tuple[str, str]]:
    return [
        (quoted(each.name), w.temporary(passed, w, each.value, None, identifier(each.name)))
        for each in parameters
        if each.tunnel == tunnel
    ]


def _params(w: Writer, parameters: list[i.WithParam]) -> str:
    pairs = _mapping(w, parameters, tunnel=False)
    return dict_of(pairs) if pairs else w.use("NO_PARAMS")


def _tunnel(w: Writer, parameters: list[i.WithParam]) -> str:
    return tunnel_with(w, _mapping(w, parameters, tunnel=True))


def _application(w: Writer, e: i.ApplyTemplates) -> tuple[Mode | None, str, str, str]:
    """The mode if it is known now, and the code for the mode, the parameters and the tunnel."""
    name_of, context_use = w.module.name_of, w.module.context_use
    known = e.mode or context_use.only_mode(w.template)
    mode = name_of[known] if known else f'{w.tunnel}.get("#mode", {name_of[context_use.unnamed_mode]})'
    params, tunnel = _params(w, e.parameters), _tunnel(w, e.parameters)
    return (
        known,
        mode,
        params,
        f"{w.use('in_mode')}({tunnel}, {mode})" if known in context_use.modes_read else tunnel,
    )


@intrinsic_values("xslc:simple-content")
def _text_of_rule(w: Writer, e: x.Call) -> str | None:
    """Schematron has this in each of its thousands of messages, so it pays to keep it short."""
    content, separator = e.arguments
    if type(content) is not i.ApplyTemplates or content.select.type.occurrence or w.final is not FALSE:
        return None
    known, mode, params, tunnel = _application(w, content)
    if known and known.is_repeatable and not content.parameters and literal_of(separator) == "":
        return f"{w.use('kept_text')}({mode}, {w.value(content.select)}, run)"
    arguments = [mode, w.value(content.select), "run", params, tunnel, w.value(separator)]
    return f"{w.use('applied_text')}({', '.join(arguments)})"


def apply_within(w: Writer, e: Expr, out: Output, tag_and_attributes: str) -> bool:
    """Write an element whose whole content is this as one call, if it applies templates to the children."""
    if type(e) is not i.ApplyTemplates or e.parameters or e.separator is not None or hands_over(w, e):
        return False
    select, known = e.select, e.mode
    if type(select) is not x.Step or select.axis != "child" or select.test.kind is not None:
        return False
    if known is None or known.text != "copy" or known in w.module.context_use.counting_modes:
        return False
    if known.takes_iterators or known.watched:
        return False
    outer, w.location = w.location, e.location or w.location
    _, mode, _, tunnel = _application(w, e)
    node = origin_of(w, select.origin)
    w.emit(f"{mode}.apply_within({node}, {out.name}, run, {tunnel}, {tag_and_attributes})")
    w.location = outer
    return True


@events(i.ApplyTemplates)
def _apply_templates(w: Writer, e: i.ApplyTemplates, out: Output) -> None:
    module, select = w.module, e.select
    known, mode, params, tunnel = _application(w, e)
    rest = f"{out.name}, run, {params}, {tunnel}"
    if hands_over(w, e):
        w.each(select, lambda item: hand_over(w, f"{mode}.step", [item, out.name, "run", params, tunnel]))
    elif e.separator is not None:
        w.emit(f"{mode}.apply_to_items({w.many(select)}, {rest}, {w.string(e.separator)})")
    elif type(select) is x.Step and select.axis == "child" and select.test.kind is None:
        w.emit(f"{mode}.apply_to_children({origin_of(w, select.origin)}, {rest})")
    elif type(select) is x.Step and select.axis == "child" and select.test == t.NODE_OF_KIND["element"]:
        w.emit(f"{mode}.apply_to_elements({origin_of(w, select.origin)}, {rest})")
    elif (
        type(select) is Children
        and set(select.keys) == {*CHILD_KEYS, "@*"}
        and known
        and known not in module.context_use.counting_modes
    ):
        w.emit(f"{mode}.apply_to_content({origin_of(w, select.origin)}, {rest})")
    elif not select.type.allows_many:
        w.each(select, lambda item: w.emit(f"{mode}.apply_to_one({item}, {rest})"))
    else:
        method = "apply" if t.family(select.type.item) == "node" else "apply_to_items"
        w.emit(f"{mode}.{method}({w.value(select)}, {rest})")


def has_fixed_default(parameter: i.Parameter) -> bool:
    """Whether the default is a constant that needs no name."""
    default = parameter.default
    if type(default) is not x.Literal:
        return type(default) is x.Sequence and not default.items
    return type(default.value) in (str, bool) or (type(default.value) is int and abs(default.value) < 2**63)


def fixed_default(w: Writer, parameter: i.Parameter) -> str | None:
    is_fixed = parameter in w.module.with_fixed_default
    return w.shaped(parameter.default, parameter.variable.type) if is_fixed else None


def direct_parameters(template: Template) -> list[i.Parameter]:
    """Those that a named template takes as Python arguments."""
    return [parameter for parameter in template.parameters if not parameter.tunnel]


def _passed_focus(w: Writer, references: list[Expr]) -> list[str]:
    """Position and size are None where nothing has counted them, since the callee does not read them."""
    names: list[str] = [w.bound.get(each.variable, NONE) for each in references if type(each) is x.Reference]
    return names or [NONE] * 3


@events(i.CallTemplate)
def _call_template(w: Writer, e: i.CallTemplate, out: Output) -> None:
    template = e.template
    item, *counts = _passed_focus(w, e.focus)
    tunnel = _tunnel(w, e.parameters)
    if template in w.module.context_use.rule_readers and not e.keeps_rule:
        tunnel = f"{w.use('without_rule')}({tunnel})"
    supplied = {each.name: each.value for each in e.parameters if not each.tunnel}
    arguments = [item, out.name, RUN, tunnel, *(counts if template.focus.is_counted else ())]
    for parameter in direct_parameters(template):
        if parameter.name in supplied:
            arguments.append(
                w.temporary(
                    passed, w, supplied[parameter.name], parameter.variable.type, identifier(parameter.name)
                )
            )
        else:
            arguments.append(fixed_default(w, parameter) or w.use("UNSET"))
    if e in w.tail_calls and w.restart is not None:
        w.restart(arguments)
    elif hands_over(w, e):
        hand_over(w, step_name(w.module, template), arguments)
    else:
        w.emit(f"{w.module.name_of[template]}({', '.join(arguments)})")


@events(i.NextMatch)
def _next_match(w: Writer, e: i.NextMatch, out: Output) -> None:
    item, *counts = _passed_focus(w, e.focus)
    arguments = [item, out.name, "run", _params(w, e.parameters), _tunnel(w, e.parameters), *counts]
    w.emit(f"{w.use('next_match')}({', '.join(arguments)}{', imports_only=True' * e.imports_only})")
