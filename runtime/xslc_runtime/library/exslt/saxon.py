"""The functions of Saxon 6 that libxslt has, and EXSLT lacks. DocBook uses saxon:systemId."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import display_path
from xslc_runtime.model.values.arrays import Array

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.rules.run import Run


@function("saxon:systemId($node as node() := .) as xs:string")
def system_id(run: Run, node: Node) -> str:
    """The source is named as the caller named it, so a relative path stays relative."""
    root = node.root()
    if root is run.context_item and (name := resources_of(run).source_name):
        return name
    return display_path(root.base_uri() or "")


@function("saxon:line-number($node as node()? := .) as xs:integer")
def line_number(node: Node | None) -> int:
    return (node and node.line()) or -1


@function("saxon:stored-expression($text as xs:string) as array(*)")
def stored_expression(text: str) -> Array:
    """saxon:expression. The text will do, since saxon:eval keeps what it compiles."""
    return Array([(text,)])
