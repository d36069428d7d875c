"""The common cases of writing elements and text. runtime/native/markup.c is the native twin of this file.

`open`, `leaf`, `text` and `end` are the hottest code in a transformation, so each does its common case
in one call, and repeats a few lines to do so. They know no method and no parameter: all of that is in the
ElementFormat that the method makes. Whatever needs more (the prolog, CDATA, scripts) is
marked `special` there, and left to the subclass.
"""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING

from xslc_runtime.model.core import IS_NATIVE, native
from xslc_runtime.model.receiver import Attributes, Receiver
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.values.atomic import WHITESPACE
from xslc_runtime.output.characters import unusual_characters
from xslc_runtime.output.element_formats import (
    END,
    SPACE_AFTER_END,
    SPACE_AFTER_START,
    START,
    TEXT,
    UNINDENTED_START,
    ElementFormat,
)
from xslc_runtime.output.xml_method import DEEPEST_INDENT

# From so many strings on, a writer counts as full.
_FULL = 2048


class MarkupWriter(Receiver):
    __slots__ = ("current", "last", "margins", "parts", "plain_names", "stack", "substituted")

    def __init__(self, current: ElementFormat, final: bool, substituted: bytes) -> None:
        """`substituted` is empty, or has 1 for each byte of UTF-8 that may be part of a substitution."""
        self.substituted = substituted
        self.final = final
        self.pending = None
        # The format of the open element, those around it, and the indentation for each depth.
        self.current = current
        self.stack: list[ElementFormat] = []
        self.margins: list[str] = []
        self.last = UNINDENTED_START
        # The attribute names met so far that are written as they are.
        self.plain_names: set[str] = set()
        self.parts: list[str] = []

    @abstractmethod
    def open_special(self, tag: Tag, attributes: Attributes | None) -> None:
        """`open`, where the parent has no ordinary format for the tag."""

    @abstractmethod
    def end_special(self) -> bool:
        """Prepare for the end of a special element, and tell whether it gets an end tag."""

    @abstractmethod
    def hold(self, text: str) -> None:
        """`text`, within a special element."""

    @abstractmethod
    def hold_rest(self, text: str) -> None:
        """`text`, where it may need a substitution. This makes the open element special."""

    @abstractmethod
    def write_attribute(self, element: ElementFormat, name: str, value: str) -> ElementFormat:
        """Write any attribute. Returns the format that then holds for the element's content."""

    def open(self, tag: Tag, attributes: Attributes | None = None) -> None:
        if self.pending:
            self.flush()
        parent = self.current
        element = parent.children.get(tag)
        if element is None:
            return self.open_special(tag, attributes)
        parts = self.parts
        if element.indents_start and self.last >= START:
            if self.last > END:
                del parts[-1]
            depth = len(self.stack)
            parts.append(self.margins[depth if depth < DEEPEST_INDENT else DEEPEST_INDENT])
        if attributes:
            parts.append(element.opening)
            plain = self.plain_names
            for name, value in attributes.items():
                if (
                    name in plain
                    and not ("&" in value or "<" in value or ">" in value or '"' in value)
                    and value.isprintable()
                    and (not element.uri_attributes or value.isascii())
                ):
                    parts.append(f' {name}="{value}"')
                else:
                    element = self.write_attribute(element, name, value)
            parts.append(">")
        else:
            parts.append(element.start)
        self.stack.append(parent)
        self.current = element
        self.last = element.after_start

    def leaf(self, tag: Tag, text: str, attributes: Attributes | None = None) -> None:
        if self.pending:
            self.flush()
        element = self.current.children.get(tag)
        if element is None or self.substituted:
            return super().leaf(tag, text, attributes)
        parts = self.parts
        if element.indents_start and self.last >= START:
            if self.last > END:
                del parts[-1]
            depth = len(self.stack)
            parts.append(self.margins[depth if depth < DEEPEST_INDENT else DEEPEST_INDENT])
        if "&" in text or "<" in text or ">" in text:
            text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        if attributes:
            parts.append(element.opening)
            plain = self.plain_names
            for name, value in attributes.items():
                if (
                    name in plain
                    and not ("&" in value or "<" in value or ">" in value or '"' in value)
                    and value.isprintable()
                    and (not element.uri_attributes or value.isascii())
                ):
                    parts.append(f' {name}="{value}"')
                else:
                    self.write_attribute(element, name, value)
            parts.append(f">{text}{element.end}" if text else element.empty)
        else:
            parts.append(f"{element.start}{text}{element.end}" if text else element.opening + element.empty)
        self.last = element.after_end

    def text(self, text: str) -> None:
        if not text:
            return self.empty_text()
        if self.pending:
            self.flush()
        if self.current.special:
            return self.hold(text)
        if self.substituted and 1 in text.encode("utf-8", "surrogatepass").translate(self.substituted):
            return self.hold_rest(text)
        if self.last >= START and text.isspace() and not text.strip(WHITESPACE):
            return self.write_space(text)
        if "&" in text or "<" in text or ">" in text:
            text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        self.parts.append(text)
        self.last = TEXT

    def end(self) -> None:
        if self.pending:
            self.flush()
        element = self.current
        if element.special and not self.end_special():
            self.current = self.stack.pop()
            return
        self.current = self.stack.pop()
        last = self.last
        if last == TEXT:
            self.parts.append(element.end)
        elif last <= START:
            self.parts[-1] = self.parts[-1][:-1] + element.empty
        else:
            parts = self.parts
            if element.indents_end and last != SPACE_AFTER_START:
                if last > END:
                    del parts[-1]
                depth = len(self.stack)
                parts.append(self.margins[depth if depth < DEEPEST_INDENT else DEEPEST_INDENT])
            parts.append(element.end)
        self.last = element.after_end

    def in_element(self) -> bool:
        return bool(self.stack)

    def write(self, text: str) -> None:
        self.parts.append(text)

    def write_space(self, text: str) -> None:
        """Whitespace that indentation may replace."""
        if self.last > END:
            self.parts[-1] += text
        else:
            self.parts.append(text)
            self.last = SPACE_AFTER_START if self.last == START else SPACE_AFTER_END

    def write_indent(self) -> None:
        if self.last >= START:
            if self.last > END:
                del self.parts[-1]
            self.parts.append(self.margins[min(len(self.stack), DEEPEST_INDENT)])

    def is_full(self) -> bool:
        return len(self.parts) > _FULL

    def unusual(self) -> str:
        """The characters written that are not printable ASCII, tabs or line feeds."""
        return unusual_characters("".join(self.parts))

    def take(self, keeps_end: bool) -> str:
        """Remove what has been written, perhaps but for the end, which later events may yet change."""
        parts = self.parts
        self.parts = [parts.pop()] if keeps_end and parts else []
        return "".join(parts)


if not TYPE_CHECKING and IS_NATIVE:
    MarkupWriter = native.MarkupWriter  # noqa: F811
