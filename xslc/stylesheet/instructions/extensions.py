"""The extension elements that the caller of xslc.XSLT implements in Python."""

from __future__ import annotations

from xslc.ir.base import ANY_SEQUENCE, Expr, Variable
from xslc.ir.expressions import InlineFunction, Literal, Reference
from xslc.ir.instructions import ApplyTemplates, Captured
from xslc.stylesheet.constructor import CALLERS_INSTRUCTION, Lowering, content
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.modes import any_mode
from xslc.stylesheet.tree import Node


def _extension_element(node: Node, environment: Environment) -> Expr:
    """The extension gets two closures: one for the element's content, and one for the current mode."""
    place, selected = node.location, Variable("node")
    mode = None if environment.keeps_mode else any_mode("", place, environment.unit).mode
    applied = ApplyTemplates(Reference(selected), mode, [], None, location=place)
    return environment.call(
        node,
        "xslc:extension-element",
        Literal(node.tag),
        Literal(node.markup),
        environment.context_item(node),
        InlineFunction([], ANY_SEQUENCE, Captured(content(node, environment)).at(place), location=place),
        InlineFunction([selected], ANY_SEQUENCE, Captured(applied).at(place), location=place),
    )


INSTRUCTIONS: dict[str, Lowering] = {CALLERS_INSTRUCTION: _extension_element}
