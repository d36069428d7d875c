"""Reads types as `str()` writes them, which is how generated modules and signatures hold them.

The only prefix is xs; other names are Q{uri}local. A stylesheet's types go through the XPath parser.
"""

from __future__ import annotations

from functools import lru_cache

from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.values.atomic import SCHEMA_NAMESPACE
from xslc_runtime.model.values.types import (
    ANY_ITEM,
    ATOMIC_TYPES,
    SCHEMA_COMPONENTS,
    ArrayType,
    FunctionType,
    ItemType,
    MapType,
    NodeType,
    SequenceType,
)

_NODE_KINDS = {
    "node": None,
    "element": "element",
    "attribute": "attribute",
    "text": "text",
    "comment": "comment",
    "processing-instruction": "processing-instruction",
    "namespace-node": "namespace",
}


@lru_cache(maxsize=2048)
def sequence_type(text: str) -> SequenceType:
    reader = _Reader(text)
    result = reader.sequence_type()
    reader.finish()
    return result


@lru_cache(maxsize=2048)
def item_type(text: str) -> ItemType:
    reader = _Reader(text)
    result = reader.item_type()
    reader.finish()
    return result


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        self.rest = text.strip()

    def fault(self) -> StaticError:
        return StaticError("XPST0003", f'"{self.text}" is not a type')

    def take(self, token: str) -> bool:
        found = self.rest.startswith(token)
        if found:
            self.rest = self.rest[len(token) :].lstrip()
        return found

    def expect(self, token: str) -> None:
        if not self.take(token):
            raise self.fault()

    def finish(self) -> None:
        if self.rest:
            raise self.fault()

    def word(self) -> str:
        end = 0
        while end < len(self.rest) and self.rest[end] not in "(),?*+ \t\r\n":
            end += 1
        word = self.rest[:end]
        if not word:
            raise self.fault()
        self.take(word)
        return word

    def name(self) -> tuple[str | None, str | None]:
        """A name's URI and local part, with None for a wildcard."""
        uri: str | None = ""
        if self.take("*:") or self.rest.startswith("*"):
            uri = None
        elif self.take("xs:"):
            uri = SCHEMA_NAMESPACE
        elif self.rest.startswith("Q{"):
            uri, _, self.rest = self.rest[2:].partition("}")
        return uri, None if self.take("*") else self.word()

    def sequence_type(self) -> SequenceType:
        if self.take("empty-sequence()"):
            return SequenceType(ANY_ITEM, "0")
        item = self.item_type()
        return SequenceType(item, next((mark for mark in "?*+" if self.take(mark)), ""))

    def item_type(self) -> ItemType:
        if self.take("("):
            inner = self.item_type()
            self.expect(")")
            return inner
        uri, local = self.name()
        if uri == SCHEMA_NAMESPACE and local in ATOMIC_TYPES:
            return ATOMIC_TYPES[local]
        if local is not None and "#" in local:
            return self.component(uri, local)
        if uri != "" or local is None:
            raise self.fault()
        self.expect("(")
        if local == "function":
            return self.function_type()
        result = self.arguments(local)
        self.expect(")")
        return result

    def component(self, uri: str | None, local: str | None) -> ItemType:
        """A type or declaration of a schema that has been loaded."""
        component = SCHEMA_COMPONENTS.get(f"{{{uri}}}{local}" if uri else local or "")
        if component is None:
            raise self.fault()
        found: ItemType = component.item_type
        return found

    def arguments(self, keyword: str) -> ItemType:
        if keyword in ("schema-element", "schema-attribute"):
            return self.component(*self.name())
        if keyword == "item":
            return ANY_ITEM
        if keyword == "array":
            return ArrayType(None if self.take("*") else self.sequence_type())
        if keyword == "map":
            if self.take("*"):
                return MapType()
            key = self.item_type()
            self.expect(",")
            return MapType(key, self.sequence_type())
        if keyword == "document-node":
            content = None if self.rest.startswith(")") else self.item_type()
            if content is None or isinstance(content, NodeType):
                return NodeType("document", content=content)
        if keyword not in _NODE_KINDS:
            raise self.fault()
        uri, local = (None, None) if self.rest.startswith(")") else self.name()
        if not self.take(","):
            return NodeType(_NODE_KINDS[keyword], uri, local)
        type_uri, type_local = self.name()
        annotation = f"{{{type_uri}}}{type_local}" if type_uri else type_local
        return NodeType(_NODE_KINDS[keyword], uri, local, annotation, self.take("?"))

    def function_type(self) -> FunctionType:
        if self.take("*"):
            self.expect(")")
            return FunctionType()
        parameters: list[SequenceType] = []
        while not self.take(")"):
            if parameters:
                self.expect(",")
            parameters.append(self.sequence_type())
        self.expect("as")
        return FunctionType(tuple(parameters), self.sequence_type())
