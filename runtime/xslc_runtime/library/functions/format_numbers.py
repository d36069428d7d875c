"""fn:format-number and fn:format-integer (F&O 4.6 and 4.7)."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.formatting.digits import DigitPattern, parse_digit_pattern
from xslc_runtime.library.formatting.libxslt_pictures import LibxsltPicture
from xslc_runtime.library.formatting.number_pictures import NumberPicture
from xslc_runtime.library.formatting.numbering import numbering
from xslc_runtime.library.functions.compatibility import compatible_number, compatible_string
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Numeric, Seq
from xslc_runtime.model.values.atomic import parse_qname

if TYPE_CHECKING:
    from xslc_runtime.rules.context import StaticContext


@function(
    "fn:format-number($number as xs:numeric?, $picture as xs:string, $format as xs:string? := omitted)"
    " as xs:string"
)
def format_number(
    static: StaticContext, number: Numeric | None, picture: str, format_name: str | None = None
) -> str:
    return _number_picture(static, picture, format_name).format(number)


@function(
    "xslc:format-number-as-libxslt($number as item()*, $picture as item()*,"
    " $format as item()* := omitted) as xs:string"
)
def format_number_as_libxslt(
    static: StaticContext, number: Seq, picture: Seq, name: Seq | None = None
) -> str:
    format_name = None if name is None else compatible_string(name)
    return _libxslt_picture(static, compatible_string(picture), format_name).format(compatible_number(number))


@lru_cache(maxsize=512)
def _libxslt_picture(static: StaticContext, picture: str, format_name: str | None) -> LibxsltPicture:
    return LibxsltPicture(picture, _decimal_format(static, format_name))


@lru_cache(maxsize=512)
def _number_picture(static: StaticContext, picture: str, format_name: str | None) -> NumberPicture:
    return NumberPicture(picture, _decimal_format(static, format_name))


def _decimal_format(static: StaticContext, format_name: str | None) -> Mapping[str, str]:
    formats = static.package.decimal_formats
    if format_name is None:
        return formats.get("", {})
    name = parse_qname(format_name.strip(" \t\n\r"), static.namespaces, "", "FODF1280").clark
    if name not in formats:
        raise DynamicError("FODF1280", f"no decimal format is named '{format_name}'")
    return formats[name]


@function(
    "fn:format-integer($number as xs:integer?, $picture as xs:string, $lang as xs:string? := omitted)"
    " as xs:string"
)
def format_integer(number: int | None, picture: str, language: str | None = None) -> str:
    if number is None:
        return ""
    write = _integer_picture(picture, language)
    return "-" + write(-number) if number < 0 else write(number)


@lru_cache(maxsize=512)
def _integer_picture(picture: str, language: str | None) -> Callable[[int], str]:
    token, modifier = picture.rsplit(";", 1) if ";" in picture else (picture, "")
    if not token:
        raise DynamicError("FODF1310", f"the picture '{picture}' has no format token")
    parts = re.fullmatch(r"(?:([co])(?:\((.+)\))?)?([at])?", modifier)
    if parts is None:
        raise DynamicError("FODF1310", f"'{modifier}' in the picture '{picture}' is not a format modifier")
    digits = parse_digit_pattern(token, "FODF1310") or DigitPattern()
    return numbering(token, digits, language, parts[1] == "o", parts[2] or "", parts[3] == "t")
