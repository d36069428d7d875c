"""Casts as IR. The three built-in list types give sequences, so they go through library functions."""

from __future__ import annotations

from xslc.ir.base import Expr, Location
from xslc.ir.expressions import Cast, Castable, Convert, Literal
from xslc.ir.library import call
from xslc.ir.program import Static
from xslc_runtime.values.types import ATOMIC_TYPES, AtomicType, SequenceType

_NEED_NAMESPACES = (ATOMIC_TYPES["QName"], ATOMIC_TYPES["NOTATION"])


def cast(operand: Expr, target: AtomicType | str, optional: bool, static: Static, place: Location) -> Expr:
    if not isinstance(target, str):
        return Cast(operand, target, optional, static if target in _NEED_NAMESPACES else None, location=place)
    required = SequenceType(ATOMIC_TYPES["anyAtomicType"], "?" if optional else "")
    value = Convert(operand, required, "XPTY0004", f"the value cast to xs:{target}", location=place)
    return call("xslc:cast-list", [value, Literal(target)], static).at(place)


def castable(
    operand: Expr, target: AtomicType | str, optional: bool, static: Static, place: Location
) -> Expr:
    if isinstance(target, str):
        return call("xslc:castable-list", [operand, Literal(target), Literal(optional)], static).at(place)
    return Castable(operand, target, optional, static if target in _NEED_NAMESPACES else None, location=place)
