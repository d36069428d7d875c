"""The instructions that invoke templates (XSLT 6.3, 6.8, 10.1)."""

from __future__ import annotations

from xslc.ir.base import Expr
from xslc.ir.expressions import Convert, Fail, Sequence, Step
from xslc.ir.instructions import ApplyTemplates, CallTemplate, NextMatch, WithParam
from xslc.ir.program import Mode
from xslc.stylesheet.constructor import Lowering
from xslc.stylesheet.diagnostics import did_you_mean
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.instructions.loops import sorted_by_keys
from xslc.stylesheet.libxslt import seems_to_be_at_attribute
from xslc.stylesheet.modes import any_mode, find_mode, mode_name
from xslc.stylesheet.names import display_name
from xslc.stylesheet.parameters import with_parameters
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unit import Component, Symbol
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.values.atomic import WHITESPACE
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import NodeType


def _apply_templates(node: Node, environment: Environment) -> Expr:
    select = environment.optional_expression(node, "select") or _children(node, environment)
    return ApplyTemplates(
        sorted_by_keys(select, node, environment),
        _mode(node, environment),
        with_parameters(node, environment),
        environment.optional_string(node, "separator"),
    )


def _children(node: Node, environment: Environment) -> Expr:
    role = "the context item of xsl:apply-templates"
    origin = Convert(environment.context_item(node), sequence_type("node()"), "XTTE0510", role, coerce=False)
    children = Step(origin.at(node.location), "child", NodeType(), [], location=node.location)
    if environment.unit.reads_as_libxslt(node) and seems_to_be_at_attribute(node):
        text = environment.call(node, "xslc:attribute-text", environment.context_item(node))
        return Sequence([children, text], location=node.location)
    return children


def _mode(node: Node, environment: Environment) -> Mode | None:
    unit = environment.unit
    token = node.attributes.get("mode", "#default").strip(WHITESPACE)
    if token == "#current":
        return None if environment.keeps_mode else any_mode("", node.location, unit).mode
    try:
        return find_mode(mode_name(token, node), node.location, unit)
    except StaticError as error:
        unit.errors.add(error, node.location)
        return None


def _call_template(node: Node, environment: Environment) -> Expr:
    symbol = Symbol("template", node.name)
    component = environment.globals.find(symbol)
    supplied = with_parameters(node, environment)
    if component is None:
        names = (each.name for each in environment.unit.components if each.kind == "template")
        error = StaticError("XTSE0650", f"{symbol} is not declared")
        error.hint = did_you_mean(node.name, names)
        return environment.failure(error, node, Sequence([]))
    supplied = _accepted_parameters(node, supplied, component, environment)
    return CallTemplate(component.template, supplied, environment.focus_references(), environment.keeps_rule)


def _accepted_parameters(
    node: Node, supplied: list[WithParam], component: Component, environment: Environment
) -> list[WithParam]:
    declared = {each.name: each for each in component.nodes[0].parts("param") if not each.flag("tunnel")}
    given = [parameter.name for parameter in supplied if not parameter.tunnel]
    for name in given:
        if name not in declared and not node.static.compatible:
            tunnels = any(each.name == name for each in component.nodes[0].parts("param"))
            hint = 'it tunnels, so add tunnel="yes"' if tunnels else did_you_mean(name, declared, "$")
            environment.report(
                "XTSE0680", f"{component.symbol} has no parameter ${display_name(name)}", node, hint
            )
    for name, parameter in declared.items():
        if parameter.flag("required") and name not in given:
            environment.report("XTSE0690", f"{component.symbol} requires ${display_name(name)}", node)
    return [parameter for parameter in supplied if parameter.tunnel or parameter.name in declared]


def _next_match(node: Node, environment: Environment) -> Expr:
    imports_only = node.kind == "apply-imports"
    if imports_only and node.ancestor("template") in environment.unit.overriding_rules:
        environment.report("XTSE3460", "a rule in xsl:override must use xsl:next-match instead", node)
    supplied = with_parameters(node, environment)
    if not environment.keeps_rule:
        return Fail("XTDE0560", f"{node} needs a current template rule, and there is none here")
    return NextMatch(supplied, environment.focus_references(), imports_only)


INSTRUCTIONS: dict[str, Lowering] = {
    "apply-templates": _apply_templates,
    "call-template": _call_template,
    "next-match": _next_match,
    "apply-imports": _next_match,
}
