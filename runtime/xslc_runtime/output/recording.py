"""A result kept as plain lists, for the serializers that must see ahead, or that run only if asked."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.receiver import Attributes, Receiver
from xslc_runtime.model.tags import Tag


class Raw(str):
    """Text with output escaping disabled."""

    __slots__ = ()


class Written(Raw):
    """An outermost element that has been serialized already."""

    __slots__ = ()


class CommentOrInstruction:
    """A processing instruction, or with no target a comment."""

    __slots__ = ("target", "text")

    def __init__(self, target: str, text: str) -> None:
        self.target, self.text = target, text


# An element is a plain tuple, which is the quickest thing to make.
Element: TypeAlias = tuple[Tag, Attributes | None, "Content"]
Child: TypeAlias = Element | str | CommentOrInstruction
Content: TypeAlias = list[Child]


def skipping_conflicts(add_namespace: Callable[[str, str], None], prefix: str, uri: str) -> None:
    """libxslt leaves out a namespace node that conflicts with its element."""
    try:
        add_namespace(prefix, uri)
    except DynamicError as error:
        if error.code not in ("XTDE0430", "XTDE0440") or current_compatibility() != LIBXSLT:
            raise


class Recorder(Receiver):
    """`finish()` returns the content of the document."""

    __slots__ = ("content", "outer")

    def __init__(self, final: bool = True) -> None:
        super().__init__(final)
        self.content: Content = []
        self.outer: list[Content] = []

    def open(self, tag: Tag, attributes: Attributes | None = None) -> None:
        if self.pending:
            self.flush()
        inner: Content = []
        self.content.append((tag, attributes, inner))
        self.outer.append(self.content)
        self.content = inner

    def leaf(self, tag: Tag, text: str, attributes: Attributes | None = None) -> None:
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
        self.text(Raw(text))

    def comment(self, text: str) -> None:
        self.processing_instruction("", text)

    def processing_instruction(self, target: str, text: str) -> None:
        if self.pending:
            self.flush()
        self.content.append(CommentOrInstruction(target, text))

    def namespace(self, prefix: str, uri: str) -> None:
        skipping_conflicts(super().namespace, prefix, uri)

    def in_element(self) -> bool:
        return bool(self.outer)

    def finish(self) -> Content | str:
        return self.content


def replay(content: Content, out: Receiver) -> None:
    for child in content:
        if isinstance(child, tuple):
            tag, attributes, inner = child
            out.open(tag, attributes and dict(attributes))
            replay(inner, out)
            out.end()
        elif isinstance(child, str):
            out.raw_text(child) if type(child) is Raw else out.text(child)
        elif child.target:
            out.processing_instruction(child.target, child.text)
        else:
            out.comment(child.text)


def first_element(content: Content) -> Element | None:
    return next((child for child in content if isinstance(child, tuple)), None)
