"""The interface through which all output flows: into a serializer, a tree, a sequence or a string.

A sender calls the methods of a Receiver in document order. They are of three kinds.

**Events** are what every receiver implements: `open`, `end`, `text`, `comment` and `processing_instruction`,
with `in_element` and `finish`. At this level the content is ready to be stored or written.

**Construction** is `start`, `attribute`, `namespace`, `item`, `copy`, `start_document` and `end_document`.
The base class turns these into events by the rules for complex content (XSLT 5.7.1): it holds a start tag
until the first child, fixes up namespaces, puts a space between atomic values, copies nodes, and raises the
errors. A receiver overrides them only to treat the top level as a sequence rather than as a document.

**Shortcuts** are `leaf`, `items`, `raw_text` and `markup`. Each has a default in terms of the others. One
that is overridden for speed must give the same result, which tests/output/test_receivers.py checks.

A receiver may assume that:

- each `open` or `start` has its `end`, unless an error is raised, after which `finish` is not called;
- names are valid, and comments and processing instructions hold nothing that would end them;
- a Tag has a prefix for each attribute that comes with it;
- an attribute dict maps "local" or "{uri}local" to the value, and is the receiver's to keep or change;
- one thread calls it at a time.

It must allow for text that comes in pieces, for any number of elements and texts at the top level, and for
values that are a subclass of `str`, such as `Untyped`. A node that it builds holds an exact `str`.

In return, each event begins with `if self.pending: self.flush()`, which writes a start tag that is being
held, except that `text("")` calls only `empty_text`. That test is in line since a call would cost more than
many an event does.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable

from xslc_runtime.model.compatibility import STANDARD, current_compatibility
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item
from xslc_runtime.model.tags import FEW_PREFIXED_ATTRIBUTES, Tag, TagDraft
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array, flattened
from xslc_runtime.model.values.atomic import XML_BASE
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.function_items import FunctionItem

Attributes = dict[str, str]

# Stands in `pending` after an atomic value, so that one test covers all that the next event must settle.
AFTER_ATOMIC = Tag("after-atomic-value")


class Receiver:
    """The base of all receivers. `final` is False in temporary output state (XSLT 25.2)."""

    # runtime/native/native.h has the same fields.
    __slots__ = ("_after_empty_string", "_attributes", "_draft", "final", "pending")

    # Whether items at the top level are kept apart, as a sequence. Such a receiver wants `copying` called.
    is_sequence = False

    # These three go with a start tag in `pending`, and are not set otherwise.
    _attributes: Attributes | None
    _draft: TagDraft | None
    _after_empty_string: bool

    def __init__(self, final: bool = False) -> None:
        self.final = final
        self.pending: Tag | None = None

    # Events.

    @abstractmethod
    def open(self, tag: Tag, attributes: Attributes | None = None) -> None:
        """Begin an element that gets no further attributes or namespaces."""

    @abstractmethod
    def end(self) -> None:
        """End the innermost element."""

    @abstractmethod
    def text(self, text: str) -> None: ...

    @abstractmethod
    def comment(self, text: str) -> None: ...

    @abstractmethod
    def processing_instruction(self, target: str, text: str) -> None: ...

    @abstractmethod
    def in_element(self) -> bool:
        """Whether an `open` still lacks its `end`. A start tag that is being held does not count."""

    @abstractmethod
    def finish(self) -> object:
        """End the output, and return what was made of it."""

    # Shortcuts.

    def leaf(self, tag: Tag, text: str, attributes: Attributes | None = None) -> None:
        """A whole element with only text, or nothing, inside."""
        self.open(tag, attributes)
        self.text(text)
        self.end()

    def items(self, items: Iterable[Item]) -> None:
        for item in items:
            self.item(item)

    def raw_text(self, text: str) -> None:
        """Text with output escaping disabled. A receiver that has no use for that takes it as plain text."""
        self.text(text)

    def takes_markup(self, tag: Tag) -> bool:
        """Whether `markup` may be called for the content of the open element, which is a copy of `tag`."""
        return False

    def markup(self, text: str) -> None:
        """Elements and text written as XML, with no namespace declarations or character references."""
        raise NotImplementedError

    # Construction.

    def start(self, tag: Tag, attributes: Attributes | None = None) -> None:
        """Begin an element that may still get attributes and namespaces."""
        if self.pending:
            self.flush()
        self.pending = tag
        self._attributes = attributes
        self._draft = None
        self._after_empty_string = False

    def attribute(self, name: str, value: str, prefix: str = "") -> None:
        tag = self.pending
        if tag is None or tag is AFTER_ATOMIC:
            return self.stray_attribute(name, value, prefix)
        self._after_empty_string = False
        if name[0] == "{":
            if self._draft is None and len(tag.attribute_prefixes) < FEW_PREFIXED_ATTRIBUTES:
                self.pending = tag.with_attribute(name, prefix)
            else:
                self._draft = self._draft or TagDraft(tag)
                self._draft.add_attribute(name, prefix)
        if self._attributes is None:
            self._attributes = {name: value}
        else:
            self._attributes[name] = value

    def namespace(self, prefix: str, uri: str) -> None:
        tag = self.pending
        if tag is None or tag is AFTER_ATOMIC:
            return self.stray_namespace(prefix, uri)
        self._after_empty_string = False
        self._draft = self._draft or TagDraft(tag)
        self._draft.add_namespace(prefix[:], uri[:])

    def item(self, item: Item) -> None:
        """Any item, as from xsl:sequence. Within a tree, a node is copied."""
        if type(item) is str:
            self.atomic(item)
        elif isinstance(item, Node):
            item.copy_to(self)
        elif isinstance(item, Array):
            self.items(flattened((item,)))
        elif isinstance(item, FunctionItem):
            self.stray_function()
        else:
            self.atomic(to_string(item))

    def copy(self, item: Item, namespaces: bool = True) -> None:
        """Any item, as from xsl:copy-of. A node is copied even at the top level of a sequence."""
        if isinstance(item, Node):
            # A copy with no parent has its original's base URI, unless it has an xml:base (XSLT 11.9).
            if self.is_sequence and item.kind == "element" and item.get(XML_BASE) is None:
                self.copying(item)
            item.copy_to(self, namespaces)
        else:
            self.item(item)

    def copying(self, element: Node) -> None:
        """Tell that the next element is a copy of this one, whose base URI it has if it is a root."""

    def start_document(self, base_uri: str | None = None, origin: Node | None = None) -> Receiver:
        """Begin a document node, perhaps a copy of `origin`. Its content goes to the receiver returned."""
        self.empty_text()
        return self if self.at_top() else DocumentContent(self)

    def end_document(self, content: Receiver) -> None:
        """End the document for which `start_document` returned `content`."""
        self.empty_text()

    def at_top(self) -> bool:
        """Whether the next item is outside every element."""
        return (self.pending is None or self.pending is AFTER_ATOMIC) and not self.in_element()

    def keeps_items(self) -> bool:
        """Whether the next item stays an item of a sequence, rather than becoming part of a tree."""
        return False

    # What subclasses call or override.

    def flush(self) -> None:
        """Close the start tag that is being held, and forget that an atomic value came last."""
        tag = self.pending
        self.pending = None
        if tag is not AFTER_ATOMIC and tag is not None:
            self.open(tag if self._draft is None else self._draft.finish(), self._attributes)

    def empty_text(self) -> None:
        """A zero-length text node in a tree. It parts two atomic values, but leaves a start tag open."""
        if self.pending is AFTER_ATOMIC:
            self.pending = None
        else:
            self._after_empty_string = False

    def atomic(self, text: str) -> None:
        """The string of an atomic value. A space goes between two that are adjacent, even if empty."""
        if self.pending is AFTER_ATOMIC or (self.pending and self._after_empty_string):
            text = " " + text
        elif self.pending and not text:
            self._after_empty_string = True
            return
        self.text(text)
        self.pending = AFTER_ATOMIC

    def stray_attribute(self, name: str, value: str, prefix: str) -> None:
        """An attribute that comes when no start tag is being held."""
        # XSLT 1.0 may ignore an attribute that has no element.
        if self.in_element() or current_compatibility() == STANDARD:
            raise self._misplaced(f"the attribute '{name}'")

    def stray_namespace(self, prefix: str, uri: str) -> None:
        raise self._misplaced(f"the namespace node '{prefix}'")

    def stray_function(self) -> None:
        raise DynamicError("XTDE0450", "a map or function cannot be the content of a node")

    def _misplaced(self, what: str) -> DynamicError:
        if self.in_element():
            return DynamicError("XTDE0410", f"{what} comes after the children of its element")
        return DynamicError("XTDE0420", f"{what} has no element to belong to")


class DocumentContent(Receiver):
    """Passes on the children of a document node that is made within an element.

    It stands between them so that an attribute sent to the document is an error, and not the element's.
    """

    __slots__ = ("_depth", "_outer")

    def __init__(self, outer: Receiver) -> None:
        super().__init__(outer.final)
        self._outer = outer
        self._depth = 0

    def _flushed(self) -> Receiver:
        if self.pending:
            self.flush()
        return self._outer

    def open(self, tag: Tag, attributes: Attributes | None = None) -> None:
        self._flushed().open(tag, attributes)
        self._depth += 1

    def end(self) -> None:
        self._flushed().end()
        self._depth -= 1

    def text(self, text: str) -> None:
        self._flushed().text(text) if text else self.empty_text()

    def raw_text(self, text: str) -> None:
        self._flushed().raw_text(text) if text else self.empty_text()

    def comment(self, text: str) -> None:
        self._flushed().comment(text)

    def processing_instruction(self, target: str, text: str) -> None:
        self._flushed().processing_instruction(target, text)

    def item(self, item: Item) -> None:
        self.copy(item) if isinstance(item, Node) else super().item(item)

    def copy(self, item: Item, namespaces: bool = True) -> None:
        # An element goes straight through, since a tree builder keeps more of one than events tell.
        if isinstance(item, Node) and item.kind == "element":
            item.copy_to(self._flushed(), namespaces)
        else:
            super().copy(item, namespaces)

    def in_element(self) -> bool:
        return self._depth > 0

    def finish(self) -> None:
        """There is nothing to return: it has all gone to the outer receiver."""
