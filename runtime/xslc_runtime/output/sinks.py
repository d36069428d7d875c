"""Serializers that hand their text to a sink as they go, so that memory stays bounded."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.model.builders import StringBuilder
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tags import Tag
from xslc_runtime.output.characters import FIRST_COMBINING
from xslc_runtime.output.markup_serializer import MarkupSerializer
from xslc_runtime.output.serializer import Serializer, Sink
from xslc_runtime.output.text_method import TextMethod

if TYPE_CHECKING:
    from xslc_runtime.output.parameters import Parameters

# How many strings the text serializer gathers before it hands them over.
PARTS_PER_PIECE = 2048


class StreamingMarkupSerializer(MarkupSerializer):
    __slots__ = ("sink",)

    # Their native twins would not call the methods below.
    atomic, item, items = Receiver.atomic, Receiver.item, Receiver.items

    def __init__(self, parameters: Parameters, final: bool, sink: Sink) -> None:
        self.sink = sink
        super().__init__(parameters, final)

    def leaf(self, tag: Tag, text: str, attributes: dict[str, str] | None = None) -> None:
        MarkupSerializer.leaf(self, tag, text, attributes)
        if self.is_full():
            self.complete(keeps_end=True)

    def text(self, text: str) -> None:
        MarkupSerializer.text(self, text)
        # Normalization may yet join this text with the next.
        if self.is_full() and not (self.substitutions and self.substitutions.normalizes):
            self.complete(keeps_end=True)

    def end(self) -> None:
        MarkupSerializer.end(self)
        if self.is_full():
            self.complete(keeps_end=True)

    def raw_text(self, text: str) -> None:
        super().raw_text(text)
        if self.is_full():
            self.complete(keeps_end=True)

    def processing_instruction(self, target: str, text: str) -> None:
        super().processing_instruction(target, text)
        if self.is_full():
            self.complete(keeps_end=True)

    def pass_on(self, text: str, unusual: str, literal: str = "") -> None:
        super().pass_on(text, unusual, literal)
        self.sink(self.done.pop())


class StreamingTextSerializer(StringBuilder, Serializer):
    __slots__ = ("method", "parameters", "sink")

    def __init__(self, parameters: Parameters, final: bool, sink: Sink) -> None:
        super().__init__()
        self.final, self.parameters, self.method = final, dict(parameters), TextMethod(parameters)
        self.sink = sink

    def text(self, text: str) -> None:
        if len(self.parts) > PARTS_PER_PIECE and text and self.can_break_before(text[0]):
            self.sink(self.method.expand("".join(self.parts)))
            self.parts.clear()
        StringBuilder.text(self, text)

    def can_break_before(self, character: str) -> bool:
        """Whether normalization leaves the character apart from what precedes it."""
        return self.method.substitutions is None or character < FIRST_COMBINING

    def finish(self) -> str:
        self.sink(self.method.expand(super().finish()))
        return ""
