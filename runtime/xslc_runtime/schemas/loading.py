"""Builds a schema with xmlschema from documents in memory, and makes its components known by name."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from hashlib import sha256
from typing import TYPE_CHECKING

import xmlschema
from lxml import etree
from xmlschema.locations import FALLBACK_LOCATIONS
from xmlschema.validators import (
    XsdAtomicRestriction,
    XsdAttribute,
    XsdComplexType,
    XsdComponent,
    XsdElement,
    XsdEnumerationFacets,
    XsdList,
    XsdSimpleType,
    XsdUnion,
)
from xmlschema.validators.builders import TypesMap

from xslc_runtime.host.forking import fork_safe_lock
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.values.atomic import SCHEMA_NAMESPACE, XML_NAMESPACE
from xslc_runtime.model.values.casting import is_built_in_type
from xslc_runtime.model.values.types import ANY_ATOMIC, SCHEMA_COMPONENTS
from xslc_runtime.schemas.components import (
    ANY_TYPE,
    UNTYPED_ATOMIC,
    XS,
    Declaration,
    Namespaces,
    SchemaType,
)
from xslc_runtime.schemas.documents import BUILT_IN_NAMESPACES, XSI, SchemaFault
from xslc_runtime.schemas.isolation import isolated

if TYPE_CHECKING:
    from xmlschema.aliases import BaseXsdType, SourceArgType
    from xmlschema.aliases import SchemaType as XsdSchema

# Components that are defined alike must be one object, even if two threads meet them at once.
_LOCK = fork_safe_lock()
_BUILT_IN = {each.name: each for each in (ANY_TYPE, UNTYPED_ATOMIC)}
# xmlschema gives these attributes no types. That of xsi:schemaLocation is a list of URIs.
_INSTANCE_TYPES = {"type": "QName", "nil": "boolean", "noNamespaceSchemaLocation": "anyURI"}


def bundled_location(namespace: str) -> str | None:
    """The file in which xmlschema keeps the schema of a well-known namespace, such as XLink's."""
    location = FALLBACK_LOCATIONS.get(namespace)
    return location if isinstance(location, str) else None


class Schema:
    """A schema, both as xmlschema has it (`validator`, `maps`) and as a stylesheet sees it.

    `types`, `elements` and `attributes` are the components that it can name, by "local" or "{uri}local".
    """

    def __init__(self, documents: tuple[bytes, ...]) -> None:
        self.documents = documents
        try:
            self.validator = _build(documents, every_location=True)
        except SchemaFault:
            # Two imports of one namespace often name two copies of the same definitions.
            self.validator = _build(documents, every_location=False)
        self.maps = maps = self.validator.maps
        # A stylesheet can name only what is in the namespaces that it imports itself.
        self.namespaces = {entry.get("namespace", "") for entry in etree.fromstring(documents[0])}
        # xmlschema looks for the prefix of a default value in the document, so it is lent the schema's.
        self.prefixes = {"xml": XML_NAMESPACE}
        for document in (each for group in maps.namespaces.values() for each in group):
            self.prefixes |= {prefix: uri for prefix, uri in document.namespaces.items() if prefix}
        self._converted: dict[BaseXsdType, SchemaType] = {}
        self._compare_notations_as_names()
        self.types = {name: self.type_of(maps.types[name]) for name in self._visible(maps.types)}
        self.elements = {
            name: self._declaration("element", maps.elements[name]) for name in self._visible(maps.elements)
        }
        self.attributes = {
            name: self._declaration("attribute", maps.attributes[name])
            for name in self._visible(maps.attributes)
        }

    def _compare_notations_as_names(self) -> None:
        """xmlschema compares a NOTATION by its spelling, prefix and all; a QName, by its name."""
        if not any(split_name(name)[0] != SCHEMA_NAMESPACE for name in self.maps.notations):
            return
        restrictions = {
            each
            for each in self.maps.iter_components()
            if isinstance(each, XsdAtomicRestriction) and each.maps is self.maps and each.is_notation()
        }
        for each in restrictions:
            if isinstance(facet := each.facets.get(XS + "enumeration"), XsdEnumerationFacets):
                facet.enumeration = [each.schema.resolve_qname(str(name)) for name in facet.enumeration]
        for each in restrictions:
            self.type_of(each)
        for each in restrictions:
            if each.base_type.name == XS + "NOTATION":
                each.base_type = self.maps.types[XS + "QName"]

    def _visible(self, names: Iterable[str]) -> list[str]:
        return [name for name in names if split_name(name)[0] in self.namespaces]

    def attribute_type(self, declaration: XsdAttribute) -> SchemaType:
        if not declaration.name.startswith(XSI):
            return self.type_of(declaration.type)
        local = declaration.name.removeprefix(XSI)
        if local in _INSTANCE_TYPES:
            return self.type_of(self.maps.types[XS + _INSTANCE_TYPES[local]])
        name, item = _with_digest("type-of-" + local), self.type_of(self.maps.types[XS + "anyURI"])
        uris: SchemaType = SCHEMA_COMPONENTS.setdefault(
            name, SchemaType(name, XS + "anySimpleType", "list", (item,))
        )
        return uris

    def type_of(self, definition: BaseXsdType) -> SchemaType:
        """Our own object for one of xmlschema's types."""
        found = self._converted.get(definition)
        if found is None:
            with _LOCK:
                found = self._converted[definition] = self._convert(definition)
        return found

    def _convert(self, definition: BaseXsdType) -> SchemaType:
        name = definition.name or _anonymous_name(definition)
        if name in _BUILT_IN:
            return _BUILT_IN[name]
        variety, parts = self._variety(definition)
        base = None
        if definition.base_type is not None and not isinstance(definition, XsdList | XsdUnion):
            base = self.type_of(definition.base_type)
        base_name = base.name if base else XS + ("anyType" if definition.is_complex() else "anySimpleType")
        is_built_in = name.startswith(XS) and definition.is_simple() and is_built_in_type(*split_name(name))
        if not is_built_in:
            facets = _facets(definition) if isinstance(definition, XsdSimpleType) else ()
            name = _with_digest(name, base_name, variety, [part.name for part in parts], facets)
            if name in SCHEMA_COMPONENTS:
                known: SchemaType = SCHEMA_COMPONENTS[name]
                return known
        white_space = getattr(definition, "white_space", None)
        made = SchemaType(name, base_name, variety, parts, partial(_why_invalid, definition), white_space)
        if is_built_in:
            _BUILT_IN[name] = made
            return made
        if variety == "atomic":
            # Simple content that is restricted has the complex type as its base.
            while base is not None and base.variety == "simple":
                base = base.parts[0]
            made.restrict((base and base.item_type) or ANY_ATOMIC)
        elif variety == "union" and (
            base is None or (base.member_names and not getattr(definition, "facets", None))
        ):
            made.unite()
        SCHEMA_COMPONENTS[name] = made
        return made

    def _variety(self, definition: BaseXsdType) -> tuple[str, tuple[SchemaType, ...]]:
        if isinstance(definition, XsdComplexType):
            if definition.has_simple_content() and isinstance(definition.content, XsdSimpleType):
                return "simple", (self.type_of(definition.content),)
            if definition.mixed:
                return "mixed", ()
            return "empty" if definition.is_empty() else "elements", ()
        if isinstance(definition, XsdList):
            return "list", (self.type_of(definition.item_type),)
        if isinstance(definition, XsdUnion):
            return "union", tuple(map(self.type_of, definition.member_types))
        base = definition.base_type and self.type_of(definition.base_type)
        if base and base.variety == "simple":
            base = base.parts[0]
        return (base.variety, base.parts) if base and base.is_simple else ("atomic", ())

    def _declaration(self, kind: str, head: XsdElement | XsdAttribute) -> Declaration:
        group = [head]
        if isinstance(head, XsdElement) and "substitution" not in (head.block or ""):
            group += [each for each in head.iter_substitutes() if not each.type.is_blocked(head)]
        members = {
            each.name: (self.type_of(each.type).name, getattr(each, "nillable", False))
            for each in group
            if not getattr(each, "abstract", False)
        }
        name = _with_digest(head.name, kind, sorted(members.items()))
        made = Declaration(kind, name, self.type_of(head.type).name, members)
        declaration: Declaration = SCHEMA_COMPONENTS.setdefault(name, made)
        return declaration


def _with_digest(name: str, *definition: object) -> str:
    return f"{name}#{sha256(repr((name, definition)).encode()).hexdigest()[:10]}"


def _anonymous_name(definition: XsdComponent | None) -> str:
    """Name a type after the declarations that it stands within, as in "type-of-order.item"."""
    names = []
    while definition is not None:
        if definition.name:
            names.append(split_name(definition.name)[1])
        definition = definition.parent
    return "type-of-" + ".".join(reversed(names))


def _facets(definition: XsdSimpleType) -> list[object]:
    found: list[object] = [
        (each.tag, each.get("value"), each.get("test"))
        for each in definition.elem.iter()
        if each.get("value") is not None or each.get("test") is not None
    ]
    # The prefix in an enumerated name may stand for any namespace.
    return [*found, [value for value in definition.enumeration or () if isinstance(value, str)]]


def _why_invalid(definition: BaseXsdType, text: str, namespaces: Namespaces) -> str | None:
    assert isinstance(definition, XsdSimpleType)
    with isolated():
        for error in definition.iter_errors(text, namespaces=dict(namespaces)):
            return str(error.reason)
    return None


def _resource(document: bytes) -> xmlschema.XMLResource:
    return xmlschema.XMLResource(document.decode(), allow="none")


class _TypesWithOwnAnyType(TypesMap):
    """The xs:anyType that xmlschema shares among schemas has wildcards that know no declarations."""

    __slots__ = ()

    def build_builtins(self, schema: XsdSchema) -> None:
        super().build_builtins(schema)
        self._store[ANY_TYPE.name] = schema.create_any_type()


def _build(documents: tuple[bytes, ...], every_location: bool) -> xmlschema.XMLSchema11:
    # A document with no namespace of its own is read anew for each one that includes it.
    parsed = {(0, ""): _resource(documents[0])}
    outermost = {entry.get("schemaLocation") for entry in parsed[0, ""].root}

    class Loader(xmlschema.SchemaLoader):
        def get_locations(self, namespace: str, location: str | None = None) -> list[str]:
            return [] if location is None else [location]

        def is_missing(
            self, namespace: str, location: str | None = None, base_url: str | None = None
        ) -> bool:
            if namespace in BUILT_IN_NAMESPACES or location is None:
                return False
            return every_location or location in outermost or super().is_missing(namespace)

        def load_namespace(self, namespace: str, build: bool = True) -> bool:
            return namespace in self.maps.namespaces

        def load_schema(
            self,
            source: SourceArgType,
            namespace: str | None = None,
            base_url: str | None = None,
            build: bool = False,
            partial: bool = False,
        ) -> XsdSchema:
            number = str(source).rpartition("/")[2]
            if not number.isdigit():
                raise FileNotFoundError("the document could not be read")
            key = int(number), namespace or ""
            if key not in parsed:
                parsed[key] = _resource(documents[key[0]])
            return super().load_schema(parsed[key], namespace, None, build, partial)

    try:
        with isolated():
            schema = xmlschema.XMLSchema11(
                parsed[0, ""], loader_class=Loader, allow="none", use_fallback=False, build=False
            )
            schema.maps.types.__class__ = _TypesWithOwnAnyType
            schema.build()
            return schema
    except xmlschema.XMLSchemaException as error:
        reason = str(getattr(error, "message", error)).partition("\n")[0].rstrip(":.")
        faulty = getattr(error, "elem", None)
        for (number, _), resource in parsed.items():
            for position, element in enumerate(resource.root.iter()):
                if element is faulty:
                    raise SchemaFault(reason, number, position) from None
        raise SchemaFault(reason) from None
