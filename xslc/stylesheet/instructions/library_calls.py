"""The instructions that come down to library calls: message, assert, number, map and evaluate."""

from __future__ import annotations

from xslc.ir.base import Expr, Variable
from xslc.ir.expressions import (
    ArrayConstructor,
    Branch,
    Choose,
    Convert,
    Fail,
    Literal,
    MapConstructor,
    Reference,
    Sequence,
)
from xslc.ir.instructions import Catch, Document, Number, Text, Try
from xslc.stylesheet.constructor import Lowering, content, converted, select_or_content, sequence
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.parameters import with_parameters
from xslc.stylesheet.tree import Node
from xslc_runtime.model.errors import ERROR_NAMESPACE
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.values.atomic import QName
from xslc_runtime.model.values.languages import is_language
from xslc_runtime.model.values.type_parser import sequence_type

_NUMBER_OPTIONS = ("lang", "letter-value", "ordinal", "start-at", "grouping-separator", "grouping-size")


def _message(node: Node, environment: Environment) -> Expr:
    terminate = environment.string(node, "terminate", "no")
    code = environment.optional_string(node, "error-code")
    return environment.call(node, "xslc:message", _message_content(node, environment), terminate, code)


def _message_content(node: Node, environment: Environment) -> Expr:
    select = environment.optional_expression(node, "select") or Sequence([])
    items = sequence([select, content(node, environment)])
    document = Document(items, node.static, location=node.location)
    if type(items) is Text and type(items.value) is Literal:
        return document
    # An error in a message does not end the run (XSLT 23.1).
    description = Variable("description", sequence_type("xs:string?"))
    explanation = environment.call(
        node, "fn:concat", Literal("error in xsl:message: "), Reference(description)
    )
    catch = Catch([(None, None)], {"description": description}, Document(Text(explanation), node.static))
    return Try(document, [catch.at(node.location)], location=node.location)


def _assert(node: Node, environment: Environment) -> Expr:
    test = environment.call(node, "fn:boolean", environment.expression(node, "test"))
    code = environment.optional_string(node, "error-code") or Literal(f"Q{{{ERROR_NAMESPACE}}}XTMM9001")
    failure = environment.call(
        node, "xslc:message", _message_content(node, environment), Literal("yes"), code
    )
    if not environment.unit.compilation.options.assertions:
        return Sequence([])
    holds = Try(test, [Catch([(None, None)], {}, Literal(False))], location=node.location)
    return Choose([Branch(holds, Sequence([]))], failure)


def _number(node: Node, environment: Environment) -> Expr:
    if environment.unit.reads_as_libxslt(node) and node.attributes.keys().isdisjoint(("ordinal", "start-at")):
        return _libxslt_number(node, environment)
    function = "xslc:format-numbering"
    numbers = environment.optional_expression(node, "value")
    if numbers is None:
        numbers = _place_marker(node, environment)
    elif node.attributes.keys() & {"select", "level", "count", "from"}:
        environment.report("XTSE0975", "xsl:number with a value has no select, level, count or from", node)
    elif node.static.compatible:
        function = "xslc:format-compatible-numbering"
    else:
        numbers = environment.call(node, "xslc:number-values", numbers)
    options = [environment.optional_string(node, name) for name in _NUMBER_OPTIONS]
    language = node.attributes.get("lang", "").strip()
    if language and "{" not in language and not is_language(language):
        return Fail("XTDE0030", f"lang on xsl:number must be a language code, not '{language}'")
    return Text(environment.call(node, function, numbers, environment.string(node, "format", "1"), *options))


def _libxslt_number(node: Node, environment: Environment) -> Expr:
    value = environment.optional_expression(node, "value")
    function = "xslc:libxslt-numbering" if value is None else "xslc:libxslt-numbering-of"
    numbers = value or _place_marker(node, environment)
    if node.attributes.get("level") == "any":
        # With nothing to count, this level gives 0.
        numbers = environment.call(node, "fn:sum", numbers)
    grouping = [environment.optional_string(node, f"grouping-{name}") for name in ("separator", "size")]
    return Text(environment.call(node, function, numbers, environment.string(node, "format", "1"), *grouping))


def _place_marker(node: Node, environment: Environment) -> Expr:
    select = environment.optional_expression(node, "select")
    code = "XTTE0990" if select is None else "XTTE1000"
    origin = select or environment.context_item(node, code)
    origin = Convert(origin, sequence_type("node()"), code, "the item that xsl:number counts", coerce=False)
    count, start = (
        environment.pattern(node, name) if name in node.attributes else None for name in ("count", "from")
    )
    level = node.attributes.get("level", "single")
    return Number(origin.at(node.location), level, count, start, location=node.location)


def _map(node: Node, environment: Environment) -> Expr:
    maps = content(node, environment)
    parts = maps.items if type(maps) is Sequence else [maps]
    entries = [part for part in parts if type(part) is MapConstructor and len(part.keys) == 1]
    if len(entries) < len(parts):
        return environment.call(node, "xslc:map", maps)
    return MapConstructor(
        [each.keys[0] for each in entries], [each.values[0] for each in entries], "XTDE3365"
    )


def _map_entry(node: Node, environment: Environment) -> Expr:
    return MapConstructor([environment.expression(node, "key")], [select_or_content(node, environment)])


def _evaluate(node: Node, environment: Environment) -> Expr:
    def operand(attribute: str, required: str, code: str) -> Expr | None:
        value = environment.optional_expression(node, attribute)
        return value and converted(value, sequence_type(required), code, f"{attribute} of xsl:evaluate", node)

    supplied = with_parameters(node, environment)
    result = environment.call(
        node,
        "xslc:evaluate",
        operand("xpath", "xs:string", "XPTY0004"),
        operand("context-item", "item()?", "XTTE3210"),
        Sequence([Literal(QName(*split_name(parameter.name))) for parameter in supplied]),
        ArrayConstructor([parameter.value for parameter in supplied]),
        operand("with-params", "map(xs:QName, item()*)", "XTTE3165"),
        operand("namespace-context", "node()", "XTTE3170"),
        environment.optional_string(node, "base-uri"),
        environment.optional_string(node, "schema-aware"),
    )
    return converted(result, environment.declared_type(node), "XPTY0004", "the result of xsl:evaluate", node)


INSTRUCTIONS: dict[str, Lowering] = {
    "message": _message,
    "assert": _assert,
    "number": _number,
    "map": _map,
    "map-entry": _map_entry,
    "evaluate": _evaluate,
}
