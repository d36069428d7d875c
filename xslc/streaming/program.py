"""Applies the rewrite to each construct that streams, and tells the modes what they will be given."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr, Location
from xslc.ir.program import Accumulator, Package, Program, Static
from xslc.streaming import consumers, selections
from xslc.streaming.constructs import Assessment, bodies, merge_inputs
from xslc.streaming.consumers import ignores_context_size
from xslc.streaming.copy_elision import elide_copies
from xslc.streaming.expression_rules import CATEGORIES
from xslc.streaming.nodes import Lazy, RuntimeCall, StreamedSource
from xslc.streaming.path_rules import reads
from xslc.streaming.rewriter import VALUE, Rewriter

_RULES = {**selections.RULES, **consumers.RULES}


def hide_groups(program: Program, assessment: Assessment) -> None:
    """Within what is declared streamable, the current group does not reach called templates (XSLT 14.2)."""
    declared: list[Expr] = [
        e.body for e in assessment.instructions if type(e) is i.SourceDocument and e.streamable
    ]
    declared += [rule.template.body for mode in program.modes if mode.streamable for rule in mode.rules]
    declared += [function.body for function in program.functions if function.streamability in CATEGORIES]
    for body in dict.fromkeys(declared):
        for e in body.walk():
            if type(e) is i.ForEachGroup:
                e.hides_group = True


def _streamed_names(package: Package, names: tuple[str, ...] | None) -> tuple[str, ...]:
    def applies(accumulator: Accumulator) -> bool:
        return accumulator.streamable and (names is None or accumulator.name in names)

    return tuple(name for name, accumulator in package.accumulators.items() if applies(accumulator))


class StreamedProgram:
    def __init__(self, program: Program, assessment: Assessment) -> None:
        self.program, self.assessment = program, assessment
        self.rewriter = Rewriter(_RULES, assessment.analysis, Static(program.packages[0]))
        self.streams_source = True

    def user_of_source(self) -> Location | None:
        """The place of a declaration that needs the source as the global context item, if there is one."""
        program = self.program
        if program.global_context_use == "absent" or not any(
            map(self.assessment.streams, program.entry_modes.values())
        ):
            return None
        users = [each.location for each in program.variables if reads(each.value, each.focus.item)]
        if program.global_context_use == "required":
            users.append(Location(program.uri, 1))
        return users[0] if users else None

    def rewrite(self) -> list[Location | None]:
        """Rewrite all that streams, and give the places where something is held in memory all the same."""
        program, streams, r = self.program, self.assessment.streams, self.rewriter
        instructions = self.assessment.instructions
        merged = {found[0] for e in instructions for found in merge_inputs(e)}
        modes = [mode for mode in program.modes if streams(mode)]
        templates = dict.fromkeys(rule.template for mode in modes for rule in mode.rules)
        documents = [
            e for e in instructions if type(e) is i.SourceDocument and streams(e) and e not in merged
        ]
        for body in (*(each.body for each in templates), *(each.body for each in documents)):
            elide_copies(r, body)
        # Inner instructions come first, so that a copy of an outer one has them in their final form.
        for e in reversed(instructions):
            if type(e) is i.SourceDocument and streams(e):
                e.streams = True
                e.accumulators = _streamed_names(e.static.package, e.accumulators)
                if e not in merged:
                    e.body = r.body(e.focus.item, e.body, VALUE, splits=False)
            elif type(e) is x.ForEach and any(streams(found[0]) for found in merge_inputs(e.select)):
                self._merge(e)
        for mode in modes:
            mode.takes_iterators = True
            if self.streams_source:
                mode.streamed = _streamed_names(program.packages[0], mode.accumulators)
        for template in templates:
            template.body = r.body(template.focus.item, template.body, VALUE)
        for function in filter(streams, program.functions):
            first = function.parameters[0]
            if (
                function.streamability == "absorbing"
                and function.body in r.an.facts
                and not first.type.occurrence
            ):
                function.body = r.body(first, function.body, VALUE)
        for owner, name in bodies(program):
            setattr(owner, name, _with_streamed_sources(getattr(owner, name)))
        return r.held

    def _merge(self, e: x.ForEach) -> None:
        """Make each streamed input an iterator, which opens its document when it is first asked."""
        merging, r = e.select, self.rewriter
        assert type(merging) is x.Call
        in_turn = ignores_context_size(e.body, e.focus)
        for document, loop, _ in merge_inputs(merging):
            if self.assessment.streams(document):
                r.origin = document.focus.item
                loop.select = r.iterator(loop.select)
        if not in_turn:
            r.held.append(e.location)
            return
        for source in merging.arguments[0].children():
            inputs = source.children()[0]
            if type(inputs) is x.ForEach and type(opening := inputs.body) is i.SourceDocument:
                opening.body = opening.body.children()[0]
                inputs.body = x.ArrayConstructor([Lazy([opening])], location=inputs.location)
        e.select = RuntimeCall(
            "streamed_merge", merging.arguments[0], merging.function.result, static=merging.static
        )
        e.select.at(merging.location)


def _with_streamed_sources(e: Expr) -> Expr:
    e.replace_children(_with_streamed_sources)
    if type(e) is i.SourceDocument and e.streamable:
        return StreamedSource(e, location=e.location)
    return e
