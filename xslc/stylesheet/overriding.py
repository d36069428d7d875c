"""xsl:override: which components it may replace, and with what (XSLT 3.5.3.3)."""

from __future__ import annotations

from xslc.ir.base import ANY_SEQUENCE
from xslc.stylesheet.components import new_component
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.names import display_name
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Component, Symbol, Unit
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import SequenceType, is_sequence_subtype


def override(use: Node, used: Unit, unit: Unit) -> set[Symbol]:
    """Declare the components within an xsl:use-package, and return their names."""
    symbols = set()
    for part in use.parts("override"):
        for node in part.parts("template", "function", "variable", "param", "attribute-set"):
            component = new_component([node], unit)
            if "match" in node.attributes:
                unit.overriding_rules[node] = used
            if node.name:
                symbols.add(component.symbol)
                _replace(component, used, unit)
            else:
                component.shadowed = True
    return symbols


def _replace(component: Component, used: Unit, unit: Unit) -> None:
    symbol, node = component.symbol, component.nodes[0]
    if node.flag("static"):
        unit.report("XTSE0020", "a static variable cannot override another", node)
    if symbol in unit.components:
        is_duplicate = (
            symbol.kind == "function" and unit.components[symbol].nodes[0].precedence == node.precedence
        )
        message = f"{symbol} overrides a component, and is also declared elsewhere"
        unit.report("XTSE0770" if is_duplicate else "XTSE3055", message, node)
    unit.components[symbol] = component
    original = used.components.get(symbol)
    if original is None:
        unit.report("XTSE3058", f"the used package does not have {symbol}", node)
        return
    component.original = original
    original.replacement = component
    if used.visibility[symbol] not in ("public", "abstract"):
        unit.report("XTSE3060", f"{symbol} is {used.visibility[symbol]}, so it cannot be overridden", node)
    elif difference := _difference(original.nodes[-1], node, Environment.top_level(unit, node)):
        unit.report("XTSE3070", f"{symbol} differs from the one that it overrides in {difference}", node)


def _difference(old: Node, new: Node, environment: Environment) -> str | None:
    """What keeps two signatures from being compatible, in words for a message; or None."""
    if old.kind == "attribute-set":
        return "streamability" if old.flag("streamable") and not new.flag("streamable") else None
    if not _same_type(old, new, environment):
        return "its type"
    if old.kind == "function":
        pairs = zip(old.parts("param"), new.parts("param"), strict=True)
        if not all(_same_type(first, second, environment) for first, second in pairs):
            return "the type of a parameter"
        if old.attributes.get("new-each-time", "yes") != new.attributes.get("new-each-time", "yes"):
            return "new-each-time"
        if old.attributes.get("streamability", "unclassified") not in (
            "unclassified",
            new.attributes.get("streamability"),
        ):
            return "streamability"
    return _template_difference(old, new, environment) if old.kind == "template" else None


def _template_difference(old: Node, new: Node, environment: Environment) -> str | None:
    added = {parameter.name: parameter for parameter in new.parts("param")}
    for first in old.parts("param"):
        second = added.pop(first.name, None)
        if second is None:
            fits = first.flag("tunnel")
        else:
            fits = (
                first.flag("tunnel") == second.flag("tunnel")
                and (first.flag("tunnel") or first.flag("required") == second.flag("required"))
                and _same_type(first, second, environment)
            )
        if not fits:
            return f"the parameter ${display_name(first.name)}"
    for name, parameter in added.items():
        if parameter.flag("required"):
            return f"requiring ${display_name(name)}"
    (old_use, old_type), (new_use, new_type) = (_context_item(each, environment) for each in (old, new))
    return None if old_use == new_use and _identical(old_type, new_type) else "its context item"


def _context_item(template: Node, environment: Environment) -> tuple[str, SequenceType]:
    node = template.part("context-item")
    if node is None:
        return "optional", sequence_type("item()")
    return node.attributes.get("use", "optional"), environment.declared_type(node) or sequence_type("item()")


def _same_type(old: Node, new: Node, environment: Environment) -> bool:
    first, second = (environment.declared_type(each) or ANY_SEQUENCE for each in (old, new))
    return _identical(first, second)


def _identical(first: SequenceType, second: SequenceType) -> bool:
    return is_sequence_subtype(first, second) and is_sequence_subtype(second, first)
