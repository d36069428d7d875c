"""Finds which templates and modes read which parts of the dynamic context, so that only those are passed."""

from __future__ import annotations

from collections import defaultdict

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.program import Mode, Program, Template
from xslc.ir.tail_calls import TailCycles


def find_context_use(program: Program) -> None:
    program.context_use = ContextUse(program)


class Invocations:
    """The instructions by which one component reaches templates."""

    def __init__(self) -> None:
        self.calls: list[i.CallTemplate] = []
        self.applications: list[i.ApplyTemplates] = []
        self.next_matches: list[i.NextMatch] = []


class ContextUse:
    def __init__(self, program: Program) -> None:
        # The names of the Inherited parts of the context that anything reads, and the rarer features in use.
        self.features: set[str] = set()
        self.invocations: dict[object, Invocations] = defaultdict(Invocations)
        self._callers: dict[Template, list[tuple[object, i.CallTemplate]]] = defaultdict(list)
        self._survey(program)
        if program.disables_escaping:
            self.features.add("disable-output-escaping")
        self.modes_of: dict[Template, list[Mode]] = defaultdict(list)
        for mode in program.modes:
            for rule in mode.rules:
                if mode not in self.modes_of[rule.template][-1:]:
                    self.modes_of[rule.template].append(mode)
        # The current mode where nothing has set one.
        self.unnamed_mode = next((mode for mode in program.modes if not mode.name), None) or Mode("")
        if self.unnamed_mode not in program.modes:
            program.modes.append(self.unnamed_mode)
        # The templates that read the current rule, or the current mode, themselves or through a call.
        templates = program.templates
        matching = {each for each in templates if self.invocations[each].next_matches}
        self.rule_readers = self._with_callers(matching, of_rule=True)
        mode_readers = self._with_callers({each for each in templates if self._reads_mode(each)})
        self.modes_read = {mode for template in mode_readers for mode in self.modes_of.get(template, ())}
        self.counting_modes: set[Mode] = set()
        self._count_positions(program)
        self.tail_cycles = TailCycles(program, self.only_mode)

    def only_mode(self, template: Template | None) -> Mode | None:
        """The current mode within a template, where it is always the same."""
        if template is None or template.name is not None or template.is_attribute_set:
            return None
        modes = self.modes_of.get(template, [])
        return modes[0] if len(modes) == 1 else None

    def _survey(self, program: Program) -> None:
        for owner, root in program.expressions():
            for e in root.find(i.CallTemplate, i.ApplyTemplates, i.NextMatch, x.Inherited, i.ResultDocument):
                if type(e) is i.CallTemplate:
                    self.invocations[owner].calls.append(e)
                    self._callers[e.template].append((owner, e))
                elif type(e) is i.ApplyTemplates:
                    self.invocations[owner].applications.append(e)
                elif type(e) is i.NextMatch:
                    self.invocations[owner].next_matches.append(e)
                else:
                    self.features.add(e.name if type(e) is x.Inherited else "result-document")

    def _reads_mode(self, template: Template) -> bool:
        applies = any(each.mode is None for each in self.invocations[template].applications)
        return applies and self.only_mode(template) is None

    def _with_callers(self, found: set[Template], of_rule: bool = False) -> set[Template]:
        waiting = list(found)
        while waiting:
            for owner, call in self._callers.get(waiting.pop(), ()):
                if isinstance(owner, Template) and owner not in found and (call.keeps_rule or not of_rule):
                    found.add(owner)
                    waiting.append(owner)
        return found

    def _count_positions(self, program: Program) -> None:
        """Position and size travel together, to each template that reads either."""
        changed = True
        while changed:
            changed = False
            self.counting_modes = {
                mode for mode in program.modes if any(rule.template.focus.is_counted for rule in mode.rules)
            }
            for owner, own in self.invocations.items():
                passed = [call.focus for call in own.calls if call.template.focus.is_counted]
                if own.next_matches and isinstance(owner, Template):
                    mode = self.only_mode(owner)
                    if mode in self.counting_modes or (mode is None and self.counting_modes):
                        passed += [each.focus for each in own.next_matches]
                for variable in [each for focus in passed for count in focus[1:] for each in count.free]:
                    changed |= not variable.used
                    variable.used = True
