"""xsl:key (XSLT 20.2)."""

from __future__ import annotations

from xslc.ir.base import Focus
from xslc.ir.program import Key, KeyDefinition
from xslc.stylesheet.constructor import content
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.names import display_name
from xslc.stylesheet.standard_attributes import known_collation
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Unit
from xslc_runtime.model.values.atomic import WHITESPACE


def lower_keys(unit: Unit) -> None:
    for node in unit.declarations["key"]:
        composite, collation = node.flag("composite"), _collation(node, unit)
        key = unit.package.keys.setdefault(node.name, Key(node.name, [], composite, collation))
        disagreement = f"the declarations of the key {display_name(node.name)} disagree on"
        if key.collation != collation:
            unit.report("XTSE1220", f"{disagreement} the collation", node)
        if key.composite != composite:
            unit.report("XTSE1222", f"{disagreement} composite", node)
        if ("use" in node.attributes) == bool(node.children):
            unit.report("XTSE1205", "xsl:key needs either a use attribute or content", node)
        environment, focus = Environment.top_level(unit, node, lacks_output_uri=True), Focus()
        pattern, inner = environment.pattern(node, "match"), environment.focused(focus)
        use = inner.optional_expression(node, "use") or content(node, inner)
        key.definitions.append(KeyDefinition(pattern, focus, use, node.static.compatible, node.location))
    # One declaration with XSLT 1.0 behaviour makes all of that name compare strings (XSLT 20.2.2).
    for key in unit.package.keys.values():
        compatible = not key.composite and any(each.compatible for each in key.definitions)
        for definition in key.definitions:
            definition.compatible = compatible


def _collation(node: Node, unit: Unit) -> str:
    given = node.attributes.get("collation")
    if given is None:
        return node.static.collation
    uri = known_collation(given.strip(WHITESPACE), node.static.base_uri)
    if uri is None:
        unit.report("XTSE1210", f"no collation has the URI '{given}'", node)
    return uri or node.static.collation
