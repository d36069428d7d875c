"""A result kept as plain lists, for the serializers that must see ahead, or that run only if asked."""

from __future__ import annotations

from typing import Any, NamedTuple

from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tags import Tag
from xslc_runtime.output.serializer import Serializer

# A str is text, and a plain tuple is an element: (tag, attributes or None, content).
Content = list[Any]


class Raw(str):
    """Text with output escaping disabled."""

    __slots__ = ()


class Remark(NamedTuple):
    """A processing instruction, or with no target a comment."""

    target: str
    text: str


class Recorder(Serializer):
    """`finish()` returns the content of the document."""

    __slots__ = ("content", "has_raw", "outer", "parameters")

    def __init__(self, final: bool = True) -> None:
        super().__init__(final)
        self.parameters = {}
        self.content: Content = []
        self.outer: list[Content] = []
        self.has_raw = False

    def open(self, tag: Tag, attributes: dict[str, str] | None = None) -> None:
        if self.pending:
            self.flush()
        inner: Content = []
        self.content.append((tag, attributes, inner))
        self.outer.append(self.content)
        self.content = inner

    def leaf(self, tag: Tag, text: str, attributes: dict[str, str] | None = None) -> None:
        if self.pending:
            self.flush()
        self.content.append((tag, attributes, [text] if text else []))

    def end(self) -> None:
        if self.pending:
            self.flush()
        self.content = self.outer.pop()

    def text(self, text: str) -> None:
        if not text:
            return self.empty_text()
        if self.pending:
            self.flush()
        self.content.append(text)

    def raw_text(self, text: str) -> None:
        self.has_raw = True
        self.text(Raw(text))

    def comment(self, text: str) -> None:
        self.processing_instruction("", text)

    def processing_instruction(self, target: str, text: str) -> None:
        if self.pending:
            self.flush()
        self.content.append(Remark(target, text))

    def in_element(self) -> bool:
        return bool(self.outer)

    def finish(self) -> Any:
        return self.content


def replay(content: Content, out: Receiver) -> None:
    for child in content:
        if type(child) is tuple:
            out.open(child[0], child[1] and dict(child[1]))
            replay(child[2], out)
            out.end()
        elif type(child) is not Remark:
            (out.raw_text if type(child) is Raw else out.text)(str(child))
        elif child.target:
            out.processing_instruction(*child)
        else:
            out.comment(child.text)


def first_element(content: Content) -> Any:
    return next((child for child in content if type(child) is tuple), None)
