"""Library functions for the corners of XPath syntax that have no IR node of their own."""

from __future__ import annotations

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Atomics, Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values import casting
from xslc_runtime.model.values.atomic import QName
from xslc_runtime.model.values.conversion import convert
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import FunctionType


@function("xslc:cast-list($value as xs:anyAtomicType?, $type as xs:string) as xs:string*")
def cast_list(value: Atomic | None, name: str) -> Seq:
    return () if value is None else casting.cast_list(value, name)


@function(
    "xslc:castable-list($values as xs:anyAtomicType*, $type as xs:string, $optional as xs:boolean)"
    " as xs:boolean"
)
def castable_list(values: Atomics, name: str, optional: bool) -> bool:
    return len(values) == 1 and casting.castable_list(values[0], name) if values else optional


@function("xslc:context-document($item as item(), $code as xs:string) as document-node()")
def context_document(item: Item, code: str) -> Node:
    """Evaluate `/` for a function that has an error code of its own for when that fails."""
    if isinstance(item, Node) and (root := item.root()).kind == "document":
        return root
    raise DynamicError(code, "the context item is not a node in a tree whose root is a document node")


@function("xslc:concat-reference($arity as xs:integer) as function(*)")
def concat_reference(arity: int) -> FunctionItem:
    """concat#N for a large N, without code for each parameter."""
    part = sequence_type("xs:anyAtomicType?")

    def concat(*arguments: Seq) -> Seq:
        values = [convert(each, part, "XPTY0004", "an argument of concat()") for each in arguments]
        return ("".join([casting.to_string(value[0]) for value in values if value]),)

    name = QName("http://www.w3.org/2005/xpath-functions", "concat", "fn")
    return FunctionItem(name, FunctionType((part,) * arity, sequence_type("xs:string")), concat)
