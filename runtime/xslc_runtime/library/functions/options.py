"""Reading an options map by the option parameter conventions (F&O 1.5)."""

from __future__ import annotations

from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.conversion import convert
from xslc_runtime.model.values.maps import Map
from xslc_runtime.model.values.type_parser import sequence_type


def option(options: Map | None, name: str, type_text: str, default: Any = None) -> Any:
    """The value of an option whose type is a single item."""
    if options is None or not options.contains(name):
        return default
    return convert(options.lookup(name), sequence_type(type_text), "XPTY0004", f"the option '{name}'")[0]


def choice(options: Map | None, name: str, allowed: tuple[str, ...], default: str) -> str:
    """The value of an option that is one of a few words."""
    value: str = option(options, name, "xs:string", default)
    if value not in allowed:
        raise DynamicError("FOJS0005", f"the option '{name}' is '{value}', not one of {', '.join(allowed)}")
    return value
