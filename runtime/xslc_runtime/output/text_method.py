"""The serializer for the text output method."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.model.core import StringBuilder
from xslc_runtime.output.characters import substitutions_of
from xslc_runtime.output.charsets import charset_of
from xslc_runtime.output.serializer import Serializer

if TYPE_CHECKING:
    from xslc_runtime.output.parameters import Parameters


class TextMethod:
    def __init__(self, parameters: Parameters) -> None:
        self.charset = charset_of(parameters)
        self.substitutions = substitutions_of(parameters)

    def expand(self, text: str) -> str:
        if self.substitutions:
            text = "".join(self.substitutions.pieces(text))
        self.charset.require(text, "the text")
        return text


class TextSerializer(StringBuilder, Serializer):
    __slots__ = ("method", "parameters")

    def __init__(self, parameters: Parameters, final: bool = True) -> None:
        super().__init__()
        self.final, self.parameters, self.method = final, dict(parameters), TextMethod(parameters)

    def finish(self) -> str:
        return self.method.expand(super().finish())
