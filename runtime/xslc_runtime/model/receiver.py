"""The receiver interface, and the rules for constructing complex content (XSLT 5.7.1) that all share."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from xslc_runtime.model.compatibility import STANDARD, current_compatibility
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.function_items import FunctionItem

# Stands in `pending` after an atomic value, so that one test covers all that the next event must settle.
AFTER_ATOMIC = Tag("after-atomic-value")
# Stands among `pending_prefixes` after a zero-length string, which leaves a start tag open.
_AFTER_EMPTY = " "


class Receiver:
    """Takes the content of a document node, as events.

    A subclass writes `open`, `end`, `text`, `comment`, `processing_instruction` and `in_element`. Each
    event begins with `if self.pending: self.flush()`, except that `text("")` only calls `empty_text`.
    Attribute dicts map "local" or "{uri}local" to the value; the receiver owns those it is given.
    """

    __slots__ = ("final", "pending", "pending_attributes", "pending_prefixes")

    # Whether it is a SequenceBuilder, which must be told what it is `copying`.
    is_sequence = False

    def __init__(self, final: bool = False) -> None:
        # False in temporary output state, where xsl:result-document is an error.
        self.final = final
        self.pending: Tag | None = None
        self.pending_attributes: dict[str, str] | None = None
        self.pending_prefixes: set[str] | None = None

    def open(self, tag: Tag, attributes: dict[str, str] | None = None) -> None:
        """Start an element that gets no further attributes or namespaces."""
        raise NotImplementedError

    def end(self) -> None:
        raise NotImplementedError

    def text(self, text: str) -> None:
        raise NotImplementedError

    def comment(self, text: str) -> None:
        raise NotImplementedError

    def processing_instruction(self, target: str, text: str) -> None:
        raise NotImplementedError

    def in_element(self) -> bool:
        raise NotImplementedError

    def keeps_items(self) -> bool:
        """Whether the next item stays an item, as in a sequence, and is not made part of a tree."""
        return False

    def takes_markup(self, tag: Tag) -> bool:
        """Whether the content of the element just opened may be given to `markup`."""
        return False

    def markup(self, text: str) -> None:
        """Elements and text as XML, with no namespace declarations or character references."""
        raise NotImplementedError

    def raw_text(self, text: str) -> None:
        """Text with output escaping disabled, which only a serializer honours."""
        self.text(text)

    def leaf(self, tag: Tag, text: str, attributes: dict[str, str] | None = None) -> None:
        """A whole element with only text (perhaps none) inside."""
        self.open(tag, attributes)
        self.text(text)
        self.end()

    def start(self, tag: Tag, attributes: dict[str, str] | None = None) -> None:
        """Start an element that may still get attributes and namespaces."""
        if self.pending:
            self.flush()
        self.pending = tag
        self.pending_attributes = attributes

    def start_like(self, element: Node, tag: Tag) -> None:
        """`start` for a shallow copy of an element."""
        if self.pending:
            self.flush()
        self.pending = tag
        self.pending_attributes = None

    def flush(self) -> None:
        tag = self.pending
        self.pending = self.pending_prefixes = None
        if tag is not AFTER_ATOMIC and tag is not None:
            self.open(tag, self.pending_attributes)

    def empty_text(self) -> None:
        """A zero-length text node parts atomic values, but leaves the start tag open."""
        if self.pending is AFTER_ATOMIC:
            self.pending = None
        elif self.pending_prefixes:
            self.pending_prefixes.discard(_AFTER_EMPTY)

    def attribute(self, name: str, value: str, prefix: str = "") -> None:
        tag = self.pending
        if tag is None or tag is AFTER_ATOMIC:
            return self.stray_attribute(name, value, prefix)
        if self.pending_prefixes:
            self.pending_prefixes.discard(_AFTER_EMPTY)
        if name[0] == "{":
            self.pending = tag.with_attribute(name, prefix)
        if self.pending_attributes is None:
            self.pending_attributes = {name: value}
        else:
            self.pending_attributes[name] = value

    def namespace(self, prefix: str, uri: str) -> None:
        tag = self.pending
        if tag is None or tag is AFTER_ATOMIC:
            return self.stray_namespace(prefix, uri)
        if self.pending_prefixes is None:
            self.pending_prefixes = set()
        self.pending = tag.with_namespace(prefix, uri, self.pending_prefixes)
        self.pending_prefixes.add(prefix)
        self.pending_prefixes.discard(_AFTER_EMPTY)

    def stray_attribute(self, name: str, value: str, prefix: str) -> None:
        # XSLT 1.0 may ignore an attribute that has no element.
        if self.in_element() or current_compatibility() == STANDARD:
            raise self._misplaced(f"the attribute '{name}'")

    def stray_namespace(self, prefix: str, uri: str) -> None:
        raise self._misplaced(f"the namespace node '{prefix}'")

    def _misplaced(self, what: str) -> DynamicError:
        if self.in_element():
            return DynamicError("XTDE0410", f"{what} comes after the children of its element")
        return DynamicError("XTDE0420", f"{what} has no element to belong to")

    def start_document(self, base_uri: str | None = None, origin: Any = None) -> Receiver:
        """Start a document node, perhaps a copy of `origin`. Its content goes to the receiver returned."""
        if self.pending is AFTER_ATOMIC:
            self.pending = None
        if self.pending is None and not self.in_element():
            return self
        from xslc_runtime.model.builders import TreeBuilder

        return TreeBuilder(base_uri, self.final)

    def end_document(self, content: Receiver) -> None:
        if content is not self:
            for child in content.finish().children():
                child.copy_to(self)
        self.empty_text()

    def finish(self) -> Any:
        """End the output, and return what was made of it."""
        raise NotImplementedError

    def item(self, item: Any) -> None:
        """Any item, as from xsl:sequence. Within a tree, a node is copied."""
        if isinstance(item, Node):
            item.copy_to(self)
        elif isinstance(item, Array):
            for member in item.members:
                self.items(member)
        elif isinstance(item, FunctionItem):
            raise DynamicError("XTDE0450", "a map or function cannot be the content of a node")
        else:
            self.atomic(to_string(item))

    def items(self, items: Iterable[Any]) -> None:
        for item in items:
            self.item(item)

    def atomic(self, text: str) -> None:
        if self.pending is AFTER_ATOMIC:
            text = " " + text
        elif self.pending:
            if self.pending_prefixes and _AFTER_EMPTY in self.pending_prefixes:
                text = " " + text
            elif not text:
                self.pending_prefixes = {_AFTER_EMPTY, *(self.pending_prefixes or ())}
                return
        self.text(text)
        self.pending = AFTER_ATOMIC

    def copy(self, item: Any, namespaces: bool = True) -> None:
        """Any item, as from xsl:copy-of: a node is always copied."""
        if isinstance(item, Node):
            item.copy_to(self, namespaces)
        else:
            self.item(item)
