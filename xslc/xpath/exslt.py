"""The EXSLT calls that take more than their arguments: dyn:evaluate, dyn:map, and a func:function."""

from __future__ import annotations

from xslc.ir.base import Expr, Focus, Location
from xslc.ir.expressions import ArrayConstructor, Call, CallFunction, Literal, Reference, Sequence
from xslc.ir.instructions import CallTemplate, Captured, Catch, Try, WithParam
from xslc.ir.library import LibraryFunction, call, find_function
from xslc.ir.program import Function
from xslc.xpath.context import Context
from xslc_runtime.library.exslt.namespaces import COMMON, DYNAMIC
from xslc_runtime.model.compatibility import LIBXSLT
from xslc_runtime.model.errors import ERROR_NAMESPACE

_ARITIES = {"evaluate": 1, "map": 2}


def is_dynamic(uri: str, local: str, arity: int | None, host: str) -> bool:
    return uri == DYNAMIC and host == "xslt" and local in _ARITIES and arity in (None, _ARITIES[local])


def _focus(context: Context) -> list[Expr]:
    focus = context.focus
    return [] if focus is None else [Reference(each) for each in (focus.item, focus.position, focus.size)]


def library_call(context: Context, function: LibraryFunction, arguments: list[Expr], place: Location) -> Expr:
    """The call of any library function. Only a few, which libxslt has, are more than a plain Call."""
    static = context.static
    if function.name == "exsl:object-type" and _is_node_set(arguments[0]):
        # At run time the tree would still look like a fragment.
        return Literal("node-set")
    if static.compatible and static.package.compatibility == LIBXSLT:
        if function.name == "fn:format-number":
            return call("xslc:format-number-as-libxslt", arguments, static)
        if function.name == "str:replace" and (node_set := find_function(COMMON, "node-set", 1)):
            return Call(node_set, [Call(function, arguments, static).at(place)], static)
    return Call(function, arguments, static)


def _is_node_set(value: Expr) -> bool:
    return type(value) is Call and value.function.name == "exsl:node-set"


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
    # Atomizing unwraps a saxon:expression.
    text = call("fn:data", arguments[-1:], context.static).at(place)
    operands = [
        call("xslc:compatible-string", [text], context.static).at(place),
        optional_item(context.outer_focus, place),
        Sequence([Literal(name) for name in variables]),
        ArrayConstructor([Reference(variable) for variable in variables.values()]),
        arguments[0] if local == "map" else _if_present(Sequence(_focus(context)), place),
    ]
    return call(f"xslc:dyn-{local}", operands, context.static)
