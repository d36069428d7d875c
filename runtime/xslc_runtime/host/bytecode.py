"""Reads CPython's bytecode, to learn which variables a frame was working on when an error passed through it.

Generated code spends no time on recording its focus, so an error report has only this to go by. The names of
instructions change between versions of Python; with one that is not known here, a report only says less.
"""

from __future__ import annotations

import dis
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile
from types import CodeType

_TARGETS = ("STORE_", "UNPACK_", "EXTENDED_ARG")


# A stylesheet that catches the errors of fn:transform has the same report made again and again.
@lru_cache(maxsize=16)
def _instructions(code: CodeType) -> list[dis.Instruction]:
    return list(dis.get_instructions(code))


def loop_variables(code: CodeType, offset: int) -> Iterator[list[str]]:
    """The targets of each `for` loop around the instruction at `offset`, outermost first."""
    instructions = _instructions(code)
    for index, instruction in enumerate(instructions):
        if instruction.opname == "FOR_ITER" and instruction.offset < offset < instruction.argval:
            stores = takewhile(lambda each: each.opname.startswith(_TARGETS), instructions[index + 1 :])
            yield [name for each in stores for name in _names(each)]


def variables_read(code: CodeType, line: int, offset: int) -> Iterator[str]:
    """The local variables that a line reads before the instruction at `offset`."""
    for instruction in _instructions(code):
        is_before = (
            instruction.offset < offset and instruction.positions and instruction.positions.lineno == line
        )
        if is_before and instruction.opname.startswith("LOAD_FAST"):
            yield from _names(instruction)


def _names(instruction: dis.Instruction) -> tuple[str, ...]:
    """From Python 3.13 on, one instruction may name two variables."""
    return instruction.argval if type(instruction.argval) is tuple else (instruction.argval,)
