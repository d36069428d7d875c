"""Finds rules that can never win or that tie, and modes that have no rules or are never applied."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from xslc.insight.shapes import Shape, covers, overlaps, shapes_of
from xslc.insight.survey import Finding, Survey
from xslc.insight.wording import local, mode_label, place, shortened
from xslc.ir.program import Mode, Rule, Template
from xslc.schematron_namespaces import SCHEMATRON
from xslc.xpath.cursor import nearest


class _Alternative(NamedTuple):
    rank: int
    rule: Rule
    shape: Shape


def rule_warnings(survey: Survey) -> Iterator[Finding]:
    """A rule in several modes is reported as never winning only if it wins in none."""
    shadowed_by: dict[Rule, list[Rule | None]] = defaultdict(list)
    for mode in survey.program.modes:
        competing = _ModeRules(mode, survey)
        for rule, alternatives in competing.rules.items():
            shadower = competing.shadowing_rule(alternatives)
            shadowed_by[rule].append(shadower)
            if shadower is None and (later := competing.tie(alternatives)):
                outcome = (
                    "which is an error (XTDE0540)"
                    if mode.fail_on_multiple_match
                    else "and the later one wins"
                )
                message = f"{_named(rule)} ties with {_placed(later)}: both have priority {rule.priority}"
                yield Finding(
                    rule.template.location, "tie", f"{message} and can match the same item, {outcome}"
                )
    imported: dict[Rule, list[Rule]] = defaultdict(list)
    for rule, shadowers in shadowed_by.items():
        if (shadower := shadowers[0]) is None or None in shadowers:
            continue
        if shadower.precedence == rule.precedence:
            why = (
                "wins the tie by coming later"
                if shadower.priority == rule.priority
                else "comes first in the pattern"
                if survey.is_schematron(rule.template)
                else "has a higher priority"
            )
            message = f"{_named(rule)} can never win: {_placed(shadower)} matches all that it does, and {why}"
            yield Finding(rule.template.location, "never-wins", message)
        elif not _is_override(shadower, rule):
            imported[shadower].append(rule)
    for shadower, rules in imported.items():
        more = f" and {len(rules) - 1} more imported rule{'s' * (len(rules) > 2)}" if rules[1:] else ""
        message = f"{_placed(rules[0])}{more} can never win: {_named(shadower)} matches all that"
        message += f" {'they do' if more else 'it does'}, and import precedence outranks any priority"
        yield Finding(shadower.template.location, "never-wins", message)


def _is_override(shadower: Rule, rule: Rule) -> bool:
    """Whether `shadower` repeats the rule's pattern, which is the usual way to replace an import."""
    wide = shapes_of(shadower.pattern)
    return all(shape in wide for shape in shapes_of(rule.pattern))


def _named(rule: Rule) -> str:
    return f'the rule for "{shortened(" ".join(rule.text.split()), 70)}"'


def _placed(rule: Rule) -> str:
    return f"{_named(rule)} at {place(*rule.template.location[:2])}"


class _ModeRules:
    """A mode's rules, with an index by the name in their last step."""

    def __init__(self, mode: Mode, survey: Survey) -> None:
        self.survey = survey
        self.rules: dict[Rule, list[_Alternative]] = {}
        self.by_name: dict[str | None, list[_Alternative]] = defaultdict(list)
        self.all: list[_Alternative] = []
        for rank, rule in enumerate(mode.ranked_rules()):
            shapes = shapes_of(rule.pattern)
            known = [_Alternative(rank, rule, shape) for shape in shapes if shape and shape[0].kinds]
            if len(known) == len(shapes):
                self.rules[rule] = known
            self.all += known
            for each in known:
                self.by_name[each.shape[0].local].append(each)

    def _outranking(self, one: _Alternative) -> list[_Alternative]:
        name = one.shape[0].local
        near = (
            self.all
            if name is None
            else sorted([*self.by_name[name], *self.by_name[None]], key=lambda each: each.rank)
        )
        return [
            each
            for each in near
            if each.rank < one.rank and not self._is_same(each.rule.template, one.rule.template)
        ]

    def _is_same(self, one: Template, other: Template) -> bool:
        """Whether two templates are one, or copies from a module read twice. Those do not compete."""
        if one is other or (one.location, one.match) != (other.location, other.match):
            return one is other
        return (
            sum(each.get("match") == one.match for each in self.survey.elements_at(one.location, "template"))
            < 2
        )

    def shadowing_rule(self, alternatives: list[_Alternative]) -> Rule | None:
        """If each alternative loses all its items to a rule with no xsl:next-match, one of those rules."""
        found = None
        for one in alternatives:
            shadowers = (each.rule for each in self._outranking(one) if covers(each.shape, one.shape))
            found = next(
                (rule for rule in shadowers if rule.template not in self.survey.calling_next_match), None
            )
            if found is None or self._is_reached_past(found, one):
                return None
        return found

    def _is_reached_past(self, shadower: Rule, one: _Alternative) -> bool:
        """Whether an xsl:apply-imports can reach this rule in spite of `shadower`.

        xsl:apply-imports skips the rest of its own level, and the levels that it does not import.
        """
        return any(
            each.rule.template in self.survey.applying_imports
            and each.rule.lowest_import <= one.rule.precedence < each.rule.precedence <= shadower.precedence
            for each in self._outranking(one)
        )

    def tie(self, alternatives: list[_Alternative]) -> Rule | None:
        for one in alternatives:
            outranking = self._outranking(one)
            level = one.rule.precedence, one.rule.priority
            equals = [each for each in outranking if (each.rule.precedence, each.rule.priority) == level]
            above = [each for each in outranking if each not in equals]
            for other in equals:
                # A third rule may settle it, by taking all that one of the two matches.
                if overlaps(other.shape, one.shape) and not any(
                    covers(each.shape, one.shape)
                    or covers(each.shape, other.shape)
                    or _takes_both(each, one, other)
                    for each in above
                ):
                    return other.rule
        return None


def _takes_both(third: _Alternative, one: _Alternative, other: _Alternative) -> bool:
    """Whether it is a rule like note/para[@role], written for where note/para and para[@role] meet."""
    for first, second in ((one.shape, other.shape), (other.shape, one.shape)):
        last, beside = first[0], second[0]
        both = last._replace(
            kinds=last.kinds & beside.kinds,
            uri=beside.uri if last.uri is None else last.uri,
            local=last.local or beside.local,
            conditions=(*last.conditions, *(each for each in beside.conditions if not each.is_positional)),
        )
        if covers(third.shape, (both, *first[1:])):
            return True
    return False


def mode_warnings(survey: Survey) -> Iterator[Finding]:
    program = survey.program
    with_rules = [mode.name for mode in program.modes if mode.name and mode.rules]
    applied = [mode.name for mode in survey.applications if mode and mode.name]
    for mode in program.modes:
        if not mode.name or mode is program.default_mode or mode.name.startswith(SCHEMATRON):
            continue
        uses, label = survey.applications.get(mode, []), mode_label(mode.name)
        own = [rule for rule in mode.rules if not survey.is_for_all_modes(rule.template)]
        is_declared = survey.is_declaration(mode.location, "mode")
        if uses and not own and not is_declared:
            rules = (
                'only the rules for "#all" and the built-in ones' if mode.rules else "only the built-in rules"
            )
            for use in uses:
                message = f"{label} has no rules, so {rules} apply{_suggestion(mode.name, with_rules)}"
                yield Finding(use.location or mode.location, "mode-without-rules", message)
        is_public = is_declared and mode.name in program.entry_modes
        if not uses and own and not is_public and local(mode.name) not in survey.modes_mentioned:
            message = f"no xsl:apply-templates uses {label}, so it runs only as the initial mode"
            first = min(own, key=lambda rule: rule.order).template.location
            yield Finding(
                first,
                "mode-never-applied",
                message + _suggestion(mode.name, [each for each in applied if each not in with_rules]),
            )


def _suggestion(name: str, others: list[str]) -> str:
    near = nearest(name, (each for each in others if each != name and abs(len(each) - len(name)) <= 2))
    return f"; did you mean {local(near)}?" if near else ""
