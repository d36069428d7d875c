"""Inference: one walk over each component that types it and makes every conversion explicit.

The optimizer's rewrites run within the same walk, on each node as soon as it is typed.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.inference import exslt, instructions, operators, paths
from xslc.ir.inference.analyzer import Analyzer, Rewrite
from xslc.ir.inference.bindings import infer_global
from xslc.ir.inference.calls import infer_function
from xslc.ir.inference.conversions import as_text, atomized, recast
from xslc.ir.program import Accumulator, KeyDefinition, Package, Program, Template
from xslc_runtime.model.values.types import ANY_ITEM, ItemType

# The modules above register their handlers as they are imported.
__all__ = [
    "Analyzer",
    "Rewrite",
    "exslt",
    "infer_expression",
    "infer_program",
    "instructions",
    "operators",
    "paths",
]

Rewrites = Mapping[type, Sequence[Rewrite]]


def infer_program(program: Program, rewrites: Rewrites) -> Analyzer:
    an = Analyzer(program.packages[0], program.schema_aware, rewrites)
    matched: dict[Template, ItemType] = {}
    for mode in program.modes:
        for rule in mode.rules:
            pattern = rule.pattern
            if pattern not in an.all_facts:
                an.component(pattern, partial(an.infer, pattern))
            known = matched.get(rule.template, t.NO_ITEM)
            matched[rule.template] = t.common_item(known, pattern.focus.item.type.item)
    for template in program.templates:
        if type(template.body) is x.Convert:
            template.result = template.body.target
    for variable in program.variables:
        infer_global(an, variable)
    for function in program.functions:
        infer_function(an, function)
    for template in program.templates:
        an.component(template, partial(_template, an, template, matched.get(template, ANY_ITEM)))
    for package in program.packages:
        for key in package.keys.values():
            for definition in key.definitions:
                an.component(definition, partial(_key, an, definition))
        for accumulator in package.accumulators.values():
            an.component(accumulator, partial(_accumulator, an, accumulator))
    return an


def infer_expression(
    expression: Expr, focus: Focus | None, variables: Sequence[Variable], package: Package, rewrites: Rewrites
) -> tuple[Expr, Analyzer]:
    """An expression by itself. The stylesheet functions that it calls are compiled elsewhere."""
    an = Analyzer(package, package.schema_aware, rewrites)
    an.stands_alone = True
    if focus is not None:
        _bind_optional_focus(an, focus)
    for variable in variables:
        an.bind(variable)
    return an.infer(expression), an


def _bind_optional_focus(an: Analyzer, focus: Focus) -> None:
    an.bind_focus(focus, ANY_ITEM)
    focus.item.may_be_absent = focus.position.may_be_absent = focus.size.may_be_absent = True


def _template(an: Analyzer, template: Template, matched: ItemType) -> None:
    if template.name is not None or template.is_attribute_set:
        _bind_optional_focus(an, template.focus)
    else:
        an.bind_focus(template.focus, matched)
    for parameter in template.parameters:
        parameter.default = an.infer(parameter.default)
        an.bind(parameter.variable, ordering=parameter.variable.ordering)
    template.body = an.infer(template.body)


def _key(an: Analyzer, definition: KeyDefinition) -> None:
    an.infer(definition.pattern)
    an.bind_focus(definition.focus, definition.pattern.focus.item.type.item)
    values = as_text(atomized(an, an.infer(definition.use)))
    definition.use = recast(values, "string") if definition.compatible else values


def _accumulator(an: Analyzer, accumulator: Accumulator) -> None:
    an.bind_focus(accumulator.focus, t.ANY_NODE)
    accumulator.initial = an.infer(accumulator.initial)
    for rule in accumulator.rules:
        an.infer(rule.pattern)
        an.bind_focus(rule.focus, rule.pattern.focus.item.type.item)
        an.bind(rule.value)
        rule.select = an.infer(rule.select)
