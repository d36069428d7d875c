"""Tail calls take no stack.

A template or function whose last act is to call itself becomes a loop. Where several call each other so,
each has a step function, which returns the next call unmade, and a loop around it that makes them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Set

from xslc.codegen.module import Module
from xslc.codegen.writer import Writer
from xslc.ir.base import Expr


def step_name(module: Module, component: object) -> str:
    name_of = module.name_of
    if ("step", component) not in name_of:
        own = name_of.get(component) or name_of["rule", component]
        name_of["step", component] = module.names.fresh(own + "_step")
    return name_of["step", component]


def hands_over(w: Writer, e: Expr) -> bool:
    return w.is_step and e in w.module.context_use.tail_cycles.calls


def hand_over(w: Writer, function: str, arguments: list[str]) -> None:
    """The arguments are evaluated now, as defaults. A call with *args would take C stack."""
    names = [f"_{index}" for index in range(len(arguments))]
    defaults = ", ".join(f"{name}={code}" for name, code in zip(names, arguments, strict=True))
    w.emit(f"return lambda {defaults}: {function}({', '.join(names)})")


def signature_of(parameters: Mapping[str, str | None]) -> list[str]:
    return [name if default is None else f"{name}={default}" for name, default in parameters.items()]


def define_stepping(
    w: Writer, component: object, name: str, parameters: Mapping[str, str | None], heading: str
) -> None:
    """Add what has been written as a function, or as the step of one. The parameters have their defaults."""
    signature = signature_of(parameters)
    if not w.is_step:
        return w.define(name, signature, heading)
    step = step_name(w.module, component)
    w.define(step, signature, heading)
    loop = Writer(w.module, w.description, None)
    loop.names.own.update(parameters)
    result = loop.assign("result", f"{step}({', '.join(parameters)})")
    with loop.block(f"while callable({result}):"):
        loop.emit(f"{result} = {result}()")
    loop.emit(f"return {result}")
    loop.define(name, signature)


def looping(
    w: Writer, calls: Set[Expr], names: list[str], body: Callable[[], None], ending: str = ""
) -> None:
    """Write the body of a function with the parameters `names`, such that `calls` start it again."""
    if not calls:
        return body()

    def restart(arguments: list[str]) -> None:
        changed = {name: code for name, code in zip(names, arguments, strict=True) if name is not code}
        if changed:
            w.emit(f"{', '.join(changed)} = {', '.join(changed.values())}")
        w.emit("continue")

    w.tail_calls, w.restart = set(calls), restart
    with w.block("while True:", is_loop=True):
        body()
        if ending:
            w.emit(ending)
    w.restart = None
