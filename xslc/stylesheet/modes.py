"""Modes: their declarations, the references to them, and the rules in them (XSLT 6.6, 3.5.4)."""

from __future__ import annotations

from xslc.ir.base import Location
from xslc.ir.program import Mode
from xslc.stylesheet.names import expand_name, tokens
from xslc.stylesheet.precedence import by_name, merged
from xslc.stylesheet.syntax import ELEMENTS, RESERVED_NAMESPACES
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Component, Symbol, Unit
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.tags import split_name


def declare_modes(unit: Unit) -> None:
    for name, nodes in by_name(unit.declarations["mode"]).items():
        given = merged(((node, _properties(node)) for node in nodes), unit, "XTSE0545")
        listing = [node for node in nodes if "use-accumulators" in node.attributes]
        lists = merged(
            ((node, {"use-accumulators": unit.accumulator_names(node)}) for node in listing), unit, "XTSE0545"
        )
        if not name and given.get("visibility", "private") != "private":
            unit.report("XTSE0020", "the unnamed mode is always private", nodes[-1])
        mode = Mode(
            name,
            nodes[-1].location,
            on_no_match=given.get("on-no-match", "text-only-copy"),
            fail_on_multiple_match=given.get("on-multiple-match") == "fail",
            warn_on_no_match=given.get("warning-on-no-match") == "yes",
            warn_on_multiple_match=given.get("warning-on-multiple-match") == "yes",
            typed=given.get("typed", "unspecified"),
            streamable=given.get("streamable") == "yes",
            accumulators=lists.get("use-accumulators", ()),
        )
        _add(mode, nodes, unit)


def _properties(node: Node) -> dict[str, str]:
    known = ELEMENTS["mode"].attributes.keys() - {"use-accumulators"}
    return {name: value for name, value in node.attributes.items() if name in known}


def _add(mode: Mode, nodes: list[Node], unit: Unit) -> Component:
    symbol = Symbol("mode", mode.name)
    component = unit.components[symbol] = Component(symbol, nodes, mode)
    unit.own_modes.append(mode)
    return component


def declare_implied_modes(unit: Unit) -> None:
    """Declare the modes that only template rules mention, so that xsl:expose can name them too."""
    for node in unit.declarations["template"]:
        if "match" in node.attributes:
            for name in _listed_modes(node, unit) or ():
                find_mode(name, node.location, unit)
                unit.unexposed_modes.add(name)


def any_mode(name: str, location: Location, unit: Unit) -> Component:
    """Find a mode, and declare it if it is new. Unlike `find_mode`, this ignores declared-modes."""
    return unit.components.get(Symbol("mode", name)) or _add(Mode(name, location), [], unit)


def find_mode(name: str, location: Location, unit: Unit) -> Mode:
    component = any_mode(name, location, unit)
    mode = component.mode
    if not component.nodes and unit.requires_declared_modes and mode in unit.own_modes:
        unit.errors.report("XTSE3085", f"{component.symbol} has no xsl:mode declaration", location)
    return mode


def mode_name(token: str, node: Node, code: str = "XTSE0020") -> str:
    if token in ("#default", "#unnamed"):
        return node.context.default_mode if token == "#default" else ""
    name = expand_name(token, node.static.namespaces, code)
    if split_name(name)[0] in RESERVED_NAMESPACES:
        raise StaticError("XTSE0080", f"the mode {token} is in a reserved namespace")
    return name


def _listed_modes(template: Node, unit: Unit) -> list[str] | None:
    """The names in a template rule's mode attribute; None for #all."""
    listed = tokens(template.attributes.get("mode", "#default"))
    if listed == ["#all"]:
        return None
    try:
        if not listed or "#all" in listed or len(set(listed)) < len(listed):
            raise StaticError("XTSE0550", "mode must be #all alone, or one or more different modes")
        return list(dict.fromkeys(mode_name(token, template, "XTSE0550") for token in listed))
    except StaticError as error:
        unit.errors.add(error, template.location)
        return []


def modes_of_rule(template: Node, unit: Unit) -> list[Mode] | None:
    """The modes that a template rule is in. None is #all, since those are not yet all known."""
    names = _listed_modes(template, unit)
    used = unit.overriding_rules.get(template)
    if used is not None:
        return _overridden_modes(names, template, used, unit)
    if names is None:
        return None
    modes = [find_mode(name, template.location, unit) for name in names]
    for mode in modes:
        if unit.declarations["use-package"] and mode not in unit.own_modes:
            message = f"{Symbol('mode', mode.name)} belongs to a used package; add its rules in xsl:override"
            unit.report("XTSE3050", message, template)
    return modes


def _overridden_modes(names: list[str] | None, template: Node, used: Unit, unit: Unit) -> list[Mode]:
    if names is None or "" in names:
        unit.report("XTSE3440", "a template rule in xsl:override must be in named modes", template)
        return []
    modes = []
    for name in names:
        symbol = Symbol("mode", name)
        visibility = used.visibility.get(symbol)
        if visibility is None:
            unit.report("XTSE3058", f"the used package does not have {symbol}", template)
        elif visibility != "public":
            unit.report("XTSE3060", f"{symbol} is {visibility}, so no rules can be added to it", template)
        else:
            modes.append(used.components[symbol].mode)
    return modes
