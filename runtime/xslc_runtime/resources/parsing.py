"""The one place where XML and HTML are parsed.

libxml2 never opens a file or a connection here. Each DTD and external entity is asked of the caller's
loader, which applies the catalogs and the access rules.
"""

from __future__ import annotations

from _thread import _local
from collections.abc import Callable
from typing import Any

from lxml import etree

from xslc_runtime.errors import DynamicError, XSLTError

# (system identifier, public identifier) -> (content, URI). It raises XSLTError for what it cannot read.
EntityLoader = Callable[[str, str | None], tuple[bytes, str]]

# Stands in for what could not be read. It is harmless in a DTD, and shows up in the tree for an entity.
_UNREAD = "xslc-unread-entity"
# Before 2.11, lifting the limits on depth and text size also lifts the one on entity expansion.
_HUGE = etree.LIBXML_VERSION >= (2, 11)
# libxml2 reports these, but they do not make a document ill-formed.
_TOLERATED = frozenset({"DTD_ID_REDEFINED", "DTD_XMLID_VALUE", "DTD_XMLID_TYPE", "WAR_NS_URI"})

_idle = _local()


class _Parser(etree.Resolver):
    """An lxml parser, and the record of its current parse."""

    def __init__(self, recover: bool = False, encoding: str | None = None) -> None:
        super().__init__()
        self.loader: EntityLoader | None = None
        self.unread: list[XSLTError] = []
        self.lxml = etree.XMLParser(
            attribute_defaults=True,
            resolve_entities=True,
            no_network=True,
            huge_tree=_HUGE,
            recover=recover,
            encoding=encoding,
        )
        self.lxml.resolvers.add(self)

    def resolve(self, system_url: str | None, public_id: str | None, context: Any, /) -> Any:
        try:
            if self.loader is None:
                raise DynamicError("FODC0002", f"{system_url} is external, and nothing external is read here")
            content, uri = self.loader(system_url or "", public_id)
            return self.resolve_string(content, context, base_url=uri)
        except XSLTError as error:
            self.unread.append(error)
            return self.resolve_string(f"<?{_UNREAD} {len(self.unread) - 1}?>", context)


def parse_xml(
    content: bytes | str,
    uri: str | None = None,
    loader: EntityLoader | None = None,
    code: str = "FODC0002",
    error_class: type[XSLTError] = DynamicError,
) -> etree._Element:
    """The root element of a document. A str is already decoded, so its declared encoding is ignored."""
    encoding = None
    if isinstance(content, str):
        content, encoding = content.encode("utf-8", "surrogatepass"), "utf-8"
    # The parser is taken out while in use, since a loader may parse too.
    parser: _Parser = _idle.__dict__.pop(encoding or "", None) or _Parser(encoding=encoding)
    parser.loader = loader
    try:
        try:
            root = etree.fromstring(content, parser.lxml, base_url=uri)
        except etree.XMLSyntaxError as error:
            faults = [*parser.lxml.error_log.filter_from_errors()]
            serious = [fault for fault in faults if fault.type_name not in _TOLERATED]
            if serious or not faults:
                from xslc_runtime.resources.parse_errors import explain

                message, place, line = explain(serious, error, content, uri, parser.unread)
                raise error_class(code, message, place, line) from None
            root = _parse_leniently(content, uri, parser, encoding, code, error_class)
        if parser.unread:
            _refuse_unread_entities(root, parser.unread, uri, code, error_class)
        return root
    finally:
        parser.loader = None
        parser.unread.clear()
        _idle.__dict__[encoding or ""] = parser


def _parse_leniently(
    content: bytes,
    uri: str | None,
    strict: _Parser,
    encoding: str | None,
    code: str,
    error_class: type[XSLTError],
) -> etree._Element:
    parser = _Parser(recover=True, encoding=encoding)
    strict.unread.clear()
    parser.loader, parser.unread = strict.loader, strict.unread
    root = etree.fromstring(content, parser.lxml, base_url=uri)
    # libxml2 stops reporting plain errors after a hundred, but it always reports a fatal one.
    for fault in parser.lxml.error_log.filter_from_fatals():
        raise error_class(code, f"not well-formed XML: {fault.message}", uri, fault.line)
    return root


def _refuse_unread_entities(
    root: etree._Element, unread: list[XSLTError], uri: str | None, code: str, error_class: type[XSLTError]
) -> None:
    """A missing DTD is tolerated, but missing content is not."""
    for mark in root.iter(etree.ProcessingInstruction):
        if getattr(mark, "target", None) == _UNREAD:
            cause = unread[int(mark.text) if mark.text in map(str, range(len(unread))) else 0]
            parent = mark.getparent()
            line = None if parent is None else parent.sourceline
            raise error_class(code, f"an external entity cannot be read: {cause.message}", uri, line)


def parse_html(content: bytes, uri: str | None = None) -> etree._Element:
    """The root element of an HTML page, in no namespace. Unlabelled text is UTF-8 if it can be."""
    encoding = None
    if b"charset" not in content[:2048].lower():
        try:
            content.decode("utf-8")
            encoding = "utf-8"
        except UnicodeDecodeError:
            pass
    parser = etree.HTMLParser(no_network=True, huge_tree=True, encoding=encoding, default_doctype=False)
    try:
        root: etree._Element | None = etree.fromstring(content, parser, base_url=uri)
    except etree.XMLSyntaxError as error:
        raise DynamicError("FODC0002", f"the HTML cannot be read: {error.msg}", uri, error.lineno) from None
    if root is None:
        raise DynamicError("FODC0002", "the HTML page is empty", uri)
    return root
