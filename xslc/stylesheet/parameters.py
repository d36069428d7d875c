"""xsl:param and xsl:with-param (XSLT 9.2, 9.10)."""

from __future__ import annotations

from xslc.ir.base import ANY_SEQUENCE, Expr, Variable
from xslc.ir.expressions import Fail
from xslc.ir.instructions import Parameter, WithParam
from xslc.stylesheet.constructor import bound_value
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.names import display_name
from xslc.stylesheet.tree import Node
from xslc_runtime.model.values.types import SequenceType


def has_default(node: Node) -> bool:
    return "select" in node.attributes or bool(node.children)


def default_value(node: Node, environment: Environment, declared: SequenceType | None) -> Expr:
    """The value of a parameter that is not supplied, which is an error if the parameter is mandatory."""
    if node.flag("required") and has_default(node):
        environment.report("XTSE0010", "a required parameter cannot have a default value", node)
    if is_mandatory(node, declared):
        return Fail("XTDE0700", f"the parameter ${display_name(node.name)} needs a value").at(node.location)
    return bound_value(node, environment, declared, "XTTE0600")


def is_mandatory(node: Node, declared: SequenceType | None) -> bool:
    return node.flag("required") or not (has_default(node) or declared is None or declared.matches(()))


def distinct_parts(owner: Node, kind: str, environment: Environment) -> list[Node]:
    """The xsl:param or xsl:with-param children, which must have different names."""
    found: dict[str, Node] = {}
    for node in owner.parts(kind):
        if found.setdefault(node.name, node) is not node:
            message = f"two {node} elements are named {display_name(node.name)}"
            if kind == "param":
                environment.report("XTSE0580", message, node)
            else:
                environment.unit.errors.report_or_tolerate("XTSE0670", message, node)
                found[node.name] = node
        if node.flag("static"):
            environment.report("XTSE0020", "only a global parameter can be static", node)
        if node.flag("tunnel") and owner.kind in ("function", "iterate", "next-iteration", "evaluate"):
            environment.report("XTSE0020", f"{owner} cannot have a tunnel parameter", node)
    return list(found.values())


def parameters(owner: Node, environment: Environment) -> tuple[list[Parameter], Environment]:
    """The parameters of a template or of xsl:iterate, and the environment that has them in scope."""
    found = []
    for node in distinct_parts(owner, "param", environment):
        declared = environment.declared_type(node)
        if owner.kind == "iterate" and is_mandatory(node, declared):
            code = "XTSE0020" if node.flag("required") else "XTSE3520"
            environment.report(code, "a parameter of xsl:iterate needs an initial value", node)
        default = default_value(node, environment, declared)
        variable = Variable(node.name, declared or ANY_SEQUENCE)
        found.append(Parameter(node.name, variable, declared, default, node.flag("tunnel")).at(node.location))
        environment = environment.binding(node.name, variable)
    return found, environment


def with_parameters(owner: Node, environment: Environment) -> list[WithParam]:
    # The variables of a dynamic expression have no xsl:param, so xsl:with-param gives their required type.
    code = "XTTE0590" if owner.kind == "evaluate" else "XTTE0570"
    return [
        WithParam(
            node.name,
            bound_value(node, environment, environment.declared_type(node), code),
            node.flag("tunnel"),
            location=node.location,
        )
        for node in distinct_parts(owner, "with-param", environment)
    ]
