"""The serializer for the text output method."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from xslc_runtime.model.tags import Tag
from xslc_runtime.output.characters import substitutions_of
from xslc_runtime.output.charsets import charset_of
from xslc_runtime.output.serializer import Serializer


class TextSerializer(Serializer):
    __slots__ = ("charset", "depth", "parts", "substitutions")

    def __init__(self, parameters: Mapping[str, Any], final: bool = True) -> None:
        super().__init__(final)
        self.parameters = dict(parameters)
        self.charset = charset_of(parameters)
        self.substitutions = substitutions_of(parameters)
        self.parts: list[str] = []
        self.depth = 0

    def open(self, tag: Tag, attributes: dict[str, str] | None = None) -> None:
        if self.pending:
            self.flush()
        self.depth += 1

    def end(self) -> None:
        if self.pending:
            self.flush()
        self.depth -= 1

    def text(self, text: str) -> None:
        if not text:
            return self.empty_text()
        if self.pending:
            self.flush()
        self.parts.append(text)

    def comment(self, text: str) -> None:
        self.flush()

    def processing_instruction(self, target: str, text: str) -> None:
        self.flush()

    def in_element(self) -> bool:
        return self.depth > 0

    def expand(self, text: str) -> str:
        if self.substitutions:
            text = "".join(self.substitutions.pieces(text))
        self.charset.require(text, "the text")
        return text

    def finish(self) -> str:
        return self.expand("".join(self.parts))
