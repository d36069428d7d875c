"""Reads EXSLT's elements. A func:function becomes a named template, and an xsl:function for each arity."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from xslc.stylesheet.grammar import check_element
from xslc.stylesheet.syntax import XSLT
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Symbol, Unit
from xslc_runtime.library.exslt import namespaces as exslt


def _element(kind: str, like: Node, children: list[Node | str], **attributes: str) -> Node:
    node = Node(kind, XSLT + kind, like.context, like.location, like.parent)
    node.attributes, node.children = attributes, children
    return node


def template_name(function_name: str) -> str:
    """The name of the template that holds a func:function's body. No stylesheet can write such a name."""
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


def _within(node: Node) -> Iterator[Node]:
    waiting = [node]
    while waiting:
        yield (found := waiting.pop())
        waiting += [child for child in found.children if type(child) is Node]


def _writing_templates(unit: Unit) -> set[str]:
    """The names of the templates that hold an exsl:document, or call one that leads to it."""
    templates = [node for node in unit.declarations["template"] if node.name]
    if not any(exslt.COMMON in node.context.extensions for node in templates):
        return set()
    callers: dict[str, list[str]] = {}
    for template in templates:
        for node in _within(template):
            if node.kind == "call-template" or node.tag == exslt.DOCUMENT:
                callers.setdefault(node.name, []).append(template.name)
    found, waiting = set(), [""]
    while waiting:
        fresh = set(callers.pop(waiting.pop(), ()))
        found |= fresh
        waiting += fresh
    return found


def has_side_effects(variable: Node, unit: Unit) -> bool:
    """Whether a variable must be evaluated even if nothing reads it, as libxslt would.

    XSLT 1.0 stylesheets use such a variable to call a template that writes files, and to drop its text.
    """
    if not (variable.static.compatible and variable.children):
        return False
    if unit.writing_templates is None:
        unit.writing_templates = _writing_templates(unit)
    return any(
        node.tag == exslt.DOCUMENT
        or (node.kind == "message" and node.parent is variable)
        or (node.kind == "call-template" and node.name in unit.writing_templates)
        for node in _within(variable)
    )


def link_functions(unit: Unit) -> None:
    """Link each function that was made from a func:function to its template, for direct calls."""
    for symbol, component in unit.components.items():
        template = symbol.kind == "function" and unit.components.get(
            Symbol("template", template_name(symbol.name))
        )
        if template and template.nodes[0].location is component.nodes[0].location:
            component.function.template = template.template
