"""Calls of library and stylesheet functions, function items, maps and arrays."""

from __future__ import annotations

from xslc.codegen.code import FALSE, NONE, Local, quoted, tuple_of
from xslc.codegen.deferring import passed
from xslc.codegen.writer import MANY, SHAPES, Table, Writer, strings, tests, values
from xslc.ir import expressions as x
from xslc.ir.base import Expr
from xslc.ir.naming import identifier
from xslc_runtime.model.values.types import FunctionType

# Better code than a call, for a function by name. A handler gives None where it has none.
intrinsic_values, intrinsic_tests, intrinsic_strings = Table(), Table(), Table()


@values(x.Call)
def _call(w: Writer, e: x.Call) -> str:
    intrinsic = intrinsic_values.get(e.function.name)
    return (intrinsic and intrinsic(w, e)) or library_call(w, e)


@tests(x.Call)
def _test_call(w: Writer, e: x.Call) -> str | None:
    intrinsic = intrinsic_tests.get(e.function.name)
    return intrinsic(w, e) if intrinsic else None


@strings(x.Call)
def _string_call(w: Writer, e: x.Call) -> str | None:
    intrinsic = intrinsic_strings.get(e.function.name)
    return intrinsic(w, e) if intrinsic else None


def library_call(w: Writer, e: x.Call, ready: dict[int, str] | None = None) -> str:
    """`ready` has the code for some of the arguments."""
    function, module = e.function, w.module
    arguments = ["run"] * function.needs_run + ([module.static(e.static)] if function.needs_static else [])
    for index, argument in enumerate(e.arguments):
        parameter = function.parameter(index)
        code = ready[index] if ready and index in ready else w.shaped(argument, parameter.type)
        if parameter.default == "collation":
            code = f"{w.use('find_collation')}({code}, {module.base(e.static.base_uri)})"
        arguments.append(code)
    omitted = function.parameters[len(e.arguments) :]
    if (
        omitted
        and omitted[0].default == "collation"
        and (collation := module.collation(e.static)) is not NONE
    ):
        arguments.append(collation)
    code = f"{module.library(function)}({', '.join(arguments)})"
    return w.reshaped(code, SHAPES[function.result.occurrence], SHAPES[e.type.occurrence], e)


def function_arguments(w: Writer, e: x.CallFunction) -> list[str]:
    pairs = zip(e.arguments, e.function.parameters, strict=True)
    return [passed(w, argument, parameter.type, identifier(parameter.name)) for argument, parameter in pairs]


@values(x.CallFunction)
def _call_function(w: Writer, e: x.CallFunction) -> str:
    function, shape = e.function, SHAPES[e.type.occurrence]
    if w.module.stands_alone:
        entry = f"PACKAGE.functions[{quoted(function.name)}, {len(e.arguments)}][2]"
        return w.reshaped(f"{entry}({', '.join(['run', *map(w.many, e.arguments)])})", MANY, shape)
    code = f"{w.module.name_of[function]}({', '.join(['run', *function_arguments(w, e)])})"
    return w.reshaped(code, SHAPES[function.returns.occurrence], shape, e)


@values(x.DynamicCall)
def _dynamic_call(w: Writer, e: x.DynamicCall) -> str:
    function = f"{w.use('callee')}({w.many(e.function)}, {len(e.arguments)})"
    return f"{function}({', '.join([w.many(argument) for argument in e.arguments])})"


def closure(w: Writer, stem: str, e: Expr) -> tuple[Writer, str, list[str]]:
    """Begin a nested function: its writer, its name, and keyword defaults that keep the values it reads.

    Python's own closures would see a loop's variables change.
    """
    inner = w.nested(w.free_names(e))
    kept = [name for name in dict.fromkeys(inner.bound.values()) if type(name) is Local]
    return inner, w.local(stem), ["*", *(f"{name}={name}" for name in ["run", *kept])]


@values(x.InlineFunction)
def _inline_function(w: Writer, e: x.InlineFunction) -> str:
    inner, name, kept = closure(w, identifier(e.name.local if e.name else "function"), e.body)
    inner.final, inner.indent = FALSE, w.indent + 1
    parameters = [inner.declare(parameter) for parameter in e.parameters]
    inner.emit(f"return {inner.many(e.body)}")
    w.lines += [(f"def {name}({', '.join(parameters + kept)}):", w.location), inner.lines]
    signature = w.module.item_type(FunctionType(e.signature, e.result))
    return f"{w.use('FunctionItem')}({w.module.literal(e.name) if e.name else None}, {signature}, {name})"


@values(x.MapConstructor)
def _map(w: Writer, e: x.MapConstructor) -> str:
    pairs = [f"({w.value(key)}, {w.many(value)})" for key, value in zip(e.keys, e.values, strict=True)]
    return f"{w.use('make_map')}({tuple_of(pairs)}, {quoted(e.duplicate_code)})"


@values(x.ArrayConstructor)
def _array(w: Writer, e: x.ArrayConstructor) -> str:
    members = [w.many(member) for member in e.members]
    if e.curly and members:
        return f"{w.use('Array')}(list(zip({members[0]})))"
    return f"{w.use('Array')}({tuple_of(members)})"


@values(x.Lookup)
def _lookup(w: Writer, e: x.Lookup) -> str:
    if e.key is None:
        return f"{w.use('lookup_all')}({w.many(e.base)})"
    return f"{w.use('lookup')}({w.many(e.base)}, {w.many(e.key)})"
