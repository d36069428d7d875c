"""The first thing that a generated module imports: it tells whether this runtime can link the module."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NoReturn

# The version of what generated modules link against.
CURRENT = 1
# Whoever runs a module from memory puts the stylesheet's URI in this global.
URI_NAME = "__stylesheet_uri__"


def links(number: int) -> bool:
    return number == CURRENT


def base_uri(namespace: Mapping[str, Any], name: str | None) -> str | None:
    """The principal stylesheet module, whose file was called `name`, counts as lying beside the module."""
    if URI_NAME in namespace:
        uri: str | None = namespace[URI_NAME]
        return uri
    from xslc_runtime.resources.uris import path_to_uri, resolve_uri

    file = namespace.get("__file__")
    return file and resolve_uri(name or "", path_to_uri(file))


def upgrade(namespace: Mapping[str, Any]) -> NoReturn:
    from xslc_runtime.errors import StaticError

    raise StaticError("XSLC0001", f"this xslc cannot load a module of format {namespace['FORMAT']}")
