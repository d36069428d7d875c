"""The code generator: from typed IR to Python source, one file for each kind of construct."""

from xslc.codegen import (
    bindings,
    calls,
    comparisons,
    constructors,
    conversions,
    grouping,
    intrinsics,
    invocations,
    loops,
    operators,
    paths,
    searches,
)

# Each registers its constructs with the Writer as it is imported.
__all__ = [
    "bindings",
    "calls",
    "comparisons",
    "constructors",
    "conversions",
    "grouping",
    "intrinsics",
    "invocations",
    "loops",
    "operators",
    "paths",
    "searches",
]
