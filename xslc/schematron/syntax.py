"""The elements of ISO Schematron: which attributes each has, and which children."""

from __future__ import annotations

from typing import NamedTuple

# The code of every error that is Schematron's own, and not XPath's or XSLT's.
INVALID_SCHEMA = "XSLC0005"
NOT_IMPLEMENTED = "XSLC0001"

ALL_PATTERNS = "#ALL"
# Each query binding, with the version of XSLT whose rules it follows.
BINDINGS = {"xslt": "1.0", **dict.fromkeys(("xslt2", "xslt3", "xpath2", "xpath3", "xpath31"), "3.0")}


class ElementSyntax(NamedTuple):
    required: tuple[str, ...]
    optional: frozenset[str]
    # None for mixed content, which is read where it is used.
    children: frozenset[str] | None


def _syntax(required: str = "", optional: str = "", children: str | None = "") -> ElementSyntax:
    kinds = None if children is None else frozenset(children.split())
    return ElementSyntax(tuple(required.split()), frozenset(optional.split()), kinds)


_RICH = "icon see fpi"
_ASSERTION = _syntax("test", f"id flag role severity subject diagnostics properties {_RICH}", None)
ELEMENTS = {
    "schema": _syntax(
        "",
        f"id schemaVersion schematronEdition defaultPhase queryBinding {_RICH}",
        "title ns p let phase pattern diagnostics properties",
    ),
    "ns": _syntax("prefix uri"),
    "title": _syntax(children=None),
    "p": _syntax("", "id class icon", None),
    "let": _syntax("name", "value as", None),
    "phase": _syntax("id", _RICH, "title p let active"),
    "active": _syntax("pattern", children=None),
    "pattern": _syntax("", f"id name abstract is-a documents role {_RICH}", "title p let param rule"),
    "param": _syntax("name value"),
    "rule": _syntax(
        "", f"id context abstract flag role severity subject {_RICH}", "title p let assert report extends"
    ),
    "extends": _syntax("rule"),
    "assert": _ASSERTION,
    "report": _ASSERTION,
    "diagnostics": _syntax(children="diagnostic"),
    "diagnostic": _syntax("id", f"role {_RICH}", None),
    "properties": _syntax(children="property"),
    "property": _syntax("id", "role scheme", None),
}
# What ISO Schematron 2025 adds, and what cannot be ignored without changing the findings.
LATER_ELEMENTS = frozenset(["group", "rules", "library"])
LATER_ATTRIBUTES = frozenset(["when", "from", "visit-each"])
