"""xsl:output and xsl:character-map (XSLT 26)."""

from __future__ import annotations

from typing import Any

from xslc.stylesheet.names import display_name, expand_name, tokens
from xslc.stylesheet.precedence import by_name, highest_precedence, merged
from xslc.stylesheet.syntax import ELEMENTS
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Unit
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.tree.source import wrap_document
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.atomic import WHITESPACE
from xslc_runtime.output.parameters import (
    METHOD_PARAMETERS,
    NAME_LIST_PARAMETERS,
    SAXON_PARAMETERS,
    parameters_from_element,
    parse_parameter,
)

_PARAMETERS = {*ELEMENTS["output"].attributes, *SAXON_PARAMETERS}
_PARAMETERS -= {"name", "use-character-maps", "parameter-document"}


def read_character_maps(unit: Unit) -> None:
    nodes = {
        name: highest_precedence(group, unit, "XTSE1580", f"the character map {display_name(name)}")
        for name, group in by_name(unit.declarations["character-map"]).items()
    }
    maps = unit.package.character_maps

    def expand(name: str, open_names: tuple[str, ...]) -> dict[str, str]:
        if name not in maps:
            node, characters = nodes[name], {}
            for used in unit.names(node, "use-character-maps"):
                if used not in nodes:
                    unit.report("XTSE1590", f"no character map is named {display_name(used)}", node)
                elif used == name or used in open_names:
                    unit.report("XTSE1600", f"the character map {display_name(used)} uses itself", node)
                else:
                    characters.update(expand(used, (*open_names, name)))
            for entry in node.parts("output-character"):
                characters[entry.attributes["character"]] = entry.attributes["string"]
            maps[name] = characters
        return maps[name]

    for name in nodes:
        expand(name, ())


def used_character_maps(node: Node, unit: Unit) -> dict[str, str]:
    characters: dict[str, str] = {}
    for name in unit.names(node, "use-character-maps"):
        if name not in unit.package.character_maps:
            unit.report("XTSE1590", f"no character map is named {display_name(name)}", node)
        characters.update(unit.package.character_maps.get(name, {}))
    return characters


def checked_parameter(node: Node, name: str, text: str, unit: Unit) -> dict[str, object]:
    """Parse a serialization attribute into a dict of one entry. A faulty one is reported, and gives none."""
    namespaces = node.static.namespaces
    code = "XTSE1570" if name == "method" and node.kind == "output" else "XTSE0020"
    try:
        if name in NAME_LIST_PARAMETERS or name in METHOD_PARAMETERS:
            # An unbound prefix has an error code of its own.
            for token in tokens(text):
                expand_name(token, namespaces, code)
        return {name: parse_parameter(name, text, namespaces, code)}
    except XSLTError as error:
        unit.errors.add_or_ignore(error, node)
        return {}


def read_outputs(unit: Unit) -> None:
    outputs = unit.package.outputs
    for name, nodes in by_name(unit.declarations["output"]).items():
        declarations = [(node, _parameters(node, unit)) for node in nodes]
        cumulative: dict[str, object] = {}
        lists: dict[str, tuple[str, ...]] = {}
        characters: dict[str, str] = {}
        for _, given in declarations:
            for key in given.keys() & NAME_LIST_PARAMETERS:
                cumulative[key] = lists[key] = tuple(dict.fromkeys((*lists.get(key, ()), *given.pop(key))))
            characters |= given.pop("use-character-maps", None) or {}
        if characters:
            cumulative["use-character-maps"] = characters
        outputs[name] = {**merged(declarations, unit, "XTSE1560"), **dict(sorted(cumulative.items()))}
    if unit.is_top_level and unit.manifest.static.compatible:
        outputs.setdefault("", {})["compatible"] = True


def _parameters(node: Node, unit: Unit) -> dict[str, Any]:
    parameters: dict[str, object] = {"use-character-maps": used_character_maps(node, unit)}
    for name, text in node.attributes.items():
        if name in _PARAMETERS:
            parameters.update(checked_parameter(node, name, text, unit))
    if "parameter-document" in node.attributes:
        parameters.update(_parameter_document(node, unit))
    return parameters


def _parameter_document(node: Node, unit: Unit) -> dict[str, object]:
    try:
        uri = resolve_uri(node.attributes["parameter-document"].strip(WHITESPACE), node.static.base_uri)
        root = unit.compilation.reader.module(uri)
    except XSLTError as error:
        # Section 26.1 has a document that cannot be found ignored.
        unit.compilation.program.warnings.append((node.location, f"parameter-document: {error.message}"))
        return {}
    try:
        return parameters_from_element(
            wrap_document(root, uri), lambda text: unit.errors.ignored.append((node.location, text))
        )
    except XSLTError as error:
        unit.errors.add(error, node.location)
        return {}
