"""Carries out the validation and type attributes, as calls around the constructors (XSLT 25.4).

It runs only for a schema-aware program. Left to itself, a node that is copied keeps its type as a root
or as a child of a document node, and loses it within an element (xslc_runtime.schemas.nodes).
"""

from __future__ import annotations

from copy import copy

from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir import static_types as t
from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.inference.analyzer import Analyzer, infers
from xslc.ir.library import call
from xslc.ir.node_classes import ir_node
from xslc.ir.program import Program, Static, Validation
from xslc_runtime.model.values.types import SequenceType


@ir_node
class UntypedContent(Expr):
    """The content of a document node, whose nodes lose their types."""

    content: Expr

    _fields = ("content",)


@infers(UntypedContent)
def _untyped_content(an: Analyzer, e: UntypedContent) -> Expr:
    e.content = an.infer(e.content)
    return e


def lower_validation(program: Program) -> None:
    if not program.schema_aware or program.stands_alone:
        return
    default = Validation("strip", Static(program.packages[0]))

    def lower(e: Expr) -> Expr:
        e.replace_children(lower)
        validation = program.validations.get(e, default if isinstance(e, i.Copy | i.CopyOf) else None)
        return e if validation is None else _lowered(e, *validation).at(e.location)

    program.rewrite(lower)


def _lowered(e: Expr, demand: str, static: Static) -> Expr:
    if isinstance(e, i.SourceDocument):
        if demand != "preserve":
            inner, e.focus = e.focus, Focus()
            typed = call("xslc:validate-source", [x.Reference(e.focus.item), x.Literal(demand)], static)
            e.body = x.ForEach(typed.at(e.location), inner, e.body, location=e.location)
        return e
    if isinstance(e, i.ResultDocument):
        if demand not in ("strip", "preserve"):
            content = i.Captured(e.content).at(e.location)
            e.content = call("xslc:validate-result", [content, x.Literal(demand)], static).at(e.location)
        return e
    if demand == "strip":
        return _stripping(e, static)
    if demand == "preserve":
        return _preserving(e, static)
    if isinstance(e, i.CopyOf) and e.namespaces:
        # The originals know their file and line, for the message if they are invalid.
        e.select = call("xslc:validate", [e.select, x.Literal(demand)], static).at(e.location)
        return e
    return call("xslc:validate", [i.Captured(e).at(e.location), x.Literal(demand)], static)


def _stripping(e: Expr, static: Static) -> Expr:
    if isinstance(e, i.Document | i.Copy):
        e.content = UntypedContent(e.content).at(e.location)
    if isinstance(e, i.Copy):
        e.select = call("xslc:strip-attribute-type", [e.select], static).at(e.location)
    elif isinstance(e, i.CopyOf):
        e.select = call("xslc:strip-types", [e.select], static).at(e.location)
    elif isinstance(e, x.Call):
        # xsl:copy-of with copy-accumulators, whose copies must stay the nodes that it made.
        return call("xslc:strip-copies", [e], static)
    return e


def _preserving(e: Expr, static: Static) -> Expr:
    place = e.location
    if isinstance(e, i.CopyOf):
        e.select = call("xslc:check-copied-names", [e.select, x.Literal(not e.namespaces)], static).at(place)
    if not isinstance(e, i.Element | i.ComputedElement | i.Copy):
        return e
    value = e.content
    if isinstance(e, i.Copy):
        has_content = x.Logical("or", [_copies_a(e, "document"), _copies_a(e, "element")])
        sets = x.Choose([x.Branch(_copies_a(e, "element"), e.attribute_sets)], x.Sequence([]))
        value = x.Choose([x.Branch(has_content, x.Sequence([sets, value]))], x.Sequence([]))
        e.attribute_sets = x.Sequence([])
        checked = call("xslc:check-copied-names", [e.select, x.Literal(False)], static).at(place)
        e.select = call("fn:exactly-one", [checked], static).at(place)
    content = Variable("content")
    e.content = x.Reference(content)
    made = call("xslc:preserve-types", [i.Captured(e).at(place), x.Reference(content)], static)
    return x.Let(content, i.Captured(value).at(place), made.at(place))


def _copies_a(e: i.Copy, kind: str) -> Expr:
    """What xsl:copy selects is by now the context item, so to name it again costs nothing."""
    return x.InstanceOf(copy(e.select), SequenceType(t.NODE_OF_KIND[kind]), location=e.location)
