"""Reading options: from a map, by the option parameter conventions (F&O 1.5), and from attributes."""

from __future__ import annotations

from typing import TypeVar

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.atomic import WHITESPACE
from xslc_runtime.model.values.conversion import convert
from xslc_runtime.model.values.maps import Map
from xslc_runtime.model.values.type_parser import sequence_type

Kind = TypeVar("Kind")

_BOOLEANS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def option(options: Map | None, name: str, type_text: str, kind: type[Kind]) -> Kind | None:
    """The value of an option, or None if it is not given. Its type is one item, whose class is `kind`."""
    if options is None or not options.contains(name):
        return None
    [value] = convert(options.lookup(name), sequence_type(type_text), "XPTY0004", f"the option '{name}'")
    assert isinstance(value, kind)
    return value


def flag(options: Map | None, name: str, default: bool = False) -> bool:
    value = option(options, name, "xs:boolean", int)
    return default if value is None else bool(value)


def string_option(options: Map | None, name: str) -> str | None:
    return option(options, name, "xs:string", str)


def choice(options: Map | None, name: str, allowed: tuple[str, ...], default: str) -> str:
    """The value of an option that is one of a few words."""
    value = string_option(options, name)
    if value is not None and value not in allowed:
        raise DynamicError("FOJS0005", f"the option '{name}' is '{value}', not one of {', '.join(allowed)}")
    return value or default


def yes_or_no(attribute: str, text: str) -> bool:
    """The effective value of a boolean attribute of an instruction."""
    value = _BOOLEANS.get(text.strip(WHITESPACE))
    if value is None:
        raise DynamicError("XTDE0030", f"{attribute} must be yes or no, not '{text}'")
    return value
