"""What xsl:try needs in order to catch the errors that come of adding its result to a tree."""

from __future__ import annotations

from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tree.nodes import OWNED_KINDS
from xslc_runtime.model.values.function_items import FunctionItem


def send_misplaceable(out: Receiver, items: list[Item]) -> Seq:
    """Send the items up to the last that a tree may refuse, and return the rest.

    This is called within the `try`, so an attribute that has no element is caught there, as in Saxon. The
    rest is sent outside it, since an error in serializing the principal result cannot be caught (XSLT 8.3).
    """
    for count in range(len(items), 0, -1):
        item = items[count - 1]
        if isinstance(item, FunctionItem) or getattr(item, "kind", None) in OWNED_KINDS:
            out.items(items[:count])
            return items[count:]
    return items
