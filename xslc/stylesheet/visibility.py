"""The visibility of components: xsl:expose and xsl:accept (XSLT 3.5.3.1, 3.5.3.2)."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from xslc.stylesheet.names import name_test, tokens
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Component, Symbol, Unit
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.tags import split_name

# What xsl:expose and xsl:accept may make of each visibility.
_EXPOSABLE = {
    "public": ("public", "private", "final"),
    "private": ("private",),
    "final": ("private", "final"),
    "abstract": ("abstract",),
}
_ACCEPTABLE = {
    "public": ("public", "private", "final", "hidden"),
    "final": ("private", "final", "hidden"),
    "abstract": ("abstract", "hidden"),
}
_WITH_ARITY = re.compile(r"(.*[^*])#([0-9]{1,9})")


class Selector(NamedTuple):
    """One token of a names attribute."""

    node: Node
    text: str
    uri: str | None
    local: str | None
    arity: int | None

    @property
    def wildcards(self) -> int:
        return (self.uri is None) + (self.local is None)

    @property
    def visibility(self) -> str:
        return self.node.attributes["visibility"]

    def matches(self, symbol: Symbol) -> bool:
        uri, local = split_name(symbol.name)
        return (
            local != ""
            and self.node.attributes["component"] in ("*", symbol.kind)
            and self.uri in (None, uri)
            and self.local in (None, local)
            and (self.arity is None or (symbol.kind, symbol.arity) == ("function", self.arity))
        )


def _selectors(nodes: list[Node], unit: Unit, wildcard_code: str) -> Iterator[Selector]:
    for node in nodes:
        kind = node.attributes["component"]
        for token in tokens(node.attributes["names"]):
            function = _WITH_ARITY.fullmatch(token)
            try:
                uri, local = name_test(function[1] if function else token, node.static.namespaces)
            except StaticError as error:
                unit.errors.add(error, node.location)
                continue
            selector = Selector(node, token, uri, local, int(function[2]) if function else None)
            if kind == "*" and not selector.wildcards:
                unit.report(wildcard_code, f'with component="*", {token} must be a wildcard', node)
            elif function and selector.wildcards:
                unit.report("XTSE0020", f"{token} has an arity, but does not name one function", node)
            else:
                yield selector


def _best_first(nodes: list[Node], unit: Unit, wildcard_code: str) -> list[Selector]:
    """Sort the selectors with the most specific first, and among equals the last declared."""
    return sorted(_selectors(nodes, unit, wildcard_code), key=lambda each: -each.wildcards)[::-1]


def expose(unit: Unit, accepted: Collection[Symbol]) -> None:
    """Settle the visibility of the components that the package declares."""
    selectors = _best_first(unit.declarations["expose"], unit, "XTSE3022")
    exposable = [symbol for symbol, component in unit.components.items() if not component.is_parameter]
    for selector in selectors:
        if not selector.wildcards and not any(map(selector.matches, exposable)):
            unit.report("XTSE3020", f"xsl:expose names {selector.text}, which is no component", selector.node)
    for symbol, component in unit.components.items():
        if symbol not in accepted:
            matching = next((selector for selector in selectors if selector.matches(symbol)), None)
            unit.visibility[symbol] = _exposed(component, matching, unit)
            if matching is not None and symbol.kind == "mode":
                unit.unexposed_modes.discard(symbol.name)
    for selector in selectors:
        if (
            selector.node.attributes["component"] == "function"
            and not selector.wildcards
            and selector.arity is None
        ):
            unit.report("XTSE3020", f"the function {selector.text} needs an arity, such as #1", selector.node)


def _exposed(component: Component, selector: Selector | None, unit: Unit) -> str:
    symbol, declared = component.symbol, component.declared_visibility
    if symbol.kind == "variable" and component.nodes[0].flag("static"):
        declared = "private"
    elif component.is_parameter:
        return "public"
    if selector is None or (selector.wildcards and declared is not None):
        is_implied = unit.manifest.kind != "package" and symbol.kind in ("template", "mode") and symbol.name
        return declared or ("public" if is_implied else "private")
    wanted = selector.visibility
    if declared is not None and wanted not in _EXPOSABLE[declared]:
        unit.report("XTSE3010", f"{symbol} is declared {declared}, so it cannot be {wanted}", selector.node)
        return declared
    if wanted == "abstract" and declared is None:
        unit.report("XTSE3025", f"xsl:expose cannot make {symbol} abstract", selector.node)
        return "private"
    return wanted


def accept(use: Node, used: Unit, unit: Unit, overridden: Collection[Symbol]) -> dict[Symbol, str]:
    """The visibility that xsl:use-package gives each component that it neither hides nor overrides."""
    selectors = _best_first(use.parts("accept"), unit, "XTSE3032")
    offered = {symbol: given for symbol, given in used.visibility.items() if given != "private"}
    named = [symbol for symbol, component in used.components.items() if not component.is_parameter]
    for selector in selectors:
        if selector.wildcards:
            continue
        matched = [symbol for symbol in named if selector.matches(symbol)]
        if not matched:
            message = f"the used package has no component {selector.text}"
            unit.report("XTSE3030", message, selector.node)
        for symbol in matched:
            given = used.visibility[symbol]
            if symbol in overridden:
                unit.report("XTSE3051", f"{symbol} is both accepted and overridden", selector.node)
            elif selector.visibility not in _ACCEPTABLE.get(given, ()):
                message = f"{symbol} is {given}, so it cannot be accepted as {selector.visibility}"
                unit.report("XTSE3040", message, selector.node)
    accepted = {}
    for symbol, given in offered.items():
        if used.components[symbol].is_parameter:
            visibility = "public"
        else:
            choices = (each.visibility for each in selectors if each.matches(symbol))
            default = "hidden" if given == "abstract" else "private"
            visibility = next((choice for choice in choices if choice in _ACCEPTABLE[given]), default)
        if visibility != "hidden" and symbol not in overridden:
            accepted[symbol] = visibility
    return accepted
