"""The lowering of each instruction to the IR, a family to a file."""

from xslc.stylesheet.instructions import (
    conditionals,
    documents,
    exslt,
    grouping,
    invocations,
    library_calls,
    loops,
    merging,
    nodes,
)

__all__ = [
    "conditionals",
    "documents",
    "exslt",
    "grouping",
    "invocations",
    "library_calls",
    "loops",
    "merging",
    "nodes",
]
