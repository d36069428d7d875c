"""The instructions that read and write whole documents (XSLT 18.1, 25.1)."""

from __future__ import annotations

from xslc.ir.base import Expr, Focus
from xslc.ir.expressions import Literal
from xslc.ir.instructions import Named, ResultDocument, SourceDocument
from xslc.stylesheet.constructor import Lowering, content
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.outputs import checked_parameter, used_character_maps
from xslc.stylesheet.syntax import ELEMENTS
from xslc.stylesheet.tree import Node
from xslc_runtime.output.parameters import SAXON_PARAMETERS

_SERIALIZATION = {*ELEMENTS["result-document"].attributes, *SAXON_PARAMETERS}
_SERIALIZATION -= {"format", "href", "type", "validation"}


def _source_document(node: Node, environment: Environment) -> Expr:
    environment.unit.compilation.program.declares_streaming |= node.flag("streamable")
    focus = Focus()
    return SourceDocument(
        environment.string(node, "href"),
        node.flag("streamable"),
        environment.unit.accumulator_names(node),
        focus,
        content(node, environment.focused(focus)),
        node.static,
    )


def _result_document(node: Node, environment: Environment) -> Expr:
    return ResultDocument(
        environment.optional_string(node, "href"),
        environment.optional_string(node, "format"),
        [_parameter(node, name, environment) for name in node.attributes if name in _SERIALIZATION],
        content(node, environment),
        node.static,
    )


def _parameter(node: Node, attribute: str, environment: Environment) -> Named:
    name = "version" if attribute == "output-version" else attribute
    if name == "use-character-maps":
        used_character_maps(node, environment.unit)
        return Named(name, Literal(node.attributes[name]), location=node.location)
    value = environment.string(node, attribute)
    if type(value) is Literal and value.value == node.attributes[attribute]:
        checked_parameter(node, name, value.value, environment.unit)
    return Named(name, value, location=node.location)


INSTRUCTIONS: dict[str, Lowering] = {
    "source-document": _source_document,
    "result-document": _result_document,
}
