"""The function that lowers each instruction.

The key is the local name of an XSLT instruction, the expanded name of an extension instruction, or "" for
the literal result element.
"""

from __future__ import annotations

from xslc.stylesheet.instructions import (
    conditionals,
    documents,
    exslt,
    extensions,
    grouping,
    invocations,
    library_calls,
    loops,
    merging,
    nodes,
)

INSTRUCTIONS = {
    **conditionals.INSTRUCTIONS,
    **documents.INSTRUCTIONS,
    **exslt.INSTRUCTIONS,
    **extensions.INSTRUCTIONS,
    **grouping.INSTRUCTIONS,
    **invocations.INSTRUCTIONS,
    **library_calls.INSTRUCTIONS,
    **loops.INSTRUCTIONS,
    **merging.INSTRUCTIONS,
    **nodes.INSTRUCTIONS,
}
