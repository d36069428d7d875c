"""Fragment identifiers of XML documents: the ID of an element, or an element() pointer."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from xslc_runtime.input.ids import id_index
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.uris import unescape
from xslc_runtime.model.values.atomic import is_ncname

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.rules.run import Run


def select_fragment(run: Run, document: Node, fragment: str) -> Node | None:
    pointer = unescape(fragment).decode("utf-8", "replace")
    scheme = re.fullmatch(
        r"element\(([^/]*(?:/[1-9][0-9]{0,9})*)\)|xpointer\(id\(['\"]([^/]*)['\"]\)\)", pointer
    )
    name, *steps = (scheme[1] or scheme[2] or "").split("/") if scheme else [pointer]
    if not (is_ncname(name) if name else steps):
        raise DynamicError("XTDE1160", f"the fragment identifier #{fragment} is not the ID of an element")
    node = id_index(run, document).get(name) if name else document
    for step in steps:
        if node is not None:
            node = next(iter(node.elements()[int(step) - 1 :]), None)
    return node
