"""What counts as empty for xsl:where-populated, xsl:on-empty and xsl:on-non-empty (XSLT 8.4)."""

from __future__ import annotations

from collections.abc import Iterator

from xslc_runtime.library.declarations import function
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map


def _flattened(items: Seq) -> Iterator[Item]:
    waiting = [items]
    while waiting:
        for item in waiting.pop():
            if isinstance(item, Array):
                waiting += item.members
            else:
                yield item


def _is_populated(item: Item) -> bool:
    if isinstance(item, Node):
        return bool(item.children() if item.kind in ("document", "element") else item.string())
    if isinstance(item, Array):
        return any(map(_is_populated, _flattened((item,))))
    if isinstance(item, Map):
        return len(item) > 0
    return isinstance(item, FunctionItem) or to_string(item) != ""


@function("xslc:populated($items as item()*) as item()*")
def populated(items: Seq) -> Seq:
    return [item for item in items if _is_populated(item)]


@function("xslc:has-content($items as item()*) as xs:boolean")
def has_content(items: Seq) -> bool:
    """Whether any item is not vacuous."""
    for item in items:
        if isinstance(item, Node):
            if item.kind not in ("document", "text") or _is_populated(item):
                return True
        elif isinstance(item, Array):
            if has_content(list(_flattened((item,)))):
                return True
        elif isinstance(item, Map) or _is_populated(item):
            return True
    return False
