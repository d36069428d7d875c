"""Gathers schema documents with all that they include and import, so that xmlschema need read nothing.

Each schemaLocation is replaced by the number of a document. Document 0 imports the outermost ones.
"""

from __future__ import annotations

from collections.abc import Callable, Container
from contextlib import suppress
from typing import TYPE_CHECKING

from lxml import etree

from xslc_runtime.model.errors import StaticError, XSLTError, display_path
from xslc_runtime.model.tree.source import source_line
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.atomic import FUNCTIONS_NAMESPACE, SCHEMA_NAMESPACE, WHITESPACE, XML_NAMESPACE
from xslc_runtime.schemas.extra import build_schema

if TYPE_CHECKING:
    from xslc_runtime.schemas.loading import Schema

XS = f"{{{SCHEMA_NAMESPACE}}}"
INSTANCE_NAMESPACE = "http://www.w3.org/2001/XMLSchema-instance"
XSI = f"{{{INSTANCE_NAMESPACE}}}"
XSI_TYPE, XSI_NIL = XSI + "type", XSI + "nil"
# xmlschema always has these.
BUILT_IN_NAMESPACES = (SCHEMA_NAMESPACE, XML_NAMESPACE, INSTANCE_NAMESPACE)
_REFERENCES = [XS + name for name in ("include", "import", "redefine", "override")]


class SchemaFault(Exception):
    """A schema is not valid. The error is in document `number`, at the element that has this `position`."""

    def __init__(self, reason: str, number: int = 0, position: int = 0) -> None:
        self.reason = reason
        self.number = number
        self.position = position


class Gatherer:
    """Collects the documents of one schema.

    `read` gives the root element at a URI, within the rules of access, or raises XSLTError. `excluded`
    has the elements of inline schemas that use-when leaves out.
    """

    def __init__(
        self, read: Callable[[str], etree._Element], excluded: Container[etree._Element] = ()
    ) -> None:
        self._read = read
        self._excluded = excluded
        self._roots = [etree.Element(XS + "schema", targetNamespace="urn:xslc:imports")]
        # For each document, its URI and the line of each element.
        self._places: list[tuple[str | None, list[int | None]]] = [(None, [])]
        self._numbers: dict[object, int] = {}
        # Why each location that was named could not be read.
        self.unread: list[str] = []

    def add(self, root: etree._Element, uri: str | None, base_uri: str | None = None) -> None:
        """Import an xs:schema element, which is left as it is."""
        self._import(root.get("targetNamespace", ""), self._document(root, uri, base_uri or uri))

    def add_namespace(self, namespace: str) -> None:
        """Import a namespace that has no document, if it is a well-known one."""
        self._import(namespace, self._well_known(namespace))

    def schema(self) -> Schema:
        try:
            return build_schema(tuple(etree.tostring(root, encoding="utf-8") for root in self._roots))
        except SchemaFault as fault:
            uri, lines = self._places[fault.number]
            line = lines[fault.position] if fault.position < len(lines) else None
            reasons = "; ".join([fault.reason, *self.unread])
            raise StaticError("XTSE0220", f"the schema is not valid: {reasons}", uri, line) from None

    def _import(self, namespace: str, number: int | None) -> None:
        entry = etree.SubElement(self._roots[0], XS + "import", {"namespace": namespace} if namespace else {})
        if number is not None and namespace not in BUILT_IN_NAMESPACES:
            entry.set("schemaLocation", str(number))

    def _document(self, original: etree._Element, uri: str | None, base_uri: str | None) -> int:
        if original.tag != XS + "schema":
            name = display_path(uri) if uri else "the document"
            raise StaticError("XTSE0220", f"{name} is not a schema: its outermost element is not xs:schema")
        text = etree.tostring(original, with_tail=False)
        refers = next(original.iterchildren(*_REFERENCES), None) is not None
        key = (text, base_uri if refers else None)
        if key in self._numbers:
            return self._numbers[key]
        number = self._numbers[key] = len(self._roots)
        root = etree.fromstring(text, etree.XMLParser(remove_comments=True, remove_pis=True))
        self._roots.append(root)
        originals = dict(zip(root.iter(etree.Element), original.iter(etree.Element), strict=True))
        for element in [
            each for each in root.iterdescendants(etree.Element) if originals[each] in self._excluded
        ]:
            element.tag = "excluded"
        etree.strip_elements(root, "excluded")
        self._places.append((uri, [source_line(originals[element]) for element in root.iter(etree.Element)]))
        for reference in root.iterchildren(*_REFERENCES):
            self._link(reference, base_uri)
        return number

    def _link(self, reference: etree._Element, base_uri: str | None) -> None:
        is_import, namespace = reference.tag == XS + "import", reference.get("namespace", "")
        location, number = reference.get("schemaLocation"), None
        if location is not None and not (is_import and namespace in BUILT_IN_NAMESPACES):
            # XSD 4.2.3: a location that cannot be read is no error, unless its components are missed.
            found = self.locate(location, base_uri)
            number = None if found is None else self._document(found[0], found[1], found[1])
        if number is None and is_import:
            number = self._well_known(namespace)
        if number is not None or not is_import:
            reference.set("schemaLocation", str(number or "unread"))
        elif location is not None:
            del reference.attrib["schemaLocation"]

    def locate(self, location: str, base_uri: str | None) -> tuple[etree._Element, str] | None:
        """The document at a location and its URI; or None, with the reason in `unread`."""
        try:
            uri = resolve_uri(location.strip(WHITESPACE), base_uri)
            return self._read(uri), uri
        except XSLTError as error:
            if error.line is not None:
                raise StaticError("XTSE0220", error.message, error.uri, error.line) from None
            self.unread.append(f"the schema '{location}' cannot be read: {error.message}")
            return None

    def _well_known(self, namespace: str) -> int | None:
        from xslc_runtime.schemas.loading import bundled_location

        if namespace == FUNCTIONS_NAMESPACE:
            from xslc_runtime.schemas.json_schema import json_schema

            return self._document(json_schema(), None, None)
        uri = None if namespace in BUILT_IN_NAMESPACES else bundled_location(namespace)
        if uri is not None:
            with suppress(XSLTError):
                return self._document(self._read(uri), uri, uri)
        return None
