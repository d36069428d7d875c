"""What the warnings need to know of a whole program, gathered in one walk before inference."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from lxml import etree

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr, Location
from xslc.ir.program import Mode, Program, Template
from xslc.schematron_namespaces import is_schematron
from xslc.stylesheet.syntax import XSLT
from xslc_runtime.input.inputs import Source
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.tree.source import source_line

_REFERENCE = re.compile(r"\$\s*(?:Q\{[^}]*\}|[\w.-]+:(?=\w))?([\w.\-\u00b7]+)")


class Finding(NamedTuple):
    """A warning. `kind` is the name by which `xslc check --ignore` knows it."""

    location: Location
    kind: str
    message: str


class Survey:
    def __init__(self, program: Program, reader: StylesheetReader) -> None:
        self.program = program
        self._reader = reader
        # Under None, those in the current mode.
        self.applications: dict[Mode | None, list[i.ApplyTemplates]] = defaultdict(list)
        self.invocations: list[tuple[object, i.ApplyTemplates | i.CallTemplate | i.NextMatch]] = []
        self.bindings: list[x.Let] = []
        self.referenced: set[object] = set()
        for owner, root in program.expressions():
            for e in root.walk():
                self._note(owner, e)
        next_matches = [(owner, e) for owner, e in self.invocations if isinstance(e, i.NextMatch)]
        # The templates that reach xsl:next-match or xsl:apply-imports, and those that reach the latter.
        self.calling_next_match = self._with_callers({owner for owner, _ in next_matches})
        self.applying_imports = self._with_callers({owner for owner, e in next_matches if e.imports_only})

    def _note(self, owner: object, e: Expr) -> None:
        if isinstance(e, x.Reference | x.GlobalReference):
            self.referenced.add(e.variable)
        elif isinstance(e, x.Let):
            self.bindings.append(e)
        elif isinstance(e, i.ApplyTemplates | i.CallTemplate | i.NextMatch):
            self.invocations.append((owner, e))
            if isinstance(e, i.ApplyTemplates):
                self.applications[e.mode].append(e)

    def _with_callers(self, found: set[object]) -> set[object]:
        calls = [
            (owner, e.template) for owner, e in self.invocations if type(e) is i.CallTemplate and e.keeps_rule
        ]
        while more := {owner for owner, callee in calls if callee in found} - found:
            found |= more
        return found

    @cached_property
    def _elements(self) -> dict[tuple[str | None, int], list[etree._Element]]:
        """The stylesheet's elements, by URI and line.

        They include what the IR lacks: fallbacks, overridden templates, and what use-when drops.
        """
        elements: dict[tuple[str | None, int], list[etree._Element]] = defaultdict(list)
        for uri in sorted(self._reader.modules):
            root, _ = self._reader.principal(Source(self._reader.files[uri], base_uri=uri or None))
            for element in root.iter("{*}*"):
                elements[uri or None, line_of(element)].append(element)
        return elements

    def elements_at(self, location: Location, kind: str, namespace: str = XSLT) -> list[etree._Element]:
        return [each for each in self._elements.get(location[:2], ()) if each.tag == namespace + kind]

    def is_declaration(self, location: Location, kind: str) -> bool:
        return bool(self.elements_at(location, kind))

    def is_schematron(self, template: Template) -> bool:
        return any(is_schematron(each.tag) for each in self._elements.get(template.location[:2], ()))

    def is_for_all_modes(self, template: Template) -> bool:
        found = self.elements_at(template.location, "template")
        return any(
            each.get("mode", "").strip() == "#all" and each.get("match") == template.match for each in found
        )

    def _all_elements(self) -> Iterator[etree._Element]:
        return (element for elements in self._elements.values() for element in elements)

    @cached_property
    def modes_mentioned(self) -> set[str]:
        """The local names of the modes that any xsl:apply-templates names, even one that use-when drops."""
        tokens = (
            each.get("mode", "") for each in self._all_elements() if each.tag == XSLT + "apply-templates"
        )
        return {re.split("[:}]", token.strip())[-1] for token in tokens}

    @cached_property
    def variables_mentioned(self) -> set[str]:
        return variables_in(self._all_elements())


def line_of(element: etree._Element) -> int:
    """The line that the compiler gives an element: one from an entity has at least that of its parent."""
    return max(source_line(each) or 0 for each in (element, *element.iterancestors()))


def variables_in(elements: Iterator[etree._Element]) -> set[str]:
    """The local names of all that looks like a variable reference, in these elements or their tails."""
    texts = (
        text for each in elements for text in (*each.values(), each.text, each.tail) if text and "$" in text
    )
    return {name for text in texts for name in _REFERENCE.findall(text)}
