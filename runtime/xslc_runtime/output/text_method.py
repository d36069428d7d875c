"""The serializer for the text output method."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.model.builders import StringBuilder
from xslc_runtime.output.characters import substitutions_of
from xslc_runtime.output.charsets import charset_of
from xslc_runtime.output.serializer import Serializer

if TYPE_CHECKING:
    from xslc_runtime.output.parameters import Parameters


class TextSerializer(StringBuilder, Serializer):
    __slots__ = ("charset", "parameters", "substitutions")

    def __init__(self, parameters: Parameters, final: bool = True) -> None:
        super().__init__(final)
        self.parameters = dict(parameters)
        self.charset = charset_of(parameters)
        self.substitutions = substitutions_of(parameters)

    def expand(self, text: str) -> str:
        if self.substitutions:
            text = "".join(self.substitutions.pieces(text))
        self.charset.require(text, "the text")
        return text

    def finish(self) -> str:
        return self.expand("".join(self.parts))
