"""Binds a function's name, for a static call, a named function reference or a partial application."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from xslc.ir.base import ANY_SEQUENCE, Expr, Location, Variable
from xslc.ir.expressions import (
    ArrayConstructor,
    Convert,
    DynamicCall,
    InlineFunction,
    Let,
    Literal,
    MapConstructor,
    Reference,
    Root,
    Sequence,
)
from xslc.ir.library import PREFIXES, LibraryFunction, call, declarations, find_function
from xslc.xpath import exslt
from xslc.xpath.casts import cast
from xslc.xpath.context import Context
from xslc.xpath.cursor import nearest
from xslc.xpath.xslt_functions import BUILT_IN, FN, has_constructor, is_available, is_extension, is_hidden
from xslc_runtime.library.exslt.namespaces import LIBXSLT_SYNONYMS
from xslc_runtime.model.compatibility import LIBXSLT
from xslc_runtime.model.tags import join_name
from xslc_runtime.model.values.atomic import SCHEMA_NAMESPACE, QName
from xslc_runtime.model.values.casting import LIST_TYPES
from xslc_runtime.model.values.type_parser import sequence_type
from xslc_runtime.model.values.types import ATOMIC_TYPES, SequenceType

# The errors that XSLT gives its own functions for a missing or unsuitable context item.
_FOCUS_CODES = {
    "fn:key": "XTDE1270",
    "fn:unparsed-entity-uri": "XTDE1370",
    "fn:unparsed-entity-public-id": "XTDE1380",
    "fn:accumulator-before": "XTDE3350",
    "fn:accumulator-after": "XTDE3350",
}
# fn:concat takes any number of arguments, but a reference to it needs a parameter for each.
_MAX_PARAMETERS = 1 << 20
_MAX_INLINE_PARAMETERS = 16


class FunctionName(NamedTuple):
    uri: str
    local: str
    written: str


class _Callee(NamedTuple):
    """A bound function: the type of each parameter, the result type, and what makes the IR of a call."""

    parameter: Callable[[int], SequenceType]
    result: SequenceType
    call: Callable[[list[Expr]], Expr]


def static_call(context: Context, name: FunctionName, arguments: list[Expr | None], place: Location) -> Expr:
    callee = _bind(context, name, len(arguments), place)
    if callee is None:
        return _unknown(context, name, len(arguments), place)
    given = [argument for argument in arguments if argument is not None]
    if len(given) == len(arguments):
        return callee.call(given).at(place)
    variables = _parameters(callee, len(arguments))
    placeholders = [
        variable for variable, argument in zip(variables, arguments, strict=True) if argument is None
    ]
    body = _call_from_function_item(context, callee, variables, place)
    result: Expr = InlineFunction(placeholders, callee.result, body, location=place)
    for index in reversed(range(len(arguments))):
        if (argument := arguments[index]) is not None:
            variable = variables[index]
            if context.static.compatible:
                variable.type = ANY_SEQUENCE
            role = f"argument {index + 1} of {name.written}()"
            value = Convert(argument, variable.type, "XPTY0004", role, location=place)
            result = Let(variable, value, result, location=place)
    return result


def function_reference(context: Context, name: FunctionName, arity: int, place: Location) -> Expr:
    if arity > _MAX_PARAMETERS:
        return context.defer_error("FOAR0002", "no function can have so many parameters", place)
    callee = _bind(context, name, arity, place)
    if callee is None:
        return _unknown(context, name, arity, place)
    if arity > _MAX_INLINE_PARAMETERS and (name.uri, name.local) == (FN, "concat"):
        return call("xslc:concat-reference", [Literal(arity)], context.static).at(place)
    parameters = _parameters(callee, arity)
    body = _call_from_function_item(context, callee, parameters, place)
    qname = QName(name.uri, name.local, _prefix(name))
    return InlineFunction(parameters, callee.result, body, qname, location=place)


def dynamic_call(context: Context, function: Expr, arguments: list[Expr | None], place: Location) -> Expr:
    given = [argument for argument in arguments if argument is not None]
    if len(given) == len(arguments):
        return DynamicCall(function, given, location=place)
    placeholders: list[Expr] = [Literal(index) for index, each in enumerate(arguments, 1) if each is None]
    members = ArrayConstructor([Sequence([]) if each is None else each for each in arguments])
    operands = [function, members, Sequence(placeholders)]
    return call("xslc:partial-application", operands, context.static).at(place)


def _prefix(name: FunctionName) -> str:
    if "{" not in name.written and ":" in name.written:
        return name.written.partition(":")[0]
    return next(
        (prefix for prefix, uri in {**PREFIXES, "xs": SCHEMA_NAMESPACE}.items() if uri == name.uri), ""
    )


def _parameters(callee: _Callee, arity: int) -> list[Variable]:
    return [Variable("argument", callee.parameter(index)) for index in range(arity)]


def _call_from_function_item(
    context: Context, callee: _Callee, variables: list[Variable], place: Location
) -> Expr:
    """The body of a function item. It keeps the focus, but none of what XSLT adds to the dynamic context."""
    outer = context.in_function, context.in_pattern, context.outer_focus
    context.in_function, context.in_pattern, context.outer_focus = True, False, None
    body = callee.call([Reference(variable) for variable in variables])
    context.in_function, context.in_pattern, context.outer_focus = outer
    return body.at(place)


def _bind(context: Context, name: FunctionName, arity: int, place: Location) -> _Callee | None:
    uri, local, _ = name
    if context.static.package.compatibility == LIBXSLT:
        uri, local = LIBXSLT_SYNONYMS.get((uri, local), (uri, local))
    if uri == SCHEMA_NAMESPACE:
        return _constructor(context, local, place) if arity == 1 and has_constructor(local) else None
    if uri == FN:
        if is_hidden(local, context.scope.host):
            return None
        if built_in := BUILT_IN.get((local, arity)):
            return _Callee(
                lambda index: sequence_type(built_in.parameters[index]),
                sequence_type(built_in.result),
                lambda arguments: built_in.build(context, arguments, place),
            )
    elif declared := context.scope.declarations.function(join_name(uri, local), arity):
        return _Callee(
            lambda index: declared.parameters[index].type,
            declared.result,
            lambda arguments: exslt.declared_call(context, declared, arguments, place),
        )
    if arity == 1 and (defined := context.schema_type(uri, local)) and defined.is_simple:
        return _Callee(
            lambda _: sequence_type("xs:anyAtomicType?"),
            defined.constructed,
            lambda arguments: cast(arguments[0], defined.cast_target, True, context.static, place),
        )
    if function := find_function(uri, local, arity):
        return _Callee(
            lambda index: function.parameter(index).type,
            function.result,
            lambda arguments: _library_call(context, function, arguments, place),
        )
    if exslt.is_dynamic(uri, local, arity, context.scope.host):
        return _Callee(
            lambda _: ANY_SEQUENCE,
            ANY_SEQUENCE,
            lambda given: exslt.dynamic_call(context, local, given, place),
        )
    is_open = is_extension(uri) and not is_available(uri, local, None, context.scope.host)
    return _extension(context, join_name(uri, local), arity, place) if is_open else None


def _constructor(context: Context, local: str, place: Location) -> _Callee:
    target = local if local in LIST_TYPES else ATOMIC_TYPES[local]
    return _Callee(
        lambda _: sequence_type("xs:anyAtomicType?"),
        sequence_type(f"xs:{LIST_TYPES[local]}*" if local in LIST_TYPES else f"xs:{local}?"),
        lambda arguments: cast(arguments[0], target, True, context.static, place),
    )


def _extension(context: Context, name: str, arity: int, place: Location) -> _Callee | None:
    """Bind a function that the caller supplies. With XSLT 1.0 behaviour, only calling it needs it."""
    scope = context.scope
    optional = scope.static.compatible
    if scope.host == "static" or not (optional or scope.declarations.require_extension(name, arity, place)):
        return None

    def build(arguments: list[Expr]) -> Expr:
        operands = [
            Literal(name),
            ArrayConstructor(arguments),
            Literal("XTDE1425" if optional else "XPST0017"),
        ]
        if scope.static.package.libxslt:
            item = exslt.optional_item(context.focus, place)
            return call("xslc:call-extension-at", [item, *operands], scope.static)
        return call("xslc:call-extension", operands, scope.static)

    return _Callee(lambda _: ANY_SEQUENCE, ANY_SEQUENCE, build)


def _library_call(
    context: Context, function: LibraryFunction, arguments: list[Expr], place: Location
) -> Expr:
    for parameter in function.parameters[len(arguments) :]:
        if parameter.default not in (".", "string(.)", "/"):
            break
        code = _FOCUS_CODES.get(function.name)
        item = context.context_item(place, code or "XPDY0002")
        if parameter.default == "string(.)":
            item = call("fn:string", [item], context.static).at(place)
        elif parameter.default == "/" and code is None:
            item = Root(item, location=place)
        elif parameter.default == "/":
            item = call("xslc:context-document", [item, Literal(code)], context.static).at(place)
        arguments.append(item)
    if function.name == "fn:json-to-xml" and _asks_for_validation(arguments[-1]):
        context.static.package.schema_aware = True
    if function.name == "fn:sum" and context.static.compatible and context.static.package.libxslt:
        arguments[0] = call("xslc:nodes-as-numbers", arguments[:1], context.static).at(place)
    return exslt.library_call(context, function, arguments, place)


def _asks_for_validation(options: Expr) -> bool:
    entries = zip(options.keys, options.values, strict=True) if type(options) is MapConstructor else ()
    return any(
        type(key) is Literal and key.value == "validate" and getattr(value, "value", True)
        for key, value in entries
    )


def _unknown(context: Context, name: FunctionName, arity: int, place: Location) -> Expr:
    uri, local, written = name
    scope = context.scope
    hint = None
    if is_available(uri, local, None, scope.host) or scope.declarations.function(join_name(uri, local), None):
        message = f"the function {written}() cannot be called with {arity} argument{'s' * (arity != 1)}"
    elif is_available(uri, local, None, "xslt"):
        message = f"the function {written}() belongs to XSLT, and is not available in this expression"
    else:
        message = f"there is no function named {written}()"
        own = (each for each, _ in scope.static.package.functions if each.startswith(f"{{{uri}}}"))
        if near := nearest(local, _local_names(uri) | {each.rpartition("}")[2] for each in own}):
            hint = f"did you mean {written.removesuffix(local)}{near}()?"
    return context.defer_error("XPST0017", message, place, hint)


def _local_names(uri: str) -> set[str]:
    if uri == SCHEMA_NAMESPACE:
        return set(filter(has_constructor, ATOMIC_TYPES))
    library = (name.partition(":") for name in declarations())
    names = {local for prefix, _, local in library if PREFIXES.get(prefix) == uri}
    return names | {local for local, _ in BUILT_IN} if uri == FN else names
