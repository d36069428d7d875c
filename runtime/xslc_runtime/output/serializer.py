"""The base of the receivers that write text, and what they do with items that no document can hold."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.function_items import FunctionItem

Sink = Callable[[str], object]


class Serializer(Receiver):
    """`finish()` returns the text, or "" if it went to a sink. `parameters` then names the method."""

    __slots__ = ("parameters",)

    parameters: dict[str, Any]

    def item(self, item: Any) -> None:
        if type(item) is str:
            self.atomic(item)
        elif isinstance(item, Node):
            item.copy_to(self)
        elif isinstance(item, FunctionItem) and not isinstance(item, Array) and not self.in_element():
            raise DynamicError("SENR0001", "a map or function needs the json or adaptive output method")
        else:
            super().item(item)

    def _misplaced(self, what: str) -> DynamicError:
        if self.in_element() or self.parameters.get("build-tree", True):
            return super()._misplaced(what)
        return DynamicError("SENR0001", f"{what} cannot be serialized without an element")
