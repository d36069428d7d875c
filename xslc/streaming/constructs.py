"""The constructs that are declared streamable, and which of them are so (XSLT 19.10)."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr, Location
from xslc.ir.program import Accumulator, Function, Program, Rule, Template
from xslc.streaming import expression_rules, instruction_rules, path_rules
from xslc.streaming.analysis import Analysis
from xslc.streaming.expression_rules import CATEGORIES
from xslc.streaming.facts import (
    CLIMBING,
    CRAWLING,
    DOCUMENT,
    GROUNDED,
    NAVIGATION,
    NODES,
    STRIDING,
    Facts,
    NotStreamable,
    kinds_of,
    usage_for,
)
from xslc.streaming.path_rules import match_type

_RULES = {**expression_rules.RULES, **path_rules.RULES, **instruction_rules.RULES}
# The postures that a function's result may have, and whether its body may consume.
_RESULTS = {
    "absorbing": ((GROUNDED,), True),
    "inspection": ((GROUNDED,), False),
    "filter": ((STRIDING, GROUNDED), False),
    "shallow-descent": ((STRIDING,), True),
    "deep-descent": ((CRAWLING, STRIDING, GROUNDED), True),
    "ascent": ((CLIMBING, GROUNDED), False),
}


def bodies(program: Program) -> Iterator[tuple[object, str]]:
    """Each component's expressions that may hold instructions, as an owner and the name of its field."""
    for template in program.templates:
        yield from ((parameter, "default") for parameter in template.parameters)
        yield template, "body"
    yield from ((function, "body") for function in program.functions)
    yield from ((variable, "value") for variable in program.variables)
    for package in program.packages:
        yield from ((each, "use") for key in package.keys.values() for each in key.definitions)
        yield from ((rule, "select") for each in package.accumulators.values() for rule in each.rules)


def merge_inputs(e: Expr) -> Iterator[tuple[i.SourceDocument, x.ForEach, bool]]:
    """For xsl:merge: each for-each-source, its loop over the selected items, and its sort-before-merge."""
    if type(e) is x.Call and e.function.name == "xslc:merge":
        for source in e.arguments[0].children():
            inputs, _, sorts = source.children()
            if type(inputs) is x.ForEach and type(document := inputs.body) is i.SourceDocument:
                loop = document.body.children()[0]
                assert type(loop) is x.ForEach
                yield document, loop, type(sorts) is x.Literal and sorts.value


def quoted_expression(location: Location | None) -> str:
    if location is None or location.expression is None:
        return "this instruction"
    text = " ".join((location.expression[location.start : location.end] or location.expression).split())
    return f'"{text if len(text) <= 80 else text[:77] + "..."}"'


class Assessment:
    """Assesses every construct of a program that is declared streamable.

    `faults` says why some are not streamable. `streams` tells whether one is, with all that it relies on.
    """

    def __init__(self, program: Program) -> None:
        self.analysis = Analysis(_RULES)
        self.analysis.compatible = program.compatible_instructions
        self.faults: list[tuple[Location, str]] = []
        # Why constructs that are guaranteed streamable run in memory all the same.
        self.fallbacks: list[tuple[Location, str]] = []
        self._failed: set[object] = set()
        self._relies_on: dict[object, set[object]] = {}
        self.instructions = [node for owner, name in bodies(program) for node in getattr(owner, name).walk()]
        self._accumulators = [each for package in program.packages for each in package.accumulators.values()]
        modes = [mode for mode in program.modes if mode.streamable]
        self._rules_of: dict[Template, list[Rule]] = {}
        for rule in (rule for mode in modes for rule in mode.rules):
            self._rules_of.setdefault(rule.template, []).append(rule)
        for mode in modes:
            self._relies_on[mode] = {*mode.rules, *self._applicable(mode.accumulators)}
            for rule in mode.rules:
                self._check(rule, "template rule", rule.template.location, partial(self._rule, rule))
                self._relies_on[rule].discard("the current mode")
        self._relies_on["the current mode"] = {*program.modes}
        self._failed.update(mode for mode in program.modes if not mode.streamable)
        for function in program.functions:
            if function.streamability in CATEGORIES:
                self._check(function, "function", function.location, partial(self._function, function))
        for template in program.templates:
            if template.streamable:
                self._check(template, "attribute set", template.location, partial(self._set, template))
        for each in self._accumulators:
            if each.streamable:
                self._check(each, "accumulator", each.location, partial(self._accumulator, each))
        self._check_documents()
        self._spread_failures()

    def streams(self, construct: object) -> bool:
        return construct in self._relies_on and construct not in self._failed

    def _applicable(self, names: tuple[str, ...] | None) -> list[Accumulator]:
        return [
            each for each in self._accumulators if each.streamable and (names is None or each.name in names)
        ]

    def _check_documents(self) -> None:
        merged = {found[0]: found for e in self.instructions for found in merge_inputs(e)}
        for e in self.instructions:
            if type(e) is i.SourceDocument and e.streamable:
                assert e.location is not None
                if e in merged:
                    self._check(e, "xsl:merge-source", e.location, partial(self._merge_source, *merged[e]))
                    self._check_merge_accumulators(e, e.location)
                else:
                    self._check(e, "xsl:source-document", e.location, partial(self._document, e))
                self._relies_on[e].update(self._applicable(e.accumulators))

    def _check_merge_accumulators(self, e: i.SourceDocument, place: Location) -> None:
        """A source that names an accumulator which cannot stream is read whole, to spare XTDE3362."""
        for name in e.accumulators or ():
            if not e.static.package.accumulators[name].streamable:
                self._failed.add(e)
                self.fallbacks.append((place, f"the accumulator {name} is not declared streamable"))

    def _check(self, construct: object, noun: str, place: Location, assess: Callable[[], None]) -> None:
        an = self.analysis
        an.relies_on = self._relies_on[construct] = set()
        an.bindings = {}
        try:
            assess()
        except NotStreamable as fault:
            self._failed.add(construct)
            message = f"the {noun} cannot be streamed: {quoted_expression(fault.location)} {fault.reason}"
            if (fault.location or place, message) not in self.faults:
                self.faults.append((fault.location or place, message))

    def _spread_failures(self) -> None:
        while (
            more := {each for each, needs in self._relies_on.items() if needs & self._failed} - self._failed
        ):
            self._failed |= more

    def _grounded(self, body: Expr) -> Facts:
        facts = self.analysis.of(body)
        if not facts.is_grounded:
            raise NotStreamable(body, "returns streamed nodes, which do not last (use xsl:copy-of)")
        return facts

    def _require_motionless(self, e: Expr) -> None:
        if self._grounded(e).consumes:
            raise NotStreamable(e, "reads a node's content where only its name and attributes are at hand")

    def _rule(self, rule: Rule) -> None:
        an, template = self.analysis, rule.template
        # One template may have several rules, and its body is assessed for all of them.
        kinds = 0
        for each in self._rules_of[template]:
            kinds |= match_type(an, each.pattern)
        with an.focused(template.focus, Facts(STRIDING if kinds & NODES else GROUNDED, False, kinds)):
            for parameter in template.parameters:
                self._require_motionless(parameter.default)
            an.after = "consumes"
            self._grounded(template.body)

    def _document(self, e: i.SourceDocument) -> None:
        with self.analysis.focused(e.focus, Facts(STRIDING, False, DOCUMENT), "consumes"):
            self._grounded(e.body)

    def _merge_source(self, e: i.SourceDocument, loop: x.ForEach, sorts: bool) -> None:
        if sorts:
            raise NotStreamable(e, "sorts before it merges")
        select = loop.select.children()[0]
        with self.analysis.focused(e.focus, Facts(STRIDING, False, DOCUMENT)):
            self.analysis.of(loop.select)
        if self.analysis.facts[select].posture not in (STRIDING, GROUNDED):
            raise NotStreamable(select, "may select ancestors or nested nodes (try outermost())")

    def _function(self, function: Function) -> None:
        an, category, parameter = self.analysis, function.streamability, function.parameters[0]
        if usage_for(parameter.type) is not NAVIGATION:
            return
        many = parameter.type.allows_many
        if many and category != "absorbing":
            raise NotStreamable(
                function.body, f"takes several nodes, which a function that is {category} cannot"
            )
        posture = CLIMBING if category == "ascent" else STRIDING
        an.focus, an.after = None, "consumes"
        an.bind(parameter, Facts(posture, many, kinds_of(parameter.type)), "parameter")
        facts = an.of(function.body)
        postures, may_consume = _RESULTS[category]
        if facts.posture not in postures or (facts.consumes and not may_consume):
            found = f"{facts.posture.value} and {'consuming' if facts.consumes else 'motionless'}"
            raise NotStreamable(function.body, f"is {found}, which a function that is {category} cannot be")

    def _set(self, template: Template) -> None:
        with self.analysis.focused(template.focus, Facts(STRIDING)):
            self._require_motionless(template.body)

    def _accumulator(self, accumulator: Accumulator) -> None:
        an = self.analysis
        with an.focused(accumulator.focus, Facts(STRIDING, False, DOCUMENT)):
            self._require_motionless(accumulator.initial)
        for rule in accumulator.rules:
            context = Facts(STRIDING, False, match_type(an, rule.pattern))
            with an.focused(rule.focus, context, "is motionless" if rule.at_end else None):
                self._require_motionless(rule.select)
