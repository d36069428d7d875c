"""Casting to the types that most stylesheets never name: dates, binaries, QNames, derived types, unions."""

from __future__ import annotations

import re
from binascii import a2b_base64, a2b_hex
from collections.abc import Callable, Mapping
from contextlib import suppress

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic
from xslc_runtime.model.values import atomic
from xslc_runtime.model.values.atomic import (
    WHITESPACE,
    Base64Binary,
    Binary,
    HexBinary,
    QName,
    collapse_whitespace,
    is_ncname,
    parse_qname,
)
from xslc_runtime.model.values.casting import (
    TEXT_FAMILIES,
    cast,
    cast_to_integer,
    impossible_cast,
    invalid_value,
    to_string,
)
from xslc_runtime.model.values.temporal import DateTimeStamp
from xslc_runtime.model.values.temporal_casts import cast_to_duration, cast_to_moment
from xslc_runtime.model.values.types import (
    DURATION_FAMILIES,
    FAMILIES,
    MOMENT_FAMILIES,
    AtomicType,
)

_INTEGER_RANGES: dict[str, tuple[type[int], float, float]] = {
    "xs:nonPositiveInteger": (atomic.NonPositiveInteger, -atomic.INFINITY, 0),
    "xs:negativeInteger": (atomic.NegativeInteger, -atomic.INFINITY, -1),
    "xs:long": (atomic.Long, -(2**63), 2**63 - 1),
    "xs:int": (atomic.Int, -(2**31), 2**31 - 1),
    "xs:short": (atomic.Short, -(2**15), 2**15 - 1),
    "xs:byte": (atomic.Byte, -(2**7), 2**7 - 1),
    "xs:nonNegativeInteger": (atomic.NonNegativeInteger, 0, atomic.INFINITY),
    "xs:positiveInteger": (atomic.PositiveInteger, 1, atomic.INFINITY),
    "xs:unsignedLong": (atomic.UnsignedLong, 0, 2**64 - 1),
    "xs:unsignedInt": (atomic.UnsignedInt, 0, 2**32 - 1),
    "xs:unsignedShort": (atomic.UnsignedShort, 0, 2**16 - 1),
    "xs:unsignedByte": (atomic.UnsignedByte, 0, 2**8 - 1),
}

_TOKEN_CHECKS: dict[str, tuple[type[str], Callable[[str], object]]] = {
    "xs:token": (atomic.Token, lambda text: True),
    "xs:language": (atomic.Language, lambda text: re.fullmatch("[a-zA-Z]{1,8}(-[a-zA-Z0-9]{1,8})*", text)),
    "xs:NMTOKEN": (atomic.NMToken, lambda text: text and is_ncname("_" + text.replace(":", "_"))),
    "xs:Name": (atomic.Name, lambda text: is_ncname(text.replace(":", "_"))),
    "xs:NCName": (atomic.NCName, is_ncname),
    "xs:ID": (atomic.ID, is_ncname),
    "xs:IDREF": (atomic.IDRef, is_ncname),
    "xs:ENTITY": (atomic.Entity, is_ncname),
}


def cast_rare(value: Atomic, target: AtomicType, namespaces: Mapping[str, str] | None) -> Atomic:
    source, family, name = FAMILIES[type(value)], target.family, target.name
    if target.members is not None:
        return _cast_to_union(value, target, namespaces)
    if target.caster is not None:
        return target.caster(value, namespaces)
    if family in MOMENT_FAMILIES:
        moment = cast_to_moment(value, source, family)
        if name != "xs:dateTimeStamp":
            return moment
        if moment.timezone is None:
            raise invalid_value(str(moment), "dateTimeStamp")
        return DateTimeStamp.of(moment)
    if family in DURATION_FAMILIES:
        return cast_to_duration(value, source, family)
    if family == "integer":
        cls, least, most = _INTEGER_RANGES[name]
        number = cast_to_integer(value, source)
        if not least <= number <= most:
            raise invalid_value(to_string(number), name[3:])
        return cls(number)
    if family == "string":
        return _cast_to_derived_string(to_string(value), name)
    if family == "QName":
        return _cast_to_qname(value, source, namespaces or {})
    if family in ("hexBinary", "base64Binary"):
        return _cast_to_binary(value, source, family)
    raise DynamicError("XPST0080", f"nothing can be cast to the abstract type {name}")


def _cast_to_union(value: Atomic, target: AtomicType, namespaces: Mapping[str, str] | None) -> Atomic:
    if target.matches(value):
        return value
    for member in target.members or ():
        with suppress(DynamicError):
            return cast(value, member, namespaces)
    if FAMILIES[type(value)] in TEXT_FAMILIES or not target.members:
        raise invalid_value(to_string(value), target.name.removeprefix("xs:"))
    raise impossible_cast(value, target.name.removeprefix("xs:"))


def _cast_to_derived_string(text: str, name: str) -> str:
    if name == "xs:normalizedString":
        return atomic.NormalizedString(text.replace("\t", " ").replace("\n", " ").replace("\r", " "))
    cls, is_valid = _TOKEN_CHECKS[name]
    token = collapse_whitespace(text)
    if not is_valid(token):
        raise invalid_value(text, name[3:])
    return cls(token)


def _cast_to_qname(value: Atomic, source: str, namespaces: Mapping[str, str]) -> QName:
    if isinstance(value, QName):
        return QName(value.uri, value.local, value.prefix)
    if not isinstance(value, str) or source not in TEXT_FAMILIES:
        raise impossible_cast(value, "QName")
    if not all(map(is_ncname, value.strip(WHITESPACE).split(":", 1))):
        raise invalid_value(value, "QName")
    return parse_qname(value, namespaces, namespaces.get("", ""), "FONS0004")


def _cast_to_binary(value: Atomic, source: str, target: str) -> Binary:
    cls = HexBinary if target == "hexBinary" else Base64Binary
    if isinstance(value, Binary):
        return cls(value.octets)
    if not isinstance(value, str) or source not in TEXT_FAMILIES:
        raise impossible_cast(value, target)
    text = collapse_whitespace(value)
    with suppress(ValueError):
        if cls is HexBinary:
            return HexBinary(a2b_hex(text))
        # The decoder skips what it does not know, but a valid text is the canonical one but for spaces.
        decoded = Base64Binary(a2b_base64(text))
        if str(decoded) == text.replace(" ", ""):
            return decoded
    raise invalid_value(value, target)
