"""fn:parse-xml and fn:parse-xml-fragment (F&O 14.7)."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model.core import TreeBuilder
from xslc_runtime.model.errors import DynamicError

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run

_TEXT_DECLARATION = (
    r"""<\?xml(\s+version\s*=\s*(["'])1\.[0-9]+\2)?\s+encoding\s*=\s*(["'])[A-Za-z][\w.-]*\3\s*\?>"""
)


@function("fn:parse-xml($text as xs:string?) as document-node(element(*))?", pure=False)
def parse_xml(run: Run, static: StaticContext, text: str | None) -> Node | None:
    return None if text is None else run.resources.parse(text, run.base_uri(static))


@function("fn:parse-xml-fragment($text as xs:string?) as document-node()?", pure=False)
def parse_xml_fragment(run: Run, static: StaticContext, text: str | None) -> Node | None:
    if text is None:
        return None
    if re.match(r"<\?xml\s", text):
        declaration = re.match(_TEXT_DECLARATION, text, re.ASCII)
        if declaration is None:
            raise DynamicError(
                "FODC0006", "a fragment's <?xml ...?> needs an encoding, and has no standalone"
            )
        text = text[declaration.end() :]
    base_uri = run.base_uri(static)
    out = TreeBuilder(base_uri)
    # Text that closes the wrapper early leaves something after the root element, which is an error too.
    for child in run.resources.parse(f"<fragment>{text}</fragment>", base_uri).elements()[0].children():
        child.copy_to(out)
    document: Node = out.finish()
    return document
