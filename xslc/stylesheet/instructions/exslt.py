"""EXSLT's instructions: exsl:document, and func:result within the body of a func:function."""

from __future__ import annotations

from xslc.ir.base import Expr
from xslc.ir.expressions import ArrayConstructor, Literal, Sequence
from xslc.ir.instructions import Captured, Named, ResultDocument
from xslc.stylesheet.constructor import Lowering, bound_value, content, members
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.names import display_name
from xslc.stylesheet.syntax import ELEMENTS
from xslc.stylesheet.tree import Node
from xslc_runtime.library.exslt import namespaces as exslt

_SERIALIZATION = ELEMENTS["output"].attributes.keys() - {"name", "use-character-maps", "parameter-document"}


def _document(node: Node, environment: Environment) -> Expr:
    given = {name: environment.value_template(node, text) for name, _, text in node.literal_attributes}
    if "href" not in given:
        environment.report("XTSE0010", f"{node} needs an href attribute", node)
        return Sequence([])
    parameters = [
        Named(name, value, location=node.location) for name, value in given.items() if name in _SERIALIZATION
    ]
    return ResultDocument(given["href"], None, parameters, content(node, environment), node.static, True)


def _function_body(node: Node, environment: Environment) -> Expr:
    if not node.name:
        environment.report("XTSE0010", f"{node} is only allowed at the top level", node)
        return Sequence([])
    is_plain = _gives_one_result(node)
    for result in _results(node):
        result.attributes["wrapped"] = "no" if is_plain else "yes"
    body = content(node, environment)
    if is_plain:
        return body
    return environment.call(
        node, "xslc:func-result", Literal(display_name(node.name)), Captured(body).at(node.location)
    )


def _results(node: Node) -> list[Node]:
    inner = [child for child in node.children if isinstance(child, Node)]
    return [found for child in inner for found in ([child] if child.tag == exslt.RESULT else _results(child))]


def _gives_one_result(node: Node) -> bool:
    """Whether an element's content always reaches exactly one func:result, and makes nothing else."""
    making = [
        each for each in members(node) if isinstance(each, str) or each.kind not in ("variable", "message")
    ]
    if len(making) != 1 or isinstance(only := making[0], str):
        return False
    if only.kind == "choose":
        return only.part("otherwise") is not None and all(
            map(_gives_one_result, only.parts("when", "otherwise"))
        )
    return only.tag == exslt.RESULT and only.is_extension


def _result(node: Node, environment: Environment) -> Expr:
    node.attributes.update((name, text) for name, _, text in node.literal_attributes if name == "select")
    if "wrapped" not in node.attributes:
        environment.report("XTSE0010", f"{node} is only allowed within func:function", node)
    elif "select" in node.attributes and members(node):
        environment.report("XTSE0620", f"{node} has both select and content", node)
    value = bound_value(node, environment, None, "XTTE0570")
    return ArrayConstructor([value]) if node.flag("wrapped") else value


INSTRUCTIONS: dict[str, Lowering] = {
    exslt.DOCUMENT: _document,
    exslt.FUNCTION: _function_body,
    exslt.RESULT: _result,
}
