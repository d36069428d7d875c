"""Reads EXSLT's elements. A func:function becomes a named template, and an xsl:function for each arity."""

from __future__ import annotations

from dataclasses import replace

from xslc.stylesheet.grammar import check_element
from xslc.stylesheet.syntax import XSLT
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Symbol, Unit
from xslc_runtime import exslt


def _element(kind: str, like: Node, children: list[Node | str], **attributes: str) -> Node:
    node = Node(kind, XSLT + kind, like.context, like.location, like.parent)
    node.attributes, node.children = attributes, children
    return node


def template_name(function_name: str) -> str:
    """No stylesheet can write it."""
    return function_name + "()"


def declare_function(node: Node, unit: Unit) -> None:
    named = {name: value for name, _, value in node.literal_attributes if name == "name"}
    whole = _element("function", node, node.children, **named)
    check_element(whole, unit.errors)
    if whole.broken:
        return
    parameters = whole.parts("param")
    context = replace(node.context, extensions=node.context.extensions | {exslt.FUNCTIONS})
    body = Node("", exslt.FUNCTION, context, node.location, None)
    body.attributes["name"] = whole.name
    body.children = [child for child in whole.children if child not in parameters]
    name = template_name(whole.name)
    unit.declarations["template"].append(_element("template", node, [*parameters, body], name=name))
    for arity in range(len(parameters) + 1):
        names = [parameter.name for parameter in parameters[:arity]]
        passed = [
            _element("with-param", node, [], name=each, select="$" + "Q" * ("{" in each) + each)
            for each in names
        ]
        content: list[Node | str] = [_element("param", node, [], name=each) for each in names]
        content.append(_element("call-template", node, [*passed], name=name))
        unit.declarations["function"].append(_element("function", node, content, name=whole.name))


def link_functions(unit: Unit) -> None:
    """Tell each function that stands for a func:function which template a direct call can go to."""
    for symbol, component in unit.components.items():
        template = symbol.kind == "function" and unit.components.get(
            Symbol("template", template_name(symbol.name))
        )
        if template and template.nodes[0].location is component.nodes[0].location:
            component.target.template = template.target
