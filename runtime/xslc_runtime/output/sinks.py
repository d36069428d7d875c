"""Serializers that hand their text to a sink as they go, so that memory stays bounded."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.model.tags import Tag
from xslc_runtime.output.markup_serializer import MarkupSerializer
from xslc_runtime.output.serializer import Sink
from xslc_runtime.output.text_method import TextSerializer

if TYPE_CHECKING:
    from xslc_runtime.output.parameters import Parameters

# How many strings a serializer gathers before it hands them over.
PARTS_PER_PIECE = 2048


class StreamingMarkupSerializer(MarkupSerializer):
    __slots__ = ("sink",)

    def __init__(self, parameters: Parameters, final: bool, sink: Sink) -> None:
        self.sink = sink
        super().__init__(parameters, final)

    def leaf(self, tag: Tag, text: str, attributes: dict[str, str] | None = None) -> None:
        MarkupSerializer.leaf(self, tag, text, attributes)
        if len(self.parts) > PARTS_PER_PIECE:
            self.hand_over()

    def text(self, text: str) -> None:
        MarkupSerializer.text(self, text)
        if len(self.parts) > PARTS_PER_PIECE:
            self.hand_over()

    def end(self) -> None:
        MarkupSerializer.end(self)
        if len(self.parts) > PARTS_PER_PIECE:
            self.hand_over()

    def raw_text(self, text: str) -> None:
        super().raw_text(text)
        if len(self.parts) > PARTS_PER_PIECE:
            self.hand_over()

    def processing_instruction(self, target: str, text: str) -> None:
        super().processing_instruction(target, text)
        if len(self.parts) > PARTS_PER_PIECE:
            self.hand_over()

    def hand_over(self) -> None:
        # The last part may yet be replaced by indentation, or become an empty-element tag.
        last = self.parts.pop()
        self.complete()
        self.parts.append(last)

    def complete(self, literal: str = "") -> None:
        super().complete(literal)
        self.sink(self.done.pop())


class StreamingTextSerializer(TextSerializer):
    __slots__ = ("sink",)

    def __init__(self, parameters: Parameters, final: bool, sink: Sink) -> None:
        super().__init__(parameters, final)
        self.sink = sink

    def text(self, text: str) -> None:
        if len(self.parts) > PARTS_PER_PIECE and text and self.can_break_before(text[0]):
            self.sink(self.expand("".join(self.parts)))
            self.parts.clear()
        TextSerializer.text(self, text)

    def can_break_before(self, character: str) -> bool:
        """Whether normalization leaves the character apart from what precedes it."""
        return self.substitutions is None or character < "\u0300"

    def finish(self) -> str:
        self.sink(super().finish())
        return ""
