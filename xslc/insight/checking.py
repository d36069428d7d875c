"""The warnings of `xslc check`: what is allowed, but is seldom meant."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from xslc.insight.rule_warnings import mode_warnings, rule_warnings
from xslc.insight.survey import Finding, Survey, variables_in
from xslc.insight.wording import local, place
from xslc.ir import instructions as i
from xslc.ir.program import Mode, Program, Template
from xslc.schematron_namespaces import SCHEMATRON
from xslc_runtime.input.stylesheet_reader import StylesheetReader

KINDS = (
    "never-wins",
    "tie",
    "mode-without-rules",
    "mode-never-applied",
    "unused-variable",
    "tunnel",
    "other",
)


def find_warnings(program: Program, reader: StylesheetReader) -> list[Finding]:
    """All the warnings, ordered by file and line. Inference must not have run yet."""
    survey = Survey(program, reader)
    found = [Finding(location, "other", message) for location, message in program.warnings]
    for find in (rule_warnings, mode_warnings, _unused_variables, _tunnel_mismatches):
        found += find(survey)
    # A module that is imported twice has its warnings once.
    distinct = {(each.location.uri or "", each.location.line, each.message): each for each in found}
    return [distinct[key] for key in sorted(distinct)]


def _unused_variables(survey: Survey) -> Iterator[Finding]:
    """Warn of unused variables. Parameters and public variables are an interface, and are skipped."""
    for binding in survey.bindings:
        location, name = binding.location, local(binding.variable.name)
        if location is None or binding.variable in survey.referenced:
            continue
        if location.expression is not None:
            yield Finding(location, "unused-variable", f"the variable ${name} is never used")
        for element in survey.elements_at(location, "let", SCHEMATRON):
            # The rule may be extended by others, which read it.
            if element.get("name") == name and name not in survey.variables_mentioned:
                yield Finding(location, "unused-variable", f"the variable ${name} is never used")
        for element in survey.elements_at(location, "variable"):
            scope = (each for sibling in element.itersiblings() for each in sibling.iter())
            if element.get("name", "").endswith(name) and name not in variables_in(scope):
                yield Finding(location, "unused-variable", f"the variable ${name} is never used")
    for variable in survey.program.variables:
        name = local(variable.name)
        if variable in survey.referenced or name in survey.variables_mentioned:
            continue
        lets = survey.elements_at(variable.location, "let", SCHEMATRON)
        for element in (*survey.elements_at(variable.location, "variable"), *lets):
            is_exposed = any(True for _ in element.getroottree().getroot().iterchildren("{*}expose"))
            is_private = element.get("visibility", "public" if is_exposed else "private") == "private"
            if is_private and element.get("name", "").endswith(name):
                yield Finding(
                    variable.location, "unused-variable", f"the global variable ${name} is never used"
                )


def _tunnel_mismatches(survey: Survey) -> Iterator[Finding]:
    modes_of: dict[object, list[Mode]] = defaultdict(list)
    # By mode or named template, by the parameter's name and whether it tunnels: its first declaration.
    declared: dict[object, dict[tuple[str, bool], i.Parameter]] = defaultdict(dict)
    for mode in survey.program.modes:
        for rule in mode.rules:
            modes_of[rule.template].append(mode)
    for template in survey.program.templates:
        for receiver in (None, template, *modes_of[template]):
            for parameter in template.parameters:
                declared[receiver].setdefault((parameter.name, parameter.tunnel), parameter)

    def receivers(owner: object, e: i.ApplyTemplates | i.CallTemplate | i.NextMatch) -> list[Mode | Template]:
        if isinstance(e, i.CallTemplate):
            return [e.template]
        return [e.mode] if isinstance(e, i.ApplyTemplates) and e.mode else [*modes_of[owner]]

    passings = [
        (each, to) for owner, e in survey.invocations for each in e.parameters for to in receivers(owner, e)
    ]
    # A tunnel parameter can go anywhere, which None stands for.
    passed = {(each.name, each.tunnel, None if each.tunnel else to) for each, to in passings}
    for each, to in passings:
        other = declared[to].get((each.name, not each.tunnel))
        is_taken = (each.name, each.tunnel) in declared[None if each.tunnel else to]
        is_other_given = (each.name, not each.tunnel, to if each.tunnel else None) in passed
        if other and other.location and each.location and not (is_taken and is_other_given):
            kinds = ("an ordinary", "a tunnel")
            message = (
                f"${local(each.name)} is passed as {kinds[each.tunnel]} parameter,"
                f" but {place(*other.location[:2])} declares {kinds[other.tunnel]} one,"
                ' which does not get this value: give both tunnel="yes", or neither'
            )
            yield Finding(each.location, "tunnel", message)
