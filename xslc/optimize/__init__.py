"""The optimizer. Each file is one optimization, and none changes a result.

The modules imported whole hold rewrites, which run within inference. The others are passes.
"""

from __future__ import annotations

from xslc.ir.inference import Analyzer
from xslc.ir.needs import Needs
from xslc.ir.program import Program
from xslc.optimize import adjacent_text, constants, namesakes, paths, records, variables
from xslc.optimize.absent_names import guard_existence_tests
from xslc.optimize.parameters import infer_parameters
from xslc.optimize.repeatable_modes import find_repeatable_modes
from xslc.optimize.rewriting import REWRITES
from xslc.optimize.searches import improve_searches
from xslc.optimize.start_tags import find_attribute_makers
from xslc.optimize.walks import plan_walks

__all__ = [
    "REWRITES",
    "adjacent_text",
    "after_inference",
    "before_inference",
    "constants",
    "namesakes",
    "paths",
    "records",
    "variables",
]


def before_inference(program: Program, initial_parameters: bool) -> None:
    if not initial_parameters:
        infer_parameters(program)


def after_inference(program: Program, an: Analyzer, needs: Needs) -> None:
    for template in program.templates:
        for parameter in template.parameters:
            improve_searches(parameter)
        template.body = improve_searches(template.body, repeats=template.match != "/")
    for function in program.functions:
        function.body = improve_searches(function.body)
    for variable in program.variables:
        variable.value = improve_searches(variable.value, repeats=False)
    for pattern in dict.fromkeys(rule.pattern for mode in program.modes for rule in mode.rules):
        pattern.replace_children(improve_searches)
    for template in () if program.declares_streaming else program.templates:
        guard_existence_tests(template, an)
    plan_walks(program, an, needs)
    find_attribute_makers(program)
    find_repeatable_modes(program, an, needs)
