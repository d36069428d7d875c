"""The lines of a module that coverage counts: those of the elements that xslc.stylesheet.probes marks.

They are found from the file alone, since a module often cannot be compiled without the others.
"""

from __future__ import annotations

from collections.abc import Iterator

from lxml import etree

from xslc.insight.survey import line_of
from xslc.schematron_namespaces import SCHEMATRON, is_schematron
from xslc.stylesheet.syntax import XSLT
from xslc_runtime.input.access import Access
from xslc_runtime.input.stylesheet_reader import StylesheetReader

_PRAGMA = "pragma: no cover"
# These do not run by themselves, though their content may.
_PARTS = frozenset(
    XSLT + name
    for name in (
        *("stylesheet", "transform", "package", "use-package", "override", "accumulator", "accumulator-rule"),
        *("attribute-set", "key", "param", "with-param", "sort", "merge-source", "merge-key"),
    )
)
_DECLARATIONS = _PARTS | {XSLT + "template", XSLT + "function", XSLT + "variable"}
_CONTAINERS = frozenset(
    XSLT + name for name in ("stylesheet", "transform", "package", "use-package", "override")
)


def statement_lines(path: str) -> tuple[set[int], set[int]]:
    """The lines that count, and those that a comment `pragma: no cover` before an element leaves out."""
    root, _ = StylesheetReader(Access.trusted()).principal(path)
    lines: tuple[set[int], set[int]] = set(), set()
    top = next(root.iter(XSLT + "stylesheet", XSLT + "transform", XSLT + "package"), root)
    for element, is_excluded in (_schema_statements if is_schematron(root.tag) else _statements)(top, False):
        lines[is_excluded].add(line_of(element))
    return lines


def _has_pragma(element: etree._Element) -> bool:
    before = element.getprevious()
    return isinstance(before, etree._Comment) and _PRAGMA in (before.text or "")


def _schema_statements(element: etree._Element, is_excluded: bool) -> Iterator[tuple[etree._Element, bool]]:
    """A rule runs when it fires, an assertion when it is tested, and a diagnostic when it is given."""
    is_excluded |= _has_pragma(element)
    kind = str(element.tag).removeprefix(SCHEMATRON)
    if kind in ("let", "assert", "report", "diagnostic", "property") or "context" in element.attrib:
        yield element, is_excluded
    for child in element.iterchildren(SCHEMATRON + "*", XSLT + "*"):
        if child.tag in _DECLARATIONS:
            yield from _statements(child, is_excluded)
        elif not (kind == "schema" and child.tag == SCHEMATRON + "let"):
            # The schema's own variables are parameters, which do not count in a stylesheet either.
            yield from _schema_statements(child, is_excluded)


def _statements(element: etree._Element, is_excluded: bool) -> Iterator[tuple[etree._Element, bool]]:
    is_excluded |= _has_pragma(element)
    if element.tag not in _PARTS:
        yield element, is_excluded
    for child in element.iterchildren("{*}*"):
        is_static = child.get("static", "").strip() in ("yes", "true", "1") and child.tag in _DECLARATIONS
        if element.tag in _CONTAINERS and (child.tag not in _DECLARATIONS or is_static):
            continue
        # A fallback runs only where its instruction is unknown, and an abstract component never does.
        if child.tag in (XSLT + "context-item", XSLT + "fallback") or child.get("visibility") == "abstract":
            continue
        yield from _statements(child, is_excluded)
