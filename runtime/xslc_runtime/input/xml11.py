"""XML 1.1, as far as it can be made XML 1.0 for libxml2: its line ends and its control characters.

lxml's trees cannot hold a control character. Each is parsed as a stand-in, one of the 32 noncharacters
that Unicode sets aside for a program's own use, and is put back when the tree is read.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from xslc_runtime.model.core import TreeBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.nodes import Node

_FIRST_STAND_IN = 0xFDD0
_CONTROLS = {_FIRST_STAND_IN + code: code for code in range(1, 32) if chr(code) not in "\t\n\r"}
# Comments, processing instructions and CDATA sections are matched so that nothing inside them is.
_REFERENCE = (
    rb"(?s)<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)"
    rb"|&#(?:x0*+([0-9a-fA-F]{1,6})|0*+([0-9]{1,7}));"
)


def is_xml11(content: bytes) -> bool:
    return re.match(rb"""(?:\xef\xbb\xbf)?<\?xml\s+version\s*=\s*["']1\.1["']""", content) is not None


def as_xml10(content: bytes, uri: str | None) -> tuple[bytes, bool]:
    """A document in UTF-8 as libxml2 can parse it, and whether that took stand-ins."""
    content = re.sub(rb"\r?\xc2\x85|\xe2\x80\xa8", b"\n", content)
    referenced: set[int] = set()

    def replace(match: re.Match[bytes]) -> bytes:
        code = int(match[1], 16) if match[1] else int(match[2] or 0)
        referenced.add(code)
        return b"&#%d;" % (_FIRST_STAND_IN + code) if _FIRST_STAND_IN + code in _CONTROLS else match[0]

    replaced = re.sub(_REFERENCE, replace, content)
    has_stand_ins = not referenced.isdisjoint(_CONTROLS.values())
    if has_stand_ins and (referenced & _CONTROLS.keys() or re.search(rb"\xef\xb7[\x90-\xaf]", content)):
        message = "a document with control characters cannot also hold the noncharacters U+FDD0 to U+FDEF"
        raise DynamicError("FODC0002", message, uri)
    return replaced, has_stand_ins


def restore_controls(text: str) -> str:
    return text if text.isascii() else text.translate(_CONTROLS)


def with_controls(document: Node) -> Node:
    """A copy of a document that was parsed with stand-ins, which has the control characters themselves."""
    out = TreeBuilder(document.base_uri(), False, document)
    open_nodes: list[Iterator[Node]] = [iter(document.children())]
    while open_nodes:
        node = next(open_nodes[-1], None)
        if node is None:
            open_nodes.pop()
            if open_nodes:
                out.end()
        elif node.kind == "element":
            out.start(node.start_tag())
            for attribute in node.attributes():
                out.attribute(attribute.name, restore_controls(attribute.string()), attribute.prefix)
            open_nodes.append(iter(node.children()))
        elif node.kind == "text":
            out.text(restore_controls(node.string()))
        else:
            node.copy_to(out)
    copy = out.finish()
    copy.uri = document.uri
    return copy
