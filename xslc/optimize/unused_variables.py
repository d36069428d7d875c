"""Drops the local variables that nothing reads."""

from __future__ import annotations

from xslc.ir import expressions as x
from xslc.ir.base import Expr
from xslc.ir.instructions import Captured
from xslc.ir.program import Program
from xslc.ir.safety import can_drop
from xslc.optimize.rewriting import rewrite


def drop_unused_variables(program: Program) -> None:
    rewrite(program, {x.Let: [_unused]})


def _unused(e: x.Let) -> Expr | None:
    is_unused = e.variable not in e.body.free and type(e.value) is not Captured
    return e.body if is_unused and can_drop(e.value) else None
