"""Declares a package's named components, as empty IR objects that references can already point at."""

from __future__ import annotations

from xslc.ir.base import ANY_SEQUENCE, Variable
from xslc.ir.program import Function, GlobalVariable, Template
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.precedence import grouped, highest_precedence
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Component, Symbol, Unit
from xslc_runtime.model.tags import split_name

_DUPLICATE_CODES = {"template": "XTSE0660", "function": "XTSE0770", "variable": "XTSE0630"}


def symbol_of(node: Node) -> Symbol:
    if node.kind == "function":
        return Symbol("function", node.name, len(node.parts("param")))
    return Symbol("variable" if node.kind == "param" else node.kind, node.name)


def declare_components(unit: Unit) -> None:
    for kind, code in _DUPLICATE_CODES.items():
        nodes = unit.declarations[kind]
        groups = grouped((node for node in nodes if node.name), symbol_of)
        best = {highest_precedence(group, unit, code, str(symbol)) for symbol, group in groups.items()}
        for node in nodes:
            component = new_component([node], unit)
            component.shadowed = node not in best
            if not component.shadowed:
                unit.components[component.symbol] = component
    for symbol, group in grouped(unit.declarations["attribute-set"], symbol_of).items():
        unit.components[symbol] = new_component(group, unit)
        for attribute in ("visibility", "streamable"):
            if len({node.attributes.get(attribute) for node in group} - {None}) > 1:
                unit.report("XTSE0020", f"the declarations of {symbol} disagree on {attribute}", group[-1])


def new_component(nodes: list[Node], unit: Unit) -> Component:
    component = Component(symbol_of(nodes[-1]), nodes, _target(nodes[-1], unit))
    unit.own.append(component)
    return component


def _target(node: Node, unit: Unit) -> Template | Function | GlobalVariable:
    if node.kind == "template":
        return Template(node.name or None, node.location, match=node.attributes.get("match"))
    if node.kind == "attribute-set":
        return Template(node.name, node.location, is_attribute_set=True)
    environment = Environment.top_level(unit, node)
    if node.kind == "function":
        unit.compilation.function_namespaces.add(split_name(node.name)[0])
        return Function(
            node.name,
            [
                Variable(each.name, environment.declared_type(each) or ANY_SEQUENCE)
                for each in node.parts("param")
            ],
            environment.declared_type(node) or ANY_SEQUENCE,
            node.location,
            memoize=node.flag("cache") or node.attributes.get("new-each-time") == "no",
            streamability=node.attributes.get("streamability", "unclassified"),
        )
    is_parameter = node.kind == "param" and not node.flag("static")
    declared = environment.declared_type(node)
    return GlobalVariable(node.name, node.location, is_parameter=is_parameter, declared=declared)
