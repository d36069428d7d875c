"""The xpointer() scheme in the fragment identifier of a URI, which libxslt's document() understands."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime import compiler_link
from xslc_runtime.input.xinclude import pointer_parts
from xslc_runtime.model.errors import DynamicError, StaticError
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.uris import unescape

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run


def select_by_xpointer(run: Run, document: Node, fragment: str) -> list[Node]:
    """The nodes of the first part that finds any."""
    namespaces: dict[str, str] = {}
    for scheme, data in pointer_parts(unescape(fragment).decode("utf-8", "replace")):
        if scheme == "xmlns":
            prefix, _, uri = data.partition("=")
            namespaces[prefix.strip()] = uri.strip()
        elif scheme == "xpointer":
            try:
                evaluate = compiler_link.compile_xpath(data, namespaces=namespaces, compatible=True)
            except StaticError as error:
                raise DynamicError("XTDE1160", f"in the pointer #{fragment}: {error.message}") from None
            if nodes := [item for item in evaluate(run, document, {}) if isinstance(item, Node)]:
                return nodes
    return []
