"""The code for the errors that wait until a value is read; see xslc.ir.deferral.

A variable whose value has failed is left unbound, and the error is kept beside it. So a reader pays nothing:
Python raises NameError, which the runtime turns into the kept error. A parameter or argument that has failed
is passed as a Failure, which its receiver unpacks in the same way.
"""

from __future__ import annotations

from xslc.codegen.writer import MOST_LOOPS, Writer
from xslc.ir import expressions as x
from xslc.ir import instructions as i
from xslc.ir.base import Expr, Variable
from xslc.ir.lowered import Deferred
from xslc.ir.safety import fails_on_some_data
from xslc_runtime.model.tracebacks import KEPT_ERROR
from xslc_runtime.model.values.types import SequenceType


def bind_deferring(w: Writer, e: x.Let) -> None:
    with w.block("try:", is_loop=True):
        code = w.temporary(w.shaped, e.value, e.variable.type)
        name = w.declare(e.variable)
        w.emit(f"{name} = {code}")
    with w.block(f"except {w.use('CAUGHT')} as raised:"):
        w.emit(f"{name}{KEPT_ERROR} = {w.use('Failure')}(raised, run)")
        # It may still hold a value from an earlier instruction or round.
        w.emit(f"{name} = None")
        w.emit(f"del {name}")


def set_default(w: Writer, parameter: i.Parameter) -> None:
    """Give a declared parameter of the template being written its default."""
    variable, value = parameter.variable, parameter.default
    name = w.bound[variable]
    if not (variable.may_fail and type(value) is not x.Fail and fails_on_some_data(value)):
        return w.emit(f"{name} = {w.temporary(w.shaped, value, variable.type)}")
    with w.block("try:", is_loop=True):
        w.emit(f"{name} = {w.temporary(w.shaped, value, variable.type)}")
    with w.block(f"except {w.use('CAUGHT')} as raised:"):
        w.emit(f"{name}{KEPT_ERROR} = {w.use('Failure')}(raised, run)")
        w.emit(f"del {name}")


def passed(w: Writer, e: Expr, kind: SequenceType | None, stem: str) -> str:
    """The value of an argument or parameter as a holder of this type has it, or else as a sequence."""
    value = e.value if type(e) is Deferred else e

    def generate() -> str:
        return w.many(value) if kind is None else w.shaped(value, kind)

    if value is e or w.loop_depth > MOST_LOOPS:
        return generate()
    outer, w.location = w.location, value.location or w.location
    name = w.local(stem)
    with w.block("try:", is_loop=True):
        w.emit(f"{name} = {generate()}")
    with w.block(f"except {w.use('CAUGHT')} as raised:"):
        w.emit(f"{name} = {w.use('Failure')}(raised, run)")
    w.location = outer
    return name


def receive(w: Writer, variable: Variable, keyword: str = "if") -> None:
    """Write the branch for a parameter that has been passed a Failure."""
    name = w.bound[variable]
    with w.block(f"{keyword} type({name}) is {w.use('Failure')}:"):
        if variable.may_fail:
            w.emit(f"{name}{KEPT_ERROR} = {name}")
            w.emit(f"del {name}")
        else:
            w.emit(f"raise {name}.error")
