"""Functions as values. Maps and arrays are functions too, and derive from this."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from xslc_runtime.model.items import Seq

if TYPE_CHECKING:
    from xslc_runtime.model.values.atomic import QName
    from xslc_runtime.model.values.types import FunctionType


class FunctionItem:
    """A function as an item. `call` takes a sequence for each argument, and converts them itself."""

    __slots__ = ("_type", "arity", "call", "name")

    def __init__(self, name: QName | None, type: FunctionType, call: Callable[..., Seq]) -> None:
        self.name = name
        self._type = type
        self.call = call
        self.arity = len(type.parameters or ())

    @property
    def type(self) -> FunctionType:
        return self._type

    def __repr__(self) -> str:
        return f"{'(anonymous function)' if self.name is None else self.name.lexical}#{self.arity}"
