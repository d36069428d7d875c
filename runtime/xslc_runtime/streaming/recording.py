"""Holds back the output of a branch of xsl:fork as events, until the branches before it have ended."""

from __future__ import annotations

from typing import Any

from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.nodes import Node


class Recording(Receiver):
    """What stands outside its own elements is judged by the receiver that it is played to."""

    __slots__ = ("depth", "events")

    def __init__(self, final: bool) -> None:
        super().__init__(final)
        self.events: list[tuple[Any, ...]] = []
        self.depth = 0

    def _note(self, *event: Any) -> None:
        if self.pending:
            self.flush()
        self.events.append(event)

    def open(self, tag: Tag, attributes: dict[str, str] | None = None) -> None:
        self._note("open", tag, attributes)
        self.depth += 1

    def end(self) -> None:
        self._note("end")
        self.depth -= 1

    def text(self, text: str) -> None:
        self._note("text", text) if text else self.empty_text()

    def raw_text(self, text: str) -> None:
        self._note("raw_text", text) if text else self.empty_text()

    def empty_text(self) -> None:
        super().empty_text() if self.in_element() else self._note("empty_text")

    def comment(self, text: str) -> None:
        self._note("comment", text)

    def processing_instruction(self, target: str, text: str) -> None:
        self._note("processing_instruction", target, text)

    def in_element(self) -> bool:
        return self.depth > 0 or self.pending is not None

    def stray_attribute(self, name: str, value: str, prefix: str) -> None:
        self._note("attribute", name, value, prefix)

    def stray_namespace(self, prefix: str, uri: str) -> None:
        self._note("namespace", prefix, uri)

    def atomic(self, text: str) -> None:
        super().atomic(text) if self.in_element() else self._note("atomic", text)

    def item(self, item: Any) -> None:
        super().item(item) if self.in_element() or isinstance(item, Node) else self._note("item", item)

    def play(self, out: Receiver) -> None:
        for name, *arguments in self.events:
            getattr(out, name)(*arguments)
