"""The EXSLT calls that take more than their arguments: dyn:evaluate, dyn:map, and a func:function."""

from __future__ import annotations

from xslc.ir.base import Expr, Focus, Location
from xslc.ir.expressions import ArrayConstructor, Call, CallFunction, Literal, Reference, Sequence
from xslc.ir.instructions import CallTemplate, Captured, Catch, Try, WithParam
from xslc.ir.library import LibraryFunction, call
from xslc.ir.program import Function
from xslc.xpath.context import Context
from xslc_runtime.library.exslt.namespaces import DYNAMIC
from xslc_runtime.model.errors import ERROR_NAMESPACE

_ARITIES = {"evaluate": 1, "map": 2}


def is_dynamic(uri: str, local: str, arity: int | None, host: str) -> bool:
    return uri == DYNAMIC and host == "xslt" and local in _ARITIES and arity in (None, _ARITIES[local])


def _focus(context: Context) -> list[Expr]:
    focus = context.focus
    return [] if focus is None else [Reference(each) for each in (focus.item, focus.position, focus.size)]


def folded_object_type(function: LibraryFunction, arguments: list[Expr]) -> Expr | None:
    """Fold exsl:object-type(exsl:node-set(...)). At run time the tree would still look like a fragment."""
    if function.name == "exsl:object-type" and type(value := arguments[0]) is Call:
        return Literal("node-set") if value.function.name == "exsl:node-set" else None
    return None


def declared_call(context: Context, function: Function, arguments: list[Expr], place: Location) -> Expr:
    """A func:function keeps its caller's focus, so it is called as the template that it was read as."""
    if function.template is None:
        return CallFunction(function, arguments)
    supplied = [
        WithParam(parameter.name, argument, location=place)
        for parameter, argument in zip(function.parameters, arguments, strict=True)
    ]
    return Captured(CallTemplate(function.template, supplied, _focus(context), False, location=place))


def _if_present(value: Expr, place: Location) -> Expr:
    return Try(value, [Catch([(ERROR_NAMESPACE, "XPDY0002")], {}, Sequence([]))], location=place)


def optional_item(focus: Focus | None, place: Location) -> Expr:
    return Sequence([]) if focus is None else _if_present(Reference(focus.item), place)


def dynamic_call(context: Context, local: str, arguments: list[Expr], place: Location) -> Expr:
    """Call dyn:evaluate or dyn:map, passing every local variable. Global ones are read by name."""
    variables = {**context.scope.variables, **context.bound}
    operands = [
        call("xslc:compatible-string", arguments[-1:], context.static).at(place),
        optional_item(context.outer_focus, place),
        Sequence([Literal(name) for name in variables]),
        ArrayConstructor([Reference(variable) for variable in variables.values()]),
        arguments[0] if local == "map" else _if_present(Sequence(_focus(context)), place),
    ]
    return call(f"xslc:dyn-{local}", operands, context.static)
