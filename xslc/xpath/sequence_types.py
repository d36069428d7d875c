"""The part of the grammar that describes types: sequence types, kind tests and cast targets."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc.ir.base import Location
from xslc.xpath.cursor import Cursor, nearest
from xslc.xpath.lexer import NAME, STRING, string_value
from xslc_runtime.model.tags import join_name
from xslc_runtime.model.values.atomic import SCHEMA_NAMESPACE, collapse_whitespace, is_ncname
from xslc_runtime.model.values.casting import LIST_TYPES, is_built_in_type
from xslc_runtime.model.values.types import (
    ANY_ATOMIC,
    ANY_ITEM,
    ATOMIC_TYPES,
    ArrayType,
    AtomicType,
    FunctionType,
    ItemType,
    MapType,
    NodeType,
    SequenceType,
)

if TYPE_CHECKING:
    from xslc_runtime.schemas.components import SchemaType

ANY_NODE = NodeType()
_PLAIN_KIND_TESTS = {
    "node": ANY_NODE,
    "text": NodeType("text"),
    "comment": NodeType("comment"),
    "namespace-node": NodeType("namespace"),
}
KIND_TESTS = frozenset(
    [
        *_PLAIN_KIND_TESTS,
        *("document-node", "element", "attribute", "processing-instruction"),
        *("schema-element", "schema-attribute"),
    ]
)


class TypeParser(Cursor):
    def sequence_type(self) -> SequenceType:
        if self.words[self.index] == "empty-sequence" and self.words[self.index + 1] == "(":
            self.index += 2
            self.expect(")")
            return SequenceType(ANY_ITEM, "0")
        item = self._item_type()
        occurrence = self.words[self.index]
        if occurrence not in ("?", "*", "+"):
            return SequenceType(item, "")
        self.index += 1
        return SequenceType(item, occurrence)

    def _item_type(self) -> ItemType:
        word = self.words[self.index]
        item: ItemType
        if self.accept("("):
            item = self._item_type()
        elif self.kinds[self.index] != NAME or self.words[self.index + 1] != "(":
            return self._atomic_type()
        elif word in KIND_TESTS:
            return self.kind_test()
        elif word not in ("item", "map", "array", "function"):
            raise self.syntax_error(f"{word}() is not an item type")
        else:
            self.index += 2
            if word == "function":
                return self._function_test()
            item = ANY_ITEM if word == "item" else self._map_test() if word == "map" else self._array_test()
        self.expect(")")
        return item

    def _map_test(self) -> MapType:
        if self.accept("*"):
            return MapType(ANY_ATOMIC, SequenceType(ANY_ITEM, "*"))
        key = self._atomic_type()
        self.expect(",")
        return MapType(key, self.sequence_type())

    def _array_test(self) -> ArrayType:
        return ArrayType(SequenceType(ANY_ITEM, "*") if self.accept("*") else self.sequence_type())

    def _function_test(self) -> FunctionType:
        if self.accept("*"):
            self.expect(")")
            return FunctionType(None, None)
        parameters = []
        if not self.accept(")"):
            parameters.append(self.sequence_type())
            while self.accept(","):
                parameters.append(self.sequence_type())
            self.expect(")")
        self.expect("as")
        return FunctionType(tuple(parameters), self.sequence_type())

    def _atomic_type(self) -> AtomicType:
        uri, local = self.name(self.static.element_namespace, "a type")
        if uri == SCHEMA_NAMESPACE and local in ATOMIC_TYPES:
            return ATOMIC_TYPES[local]
        if (defined := self.schema_type(uri, local)) and defined.item_type is not None:
            return defined.item_type
        self._unknown_type("XPST0051", "an atomic type", local)
        return ANY_ATOMIC

    def schema_type(self, uri: str, local: str) -> SchemaType | None:
        schema = self.static.package.schema
        return None if schema is None else schema.types.get(join_name(uri, local))

    def cast_target(self) -> AtomicType | str:
        """An atomic type, the local name of a built-in list type, or the name of a schema's list or union."""
        uri, local = self.name(self.static.element_namespace, "a type")
        if uri == SCHEMA_NAMESPACE and local in ("anyAtomicType", "anySimpleType", "NOTATION"):
            self.defer_error(
                "XPST0080", f"nothing can be cast to the abstract type xs:{local}", self._previous()
            )
        elif uri == SCHEMA_NAMESPACE and local in ATOMIC_TYPES:
            return ATOMIC_TYPES[local]
        elif uri == SCHEMA_NAMESPACE and local in LIST_TYPES:
            return local
        elif (defined := self.schema_type(uri, local)) and defined.is_simple:
            return defined.cast_target
        else:
            self._unknown_type("XQST0052", "a simple type", local)
        return ANY_ATOMIC

    def _previous(self) -> Location:
        return self.since(self.index - 1)

    def _unknown_type(self, code: str, wanted: str, local: str) -> None:
        word = self.words[self.index - 1]
        if word in KIND_TESTS or word == "item":
            meant = f"{word}()"
        else:
            meant = (near := nearest(local, ATOMIC_TYPES) or "") and f"xs:{near}"
        hint = f"did you mean {meant}?" if meant else self._unread_schemas()
        self.defer_error(code, f"{word} is not the name of {wanted}", self._previous(), hint)

    def _unread_schemas(self) -> str | None:
        return "; ".join(self.static.package.unread_schemas) or None

    def _declared_test(self, kind: str) -> NodeType:
        name = join_name(*self.name(self.static.element_namespace if kind == "element" else "", "a name"))
        schema = self.static.package.schema
        declaration = schema and (schema.elements if kind == "element" else schema.attributes).get(name)
        if declaration:
            return declaration.item_type
        message = f"no schema declares the {kind} {self.words[self.index - 1]}"
        self.defer_error("XPST0008", message, self._previous(), self._unread_schemas())
        return NodeType(kind)

    def kind_test(self) -> NodeType:
        """Read a kind test, whose keyword and bracket are known to come next."""
        word = self.words[self.index]
        self.index += 2
        if word in _PLAIN_KIND_TESTS:
            test = _PLAIN_KIND_TESTS[word]
        elif word in ("element", "attribute"):
            test = self._named_test(word)
        elif word == "processing-instruction":
            test = self._instruction_test()
        elif word == "document-node":
            inner = self.words[self.index] in ("element", "schema-element")
            has_content = inner and self.words[self.index + 1] == "("
            test = NodeType("document", content=self.kind_test() if has_content else None)
        else:
            test = self._declared_test(word.removeprefix("schema-"))
        self.expect(")")
        return test

    def _named_test(self, kind: str) -> NodeType:
        if self.words[self.index] == ")":
            return NodeType(kind)
        uri = local = None
        if not self.accept("*"):
            uri, local = self.name(
                self.static.element_namespace if kind == "element" else "", 'a name or "*"'
            )
        if not self.accept(","):
            return NodeType(kind, uri, local)
        annotation = self.name(self.static.element_namespace, "a type")
        defined = self.schema_type(*annotation)
        if defined is None and not is_built_in_type(*annotation):
            self._unknown_type("XPST0008", "a type", annotation[1])
        name = join_name(*annotation) if defined is None else defined.name
        # Whoever asks for a type that only validation gives may be given a typed node.
        if defined is not None or annotation[1] not in (
            "untyped",
            "untypedAtomic",
            "anyType",
            "anySimpleType",
        ):
            self.static.package.schema_aware = True
        return NodeType(kind, uri, local, name, kind == "element" and self.accept("?"))

    def _instruction_test(self) -> NodeType:
        kind, target = self.kinds[self.index], self.words[self.index]
        if kind == STRING:
            target = collapse_whitespace(string_value(target))
            if not is_ncname(target):
                self.defer_error("XPTY0004", f'"{target}" cannot name a processing instruction', self.here())
        elif kind != NAME or ":" in target or "{" in target:
            return NodeType("processing-instruction")
        self.index += 1
        return NodeType("processing-instruction", "", target)
