"""The first thing that a generated module imports: it tells whether this runtime can link the module.

People keep modules for years, so this much holds for ever. A stored module runs

    from xslc_runtime import formats
    ...                                 # defs and literals, among them FORMAT, PACKED and RECIPE
    if formats.links(FORMAT): ...       # once or twice, in between
    if not formats.links(FORMAT): formats.upgrade(globals())

and `upgrade` reads only those three and `__file__`. PACKED maps each file's location to its content as
base64 of zlib. RECIPE is described in xslc.build.recipes; it may gain keys, but none changes its meaning.
All that the other branches and the defs name is free to change, together with CURRENT.
"""

from __future__ import annotations

import sys
from collections.abc import Mapping
from types import CodeType
from typing import Any

from xslc_runtime.model.uris import path_to_uri, resolve_uri

# The version of what generated modules link against. `python -m tests.formats` goes with a change.
CURRENT = 2
# Whoever runs a module from memory puts the stylesheet's URI in this global.
URI_NAME = "__stylesheet_uri__"
# What a module offers its users.
METHODS = (
    "transform",
    "transform_many",
    "transform_to_file",
    "transform_to_tree",
    "transform_to_items",
    "call_function",
)
# Set while coverage is measured. Stored modules are then compiled anew, like stylesheets, with this option.
instrument: str | None = None


def exports(is_schema: bool) -> tuple[str, ...]:
    """The names that the module of a Schematron schema or a stylesheet offers: an object, and its methods."""
    return ("RULES", "validate", "validate_many") if is_schema else ("STYLESHEET", *METHODS)


def links(number: int) -> bool:
    return number == CURRENT and instrument is None


def upgrade(namespace: dict[str, Any]) -> None:
    """Fill a module that this runtime does not link, by compiling the stylesheet that it carries."""
    from xslc_runtime import compiler_link

    compiler_link.upgrade_module(namespace)


def base_uri(namespace: Mapping[str, Any], name: str | None) -> str | None:
    """The URI of the principal stylesheet module. Its file, `name`, counts as lying beside the module."""
    if URI_NAME in namespace:
        uri: str | None = namespace[URI_NAME]
        return uri

    file = namespace.get("__file__")
    return resolve_uri(name, path_to_uri(file)) if name and file else None


def this_module() -> tuple[CodeType, dict[str, Any]]:
    """The code and globals of the calling module, for pickling. Its file may change or go meanwhile."""
    frame = sys._getframe(1)
    return frame.f_code, frame.f_globals
