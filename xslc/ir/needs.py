"""Which templates and modes read which parts of the dynamic context, so that only those are passed."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from xslc.ir.inference import Analyzer
from xslc.ir.program import Mode, Program, Template
from xslc.ir.tail_calls import TailCycles


class Needs:
    def __init__(self, program: Program, an: Analyzer) -> None:
        self.features = an.features
        self.modes_of: dict[Template, list[Mode]] = defaultdict(list)
        for mode in program.modes:
            for rule in mode.rules:
                if mode not in self.modes_of[rule.template][-1:]:
                    self.modes_of[rule.template].append(mode)
        self._facts = an.all_facts
        # The current mode where nothing has set one.
        self.unnamed_mode = next((mode for mode in program.modes if not mode.name), None) or Mode("")
        if self.unnamed_mode not in program.modes:
            program.modes.append(self.unnamed_mode)
        self._callers: dict[Template, list[tuple[object, Any]]] = defaultdict(list)
        for owner, facts in an.all_facts.items():
            for call in facts.calls:
                self._callers[call.template].append((owner, call))
        templates = program.templates
        # The templates that read the current rule, or the current mode, themselves or through a call.
        self.rule = self._spread({each for each in templates if self._facts[each].next_matches}, rule=True)
        self.mode = self._spread({each for each in templates if self._reads_mode(each)})
        self.modes_read = {mode for template in self.mode for mode in self.modes_of.get(template, ())}
        self.counting_modes: set[Mode] = set()
        self._count_positions(program)
        self.tail_cycles = TailCycles(program, self.only_mode)

    def only_mode(self, template: Template | None) -> Mode | None:
        """The current mode within a template, where it is always the same."""
        if template is None or template.name is not None or template.is_attribute_set:
            return None
        modes = self.modes_of.get(template, [])
        return modes[0] if len(modes) == 1 else None

    def _reads_mode(self, template: Template) -> bool:
        applies = any(each.mode is None for each in self._facts[template].applications)
        return applies and self.only_mode(template) is None

    def _spread(self, found: set[Template], rule: bool = False) -> set[Template]:
        waiting = list(found)
        while waiting:
            for owner, call in self._callers.get(waiting.pop(), ()):
                if isinstance(owner, Template) and owner not in found and (call.keeps_rule or not rule):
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
            for owner, facts in self._facts.items():
                passed = [call.focus for call in facts.calls if call.template.focus.is_counted]
                if facts.next_matches and isinstance(owner, Template):
                    mode = self.only_mode(owner)
                    if mode in self.counting_modes or (mode is None and self.counting_modes):
                        passed += [each.focus for each in facts.next_matches]
                references: list[Any] = [reference for focus in passed for reference in focus[1:]]
                for reference in references:
                    changed |= not reference.variable.used
                    reference.variable.used = True
