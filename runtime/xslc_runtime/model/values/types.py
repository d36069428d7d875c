"""Item types and sequence types: matching (XPath 3.1, 2.5.5) and subtyping (2.5.6).

Maps and arrays are recognized by their attributes, because their modules depend on this one.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, Protocol

from xslc_runtime.model.items import Atomic, Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import SCHEMA_NAMESPACE
from xslc_runtime.model.values.function_items import FunctionItem

_XS = f"{{{SCHEMA_NAMESPACE}}}"


class SchemaDeclaration(Protocol):
    """What schema-element() or schema-attribute() tests. The schemas package implements it."""

    members: dict[str, tuple[str, bool]]

    def matches(self, node: Node) -> bool: ...


# The types and declarations of every schema loaded, by name.
SCHEMA_COMPONENTS: dict[str, Any] = {}


def readable(kind: object) -> str:
    """Write a type for a message, leaving out the digests that make the names of schema components unique."""
    return re.sub(r"Q\{\}|#[0-9a-f]{10}(?![^{]*\})", "", str(kind))


class ItemType:
    """Two item types are equal if they are written alike."""

    __slots__ = ()

    def matches(self, item: Item) -> bool:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return self is other or (type(self) is type(other) and str(self) == str(other))

    def __hash__(self) -> int:
        return hash(str(self))

    def __repr__(self) -> str:
        return f"item_type({str(self)!r})"


class AnyItemType(ItemType):
    __slots__ = ()

    def matches(self, item: Item) -> bool:
        return True

    def __str__(self) -> str:
        return "item()"


ANY_ITEM = AnyItemType()

# Beside the primitives, the types that have their own rules for casting and operators.
_FAMILY_HEADS = ("xs:integer", "xs:yearMonthDuration", "xs:dayTimeDuration")


class AtomicType(ItemType):
    """An atomic type, or a union of atomic `members`.

    `family` is the local name of the built-in type whose rules its values follow. A type from a schema
    gives the `value_class` of its values, and a `caster` that takes a value and the namespaces.
    """

    __slots__ = (
        "_matches_by_class",
        "base",
        "caster",
        "family",
        "members",
        "name",
        "primitive",
        "value_class",
    )

    def __init__(
        self,
        name: str,
        base: AtomicType | None,
        value_class: type | None = None,
        members: tuple[AtomicType, ...] | None = None,
        caster: Callable[[Atomic, Mapping[str, str] | None], Atomic] | None = None,
    ) -> None:
        self.name = name
        self.base = base
        self.members = members
        self.caster = caster
        self.value_class = value_class
        self.primitive: AtomicType = self
        self.family: str = name.removeprefix("xs:")
        if base is not None and base.base is not None:
            self.primitive = base.primitive
            if name not in _FAMILY_HEADS:
                self.family = base.family
        self._matches_by_class: dict[type, bool] = {}
        if value_class is not None:
            _TYPE_OF_CLASS[value_class] = self

    def matches(self, item: Item) -> bool:
        try:
            return self._matches_by_class[type(item)]
        except KeyError:
            actual = _TYPE_OF_CLASS[type(item)]
            result = self._matches_by_class[type(item)] = actual is not None and actual.derives_from(self)
            return result

    def derives_from(self, other: AtomicType) -> bool:
        if self.members is not None:
            return all(member.derives_from(other) for member in self.members)
        if other.members is not None:
            return any(self.derives_from(member) for member in other.members)
        ancestor: AtomicType | None = self
        while ancestor is not None and ancestor is not other:
            ancestor = ancestor.base
        return ancestor is other

    def __eq__(self, other: object) -> bool:
        return self is other

    def __hash__(self) -> int:
        return hash(self.name)

    def __reduce__(self) -> tuple[Callable[[str], ItemType], tuple[str]]:
        # Atomic types compare by identity, so a copy has to be the original.
        from xslc_runtime.model.values.type_parser import item_type

        return item_type, (self.name,)

    def __str__(self) -> str:
        return self.name


class _TypeOfClass(dict[type, "AtomicType | None"]):
    """The atomic type of each Python class. It is filled on demand, so dates need not be loaded."""

    def __missing__(self, cls: type) -> AtomicType | None:
        found = ATOMIC_TYPES.get(getattr(cls, "type_name", ""))
        if found is None and cls.__base__ is not None:
            found = self[cls.__base__]
        self[cls] = found
        return found


class _FamilyOfClass(dict[type, str]):
    def __missing__(self, cls: type) -> str:
        atomic = _TYPE_OF_CLASS[cls]
        self[cls] = atomic.family if atomic else "node" if hasattr(cls, "typed_value") else "function"
        return self[cls]


_TYPE_OF_CLASS = _TypeOfClass()
# `FAMILIES[type(item)]` is the family of the item's atomic type, or "node", or "function".
FAMILIES = _FamilyOfClass()
NUMERIC_FAMILIES = frozenset(("integer", "decimal", "float", "double"))
STRING_FAMILIES = frozenset(("string", "untypedAtomic", "anyURI"))
DURATION_FAMILIES = frozenset(("duration", "yearMonthDuration", "dayTimeDuration"))
MOMENT_FAMILIES = frozenset(
    ("dateTime", "date", "time", "gYearMonth", "gYear", "gMonthDay", "gDay", "gMonth")
)

_DERIVATIONS = {
    "anyAtomicType": "untypedAtomic string boolean decimal float double duration dateTime date time "
    "gYearMonth gYear gMonthDay gDay gMonth hexBinary base64Binary anyURI QName NOTATION",
    "string": "normalizedString",
    "normalizedString": "token",
    "token": "language NMTOKEN Name",
    "Name": "NCName",
    "NCName": "ID IDREF ENTITY",
    "decimal": "integer",
    "integer": "nonPositiveInteger long nonNegativeInteger",
    "nonPositiveInteger": "negativeInteger",
    "long": "int",
    "int": "short",
    "short": "byte",
    "nonNegativeInteger": "positiveInteger unsignedLong",
    "unsignedLong": "unsignedInt",
    "unsignedInt": "unsignedShort",
    "unsignedShort": "unsignedByte",
    "duration": "yearMonthDuration dayTimeDuration",
    "dateTime": "dateTimeStamp",
}


def _built_in_types() -> dict[str, AtomicType]:
    native = {"string": str, "boolean": bool, "decimal": Decimal, "integer": int, "double": float}
    top = AtomicType("xs:anyAtomicType", None)
    types = {"anyAtomicType": top}
    for base, derived in _DERIVATIONS.items():
        for local in derived.split():
            types[local] = AtomicType(f"xs:{local}", types[base], native.get(local))
    numeric = (types["double"], types["float"], types["decimal"])
    types["numeric"] = AtomicType("xs:numeric", top, members=numeric)
    types["error"] = AtomicType("xs:error", top, members=())
    return types


ATOMIC_TYPES = _built_in_types()
ANY_ATOMIC = ATOMIC_TYPES["anyAtomicType"]


def atomic_type_of(value: Item) -> AtomicType:
    """The type annotation of a value, which must be atomic."""
    found = _TYPE_OF_CLASS[type(value)]
    if found is None:
        raise TypeError(f"a {type(value).__name__} is not an atomic value")
    return found


def is_atomic(item: Item) -> bool:
    return _TYPE_OF_CLASS[type(item)] is not None


def annotation_derives_from(actual: str, required: str) -> bool:
    """Whether one schema type is, or derives from, another. Both are "{uri}local" names."""
    if actual == required or required == _XS + "anyType":
        return True
    if required in SCHEMA_COMPONENTS and any(
        annotation_derives_from(actual, member) for member in SCHEMA_COMPONENTS[required].member_names
    ):
        return True
    if actual in SCHEMA_COMPONENTS:
        return annotation_derives_from(SCHEMA_COMPONENTS[actual].base_name, required)
    if required == _XS + "anySimpleType":
        return actual not in (_XS + "anyType", _XS + "untyped")
    derived, base = (
        ATOMIC_TYPES.get(n[len(_XS) :]) if n.startswith(_XS) else None for n in (actual, required)
    )
    return derived is not None and base is not None and derived.derives_from(base)


class NodeType(ItemType):
    """A kind test, or a name test with its kind. A field that is None matches anything."""

    __slots__ = ("_name", "annotation", "content", "declaration", "kind", "local", "nillable", "uri")

    def __init__(
        self,
        kind: str | None = None,
        uri: str | None = None,
        local: str | None = None,
        annotation: str | None = None,
        nillable: bool = False,
        content: NodeType | None = None,
        declaration: SchemaDeclaration | None = None,
    ) -> None:
        self.kind = kind
        # The name of these two kinds is never in a namespace.
        if kind in ("processing-instruction", "namespace") and not uri:
            uri = None if local is None else ""
        self.uri = uri
        self.local = local
        self.annotation = annotation
        self.nillable = nillable
        self.content = content
        # For schema-element() and schema-attribute(), which ask more than the other fields tell.
        self.declaration = declaration
        self._name = None if uri is None or local is None else f"{{{uri}}}{local}" if uri else local

    def matches(self, item: Item) -> bool:
        if not isinstance(item, Node) or (item.kind != self.kind and self.kind is not None):
            return False
        if self._name is not None:
            if item.name != self._name:
                return False
        elif self.local is not None:
            if item.local_name() != self.local:
                return False
        elif self.uri is not None and item.namespace_uri() != self.uri:
            return False
        if self.declaration is not None:
            return self.declaration.matches(item)
        if self.annotation is not None:
            if not self.nillable and getattr(item, "nilled", False):
                return False
            untyped = _XS + ("untyped" if item.kind == "element" else "untypedAtomic")
            return annotation_derives_from(getattr(item, "annotation", None) or untyped, self.annotation)
        if self.content is not None:
            if hasattr(item, "stream") and hasattr(item, "element"):
                return self.content.matches(item.element)
            children = [child for child in item.children() if child.kind in ("element", "text")]
            return len(children) == 1 and self.content.matches(children[0])
        return True

    def _name_test(self) -> str:
        if self.uri is None:
            return "*" if self.local is None else f"*:{self.local}"
        return self.local if self.local and not self.uri else f"Q{{{self.uri}}}{self.local or '*'}"

    def __str__(self) -> str:
        if self.declaration is not None:
            return str(self.declaration)
        if self.kind == "document":
            return f"document-node({self.content or ''})"
        keyword = "namespace-node" if self.kind == "namespace" else self.kind or "node"
        name = self._name_test()
        if self.annotation is None:
            return f"{keyword}({'' if name == '*' else name})"
        annotation = ("Q" if self.annotation.startswith("{") else "Q{}") + self.annotation
        return f"{keyword}({name}, {annotation.replace('Q' + _XS, 'xs:')}{'?' if self.nillable else ''})"


class SequenceType:
    """An item type with an occurrence: "", "?", "*", "+", or "0" for empty-sequence()."""

    __slots__ = ("allows_empty", "allows_many", "item", "occurrence")

    def __init__(self, item: ItemType, occurrence: str = "") -> None:
        self.item = item
        self.occurrence = occurrence
        self.allows_empty = occurrence in ("?", "*", "0")
        self.allows_many = occurrence in ("*", "+")

    def matches(self, sequence: Seq) -> bool:
        if not sequence:
            return self.allows_empty
        if not self.allows_many:
            return len(sequence) == 1 and self.occurrence != "0" and self.item.matches(sequence[0])
        if self.item is ANY_ITEM:
            return True
        if type(sequence) is range:
            return self.item.matches(0)
        return all(map(self.item.matches, sequence))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, SequenceType) or self.occurrence != other.occurrence:
            return False
        return self.occurrence == "0" or self.item == other.item

    def __hash__(self) -> int:
        return hash(str(self))

    def __str__(self) -> str:
        if self.occurrence == "0":
            return "empty-sequence()"
        if self.occurrence and isinstance(self.item, FunctionType) and self.item.parameters is not None:
            return f"({self.item}){self.occurrence}"
        return f"{self.item}{self.occurrence}"

    def __repr__(self) -> str:
        return f"sequence_type({str(self)!r})"


ANY_SEQUENCE = SequenceType(ANY_ITEM, "*")
_ONE_ATOMIC = SequenceType(ANY_ATOMIC)
_ONE_INTEGER = SequenceType(ATOMIC_TYPES["integer"])


class MapType(ItemType):
    """map(K, V). With no arguments, or None for both, it is map(*)."""

    __slots__ = ("_matches_any", "key", "value")

    def __init__(self, key: ItemType | None = None, value: SequenceType | None = None) -> None:
        self.key = key or ANY_ATOMIC
        self.value = value or ANY_SEQUENCE
        self._matches_any = self.key is ANY_ATOMIC and self.value == ANY_SEQUENCE

    def matches(self, item: Item) -> bool:
        return hasattr(item, "has_map_type") and (self._matches_any or item.has_map_type(self))

    def __str__(self) -> str:
        return "map(*)" if self._matches_any else f"map({self.key}, {self.value})"


class ArrayType(ItemType):
    """array(T). With no argument, or None, it is array(*)."""

    __slots__ = ("_matches_any", "member")

    def __init__(self, member: SequenceType | None = None) -> None:
        self.member = member or ANY_SEQUENCE
        self._matches_any = self.member == ANY_SEQUENCE

    def matches(self, item: Item) -> bool:
        return hasattr(item, "has_array_type") and (self._matches_any or item.has_array_type(self))

    def __str__(self) -> str:
        return "array(*)" if self._matches_any else f"array({self.member})"


class FunctionType(ItemType):
    """A function's signature. Without parameters and result it is function(*)."""

    __slots__ = ("parameters", "result")

    def __init__(
        self, parameters: tuple[SequenceType, ...] | None = None, result: SequenceType | None = None
    ) -> None:
        self.parameters = parameters
        self.result = result

    def matches(self, item: Item) -> bool:
        if not isinstance(item, FunctionItem):
            return False
        if self.parameters is None:
            return True
        result = self.result or ANY_SEQUENCE
        if hasattr(item, "entries"):
            # Looking up a missing key gives the empty sequence.
            fits = self._takes_only(_ONE_ATOMIC) and result.allows_empty
            return fits and all(result.matches(value) for _, value in item.entries())
        if hasattr(item, "members"):
            return self._takes_only(_ONE_INTEGER) and all(map(result.matches, item.members))
        return is_subtype(item.type, self)

    def _takes_only(self, parameter: SequenceType) -> bool:
        parameters = self.parameters or ()
        return len(parameters) == 1 and is_sequence_subtype(parameters[0], parameter)

    def __str__(self) -> str:
        if self.parameters is None:
            return "function(*)"
        return f"function({', '.join(map(str, self.parameters))}) as {self.result or ANY_SEQUENCE}"


def accessor_type(key_type: str) -> FunctionType:
    """The signature of a map or an array, given the local name of the type of its keys."""
    return FunctionType((SequenceType(ATOMIC_TYPES[key_type], ""),), ANY_SEQUENCE)


def is_sequence_subtype(a: SequenceType, b: SequenceType) -> bool:
    """Whether every sequence that matches `a` matches `b`."""
    if a.allows_empty and not b.allows_empty:
        return False
    if a.occurrence == "0" or a.item is ATOMIC_TYPES["error"]:
        return True
    if b.occurrence == "0" or (a.allows_many and not b.allows_many):
        return False
    return is_subtype(a.item, b.item)


def is_subtype(a: ItemType, b: ItemType) -> bool:
    """Whether every item that matches `a` matches `b`."""
    if a is b or isinstance(b, AnyItemType):
        return True
    if isinstance(a, AtomicType):
        return a.derives_from(b) if isinstance(b, AtomicType) else a.members == ()
    if isinstance(b, NodeType):
        return isinstance(a, NodeType) and _is_node_subtype(a, b)
    if isinstance(b, MapType):
        return isinstance(a, MapType) and is_subtype(a.key, b.key) and is_sequence_subtype(a.value, b.value)
    if isinstance(b, ArrayType):
        return isinstance(a, ArrayType) and is_sequence_subtype(a.member, b.member)
    return isinstance(b, FunctionType) and _is_function_subtype(a, b)


def _is_node_subtype(a: NodeType, b: NodeType) -> bool:
    if b.kind not in (None, a.kind) or b.uri not in (None, a.uri) or b.local not in (None, a.local):
        return False
    if b.content is not None:
        return a.content is not None and _is_node_subtype(a.content, b.content)
    if b.declaration is not None:
        return a.declaration is not None and a.declaration.members.items() <= b.declaration.members.items()
    if b.annotation is None:
        return True
    may_be_nilled = a.kind == "element" and (a.nillable or a.annotation is None)
    unknown = _XS + ("anyType" if a.kind == "element" else "anySimpleType")
    return (b.nillable or not may_be_nilled) and annotation_derives_from(
        a.annotation or unknown, b.annotation
    )


def _is_function_subtype(a: ItemType, b: FunctionType) -> bool:
    if isinstance(a, MapType):
        optional = {"": "?", "+": "*"}.get(a.value.occurrence, a.value.occurrence)
        a = FunctionType((_ONE_ATOMIC,), SequenceType(a.value.item, optional))
    elif isinstance(a, ArrayType):
        a = FunctionType((_ONE_INTEGER,), a.member)
    if not isinstance(a, FunctionType):
        return False
    if b.parameters is None:
        return True
    return (
        a.parameters is not None
        and len(a.parameters) == len(b.parameters)
        and all(map(is_sequence_subtype, b.parameters, a.parameters))
        and is_sequence_subtype(a.result or ANY_SEQUENCE, b.result or ANY_SEQUENCE)
    )
