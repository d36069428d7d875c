"""Finds the patterns of a phase, with abstract patterns instantiated and abstract rules copied in."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from xslc.options import DEFAULT_PHASE
from xslc.schematron.assembly import Element
from xslc.schematron.syntax import ALL_PATTERNS, INVALID_SCHEMA
from xslc.stylesheet.diagnostics import Diagnostics, did_you_mean
from xslc_runtime.model.errors import StaticError

# The param elements of an instance of an abstract pattern, by name.
Parameters = Mapping[str, Element]

_PLACEHOLDER = re.compile(r"\$([\w.-]+)(:[\w.-]+)?")


@dataclass(slots=True)
class ActivePattern:
    element: Element
    # The abstract pattern that it instantiates, or else the element itself.
    definition: Element
    parameters: Parameters
    # Each rule that is not abstract, with its variables and assertions.
    rules: list[tuple[Element, list[Element]]]

    @property
    def documents(self) -> Element | None:
        """The element that names the documents to check, if that is not the source itself."""
        return next(
            (each for each in (self.element, self.definition) if "documents" in each.attributes), None
        )

    @property
    def variables(self) -> list[Element]:
        holders = dict.fromkeys((self.element, self.definition))
        return [each for holder in holders for each in holder.parts("let", "xslt")]


def substitute(text: str, parameters: Parameters) -> str:
    """Put values in place of whole names, so that $line leaves $line-total alone."""

    def value(found: re.Match[str]) -> str:
        whole, start = found[0][1:], found[1]
        name = next((each for each in (whole, start, start.rstrip(".")) if each in parameters), None)
        return found[0] if name is None else parameters[name].attributes["value"] + whole[len(name) :]

    return _PLACEHOLDER.sub(value, text) if parameters and "$" in text else text


def by_id(elements: Iterable[Element]) -> dict[str, Element]:
    return {element.token("id"): element for element in elements if element.token("id")}


def report_missing(what: str, name: str, known: Iterable[str], element: Element, errors: Diagnostics) -> None:
    errors.report(INVALID_SCHEMA, f"there is no {what} '{name}'", element.location, did_you_mean(name, known))


def chosen_phase(schema: Element, name: str) -> Element | None:
    """The phase element that `name` selects, or None if all patterns are active."""
    is_default = name == DEFAULT_PHASE
    if is_default:
        name = schema.token("defaultPhase") or ALL_PATTERNS
    phases = by_id(schema.parts("phase"))
    if name != ALL_PATTERNS and name not in phases:
        known = f"its phases are {', '.join(phases)}" if phases else "it has none"
        code = INVALID_SCHEMA if is_default else "XSLC0002"
        raise StaticError(code, f"the schema has no phase '{name}'; {known}", *schema.location[:2])
    return phases.get(name)


def active_patterns(schema: Element, phase: Element | None, errors: Diagnostics) -> list[ActivePattern]:
    patterns = [each for each in schema.parts("pattern") if not each.is_abstract]
    abstract = by_id(each for each in schema.parts("pattern") if each.is_abstract)
    if not patterns:
        errors.report(INVALID_SCHEMA, "the schema has no pattern, so it would check nothing", schema.location)
    if phase is not None:
        known = by_id(patterns)
        for active in phase.parts("active"):
            if active.token("pattern") not in known:
                report_missing("pattern", active.token("pattern"), known, active, errors)
        names = {active.token("pattern") for active in phase.parts("active")}
        patterns = [each for each in patterns if each.token("id") in names]
    found = []
    for pattern in patterns:
        definition = abstract.get(pattern.token("is-a")) if "is-a" in pattern.attributes else pattern
        if definition is None:
            report_missing("abstract pattern", pattern.token("is-a"), abstract, pattern, errors)
            continue
        for stray in pattern.parts("param" if definition is pattern else "rule"):
            message = f"a pattern {'without' if definition is pattern else 'with'} is-a has no {stray.kind}"
            errors.report(INVALID_SCHEMA, message, stray.location)
        parameters = {each.token("name"): each for each in reversed(pattern.parts("param"))}
        found.append(ActivePattern(pattern, definition, parameters, [*_rules(definition, errors)]))
    return found


def _rules(pattern: Element, errors: Diagnostics) -> Iterator[tuple[Element, list[Element]]]:
    abstract = by_id(rule for rule in pattern.parts("rule") if rule.is_abstract)
    for rule in pattern.parts("rule"):
        if rule.is_abstract:
            continue
        if "context" in rule.attributes:
            yield rule, [*_members((rule,), abstract, errors)]
        else:
            errors.report(INVALID_SCHEMA, "a rule that is not abstract needs a context", rule.location)


def _members(
    rules: tuple[Element, ...], abstract: Mapping[str, Element], errors: Diagnostics
) -> Iterator[Element]:
    """The variables and assertions of the last of these rules, each of which extends the next."""
    for child in rules[-1].parts("let", "xslt", "assert", "report", "extends"):
        if child.kind != "extends":
            yield child
        elif (name := child.token("rule")) not in abstract:
            report_missing("abstract rule in this pattern with the id", name, abstract, child, errors)
        elif abstract[name] in rules:
            errors.report(INVALID_SCHEMA, f"the rule '{name}' extends itself", child.location)
        else:
            yield from _members((*rules, abstract[name]), abstract, errors)
