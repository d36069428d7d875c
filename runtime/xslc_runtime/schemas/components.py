"""Schema types and declarations as XPath sees them: what derives from what, and what values a text has.

Two stylesheets in one process may give one name to different types. So a component's `name` ends in
"#" and a digest of its definition, and components that are defined alike are one object.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from decimal import Decimal
from functools import cached_property

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values import atomic, temporal
from xslc_runtime.model.values.atomic import SCHEMA_NAMESPACE, QName, collapse_whitespace
from xslc_runtime.model.values.casting import TEXT_FAMILIES, cast, quoted, to_string
from xslc_runtime.model.values.types import (
    ANY_ATOMIC,
    ATOMIC_TYPES,
    FAMILIES,
    AtomicType,
    NodeType,
    SequenceType,
    annotation_derives_from,
    atomic_type_of,
    readable,
)

XS = f"{{{SCHEMA_NAMESPACE}}}"
Namespaces = Mapping[str, str]
# Why a text is not valid for a type, or None if it is.
Check = Callable[[str, Namespaces], str | None]
_SPACES = str.maketrans("\t\n\r", "   ")


class Notation(QName):
    __slots__ = ()
    type_name = "NOTATION"


class Boolean(int):
    """What a restriction of xs:boolean derives from, since Python's bool cannot be subclassed."""

    __slots__ = ()
    type_name = "boolean"


_CLASSES: dict[str, type] = {"string": str, "decimal": Decimal, "integer": int, "double": float} | {
    vars(cls)["type_name"]: cls
    for cls in (*vars(atomic).values(), *vars(temporal).values(), Notation, Boolean)
    if isinstance(cls, type) and "type_name" in vars(cls)
}


def eqname(name: str) -> str:
    """A component's name as it is written in a sequence type."""
    return "xs:" + name[len(XS) :] if name.startswith(XS) else ("Q" if name[0] == "{" else "Q{}") + name


class SchemaType:
    """A simple or complex type of a schema.

    `variety` is atomic, list or union; or for a complex type, simple, mixed, elements or empty.
    `parts` are a list's item type, a union's members, or the type of simple content.
    """

    def __init__(
        self,
        name: str,
        base_name: str,
        variety: str,
        parts: tuple[SchemaType, ...] = (),
        check: Check = lambda text, namespaces: None,
        white_space: str | None = None,
    ) -> None:
        self.name = name
        self.base_name = base_name
        self.variety = variety
        self.parts = parts
        self.check = check
        self.white_space = white_space
        # What `instance of` tests. A list has none, nor has a union with facets or with a list.
        self.item_type: AtomicType | None = None
        if name.startswith(XS):
            self.item_type = ATOMIC_TYPES.get(name[len(XS) :])
        # The types that derive from this one by being its members.
        self.member_names: tuple[str, ...] = ()
        self._value_class: type | None = Notation if name == XS + "NOTATION" else None

    def __str__(self) -> str:
        return readable(eqname(self.name))

    @property
    def is_simple(self) -> bool:
        return self.variety in ("atomic", "list", "union")

    @property
    def cast_target(self) -> AtomicType | str:
        """For the compiler: an atomic type itself, or the name of a list or union."""
        return self.item_type if self.variety == "atomic" and self.item_type else self.name

    @property
    def constructed(self) -> SequenceType:
        """The result type of its constructor function."""
        item = self.parts[0].item_type if self.variety == "list" else self.item_type
        return SequenceType(item or ANY_ATOMIC, "?" if self.item_type else "*")

    def restrict(self, base: AtomicType) -> None:
        """Make this an atomic type of its own, with a class for its values."""
        parent = base.value_class if base.name[0] == "Q" else _CLASSES.get(base.name[3:], atomic.Untyped)
        self._value_class = type(
            split_name(self.name)[1].partition("#")[0], (parent or str,), {"__slots__": ()}
        )
        self.item_type = AtomicType(eqname(self.name), base, self._value_class, caster=self._cast_atomic)

    def unite(self) -> None:
        """Make this a pure union (XPath 2.5), if its members allow."""
        members = tuple(part.item_type for part in self.parts if part.item_type is not None)
        if len(members) == len(self.parts):
            self.member_names = tuple(part.name for part in self.parts)
            self.item_type = AtomicType(eqname(self.name), ANY_ATOMIC, members=members)

    def may_hold(self, *bases: str) -> bool:
        """Whether any of its values may be of one of these built-in types."""
        if self.variety != "atomic":
            return any(part.may_hold(*bases) for part in self.parts)
        return any(annotation_derives_from(self.name, XS + base) for base in bases)

    @cached_property
    def needs_own_check(self) -> bool:
        """Whether validation must compute the typed value, rather than leave that until it is asked for.

        IDs must be known beforehand, prefixes are ours to check, and xmlschema takes 1_0 for a number.
        """
        return self.has_identifiers or self.has_names or self.may_hold("decimal")

    @cached_property
    def is_number(self) -> bool:
        """Whether its one value is an xs:decimal."""
        if self.variety == "simple":
            return self.parts[0].is_number
        return self.variety == "atomic" and self.may_hold("decimal")

    @cached_property
    def has_names(self) -> bool:
        """Whether its values depend on the namespaces in scope."""
        return self.may_hold("QName", "NOTATION")

    @cached_property
    def has_identifiers(self) -> bool:
        return self.may_hold("ID", "IDREF")

    def values(self, text: str, namespaces: Namespaces) -> list[Atomic]:
        """The typed value of a text that is known to be valid."""
        variety = self.variety
        if variety == "atomic":
            return [self._value(text, namespaces)]
        if variety == "simple":
            return self.parts[0].values(text, namespaces)
        if variety == "list":
            tokens = filter(None, collapse_whitespace(text).split(" "))
            return [value for token in tokens for value in self.parts[0].values(token, namespaces)]
        if variety == "union":
            for part in self.parts[:-1]:
                if part.check(text, namespaces) is None:
                    with suppress(DynamicError):
                        return part.values(text, namespaces)
            return self.parts[-1].values(text, namespaces)
        return [] if variety == "empty" else [atomic.Untyped(text)]

    def cast(self, value: Atomic, namespaces: Namespaces) -> list[Atomic]:
        """Cast to a simple type (F&O 19.3)."""
        if self.variety == "atomic" and self.item_type is not None:
            return [cast(value, self.item_type, namespaces)]
        if FAMILIES[type(value)] in TEXT_FAMILIES:
            self._require(str(value), namespaces)
            return self.values(str(value), namespaces)
        if self.variety == "list":
            raise DynamicError("XPTY0004", f"there is no cast from {atomic_type_of(value)} to {self}")
        members = [part for part in self.parts if part.variety != "list"]
        own = [part for part in members if part.item_type is not None and part.item_type.matches(value)]
        for member in own or members:
            with suppress(DynamicError):
                values = [value] if own else member.cast(value, namespaces)
                if self.item_type is None:
                    self._require(to_string(values[0]), namespaces)
                return values
        raise DynamicError("FORG0001", f"{quoted(to_string(value))} is not a valid {self}")

    def _require(self, text: str, namespaces: Namespaces) -> None:
        reason = self.check(text, namespaces)
        if reason is not None:
            raise DynamicError("FORG0001", f"{quoted(text)} is not a valid {self}: {reason}")

    def _value(self, value: Atomic, namespaces: Namespaces | None) -> Atomic:
        kind = self.item_type
        if kind is None or kind.family == "anyAtomicType":
            return atomic.Untyped(value)
        if self._value_class is None:
            built_in: Atomic = cast(value, kind, namespaces)
            return built_in
        plain = cast(value, ATOMIC_TYPES["QName" if kind.family == "NOTATION" else kind.family], namespaces)
        cls: Callable[[Atomic], Atomic] = self._value_class
        if isinstance(plain, str) and kind.family == "string" and self.white_space != "preserve":
            return cls(
                collapse_whitespace(plain) if self.white_space == "collapse" else plain.translate(_SPACES)
            )
        if isinstance(plain, str | int | float | Decimal):
            return cls(plain)
        copy: Atomic = object.__new__(self._value_class)
        for ancestor in type(plain).__mro__:
            for slot in getattr(ancestor, "__slots__", ()):
                setattr(copy, slot, getattr(plain, slot))
        return copy

    def _cast_atomic(self, value: Atomic, namespaces: Namespaces | None) -> Atomic:
        result = self._value(value, namespaces)
        if isinstance(result, QName):
            self._require(result.lexical, {result.prefix: result.uri})
        else:
            # A pattern is for the text as it was given, or else for the canonical form.
            self._require(str(value) if FAMILIES[type(value)] in TEXT_FAMILIES else _canonical(result), {})
        return result


def _canonical(value: Atomic) -> str:
    """XSD's canonical form, which for floating point numbers always has an exponent."""
    text = to_string(value)
    if FAMILIES[type(value)] not in ("double", "float") or "E" in text or text[-1] in "FN":
        return text
    mantissa, _, exponent = f"{Decimal(text):e}".partition("e")
    whole, _, fraction = mantissa.partition(".")
    return f"{whole}.{fraction.rstrip('0') or '0'}E{int(exponent) if value else 0}"


ANY_TYPE = SchemaType(XS + "anyType", XS + "anyType", "mixed")
UNTYPED_ATOMIC = SchemaType(XS + "untypedAtomic", XS + "anyAtomicType", "atomic")


class Declaration:
    """A top-level element or attribute declaration: what schema-element() or schema-attribute() tests.

    `members` has the type's name and the nillability for each name in its substitution group.
    """

    def __init__(self, kind: str, name: str, type_name: str, members: dict[str, tuple[str, bool]]) -> None:
        self.name = name
        self.members = members
        own = name.rpartition("#")[0]
        uri, local = split_name(own) if members.keys() <= {own} else (None, None)
        nillable = any(nillable for _, nillable in members.values())
        self.item_type = NodeType(kind, uri, local, type_name, nillable, declaration=self)

    def __str__(self) -> str:
        return f"schema-{self.item_type.kind}({eqname(self.name)})"

    def matches(self, node: Node) -> bool:
        member = self.members.get(node.name)
        if member is None or node.annotation is None or (getattr(node, "nilled", False) and not member[1]):
            return False
        return annotation_derives_from(node.annotation, member[0])
