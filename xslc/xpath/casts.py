"""Casts as IR. Those to a list type, or to a schema's union, go through library functions."""

from __future__ import annotations

from xslc.ir.base import Expr, Location
from xslc.ir.expressions import Cast, Castable, Convert, Literal
from xslc.ir.library import call
from xslc.ir.program import Static
from xslc_runtime.model.values.types import ATOMIC_TYPES, SCHEMA_COMPONENTS, AtomicType, SequenceType

_NEED_NAMESPACES = ("QName", "NOTATION")


def _static_for(target: AtomicType, static: Static) -> Static | None:
    return static if target.family in _NEED_NAMESPACES else None


def cast(operand: Expr, target: AtomicType | str, optional: bool, static: Static, place: Location) -> Expr:
    if not isinstance(target, str):
        return Cast(operand, target, optional, _static_for(target, static), location=place)
    required = SequenceType(ATOMIC_TYPES["anyAtomicType"], "?" if optional else "")
    value = Convert(operand, required, "XPTY0004", "the value that is cast", location=place)
    function = "xslc:cast-to-schema-type" if target in SCHEMA_COMPONENTS else "xslc:cast-list"
    return call(function, [value, Literal(target)], static).at(place)


def castable(
    operand: Expr, target: AtomicType | str, optional: bool, static: Static, place: Location
) -> Expr:
    if isinstance(target, str):
        function = "xslc:castable-to-schema-type" if target in SCHEMA_COMPONENTS else "xslc:castable-list"
        return call(function, [operand, Literal(target), Literal(optional)], static).at(place)
    return Castable(operand, target, optional, _static_for(target, static), location=place)
