"""Sequence normalization with an item-separator (Serialization 2), in front of another serializer."""

from __future__ import annotations

from xslc_runtime.model.items import Item
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.output.serializer import Serializer


class SeparatingSerializer(Serializer):
    __slots__ = ("inner", "parameters", "separator", "started")

    def __init__(self, inner: Serializer, separator: str) -> None:
        super().__init__(inner.final)
        self.parameters = inner.parameters
        self.inner = inner
        self.separator = separator
        self.started = False

    def before_node(self) -> Serializer:
        if self.pending:
            self.flush()
        if not self.inner.in_element():
            if self.started:
                self.inner.text(self.separator)
            self.started = True
        return self.inner

    def open(self, tag: Tag, attributes: dict[str, str] | None = None) -> None:
        self.before_node().open(tag, attributes)

    def end(self) -> None:
        self.flush()
        self.inner.end()

    def text(self, text: str) -> None:
        if not text and not self.at_top():
            return self.empty_text()
        self.before_node().text(text)

    def raw_text(self, text: str) -> None:
        if not text:
            return self.text(text)
        self.before_node().raw_text(text)

    def comment(self, text: str) -> None:
        self.before_node().comment(text)

    def processing_instruction(self, target: str, text: str) -> None:
        self.before_node().processing_instruction(target, text)

    def in_element(self) -> bool:
        return self.inner.in_element()

    def atomic(self, text: str) -> None:
        self.text(text) if self.at_top() else super().atomic(text)

    def item(self, item: Item) -> None:
        self.copy(item)

    def copy(self, item: Item, namespaces: bool = True) -> None:
        if not isinstance(item, Node):
            super().item(item)
        else:
            # A document is one item, however many children it has.
            item.copy_to(self.before_node() if self.at_top() else self, namespaces)

    def start_document(self, base_uri: str | None = None, origin: Node | None = None) -> Receiver:
        return self.before_node() if self.at_top() else super().start_document(base_uri, origin)

    def end_document(self, content: Receiver) -> None:
        if content is self.inner:
            content.empty_text()
        else:
            super().end_document(content)

    def finish(self) -> str:
        return self.inner.finish()
