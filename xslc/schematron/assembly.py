"""Reads a schema with all that it includes into one tree, and checks that against the syntax table."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from lxml import etree

from xslc.ir.base import Location
from xslc.schematron.syntax import ELEMENTS, INVALID_SCHEMA, LATER_ATTRIBUTES, LATER_ELEMENTS, NOT_IMPLEMENTED
from xslc.schematron_namespaces import SCHEMATRON
from xslc.stylesheet.diagnostics import did_you_mean
from xslc.stylesheet.syntax import XSLT
from xslc.stylesheet.unit import Compilation
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.tree.source import source_line
from xslc_runtime.model.uris import resolve_uri
from xslc_runtime.model.values.atomic import WHITESPACE, XML_BASE, XML_NAMESPACE, collapse_whitespace

_XINCLUDE = "{http://www.w3.org/2001/XInclude}include"


@dataclass(eq=False, slots=True)
class Element:
    """An element of the schema. `kind` is its local name, or "xslt" for an embedded XSLT element."""

    kind: str
    source: etree._Element
    location: Location
    base_uri: str | None
    attributes: dict[str, str]
    children: list[Element] = field(default_factory=list)

    def token(self, attribute: str) -> str:
        """An attribute that holds a name, or "" if it is absent."""
        return self.attributes.get(attribute, "").strip(WHITESPACE)

    @property
    def is_abstract(self) -> bool:
        return self.token("abstract") in ("true", "1")

    @property
    def text(self) -> str:
        return collapse_whitespace("".join(map(str, self.source.itertext())))

    def parts(self, *kinds: str) -> list[Element]:
        return [child for child in self.children if child.kind in kinds]


class Assembler:
    def __init__(self, compilation: Compilation) -> None:
        self._compilation = compilation
        self._errors = compilation.errors
        # The elements that are being included, outermost first, each as its URI and its path.
        self._open: list[tuple[str | None, str]] = []

    def schema(self, root: etree._Element, uri: str | None) -> Element:
        schema = self._element(root, uri, uri)
        if schema.kind != "schema":
            message = f"this is only a part of a schema: its outermost element is {schema.kind}, not schema"
            raise StaticError(INVALID_SCHEMA, message, uri, schema.location.line)
        self._open.append(_identity(schema))
        self._check_attributes(schema)
        schema.children = [*self._children(schema, schema)]
        return schema

    def _element(self, source: etree._Element, uri: str | None, base_uri: str | None) -> Element:
        tag, attributes = str(source.tag), dict(source.items())
        if XML_BASE in attributes:
            outer, base_uri = base_uri, resolve_uri(attributes[XML_BASE].strip(WHITESPACE), base_uri)
            self._compilation.program.note_reference(attributes[XML_BASE], outer, base_uri)
        kind = "xslt" if tag.startswith(XSLT) else split_name(tag)[1]
        return Element(kind, source, Location(uri, source_line(source) or 0), base_uri, attributes)

    def _children(self, holder: Element, parent: Element) -> Iterator[Element]:
        """The children of `holder`, which are to become those of `parent`."""
        for source in holder.source.iterchildren(etree.Element):
            yield from self._read(self._element(source, holder.location.uri, holder.base_uri), parent)

    def _read(self, element: Element, parent: Element) -> Iterator[Element]:
        tag, kind = str(element.source.tag), element.kind
        allowed = ELEMENTS[parent.kind].children or frozenset()
        if kind == "xslt" and (parent.kind == "schema" or tag == XSLT + "variable"):
            yield element
        elif not tag.startswith(SCHEMATRON) and tag != _XINCLUDE:
            if kind == "xslt" or (kind in allowed and tag == kind):
                reason = "it is not in Schematron's namespace" if tag == kind else "XSLT is not run here"
                self._errors.ignored.append((element.location, f"{split_name(tag)[1]} is ignored: {reason}"))
        elif kind == "include" or (kind == "extends" and "href" in element.attributes):
            yield from self._included(element, parent)
        elif kind in LATER_ELEMENTS:
            self._refuse_later(f"the element {kind}", element)
        elif kind not in allowed:
            problem = f"is not allowed within {parent.kind}" if kind in ELEMENTS else "is not allowed here"
            hint = did_you_mean(kind, allowed)
            self._errors.report(INVALID_SCHEMA, f"the element {kind} {problem}", element.location, hint)
        elif self._check_attributes(element):
            if ELEMENTS[kind].children is not None:
                element.children = [*self._children(element, element)]
            yield element

    def _check_attributes(self, element: Element) -> bool:
        """Report faulty attributes, and return whether the element has all the required ones."""
        syntax = ELEMENTS[element.kind]
        for name in element.attributes:
            if name in LATER_ATTRIBUTES:
                self._refuse_later(f"the attribute {name}", element)
            elif name not in syntax.optional and name not in syntax.required and name[0] != "{":
                hint = did_you_mean(name, (*syntax.required, *syntax.optional))
                warning = f"{element.kind} has no attribute {name}" + (f"; {hint}" if hint else "")
                self._errors.tolerated.append((element.location, warning))
        missing = [name for name in syntax.required if name not in element.attributes]
        for name in missing:
            message = f"{element.kind} needs the attribute {name}"
            self._errors.report(INVALID_SCHEMA, message, element.location)
        return not missing

    def _refuse_later(self, feature: str, element: Element) -> None:
        message = f"{feature} is from ISO Schematron 2025, and is not implemented"
        self._errors.report(NOT_IMPLEMENTED, message, element.location)

    def _included(self, link: Element, parent: Element) -> Iterator[Element]:
        """include stands for the element that it names, and extends for that element's children."""
        try:
            target = self._target(link)
        except StaticError as error:
            self._errors.add(error, link.location)
            return
        self._open.append(_identity(target))
        if link.kind == "extends" or target.kind == "schema":
            yield from self._children(target, parent)
        else:
            yield from self._read(target, parent)
        self._open.pop()

    def _target(self, link: Element) -> Element:
        href = link.token("href")
        reference, _, fragment = href.partition("#")
        fragment = fragment or link.token("xpointer")
        if not (reference or fragment):
            raise StaticError(INVALID_SCHEMA, f"{link.kind} needs the attribute href")
        uri, root = link.location.uri, link.source.getroottree().getroot()
        if reference:
            try:
                uri = resolve_uri(reference, link.base_uri)
                self._compilation.program.note_reference(reference, link.base_uri, uri)
                root = self._compilation.reader.module(uri)
            except XSLTError as error:
                if error.line is not None:
                    raise StaticError(INVALID_SCHEMA, error.message, error.uri, error.line) from None
                raise StaticError(INVALID_SCHEMA, f"cannot read '{href}': {error.message}") from None
        source = _identified(root, fragment) if fragment else root
        if not str(source.tag).startswith((SCHEMATRON, XSLT)):
            raise StaticError(INVALID_SCHEMA, f"'{href}' is not in the namespace of ISO Schematron")
        base_uri = uri
        for ancestor in reversed([*source.iterancestors()]):
            base_uri = self._element(ancestor, uri, base_uri).base_uri
        target = self._element(source, uri, base_uri)
        if _identity(target) in self._open:
            raise StaticError(INVALID_SCHEMA, f"'{href}' includes itself")
        return target


def _identified(root: etree._Element, identifier: str) -> etree._Element:
    for element in root.iter(etree.Element):
        if identifier in (element.get("id"), element.get(f"{{{XML_NAMESPACE}}}id")):
            return element
    raise StaticError(INVALID_SCHEMA, f"the included document has no element with the id '{identifier}'")


def _identity(element: Element) -> tuple[str | None, str]:
    return element.location.uri, element.source.getroottree().getpath(element.source)
