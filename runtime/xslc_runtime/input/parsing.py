"""The one place where a whole XML document is admitted and parsed.

The parser is only ever given UTF-8, and told so. A document thus cannot show one text to the checks and
another to the parser. libxml2 never opens a file or a connection either: each DTD and external entity is
asked of the caller's loader, which applies the catalogs and the access rules.

A document in UTF-8 and XML 1.0 with no DOCTYPE needs none of the modules that are imported within functions.
"""

from __future__ import annotations

import re
from _thread import _local
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc_runtime.host.lxml_dictionary import Dictionary
from xslc_runtime.input import admission
from xslc_runtime.input.line_numbers import LAST_LINE, EstimatedLines, ExactLines, FeedParser, may_be_long
from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.model.values.atomic import XML_ID

if TYPE_CHECKING:
    from xslc_runtime.input.entities import EntityLoader, ExternalEntities

PARSER_SETTINGS: dict[str, Any] = {
    "encoding": "utf-8",
    "attribute_defaults": True,
    "resolve_entities": True,
    "no_network": True,
    # Before 2.11, lifting the limits on depth and text size also lifts the one on entity expansion.
    "huge_tree": etree.LIBXML_VERSION >= (2, 11),
}
# UTF-8 and XML 1.0 in their usual spellings, and a start tag before any DOCTYPE.
ORDINARY_START = re.compile(
    rb"(?s)(?:\xef\xbb\xbf)?"
    rb"(?:<\?xml version=.1\.0.(?: encoding=.(?:UTF|utf)-8['\"])?\s*+(?:standalone=.\w+.\s*)?\?>)?"
    rb"(?:\s+|<!--.*?-->|<\?(?!xml\s).*?\?>)*+<[^!?\0]"
)
# A parser, and with it the names that it has met, is kept for further documents up to so many bytes.
_PARSER_LIFETIME = 1 << 18

_parse_with_ids: Callable[..., tuple[etree._Element, Iterable[str]]] = etree.XMLDTDID
_idle = _local()


class Annotations:
    """What lxml's tree cannot hold. A tree keeps its parser, so our parsers are the place for it."""

    # For the outermost nodes of external entities, the URI of the entity.
    entity_bases: dict[etree._Element, str] | None = None
    lines: EstimatedLines | None = None
    # Whether the text has stand-ins for control characters; see xml11.py.
    has_stand_ins = False


class _XMLParser(etree.XMLParser, Annotations):
    pass


def annotations_of(element: etree._Element) -> Annotations:
    parser = element.getroottree().parser
    return parser if isinstance(parser, Annotations) else Annotations()


class EntityResolver(etree.Resolver):
    """Answers each request of a parser, so that libxml2 never reads anything itself."""

    def __init__(self, dictionary: Dictionary, entities: ExternalEntities | None) -> None:
        super().__init__()
        self._dictionary = dictionary
        self._entities = entities

    def resolve(self, system_url: str | None, public_id: str | None, context: Any, /) -> Any:
        if self._entities is None:
            raise DynamicError("FODC0002", f"{system_url} is external, and nothing external is read here")
        content, uri = self._dictionary.call_back(self._entities.load, system_url or "", public_id)
        return self.resolve_string(content, context, base_url=uri)


class _Parser:
    """An lxml parser with a dictionary of its own, for documents of `size` bytes in all."""

    def __init__(
        self, size: int, entities: ExternalEntities | None = None, recover: bool = False, **settings: Any
    ) -> None:
        self.room = size
        self.entities = entities
        self.settings = settings
        self.dictionary = Dictionary(size)
        self.lxml = _XMLParser(recover=recover, **PARSER_SETTINGS | settings)
        self.lxml.resolvers.add(EntityResolver(self.dictionary, entities))
        self.has_spaced_id = self.may_have_many_prefixes = False

    def parse(self, content: bytes, uri: str | None) -> etree._Element:
        """Call this through the dictionary."""
        self.room -= len(content)
        root, ids = _parse_with_ids(content, self.lxml, base_url=uri)
        self.has_spaced_id = " " in "".join(ids)
        self.may_have_many_prefixes = (
            len(content) > admission.HARMLESS_SIZE and admission.may_have_many_prefixes()
        )
        return root


def parse_xml(
    content: bytes | str, uri: str | None = None, loader: EntityLoader | None = None, dtd: str = "defaults"
) -> etree._Element:
    """The root element of a document. A str is already decoded, so its declared encoding is ignored.

    `dtd` says how much is taken from the DTD: "defaults" and all, its "entities", or only "internal" ones.
    """
    try:
        text = content.encode("utf-8", "surrogatepass") if isinstance(content, str) else content
        if ORDINARY_START.match(text):
            return _parse_ordinary(text, uri)
        return _parse_unusual(text, isinstance(content, str), uri, loader, dtd)
    except XSLTError as error:
        raise DynamicError("FODC0002", error.message, error.uri, error.line) from None
    except MemoryError:
        raise DynamicError("FODC0002", "the document is too large for the memory available", uri) from None


def _parse_ordinary(text: bytes, uri: str | None) -> etree._Element:
    """Parse XML 1.0 in UTF-8, with no DOCTYPE."""
    if len(text) >= LAST_LINE:
        return _parse(_Parser(len(text)), text, uri)
    # Only a parser that gets no annotations can serve again. It is taken out while in use.
    parser: _Parser | None = _idle.__dict__.pop("parser", None)
    if parser is None or parser.room < len(text) or parser.may_have_many_prefixes:
        parser = _Parser(_PARSER_LIFETIME)
    root = _parse(parser, text, uri)
    _idle.parser = parser
    return root


def _parse_unusual(
    content: bytes, is_decoded: bool, uri: str | None, loader: EntityLoader | None, dtd: str
) -> etree._Element:
    """Parse a document that may be in another encoding, be XML 1.1, or have a DTD."""
    from xslc_runtime.input import decoding, entities, prolog, xml11

    if not is_decoded:
        content = decoding.decode_xml(content, uri)
    content, has_stand_ins = xml11.as_xml10(content, uri) if xml11.is_xml11(content) else (content, False)
    start = prolog.read_prolog(content)
    content = prolog.admit_prolog(content, start, uri)
    if not start.has_doctype and not has_stand_ins:
        return _parse_ordinary(content, uri)
    external = entities.ExternalEntities(loader, start.has_internal_subset) if start.has_doctype else None
    settings: dict[str, Any] = {"attribute_defaults": dtd == "defaults", "load_dtd": dtd != "internal"}
    try:
        root = _parse(_Parser(len(content), external, **settings), content, uri)
    finally:
        if external:
            external.stop_loading(keep_answers=len(content) >= LAST_LINE)
    annotations_of(root).has_stand_ins = has_stand_ins
    return root


def _parse(parser: _Parser, content: bytes, uri: str | None) -> etree._Element:
    entities = parser.entities
    try:
        root = parser.dictionary.call(parser.parse, content, uri)
    except etree.XMLSyntaxError as error:
        # lxml also fails on some faults that leave a document well-formed, such as two equal IDs.
        _check_faults(parser, content, uri, error)
        parser = _Parser(len(content), entities, recover=True, **parser.settings)
        root = parser.dictionary.call(parser.parse, content, uri)
    has_faults = bool(parser.lxml.error_log)
    if has_faults:
        _check_faults(parser, content, uri, None)
    has_dtd = entities is not None and entities.may_have_changed_the_tree()
    suspect_namespaces = has_faults or parser.may_have_many_prefixes
    if admission.check_tree(root, content, uri, has_dtd, suspect_namespaces):
        from xslc_runtime.input.crowded_elements import list_attributes_linearly

        list_attributes_linearly(parser.lxml)
        parser.room = 0
        # lxml chooses an element's class anew only when nothing refers to it. This one keeps the tree.
        root = root.makeelement("unattached")
        root = root.getroottree().getroot()
    if entities is not None:
        entities.check_refusals(root, uri)
        parser.lxml.entity_bases = entities.take_base_uris(root)
    if has_dtd or has_faults:
        from xslc_runtime.input.entities import bind_namespaces

        bind_namespaces(root, uri, parser.lxml)
    # libxml2 does not list the IDs within entities.
    if parser.has_spaced_id or (has_dtd and has_spaced_id(content)):
        normalize_ids(root.iter(etree.Element))
    if len(content) >= LAST_LINE and (has_dtd or may_be_long(root)):
        parser.lxml.lines = ExactLines(content, partial(line_parser, entities, parser.settings))
    return root


def line_parser(
    entities: ExternalEntities | None, settings: dict[str, Any], target: Any, dictionary: Dictionary
) -> FeedParser:
    parser = etree.XMLParser(target=target, recover=True, **PARSER_SETTINGS | settings)
    parser.resolvers.add(EntityResolver(dictionary, entities))
    return parser


def _check_faults(
    parser: _Parser, content: bytes, uri: str | None, error: etree.XMLSyntaxError | None
) -> None:
    from xslc_runtime.input.parse_errors import explain, serious_faults

    log, entities = parser.lxml.error_log, parser.entities
    # A prefix within an entity may be bound outside it; bind_namespaces decides.
    faults = serious_faults(log, allow_unbound_prefixes=entities is not None)
    if faults or (error is not None and not log):
        raise explain(faults, error, content, uri, entities.refusals if entities else ())


def has_spaced_id(text: bytes) -> bool:
    return b"xml:id" in text and re.search(rb"""xml:id\s*=\s*["'][^"'\s&]*+[\s&]""", text) is not None


def normalize_ids(elements: Iterable[etree._Element]) -> None:
    """An xml:id is an ID whether or not a DTD says so, and so loses the spaces around it."""
    for element in elements:
        if (value := element.get(XML_ID)) and value != value.strip(" "):
            element.set(XML_ID, value.strip(" "))


def starts_as_xml(content: bytes) -> bool:
    """Whether the text is well-formed as far as the end of its first start tag."""
    from xslc_runtime.input import decoding, prolog

    try:
        content = decoding.decode_xml(content, None)
        tag = prolog.root_tag(content, prolog.read_prolog(content))
        if tag is not None:
            parse_xml((content[: tag.end() - 1].removesuffix(b"/") + b"/>").decode())
    except (DynamicError, UnicodeError):
        return False
    return tag is not None
