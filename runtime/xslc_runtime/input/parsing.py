"""The one place where XML and HTML are parsed.

libxml2 never opens a file or a connection here. Each DTD and external entity is asked of the caller's
loader, which applies the catalogs and the access rules.
"""

from __future__ import annotations

import re
from _thread import _local
from collections.abc import Callable
from typing import Any

from lxml import etree

from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.model.values.atomic import XML_ID

# (system identifier, public identifier) -> (content, URI, refusal). It raises XSLTError for what it cannot
# read. Content that comes with a refusal may serve as part of the DTD, but not of the document.
EntityLoader = Callable[[str, str | None], tuple[bytes, str, XSLTError | None]]

# libxml2 does not say what it wants a file for. This processing instruction is harmless in a DTD, and
# shows up in the tree if the file is used as content.
_REFUSED = "xslc-refused-entity"
# Before 2.11, lifting the limits on depth and text size also lifts the one on entity expansion.
_HUGE = etree.LIBXML_VERSION >= (2, 11)
PARSER_SETTINGS: dict[str, Any] = {
    "attribute_defaults": True,
    "resolve_entities": True,
    "no_network": True,
    "huge_tree": _HUGE,
}
_WIDE_MARKS = {b"\xff\xfe": "utf-16-le", b"\xfe\xff": "utf-16-be"}

# lxml takes quadratic time to list an element's attributes, in a call that no time-out can stop.
_MOST_ATTRIBUTES = 10_000
# The least number of bytes that so many take.
_CROWDED_TAG = 5 * _MOST_ATTRIBUTES
SPACED_ID = re.compile(rb"""xml:id=["'][^"'\s]*+\s""")
_SHORT_TEXT = 30_000
_PLAIN_PROLOG = rb"(?s)(?:\xef\xbb\xbf)?(?:\s+|<\?.*?\?>|<!--.*?-->)*+<[^!?]"

_with_ids: Callable[..., tuple[etree._Element, object]] = etree.XMLDTDID
_idle = _local()


class _XMLParser(etree.XMLParser):
    """A tree keeps its parser, which is thus the place for what lxml's tree cannot hold."""

    entity_bases: dict[Any, str] | None = None


class Parser(etree.Resolver):
    """An lxml parser, and the record of its current parse."""

    def __init__(self, encoding: str | None, dtd: str = "defaults", recover: bool = False) -> None:
        super().__init__()
        self.dtd = dtd
        self.loader: EntityLoader | None = None
        self.refusals: list[XSLTError] = []
        self.entity_uris: list[str] = []
        settings: dict[str, Any] = {"attribute_defaults": dtd == "defaults", "load_dtd": dtd != "internal"}
        self.lxml = _XMLParser(recover=recover, encoding=encoding, **PARSER_SETTINGS | settings)
        self.lxml.resolvers.add(self)

    def resolve(self, system_url: str | None, public_id: str | None, context: Any, /) -> Any:
        from xslc_runtime.input.dtd_effects import with_marks
        from xslc_runtime.input.entities import escape_system_identifiers

        content, uri = b"", system_url or ""
        refusal: XSLTError | None
        if self.loader is None:
            refusal = DynamicError("FODC0002", f"{uri} is external, and nothing external is read here")
        else:
            try:
                content, uri, refusal = self.loader(uri, public_id)
            except XSLTError as error:
                refusal = error
        if refusal:
            content += f"<?{_REFUSED} {len(self.refusals)}?>".encode(_WIDE_MARKS.get(content[:2], "ascii"))
            self.refusals.append(refusal)
        elif marked := with_marks(content, len(self.entity_uris)):
            content = marked
            self.entity_uris.append(uri)
        return self.resolve_string(escape_system_identifiers(content), context, base_url=uri)


def parse_xml(
    content: bytes | str,
    uri: str | None = None,
    loader: EntityLoader | None = None,
    code: str = "FODC0002",
    error_class: type[XSLTError] = DynamicError,
    dtd: str = "defaults",
) -> etree._Element:
    """The root element of a document. A str is already decoded, so its declared encoding is ignored.

    `dtd` says how much is taken from the DTD: "defaults" and all, its "entities", or only "internal" ones.
    """
    encoding = None
    if isinstance(content, str):
        content, encoding = content.encode("utf-8", "surrogatepass"), "utf-8"
    has_doctype = _may_have_doctype(content)
    if has_doctype:
        from xslc_runtime.input import entities

        content = entities.escape_doctype(content)
    # The parser is taken out while in use, since a loader may parse too.
    parser: Parser = _idle.__dict__.pop(dtd + (encoding or ""), None) or Parser(encoding, dtd)
    parser.loader = loader
    try:
        try:
            root, ids = _with_ids(content, parser.lxml, base_url=uri)
        except etree.XMLSyntaxError as error:
            root, ids = _parse_again(content, uri, parser, encoding, error, has_doctype), None
        if len(content) > _CROWDED_TAG and (has_doctype or _has_long_stretch(content)):
            check_attribute_counts(root, uri)
        if has_doctype:
            _check_refusals(root, parser.refusals, uri)
            entities.bind_namespaces(root, uri)
        # lxml gives a plain, empty dict for a document with no IDs, which saves a search of the text.
        if (has_doctype or type(ids) is not dict) and b"xml:id" in content and SPACED_ID.search(content):
            normalize_ids(root)
        if parser.entity_uris:
            from xslc_runtime.input.dtd_effects import take_marks

            used: Any = root.getroottree().parser
            used.entity_bases = take_marks(root, parser.entity_uris)
        return root
    except XSLTError as error:
        raise error_class(code, error.message, error.uri, error.line) from None
    except MemoryError:
        raise error_class(code, "the document is too large for the memory available", uri) from None
    finally:
        parser.loader = None
        parser.refusals.clear()
        if not parser.entity_uris:
            _idle.__dict__[dtd + (encoding or "")] = parser


def _may_have_doctype(content: bytes) -> bool:
    """A search of all of a long text would take a twentieth as long as its parse."""
    if 0 in content[:4]:
        return True
    is_plain = len(content) > _SHORT_TEXT and re.match(_PLAIN_PROLOG, content) is not None
    return not is_plain and b"<!DOCTYPE" in content


def normalize_ids(root: etree._Element) -> None:
    """An xml:id is an ID whether or not a DTD says so, and so loses the spaces around it."""
    for element in root.iter(etree.Element):
        if value := element.get(XML_ID):
            element.set(XML_ID, value.strip(" "))


def _parse_again(
    content: bytes,
    uri: str | None,
    strict: Parser,
    encoding: str | None,
    error: etree.XMLSyntaxError,
    has_doctype: bool,
) -> etree._Element:
    """Get past the faults that libxml2 finds in well-formed documents; report any other."""
    from xslc_runtime.input import parse_errors

    faults = parse_errors.serious_faults(strict.lxml, has_doctype)
    if faults and faults[0].type_name == "ERR_UNSUPPORTED_ENCODING" and encoding is None:
        from xslc_runtime.input.decoding import decode_as_declared

        text = decode_as_declared(content)
        if text is not None:
            strict.refusals.clear()
            return parse_xml(text, uri, strict.loader, dtd=strict.dtd)
    if not faults and strict.lxml.error_log:
        lenient = Parser(encoding, strict.dtd, recover=True)
        strict.refusals.clear()
        lenient.loader, lenient.refusals = strict.loader, strict.refusals
        lenient.entity_uris = strict.entity_uris
        root: etree._Element = etree.fromstring(content, lenient.lxml, base_url=uri)
        faults = parse_errors.serious_faults(lenient.lxml, has_doctype)
        if not faults:
            if not has_doctype:
                from xslc_runtime.input.entities import bind_namespaces

                # Among many faults, an undeclared prefix goes unreported.
                bind_namespaces(root, uri)
            return root
    raise parse_errors.explain(faults, error, content, uri, strict.refusals)


def _check_refusals(root: etree._Element, refusals: list[XSLTError], uri: str | None) -> None:
    """A missing DTD is tolerated, but missing content is not."""
    if not refusals:
        return
    by_number = {str(number): refusal for number, refusal in enumerate(refusals)}
    for mark in root.iter(etree.ProcessingInstruction):
        if getattr(mark, "target", None) == _REFUSED:
            cause = by_number.get(mark.text or "", refusals[0])
            parent = mark.getparent()
            line = None if parent is None else parent.sourceline
            raise DynamicError("FODC0002", f"an external entity is not read: {cause.message}", uri, line)
    # A DTD can wrap a file in a CDATA section or a comment, where the mark is mere text.
    hidden = re.search(rb"\?%s (\d+)\?" % _REFUSED.encode(), etree.tostring(root))
    if hidden:
        cause = by_number.get(hidden[1].decode(), refusals[0])
        raise DynamicError("FODC0002", f"an external entity is not read: {cause.message}", uri)


def _has_long_stretch(content: bytes) -> bool:
    """Whether some start tag may be long enough to have too many attributes. It costs next to nothing."""
    half = _CROWDED_TAG // 2
    return any(content.find(b"<", start, start + half) < 0 for start in range(0, len(content) - half, half))


def check_attribute_counts(root: etree._Element, uri: str | None) -> None:
    for crowded in root.xpath(f"/descendant::*[@*[{_MOST_ATTRIBUTES + 1}]]"):
        message = f"the document is refused: an element has more than {_MOST_ATTRIBUTES} attributes"
        raise DynamicError("FODC0002", message, uri, crowded.sourceline)


def starts_as_xml(content: bytes) -> bool:
    """Whether the text is well-formed as far as the end of its first start tag."""
    parser = etree.XMLPullParser(["start"], resolve_entities=False, no_network=True)
    try:
        for offset in range(0, len(content), 4096):
            parser.feed(content[offset : offset + 4096])
            if any(parser.read_events()):
                return True
        parser.close()
    except etree.XMLSyntaxError:
        pass
    return any(parser.read_events())


def parse_html(content: bytes | str, uri: str | None = None) -> etree._Element:
    """The root element of an HTML page, in no namespace. Unlabelled text is UTF-8 if it can be."""
    from xslc_runtime.input.html_input import read_html

    root = read_html(content, uri)
    check_attribute_counts(root, uri)
    return root
