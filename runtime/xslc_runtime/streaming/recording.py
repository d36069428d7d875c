"""Holds back the output of a branch of xsl:fork, until the branches before it have ended."""

from __future__ import annotations

from collections.abc import Callable
from operator import methodcaller

from xslc_runtime.model.items import Item
from xslc_runtime.model.receiver import Attributes, DocumentContent, Receiver
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.nodes import Node


class Recording(Receiver):
    """Keeps the calls that it gets. What comes outside its elements is judged by the receiver it plays to."""

    __slots__ = ("calls", "depth")

    def __init__(self, final: bool) -> None:
        super().__init__(final)
        self.calls: list[Callable[[Receiver], object]] = []
        self.depth = 0

    def _note(self, method: str, *arguments: object) -> None:
        if self.pending:
            self.flush()
        self.calls.append(methodcaller(method, *arguments))

    def open(self, tag: Tag, attributes: Attributes | None = None) -> None:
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
        self._note("empty_text") if self.at_top() else super().empty_text()

    def comment(self, text: str) -> None:
        self._note("comment", text)

    def processing_instruction(self, target: str, text: str) -> None:
        self._note("processing_instruction", target, text)

    def in_element(self) -> bool:
        return self.depth > 0

    def stray_attribute(self, name: str, value: str, prefix: str) -> None:
        self._note("attribute", name, value, prefix)

    def stray_namespace(self, prefix: str, uri: str) -> None:
        self._note("namespace", prefix, uri)

    def item(self, item: Item) -> None:
        self._note("item", item) if self.at_top() and not isinstance(item, Node) else super().item(item)

    def start_document(self, base_uri: str | None = None, origin: Node | None = None) -> Receiver:
        self.empty_text()
        return DocumentContent(self)

    def finish(self) -> None:
        """There is nothing to return until it is played."""

    def play(self, out: Receiver) -> None:
        for call in self.calls:
            call(out)
