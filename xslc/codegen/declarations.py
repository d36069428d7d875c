"""Global variables, stylesheet functions, keys and accumulators, each as Python functions."""

from __future__ import annotations

from xslc.codegen.bindings import choose, past_bindings
from xslc.codegen.calls import function_arguments
from xslc.codegen.code import FIRST, constant, quoted, remark, tuple_of
from xslc.codegen.deferring import receive
from xslc.codegen.module import Module
from xslc.codegen.patterns import pattern_keys, return_unless_matched
from xslc.codegen.tail_calls import define_stepping, hand_over, hands_over, looping, step_name
from xslc.codegen.writer import MANY, SHAPES, Writer
from xslc.ir import expressions as x
from xslc.ir.base import Expr, Focus
from xslc.ir.naming import identifier
from xslc.ir.program import Accumulator, Function, GlobalVariable, Key
from xslc.ir.tail_calls import tail_calls
from xslc_runtime.model.values.types import SequenceType


def write_return(w: Writer, e: Expr, kind: SequenceType) -> None:
    e = past_bindings(w, e)
    outer, w.location = w.location, e.location or w.location
    if type(e) is x.Choose and w.indent < 30:
        choose(w, e, lambda result: write_return(w, result, kind))
    elif type(e) is x.Sequence and e.items and all(item.type.occurrence == "0" for item in e.items[:-1]):
        for item in e.items[:-1]:
            w.emit(w.value(item))
        write_return(w, e.items[-1], kind)
    elif type(e) is x.CallFunction and e in w.tail_calls and w.restart is not None:
        w.restart(function_arguments(w, e))
    elif type(e) is x.CallFunction and hands_over(w, e):
        hand_over(w, step_name(w.module, e.function), ["run", *function_arguments(w, e)])
    else:
        w.emit(f"return {w.shaped(e, kind)}")
    w.location = outer


def write_global(module: Module, variable: GlobalVariable, function: str) -> None:
    w = Writer(module, f"the variable ${variable.name}", variable.location)
    if variable.is_parameter:
        name = quoted(variable.name)
        with w.block(f"if {name} in run.params:"):
            code = f"run.params[{name}]"
            if variable.declared is not None:
                kind, role = (
                    module.sequence_type(variable.declared),
                    quoted(f"the parameter ${variable.name}"),
                )
                code = f'{w.use("convert")}({code}, {kind}, "XTTE0590", {role})'
            w.emit(f"return {w.reshaped(code, MANY, SHAPES[variable.type.occurrence])}")
    focus = variable.focus
    if focus.item.used or focus.is_counted:
        w.bound[focus.item] = w.assign("item", "run.context_item")
    if focus.is_counted:
        w.bound[focus.position] = w.bound[focus.size] = w.assign(
            "one", "None if run.context_item is None else 1"
        )
    write_return(w, variable.value, variable.type)
    w.define(function, ["run"], remark(f"{module.place(variable.location)}  ${variable.name}"))


def write_function(module: Module, function: Function) -> None:
    w = Writer(module, f"the function {function.name}", function.location)
    names: list[str] = [w.declare(parameter) for parameter in function.parameters]
    w.is_step = function in module.context_use.tail_cycles.members
    in_tail = tail_calls(function.body, pushed=False)
    calls = {each for each in in_tail if type(each) is x.CallFunction and each.function is function}

    def body() -> None:
        for parameter in function.parameters:
            if parameter.receives_errors:
                receive(w, parameter)
        write_return(w, function.body, function.returns)

    looping(w, calls, names, body)
    heading = remark(f"{module.place(function.location)}  {function.name}#{len(names)}")
    name = module.name_of[function]
    if not function.memoize:
        return define_stepping(w, function, name, dict.fromkeys(["run", *names]), heading)
    uncached = module.names.fresh(name + "_uncached")
    w.define(uncached, ["run", *names], heading)
    w = Writer(module, w.description, function.location)
    w.names.own.update(names)
    w.emit(f"return {w.use('memoized')}(run, {uncached}, {tuple_of(names)})")
    w.define(name, ["run", *names])


def _on_node(module: Module, description: str, e: Expr, focus: Focus) -> Writer:
    w = Writer(module, description, e.location)
    w.bound[focus.item] = w.local("item")
    w.bound[focus.position] = w.bound[focus.size] = FIRST
    return w


def write_key(module: Module, key: Key) -> str:
    """Each definition is a function that gives a node's values, or None if the node does not match."""
    definitions = []
    for definition in key.definitions:
        w = _on_node(module, f"the key {key.name}", definition.use, definition.focus)
        item = w.bound[definition.focus.item]
        return_unless_matched(w, definition.pattern, item)
        w.emit(f"return {w.many(definition.use)}")
        name = module.names.fresh("key_" + identifier(key.name))
        w.define(name, [item, "run"], remark(f"{module.place(definition.location)}  the key {key.name}"))
        definitions.append(f"({constant(pattern_keys(definition.pattern))}, {name})")
    options = map(constant, (key.composite, key.collation, any(each.compatible for each in key.definitions)))
    return f"{module.use('Key')}({quoted(key.name)}, {tuple_of(definitions)}, {', '.join(options)})"


def write_accumulator(module: Module, accumulator: Accumulator) -> str:
    """Each rule is a function that gives the new value, or None if the node does not match."""
    description, stem = f"the accumulator {accumulator.name}", "accumulator_" + identifier(accumulator.name)
    w = _on_node(module, description, accumulator.initial, accumulator.focus)
    w.emit(f"return {w.many(accumulator.initial)}")
    initial = module.names.fresh(stem + "_initial")
    heading = remark(f"{module.place(accumulator.location)}  {description}")
    w.define(initial, [w.bound[accumulator.focus.item], "run"], heading)
    rules = []
    for rule in reversed(accumulator.rules):
        w = _on_node(module, description, rule.select, rule.focus)
        item, previous = w.bound[rule.focus.item], w.local("previous")
        return_unless_matched(w, rule.pattern, item)
        w.bound[rule.value] = w.name(w.reshaped(previous, MANY, SHAPES[rule.value.type.occurrence]), "value")
        w.emit(f"return {w.many(rule.select)}")
        name = module.names.fresh(stem)
        w.define(name, [item, "run", previous])
        rules.append(f"({rule.at_end}, {constant(pattern_keys(rule.pattern))}, {name})")
    return f"{module.use('Accumulator')}({quoted(accumulator.name)}, {initial}, {tuple_of(rules)})"
