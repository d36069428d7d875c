"""Every step between the front end and the code generator, in the order in which they run.

A required step gives the IR a form that later ones rely on. The others are optimization passes. Each can be
switched off by its name, and none changes a result, so a module made without them is the reference.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import cache
from typing import NamedTuple

from xslc.ir.context_use import find_context_use
from xslc.ir.deferral import defer_errors, find_failing_arguments
from xslc.ir.inference.components import infer_types
from xslc.ir.program import Function, Program, Template
from xslc.ir.validation import lower_validation
from xslc.ir.verifier import Verifier
from xslc.optimize.absent_names import guard_existence_tests
from xslc.optimize.adjacent_text import merge_adjacent_text
from xslc.optimize.alternatives import merge_alternatives
from xslc.optimize.constants import fold_constants
from xslc.optimize.conversions import push_conversions
from xslc.optimize.counts import simplify_counts
from xslc.optimize.descendants import shorten_descents
from xslc.optimize.guards import find_guards
from xslc.optimize.name_tests import compute_names, narrow_steps
from xslc.optimize.numbers import simplify_numbers
from xslc.optimize.overlaps import skip_overlaps, skip_sorted_overlaps
from xslc.optimize.parameters import infer_parameters
from xslc.optimize.paths import merge_steps
from xslc.optimize.pattern_sets import keep_pattern_sets
from xslc.optimize.positions import select_by_position
from xslc.optimize.repeatable_modes import find_repeatable_modes
from xslc.optimize.searches import improve_searches
from xslc.optimize.sharing import share_values
from xslc.optimize.sinking import sink_variables
from xslc.optimize.sorts import drop_sorts
from xslc.optimize.start_tags import find_attribute_makers
from xslc.optimize.string_variables import hold_trees_as_strings
from xslc.optimize.suffixes import pass_offsets
from xslc.optimize.unused_variables import drop_unused_variables
from xslc.optimize.walks import plan_walks, select_only_elements, simple_rules
from xslc.options import Options, verifies_ir
from xslc_runtime.model.errors import StaticError


class Step(NamedTuple):
    name: str
    run: Callable[[Program], None]
    is_required: bool = False
    # Whether it stays on under trace, profile and coverage, which need each instruction as it was written.
    keeps_instructions: bool = False
    # Whether it needs the whole program. Any other step can wait, for a template, until that is called.
    is_global: bool = False


STEPS = (
    Step("validation", lower_validation, is_required=True, is_global=True),
    Step("parameter-types", infer_parameters, is_global=True),
    Step("types", infer_types, is_required=True, is_global=True),
    Step("suffixes", pass_offsets, is_global=True),
    Step("constants", fold_constants),
    Step("unused-variables", drop_unused_variables, keeps_instructions=True),
    Step("descendants", shorten_descents, keeps_instructions=True),
    Step("overlaps", skip_overlaps, keeps_instructions=True),
    Step("name-tests", narrow_steps),
    Step("positions", select_by_position, keeps_instructions=True),
    Step("sorts", drop_sorts, keeps_instructions=True),
    Step("sorted-overlaps", skip_sorted_overlaps),
    Step("paths", merge_steps),
    Step("counts", simplify_counts),
    Step("sinking", sink_variables),
    Step("failing-arguments", find_failing_arguments, is_required=True, is_global=True),
    Step("deferred-errors", defer_errors, is_required=True),
    Step("string-variables", hold_trees_as_strings),
    Step("conversions", push_conversions, keeps_instructions=True),
    Step("numbers", simplify_numbers),
    Step("adjacent-text", merge_adjacent_text),
    Step("pattern-sets", keep_pattern_sets, keeps_instructions=True),
    Step("alternatives", merge_alternatives),
    Step("computed-names", compute_names),
    Step("searches", improve_searches),
    Step("absent-names", guard_existence_tests),
    Step("context-use", find_context_use, is_required=True, is_global=True),
    Step("walks", plan_walks, is_global=True),
    Step("only-elements", select_only_elements),
    Step("start-tags", find_attribute_makers, is_global=True),
    Step("repeatable-modes", find_repeatable_modes, is_global=True),
    Step("guards", find_guards, is_global=True),
    Step("sharing", share_values),
)
PASSES = tuple(step.name for step in STEPS if not step.is_required)


def run_steps(program: Program, until: str | None = None) -> None:
    """Run the steps that are not switched off, up to and including `until`."""
    names = [step.name for step in STEPS]
    _run(STEPS[: names.index(until) + 1] if until else STEPS, program, lambda: program)


def run_first_steps(program: Program) -> Callable[[Template | Function], None]:
    """Run only the global steps on most templates and functions. The result runs the others on one."""
    simple = cache(lambda: simple_rules(program))
    _run(STEPS, program, lambda: program.part(simple(), with_rest=True))
    finished: set[Template | Function] = set(simple())
    remaining = [step for step in STEPS if not step.is_global]

    def finish(component: Template | Function) -> None:
        if component not in finished:
            finished.add(component)
            part = program.part([component])
            _run(remaining, program, lambda: part)

    return finish


def _run(steps: Sequence[Step], program: Program, part: Callable[[], Program]) -> None:
    """`part` gives what the steps that are not global run on."""
    disabled = program.packages[0].disabled_passes
    verifier, is_typed = None, steps[0] is not STEPS[0]
    if verifies_ir():
        verifier = Verifier()
    for step in steps:
        if step.is_required or not (step.name in disabled or "all" in disabled):
            changed = program if step.is_global else part()
            step.run(changed)
            is_typed |= step.name == "types"
            if verifier:
                verifier.verify(changed, step.name, is_typed)


def disabled_passes(options: Options) -> tuple[str, ...]:
    """The passes that these options switch off. Raises StaticError for a name that is none."""
    check_names(options.disabled_passes, ("all", *PASSES))
    if not options.optimize or "all" in options.disabled_passes:
        return ("all",)
    hiding = {step.name for step in STEPS if options.instrument and not step.keeps_instructions}
    return tuple(name for name in PASSES if name in options.disabled_passes or name in hiding)


def check_names(names: Collection[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise StaticError("XSLC0002", f"there is no pass {name!r}; the names are: {', '.join(known)}")
