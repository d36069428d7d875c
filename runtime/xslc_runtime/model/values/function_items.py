"""Functions as values. Maps and arrays are functions too, and derive from this."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.values.conversion import atomize, describe, exactly_one
from xslc_runtime.model.values.types import ANY_SEQUENCE, ATOMIC_TYPES, FunctionType, SequenceType

if TYPE_CHECKING:
    from xslc_runtime.model.values.atomic import QName


class FunctionItem:
    """`call` takes one sequence for each argument, converts them itself, and returns a sequence."""

    __slots__ = ("_type", "arity", "call", "name")

    def __init__(self, name: QName | None, type: FunctionType, call: Callable[..., Sequence[Any]]) -> None:
        self.name = name
        self._type = type
        self.call = call
        self.arity = len(type.parameters or ())

    @property
    def type(self) -> FunctionType:
        return self._type

    def __repr__(self) -> str:
        return f"{'(anonymous function)' if self.name is None else self.name.lexical}#{self.arity}"


def callee(sequence: Sequence[Any], arity: int) -> Callable[..., Sequence[Any]]:
    """What a dynamic function call with so many arguments calls."""
    if len(sequence) != 1:
        raise DynamicError("XPTY0004", f"a dynamic call needs one function, not {len(sequence)} items")
    item = sequence[0]
    if not isinstance(item, FunctionItem):
        raise DynamicError("XPTY0004", f"a dynamic call needs a function, not {describe(item)}")
    if item.arity != arity:
        raise DynamicError("XPTY0004", f"the function takes {item.arity} argument(s), but is given {arity}")
    return item.call


def accessor_type(key_type: str) -> FunctionType:
    """The signature of a map or an array, given the local name of the type of its keys."""
    return FunctionType((SequenceType(ATOMIC_TYPES[key_type], ""),), ANY_SEQUENCE)


def single_key(argument: Sequence[Any], role: str) -> Any:
    """The one atomic value with which a map or an array is called."""
    return exactly_one(atomize(argument), "XPTY0004", role)
