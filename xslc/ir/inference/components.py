"""Infers the types of a whole program, one component after another."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import safety
from xslc.ir import static_types as t
from xslc.ir.facts import summarize
from xslc.ir.inference import bindings, calls, conversions, exslt, instructions, operators, paths
from xslc.ir.inference.analyzer import Analyzer, bind, bind_focus
from xslc.ir.program import Accumulator, Function, KeyDefinition, Program, Template
from xslc_runtime.model.values.types import ANY_ITEM, ItemType

# Between them, these hold the rule for each class of node that the front end makes.
RULE_MODULES = (bindings, calls, conversions, exslt, instructions, operators, paths)


def infer_types(program: Program) -> None:
    an = Analyzer(program)
    _estimate_effects(program.functions)
    for template in program.templates:
        if type(template.body) is x.Convert:
            template.result = template.body.target
    for pattern in program.patterns():
        an.infer(pattern)
    matched: dict[Template, ItemType] = {}
    for mode in program.modes:
        for rule in mode.rules:
            known = matched.get(rule.template, t.NO_ITEM)
            matched[rule.template] = t.common_item(known, rule.pattern.focus.item.type.item)
    for variable in program.variables:
        bindings.infer_global(an, variable)
    for function in program.functions:
        calls.infer_function(an, function)
    for template in program.templates:
        _template(an, template, matched.get(template, ANY_ITEM))
    for package in program.packages:
        for key in package.keys.values():
            for definition in key.definitions:
                _key(an, definition)
        for accumulator in package.accumulators.values():
            _accumulator(an, accumulator)


def _estimate_effects(functions: list[Function]) -> None:
    """A recursive call is met before its function is typed, so it gets the effects of all that it reaches."""
    callers: dict[Function, list[Function]] = {}
    for function in functions:
        for e in function.body.walk():
            function.effects |= safety.untyped_effects(e) & safety.UNKNOWN
            if type(e) is x.CallFunction:
                callers.setdefault(e.function, []).append(function)
    waiting = list(callers)
    while waiting:
        callee = waiting.pop()
        for caller in callers.get(callee, ()):
            if callee.effects & ~caller.effects:
                caller.effects |= callee.effects
                waiting.append(caller)


def _template(an: Analyzer, template: Template, matched: ItemType) -> None:
    is_called = template.name is not None or template.is_attribute_set
    bind_focus(template.focus, ANY_ITEM if is_called else matched, may_be_absent=is_called)
    for parameter in template.parameters:
        parameter.default = an.infer(parameter.default)
        summarize(parameter)
        bind(parameter.variable, ordering=parameter.variable.ordering)
    template.body = an.infer(template.body)


def _key(an: Analyzer, definition: KeyDefinition) -> None:
    bind_focus(definition.focus, definition.pattern.focus.item.type.item)
    values = conversions.as_text(conversions.atomized(an, an.infer(definition.use)))
    definition.use = conversions.recast(values, "string") if definition.compatible else values


def _accumulator(an: Analyzer, accumulator: Accumulator) -> None:
    bind_focus(accumulator.focus, t.ANY_NODE)
    accumulator.initial = an.infer(accumulator.initial)
    for rule in accumulator.rules:
        bind_focus(rule.focus, rule.pattern.focus.item.type.item)
        bind(rule.value)
        rule.select = an.infer(rule.select)
