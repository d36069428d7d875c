"""Declarations that hold no expressions: decimal formats, space stripping and namespace aliases."""

from __future__ import annotations

import unicodedata

from xslc.stylesheet.names import NameTest, name_test, tokens
from xslc.stylesheet.precedence import by_name, by_precedence, merged
from xslc.stylesheet.syntax import ELEMENTS
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Unit
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.values.atomic import XML_NAMESPACE

_PICTURE_CHARACTERS = {
    "decimal-separator": ".",
    "grouping-separator": ",",
    "exponent-separator": "e",
    "percent": "%",
    "per-mille": "\u2030",
    "digit": "#",
    "pattern-separator": ";",
}


def read_decimal_formats(unit: Unit) -> None:
    known = ELEMENTS["decimal-format"].attributes.keys() - {"name"}
    for name, nodes in by_name(unit.declarations["decimal-format"]).items():
        given = [
            (node, {key: value for key, value in node.attributes.items() if key in known}) for node in nodes
        ]
        properties = unit.package.decimal_formats[name] = merged(given, unit, "XTSE1290")
        if unit.reads_as_libxslt(nodes[-1]):
            # libxslt lets a character have two roles, as a decimal comma has if nothing else is declared.
            continue
        zero = properties.get("zero-digit", "0")
        if unicodedata.decimal(zero, None) != 0:
            unit.report(
                "XTSE1295", f"zero-digit must be a digit whose value is zero, not '{zero}'", nodes[-1]
            )
            continue
        taken = {chr(ord(zero) + value): "a digit" for value in range(10)}
        for role, default in _PICTURE_CHARACTERS.items():
            character = properties.get(role, default)
            if taken.setdefault(character, role) != role:
                unit.report("XTSE1300", f"'{character}' is both {taken[character]} and {role}", nodes[-1])


def read_space_rules(unit: Unit) -> None:
    ranked: list[tuple[int, int, NameTest, bool]] = []
    chosen: dict[tuple[int, NameTest], bool] = {}
    for node in unit.declarations["strip-space"]:
        strip = node.kind == "strip-space"
        for token in tokens(node.attributes["elements"]):
            try:
                test = name_test(token, node.static.namespaces, node.static.element_namespace)
            except StaticError as error:
                unit.errors.add_or_ignore(error, node)
                continue
            if chosen.setdefault((node.precedence, test), strip) != strip:
                message = f"{token} is in both xsl:strip-space and xsl:preserve-space"
                unit.errors.report_or_tolerate("XTSE0270", message, node)
                continue
            ranked.append((node.precedence, -test.count(None), test, strip))
    ranked.sort(key=lambda rule: rule[:2])
    if any(strip for *_, strip in ranked):
        unit.package.space_rules = tuple((*test, strip) for _, _, test, strip in reversed(ranked))


def read_namespace_aliases(unit: Unit) -> None:
    precedences: dict[str, int] = {}
    for node in reversed(by_precedence(unit.declarations["namespace-alias"])):
        literal, target = _binding(node, "stylesheet-prefix", unit), _binding(node, "result-prefix", unit)
        if literal is None or target is None:
            continue
        best = unit.aliases.setdefault(literal[1], target)
        if precedences.setdefault(literal[1], node.precedence) == node.precedence and best[1] != target[1]:
            message = f"the namespace '{literal[1]}' is an alias of two namespaces"
            unit.errors.report_or_tolerate("XTSE0810", message, node)
            unit.aliases[literal[1]] = target


def _binding(node: Node, attribute: str, unit: Unit) -> tuple[str, str] | None:
    prefix = node.attributes[attribute].removeprefix("#default")
    uri = {"": "", "xml": XML_NAMESPACE, **node.static.namespaces}.get(prefix)
    if uri is None:
        error = StaticError("XTSE0812", f"the prefix '{prefix}' is not bound to a namespace")
        unit.errors.add_or_ignore(error, node)
        return None
    return prefix, uri
