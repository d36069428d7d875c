"""The base class of the receivers that write text, with the errors that only serialization raises."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.receiver import Receiver

Sink = Callable[[str], object]


class Serializer(Receiver):
    """`finish()` returns the text, or "" if it went to a sink. `parameters` then names the method."""

    __slots__ = ()

    parameters: dict[str, Any]

    @abstractmethod
    def finish(self) -> str: ...

    def stray_function(self) -> None:
        if self.at_top():
            raise DynamicError("SENR0001", "a map or function needs the json or adaptive output method")
        super().stray_function()

    def _misplaced(self, what: str) -> DynamicError:
        if self.in_element() or self.parameters.get("build-tree", True):
            return super()._misplaced(what)
        return DynamicError("SENR0001", f"{what} cannot be serialized without an element")
