"""Tells whether two typed expressions are the same but for their places and the names of their variables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields

from xslc.ir import expressions as x
from xslc.ir.base import Expr, Focus, Variable
from xslc.ir.program import Static

_NOT_DATA = {each.name for each in fields(Expr)}
_BINDINGS = (Variable, Focus)
_DATA_FIELDS: dict[type[Expr], tuple[str, ...]] = {}


def fingerprint(e: Expr, names: Mapping[Variable, object] | None = None) -> object:
    """`names` says what stands for some free variables. Any other is the same only as itself."""
    return _fingerprint(e, dict(names or {}))


def _fingerprint(e: Expr, names: dict[Variable, object]) -> object:
    if type(e) is x.Reference:
        name = names.get(e.variable)
        return e.variable if name is None else (name, e.type.occurrence, e.type.item)
    if type(e) is x.Literal:
        # By their repr, 1 differs from 1.0 and NaN equals NaN.
        return e.value if type(e.value) is str else (type(e.value), repr(e.value), e.type)
    for variable in e.binds():
        names[variable] = "bound", len(names)
    data = _DATA_FIELDS.get(type(e))
    if data is None:
        skipped = _NOT_DATA.union(e._fields)
        data = _DATA_FIELDS[type(e)] = tuple(each.name for each in fields(e) if each.name not in skipped)
    parts: list[object] = [type(e), *[_datum(e, getattr(e, name), names) for name in data]]
    for name in e._fields:
        child = getattr(e, name)
        if type(child) is list:
            parts.append(tuple([_fingerprint(each, names) for each in child]))
        else:
            parts.append(child and _fingerprint(child, names))
    return tuple(parts)


def _datum(e: Expr, value: object, names: dict[Variable, object]) -> object:
    if isinstance(value, _BINDINGS):
        return None
    if isinstance(value, Static):
        if type(e) is x.Comparison and e.native:
            return None
        return (
            (value.collation, value.base_uri) if type(e) is x.Call and not e.function.needs_static else value
        )
    if isinstance(value, list):
        return tuple([names.get(each, each) for each in value])
    return id(e) if type(value).__hash__ is None else value
