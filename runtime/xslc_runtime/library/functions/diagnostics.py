"""fn:error and fn:trace (F&O 3)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import ERROR_NAMESPACE, DynamicError
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import QName
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.function_items import FunctionItem

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run


@function(
    "fn:error($code as xs:QName? := omitted, $description as xs:string := omitted,"
    " $value as item()* := omitted) as item()*",
    pure=False,
)
def error(code: QName | None = None, description: str = "error() is called", value: Seq = ()) -> Seq:
    if code is None:
        code = QName(ERROR_NAMESPACE, "FOER0000", "err")
    # A code in no namespace keeps its braces, since a bare name stands for a standard code.
    name = code.local if code.uri == ERROR_NAMESPACE else f"{{{code.uri}}}{code.local}"
    raised = DynamicError(name, description)
    raised.prefix = code.prefix
    raised.value = value
    raise raised


@function("fn:trace($value as item()*, $label as xs:string := omitted) as item()*", pure=False)
def trace(run: Run, value: Seq, label: str = "") -> Seq:
    shown = ", ".join(map(_shown, value)) if value else "()"
    run.trace(f"{label}: {shown}" if label else shown)
    return value


def _shown(item: Item) -> str:
    return describe(item) if isinstance(item, (Node, FunctionItem)) else to_string(item)
