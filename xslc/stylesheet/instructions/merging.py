"""xsl:merge (XSLT 15), as loops that collect the items with their keys, xslc:merge, and a loop over groups.

xslc_runtime.library.instructions.merge describes the arrays that pass between them.
"""

from __future__ import annotations

from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.expressions import (
    ArrayConstructor,
    Convert,
    Fail,
    ForEach,
    Let,
    Literal,
    Lookup,
    MapConstructor,
    Reference,
    Sequence,
)
from xslc.ir.instructions import SourceDocument
from xslc.stylesheet.constructor import Lowering, content, converted
from xslc.stylesheet.environment import Environment
from xslc.stylesheet.instructions.loops import SORT_OPTIONS, sort_key_value
from xslc.stylesheet.schemas import record_validation
from xslc.stylesheet.tree import Node
from xslc_runtime.model.values.atomic import WHITESPACE
from xslc_runtime.model.values.type_parser import sequence_type


def _merge(node: Node, environment: Environment) -> Expr:
    sources, action = node.parts("merge-source"), node.part("merge-action")
    if len({len(source.parts("merge-key")) for source in sources}) > 1:
        environment.report("XTSE2200", "the merge sources have different numbers of merge keys", node)
    groups = environment.call(node, "xslc:merge", Sequence([_source(each, environment) for each in sources]))
    loop, focus = Focus(), Focus()
    focus.position, focus.size = loop.position, loop.size
    group = Variable("merge-group", sequence_type("item()+"))
    key = Variable("merge-key", sequence_type("xs:anyAtomicType*"))
    members = {1: focus.item, 2: group, 3: key}
    named: dict[str, Variable] = {}
    for position, source in enumerate(sources, len(members) + 1):
        if source.name in named:
            environment.report("XTSE3190", f"two merge sources are named {source.name}", source)
        if source.name:
            members[position] = named[source.name] = Variable(source.name)
    if action is None:
        return Sequence([])
    body = content(action, environment.focused(focus, merge_group=group, merge_key=key, merge_sources=named))
    for position, variable in members.items():
        member = Lookup(Reference(loop.item), Literal(position), location=node.location)
        value = Convert(member, variable.type, "XPTY0004", "a merge group", coerce=False)
        body = Let(variable, value.at(node.location), body, location=node.location)
    if _keys_disagree(sources):
        return Fail("XTDE2210", "corresponding merge keys differ in how they compare")
    return ForEach(groups, loop, body)


def _keys_disagree(sources: list[Node]) -> bool:
    """Whether corresponding keys have different fixed attributes, an error that needs no input read."""
    for keys in zip(*(source.parts("merge-key") for source in sources), strict=False):
        for name in SORT_OPTIONS:
            written = {key.attributes[name].strip(WHITESPACE) for key in keys if name in key.attributes}
            if sum("{" not in value for value in written) > 1:
                return True
    return False


def _source(node: Node, environment: Environment) -> Expr:
    _check_source(node, environment)
    options: list[Expr] = []
    for key in node.parts("merge-key"):
        names = [name for name in SORT_OPTIONS if name in key.attributes]
        options.append(
            MapConstructor(
                [Literal(name) for name in ("default-collation", *names)],
                [Literal(key.static.collation), *(environment.string(key, name) for name in names)],
            )
        )
    members = [_inputs(node, environment), Sequence(options), Literal(node.flag("sort-before-merge"))]
    return ArrayConstructor(members, location=node.location)


def _check_source(node: Node, environment: Environment) -> None:
    given = node.attributes.keys()
    if "for-each-item" in given and ("for-each-source" in given or node.flag("streamable")):
        environment.report("XTSE3195", "for-each-item rules out for-each-source and streaming", node)
    if "for-each-source" not in given:
        # Saxon allows use-accumulators here. It has no effect, as the documents have been read already.
        environment.unit.accumulator_names(node)
    if "for-each-source" not in given and given & {"type", "validation"}:
        environment.report("XTSE0020", "type and validation need for-each-source", node)


def _inputs(node: Node, environment: Environment) -> Expr:
    anchor, place = Focus(), node.location
    if "for-each-item" in node.attributes:
        anchors = environment.expression(node, "for-each-item")
        return ForEach(
            anchors, anchor, _input(node, environment.focused(anchor), environment), location=place
        )
    if "for-each-source" not in node.attributes:
        return _input(node, environment, environment)
    uris = environment.expression(node, "for-each-source")
    uris = converted(uris, sequence_type("xs:string*"), "XPTY0004", "for-each-source", node)
    environment.unit.compilation.program.declares_streaming |= node.flag("streamable")
    uri = Focus()
    document = SourceDocument(
        Reference(uri.item),
        node.flag("streamable"),
        environment.unit.accumulator_names(node),
        anchor,
        _input(node, environment.focused(anchor), environment),
        node.static,
    )
    record_validation(node, document, environment.unit)
    return ForEach(uris, uri, document.at(place), location=place)


def _input(node: Node, anchored: Environment, environment: Environment) -> Expr:
    select, place = anchored.expression(node, "select"), node.location
    if node.flag("streamable") and "for-each-source" in node.attributes:
        select = environment.call(node, "fn:snapshot", select)
    # A key sees its item alone, at position 1 of 1.
    loop, singleton = Focus(), Focus()
    singleton.item = loop.item
    keys = [_key(key, singleton, environment) for key in node.parts("merge-key")]
    entry: Expr = ArrayConstructor([Reference(loop.item), *keys], location=place)
    for variable in (singleton.position, singleton.size):
        entry = Let(variable, Literal(1), entry, location=place)
    return ArrayConstructor([ForEach(select, loop, entry, location=place)], location=place)


def _key(node: Node, focus: Focus, environment: Environment) -> Expr:
    """Lower a merge key as the value of a variable, so that it is evaluated in temporary output state."""
    key, value = Variable("key"), environment.call(node, "fn:data", sort_key_value(node, focus, environment))
    return Let(key, value, Reference(key), location=node.location)


INSTRUCTIONS: dict[str, Lowering] = {
    "merge": _merge,
}
