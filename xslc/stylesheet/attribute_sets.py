"""xsl:attribute-set, which is lowered to a template, and use-attribute-sets (XSLT 10.2)."""

from __future__ import annotations

from xslc.ir.base import Expr
from xslc.ir.expressions import Fail, Literal
from xslc.ir.instructions import Attribute, CallTemplate
from xslc.stylesheet.constructor import lower_instruction, sequence
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Component, Symbol, Unit
from xslc_runtime.model.values.atomic import is_ncname


def _used_sets(node: Node, environment: Environment) -> list[Component]:
    used = []
    for name in environment.unit.names(node, "use-attribute-sets", "XTSE0710"):
        symbol = Symbol("attribute-set", name)
        component = environment.globals.find(symbol)
        if component is None:
            environment.unit.errors.report_or_tolerate("XTSE0710", f"{symbol} is not declared", node)
        else:
            used.append(component)
    return used


def use_attribute_sets(node: Node, environment: Environment) -> list[Expr]:
    if "use-attribute-sets" not in node.attributes:
        return []
    return [
        CallTemplate(each.template, [], environment.focus_references(), environment.keeps_rule).at(
            node.location
        )
        for each in _used_sets(node, environment)
    ]


def lower_attribute_set(component: Component, unit: Unit) -> None:
    template = component.template
    items: list[Expr] = []
    for node in component.nodes:
        environment = Environment.top_level(
            unit,
            node,
            component,
            focus=template.focus,
            keeps_rule=True,
            keeps_mode=True,
            inherits_context=True,
        )
        used = _used_sets(node, environment)
        component.uses += used
        if node.flag("streamable") and not all(each.nodes[-1].flag("streamable") for each in used):
            unit.report("XTSE0730", "a streamable attribute set can only use streamable ones", node)
        if component.is_abstract and (used or node.children):
            unit.report("XTSE0010", "an abstract attribute set has no attributes", node)
        items += use_attribute_sets(node, environment)
        items += [lower_instruction(attribute, environment) for attribute in node.parts("attribute")]
    if unit.reads_as_libxslt(component.nodes[-1]) and (component.uses or len(component.nodes) > 1):
        items[:0] = _libxslt_order(component)
    template.body = sequence(items)
    template.streamable = all(node.flag("streamable") for node in component.nodes)
    if _uses_itself(component):
        message = f"{component.symbol} uses itself"
        template.body = Fail("XTDE0640", message).at(template.location)
        if _uses_itself(component, within=unit):
            unit.errors.report_or_tolerate("XTSE0720", message, component.nodes[-1])


def _libxslt_order(component: Component) -> list[Expr]:
    """Empty attributes that reserve the first places for a set's own, as libxslt orders them."""
    nodes = sorted(component.nodes, key=lambda node: -node.precedence)
    return [
        Attribute(attribute.name, "", Literal(""), location=attribute.location)
        for node in nodes
        for attribute in node.parts("attribute")
        if is_ncname(attribute.name) and attribute.name != "xmlns" and "namespace" not in attribute.attributes
    ]


def _uses_itself(component: Component, within: Unit | None = None) -> bool:
    """Whether an attribute set is on a cycle, or with `within`, on one that stays in that package.

    A cycle is complete, and so is found, when the last of its sets is lowered.
    """
    seen, waiting = set(), list(component.uses)
    while waiting:
        used = waiting.pop()
        if used not in seen and (within is None or used in within.own):
            seen.add(used)
            waiting += used.uses
    return component in seen
