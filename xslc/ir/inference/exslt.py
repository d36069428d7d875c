"""What is known of the results of EXSLT's functions."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import PEERS, SORTED, Expr
from xslc.ir.inference.analyzer import Analyzer
from xslc.ir.inference.calls import refines
from xslc.ir.inference.conversions import in_document_order
from xslc_runtime.model.values.types import NodeType, SequenceType


@refines("exsl:node-set")
def _node_set(an: Analyzer, e: x.Call) -> Expr | None:
    value = e.arguments[0]
    if type(value.type.item) is NodeType or value.type.occurrence == "0":
        return value
    e.type = t.with_item(value.type, t.ANY_NODE)
    return None


@refines("str:tokenize", "str:split", "regexp:match")
def _new_elements(an: Analyzer, e: x.Call) -> None:
    e.ordering = SORTED | PEERS


@refines("set:difference", "set:intersection", "set:distinct", "set:leading", "set:trailing")
@refines("exsl-math:lowest", "exsl-math:highest")
def _subset(an: Analyzer, e: x.Call) -> None:
    e.arguments = [in_document_order(each) for each in e.arguments]
    e.type = SequenceType(e.arguments[0].type.item, "*")
    e.ordering = e.arguments[0].ordering | SORTED
