"""The conversions of XPath 1.0 compatibility mode, which keep a sequence's first item only."""

from __future__ import annotations

from xslc_runtime.library import function
from xslc_runtime.values.atomic import NAN, Seq
from xslc_runtime.values.casting import string_to_number, to_number, to_string
from xslc_runtime.values.conversion import atomize
from xslc_runtime.values.types import FAMILIES


@function("xslc:compatible-number($arg as item()*) as xs:double")
def compatible_number(items: Seq) -> float:
    if not items:
        return NAN
    first = items[0]
    if type(first) is float:
        return first
    family = FAMILIES[type(first)]
    if family == "node":
        return string_to_number(first.string())
    if family == "function":
        return compatible_number(atomize(items))
    return to_number(first)


@function("xslc:compatible-string($arg as item()*) as xs:string")
def compatible_string(items: Seq) -> str:
    if not items:
        return ""
    first = items[0]
    if type(first) is str:
        return first
    text: str = first.string() if FAMILIES[type(first)] == "node" else to_string(first)
    return text
