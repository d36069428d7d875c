"""Function calls and function items: arguments are converted, and result types made as exact as can be."""

from __future__ import annotations

from collections.abc import Callable

from xslc.ir import expressions as x
from xslc.ir import safety
from xslc.ir import static_types as t
from xslc.ir.base import ANY_SEQUENCE, PEERS, SORTED, Expr, Variable
from xslc.ir.inference.analyzer import Analyzer, bind, infers
from xslc.ir.inference.conversions import (
    argument,
    as_text,
    atomized,
    boolean_of,
    converted,
    first_of,
    number_of,
    recast,
    string_of,
)
from xslc.ir.instructions import Captured
from xslc.ir.program import Function
from xslc_runtime.model.values.types import ArrayType, FunctionType, MapType, SequenceType

# It gives a replacement for a call whose arguments are converted, or only improves the call's type.
Refinement = Callable[[Analyzer, x.Call], Expr | None]
_REFINEMENTS: dict[str, Refinement] = {}


def refines(*names: str) -> Callable[[Refinement], Refinement]:
    def register(refinement: Refinement) -> Refinement:
        _REFINEMENTS.update(dict.fromkeys(names, refinement))
        return refinement

    return register


@infers(x.Call)
def _call(an: Analyzer, e: x.Call) -> Expr:
    function, compatible = e.function, e.static.compatible
    name = function.name
    compatible = compatible and not name.startswith("xslc:")
    arguments = [an.infer(each) for each in e.arguments]
    if name == "fn:concat" and compatible:
        arguments = [string_of(each) for each in arguments]
    if name == "fn:number" and compatible:
        return number_of(an, arguments[0])
    if name == "fn:string" and compatible and arguments[0].type.allows_many:
        return string_of(arguments[0])
    written = name.removeprefix("fn:")
    e.arguments = [
        argument(an, each, function.parameter(index).type, f"argument {index + 1} of {written}()", compatible)
        for index, each in enumerate(arguments)
    ]
    e.type = function.result
    refinement = _REFINEMENTS.get(name)
    return (refinement and refinement(an, e)) or e


@refines("fn:data")
def _data(an: Analyzer, e: x.Call) -> Expr:
    return atomized(an, e.arguments[0])


@refines("fn:boolean")
def _boolean(an: Analyzer, e: x.Call) -> Expr:
    return boolean_of(e.arguments[0])


@refines("fn:string")
def _string(an: Analyzer, e: x.Call) -> Expr | None:
    return None if t.family(e.arguments[0].type.item) == "string" else string_of(e.arguments[0])


@refines("fn:number")
def _number(an: Analyzer, e: x.Call) -> Expr:
    return number_of(an, e.arguments[0])


@refines("fn:concat")
def _concat(an: Analyzer, e: x.Call) -> None:
    e.arguments = [string_of(each) for each in e.arguments]


@refines("fn:string-join")
def _string_join(an: Analyzer, e: x.Call) -> None:
    e.arguments[0] = as_text(e.arguments[0])


@refines("fn:head")
def _head(an: Analyzer, e: x.Call) -> Expr:
    return first_of(e.arguments[0])


@refines("fn:tail", "fn:subsequence", "fn:remove", "fn:filter", "fn:unordered")
def _part(an: Analyzer, e: x.Call) -> None:
    e.type = SequenceType(e.arguments[0].type.item, "*")
    e.ordering = e.arguments[0].ordering


@refines("fn:reverse", "fn:sort", "fn:distinct-values", "fn:copy-of", "fn:snapshot", "xslc:elided-copy")
@refines("fn:zero-or-one", "fn:one-or-more", "fn:exactly-one")
def _same_items(an: Analyzer, e: x.Call) -> None:
    e.type = t.with_item(e.type, e.arguments[0].type.item)


@refines("fn:key", "fn:id", "fn:idref", "fn:element-with-id", "fn:document", "fn:innermost", "fn:outermost")
def _sorted_nodes(an: Analyzer, e: x.Call) -> None:
    if e.function.name == "fn:key":
        e.arguments[1] = as_text(e.arguments[1])
    e.ordering = SORTED | (PEERS if e.function.name.endswith("most") else 0)


@refines("fn:abs", "fn:floor", "fn:ceiling", "fn:round", "fn:round-half-to-even")
def _same_number(an: Analyzer, e: x.Call) -> None:
    kind = e.arguments[0].type
    item = {"integer": t.INTEGER, "decimal": t.DECIMAL, "double": t.DOUBLE}.get(
        t.family(kind.item), t.NUMERIC
    )
    e.type = t.occurring(item, kind.allows_empty, False)


@refines("fn:sum", "fn:avg", "fn:min", "fn:max")
def _aggregate(an: Analyzer, e: x.Call) -> None:
    values, name = e.arguments[0], e.function.name
    if t.family(values.type.item) == "untypedAtomic":
        values = e.arguments[0] = recast(values, "double")
    found = t.family(values.type.item)
    if found not in t.NUMBERS or (name == "fn:sum" and len(e.arguments) > 1):
        return
    item = {"integer": t.INTEGER, "decimal": t.DECIMAL, "double": t.DOUBLE}.get(found, t.NUMERIC)
    if name == "fn:sum":
        # The sum of nothing is the integer zero.
        e.type = SequenceType(t.common_item(item, t.INTEGER) if values.type.allows_empty else item)
    else:
        item = t.DECIMAL if name == "fn:avg" and found == "integer" else item
        e.type = t.occurring(item, values.type.allows_empty, False)


@refines("fn:error")
def _error(an: Analyzer, e: x.Call) -> None:
    e.type = t.NEVER


@refines("fn:root")
def _root(an: Analyzer, e: x.Call) -> None:
    e.type = t.occurring(t.ANY_NODE, e.arguments[0].type.allows_empty, False)


@infers(x.CallFunction)
def _call_function(an: Analyzer, e: x.CallFunction) -> Expr:
    function = e.function
    name = function.name.rpartition("}")[2]
    e.arguments = [
        an.infer(each)
        if parameter in function.inferred
        else converted(an, an.infer(each), parameter.type, "XPTY0004", f"${parameter.name} of {name}()")
        for each, parameter in zip(e.arguments, function.parameters, strict=True)
    ]
    if an.stands_alone:
        function.returns, function.effects = function.result, safety.UNKNOWN
    else:
        infer_function(an, function)
    e.type = function.returns
    return e


def infer_function(an: Analyzer, function: Function) -> None:
    """A function that is called while its own body is being typed returns its declared type."""
    if function in an.started:
        an.settled.add(function)
        return
    an.started.add(function)
    function.returns = function.result
    for parameter in function.parameters:
        bind(parameter)
    body = function.body = an.infer(function.body)
    if function not in an.settled:
        function.effects = body.effects & (safety.UNKNOWN | safety.ANY_FAILURE)
        if body.type.item is not t.NO_ITEM:
            function.returns = body.type
    an.settled.add(function)


@infers(x.DynamicCall)
def _dynamic_call(an: Analyzer, e: x.DynamicCall) -> Expr:
    e.function = an.infer(e.function)
    e.arguments = [an.infer(each) for each in e.arguments]
    e.type = ANY_SEQUENCE
    return e


@infers(x.InlineFunction)
def _inline_function(an: Analyzer, e: x.InlineFunction) -> Expr:
    e.signature = tuple(parameter.type for parameter in e.parameters)
    body: Expr = x.Convert(e.body, e.result, "XPTY0004", "the result of the function", location=e.location)
    given = [Variable(parameter.name) for parameter in e.parameters]
    for index, (raw, parameter) in reversed(list(enumerate(zip(given, e.parameters, strict=True), 1))):
        bind(raw)
        value: Expr = x.Reference(raw)
        if parameter.type != ANY_SEQUENCE:
            # Captured, so that a wrong argument is an error even where nothing reads it.
            value = Captured(
                x.Convert(value, parameter.type, "XPTY0004", f"argument {index} of the function")
            )
        body = x.Let(parameter, value, body, location=e.location)
    e.parameters = given
    e.body = an.infer(body)
    e.type = SequenceType(FunctionType(e.signature, e.result))
    return e


@infers(x.MapConstructor)
def _map(an: Analyzer, e: x.MapConstructor) -> Expr:
    e.keys = [converted(an, an.infer(key), t.ONE_ATOMIC, "XPTY0004", "a map's key") for key in e.keys]
    e.values = [an.infer(value) for value in e.values]
    e.type = SequenceType(MapType())
    return e


@infers(x.ArrayConstructor)
def _array(an: Analyzer, e: x.ArrayConstructor) -> Expr:
    e.members = [an.infer(member) for member in e.members]
    e.type = SequenceType(ArrayType())
    return e


@infers(x.Lookup)
def _lookup(an: Analyzer, e: x.Lookup) -> Expr:
    e.base = an.infer(e.base)
    e.key = e.key and atomized(an, an.infer(e.key))
    e.type = ANY_SEQUENCE
    return e
