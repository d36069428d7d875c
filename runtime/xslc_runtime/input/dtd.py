"""What the data model keeps of a DTD: the attributes that are IDs or IDREFs, and the unparsed entities."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, NamedTuple

from lxml import etree

from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.tree.lxml_reading import lxml_root
from xslc_runtime.model.uris import resolve_uri

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.rules.run import Run

_LITERAL = r"""(?:"[^"]*"|'[^']*')"""
# Comments, processing instructions and literals are matched so that nothing inside them is.
_MARKUP = rf"""(?s)<!--.*?-->|<\?.*?\?>|<!(\w+)((?:[^"'>\[]+|{_LITERAL})*+)|(<)"""
_UNPARSED = rf"\s*(\S+)\s+(?:SYSTEM|PUBLIC\s+({_LITERAL}))\s+({_LITERAL})\s+NDATA\s"


class Entity(NamedTuple):
    uri: str
    # None while the external subset, which declares the entity, has not been read for it.
    public_id: str | None


class Declarations:
    """`attribute_types` gives "id", "idref" and so on, by the lexical names of element and attribute."""

    def __init__(self) -> None:
        self.attribute_types: dict[str, dict[str, str]] = {}
        self.entities: dict[str, Entity] = {}
        self.external_uri: str | None = None

    def read_text(self, text: str, base_uri: str | None) -> None:
        """Take the declarations up to the first start tag. libxml2 writes an ATTLIST per attribute."""
        for markup in re.finditer(_MARKUP, text):
            keyword, body, start_tag = markup.groups()
            if start_tag:
                break
            if keyword == "ATTLIST" and len(words := body.split()) > 2:
                self.attribute_types.setdefault(words[0], {}).setdefault(words[1], words[2].lower())
            elif keyword == "ENTITY" and (entity := re.match(_UNPARSED, body)):
                public_id = " ".join((entity[2] or "")[1:-1].split())
                self.entities.setdefault(entity[1], Entity(_absolute(entity[3][1:-1], base_uri), public_id))

    def read_external(self, dtd: Any) -> None:
        for element in dtd.iterelements():
            types = self.attribute_types.setdefault(_lexical(element), {})
            for attribute in element.iterattributes():
                types.setdefault(_lexical(attribute), attribute.type)
        for entity in dtd.iterentities():
            # libxml2 keeps the name of the notation as the content of an unparsed entity.
            if entity.system_url is not None and entity.content and "<" not in entity.content:
                self.entities.setdefault(
                    entity.name, Entity(_absolute(entity.system_url, self.external_uri), None)
                )


def declarations(run: Run, document: Node) -> Declarations:
    """The DTD declarations of a document, or of the document that it is a copy of."""
    document = document.origin or document
    found: Declarations | None = run.memo.get((Declarations, document))
    if found is None:
        found = run.memo[Declarations, document] = Declarations()
        source = lxml_root(document)
        if source is not None and (tree := source.getroottree()).docinfo.internalDTD is not None:
            base_uri = document.base_uri()
            # lxml's DTD objects hide public identifiers, and the attributes of undeclared elements.
            found.read_text(_internal_subset(tree), base_uri)
            if (external := tree.docinfo.externalDTD) is not None:
                found.external_uri = _absolute(tree.docinfo.system_url or "", base_uri)
                found.read_external(external)
    return found


def _internal_subset(tree: Any) -> str:
    """The document type declaration as text, without the cost of writing the whole document."""
    # lxml writes it before any node of the document that has its name. Unlike an element, an entity
    # reference keeps a prefix in its name. The holder is attached to nothing.
    holder = tree.getroot().makeelement("holder")
    holder.append(etree.Entity(tree.docinfo.internalDTD.name))
    return etree.tostring(etree.ElementTree(holder[0]), encoding="unicode")


def external_public_id(run: Run, declared: Declarations, name: str) -> str:
    """The public identifier of an entity that is declared in the external subset."""
    subset = Declarations()
    try:
        subset.read_text(run.resources.text(declared.external_uri or "", None), None)
    except XSLTError:
        return ""
    entity = subset.entities.get(name)
    return (entity and entity.public_id) or ""


def _lexical(declaration: Any) -> str:
    return f"{declaration.prefix}:{declaration.name}" if declaration.prefix else str(declaration.name)


def _absolute(reference: str, base_uri: str | None) -> str:
    try:
        return resolve_uri(reference, base_uri)
    except XSLTError:
        return reference
