"""External entities and DTDs: how they reach the parser, and what the tree needs afterwards.

libxml2 says neither what it wants a file for, nor which nodes came from one. So processing instructions
are put into what it is given, as marks. They are harmless in a DTD, and show up in the tree if the file is
used as content.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from lxml import etree

from xslc_runtime.input import admission
from xslc_runtime.input.decoding import decode_xml, marked_as_utf8
from xslc_runtime.input.parse_errors import MOST_LOGGED, UNBOUND_PREFIX
from xslc_runtime.input.prolog import escape_system_identifiers
from xslc_runtime.model.errors import DynamicError, XSLTError

# Takes a system identifier and a public one, and gives the content, its URI and perhaps a refusal. It raises
# XSLTError for what it cannot read. Content that comes with a refusal may serve as part of the DTD only.
EntityLoader = Callable[[str, str | None], tuple[bytes, str, XSLTError | None]]

_REFUSED = "xslc-refused-entity"
_BOUNDARY = "xslc-entity"
_DECLARES = rb"<!(?:ENTITY|ELEMENT|ATTLIST|NOTATION|\[(?!CDATA))"
_TEXT_DECLARATION = rb"(?:\xef\xbb\xbf)?(?:<\?xml\s[^>]*>)?"


class ExternalEntities:
    """Loads the external entities and DTD files that one document asks for."""

    def __init__(self, loader: EntityLoader | None, has_internal_subset: bool) -> None:
        self._loader = loader
        self._has_internal_subset = has_internal_subset
        self.refusals: list[XSLTError] = []
        # The URIs of those that hold elements or processing instructions, by the number in their marks.
        self._uris: list[str] = []
        # What the parser got and from where, by what it asked for. It may parse the document again.
        self._answers: dict[tuple[str, str | None], tuple[bytes, str]] = {}
        self._any_was_read = False

    def load(self, system_id: str, public_id: str | None) -> tuple[bytes, str]:
        if (system_id, public_id) not in self._answers:
            self._answers[system_id, public_id] = self._load(system_id, public_id)
        return self._answers[system_id, public_id]

    def _load(self, uri: str, public_id: str | None) -> tuple[bytes, str]:
        content = b""
        refusal: XSLTError | None
        if self._loader is None:
            refusal = DynamicError("FODC0002", f"{uri} is external, and nothing external is read here")
        else:
            try:
                content, uri, refusal = self._loader(uri, public_id)
            except XSLTError as error:
                refusal = error
        self._any_was_read |= bool(content)
        content = escape_system_identifiers(marked_as_utf8(decode_xml(content, uri)))
        declaration = re.match(_TEXT_DECLARATION, content)
        start = declaration.end() if declaration else 0
        if refusal:
            content += f"<?{_REFUSED} {len(self.refusals)}?>".encode()
            self.refusals.append(refusal)
        elif re.compile(rb"<[^!]").search(content, start) and not re.search(_DECLARES, content):
            opening, closing = f"<?{_BOUNDARY} {len(self._uris)}?>", f"<?{_BOUNDARY}?>"
            content = content[:start] + opening.encode() + content[start:] + closing.encode()
            self._uris.append(uri)
        return content, uri

    def stop_loading(self, keep_answers: bool) -> None:
        """Drop the loader. The document's parser keeps this object, and must not keep the run alive."""
        self._loader = None
        self.refusals = []
        if not keep_answers:
            self._answers = {}

    def may_have_changed_the_tree(self) -> bool:
        """Whether the tree may hold what the document's text does not show."""
        return self._has_internal_subset or self._any_was_read

    def check_refusals(self, root: etree._Element, uri: str | None) -> None:
        """Raise an error if a refused entity was used as content. A refused DTD is tolerated."""
        if not self.refusals:
            return
        by_number = {str(number): refusal for number, refusal in enumerate(self.refusals)}
        for mark in _marks(root, _REFUSED):
            cause = by_number.get(mark.text or "", self.refusals[0])
            parent = mark.getparent()
            line = None if parent is None else parent.sourceline
            raise DynamicError("FODC0002", f"an external entity is not read: {cause.message}", uri, line)
        # A DTD can wrap a file in a CDATA section or a comment, where the mark is mere text.
        hidden = self._any_was_read and re.search(rb"\?%s (\d+)\?" % _REFUSED.encode(), etree.tostring(root))
        if hidden:
            cause = by_number.get(hidden[1].decode(), self.refusals[0])
            raise DynamicError("FODC0002", f"an external entity is not read: {cause.message}", uri)

    def take_base_uris(self, root: etree._Element) -> dict[etree._Element, str]:
        """Remove the marks around entities, and give each entity's URI for its outermost nodes."""
        bases: dict[etree._Element, str] = {}
        marks = _marks(root, _BOUNDARY) if self._uris else []
        for parent in dict.fromkeys(mark.getparent() for mark in marks):
            assert parent is not None
            within: list[str] = []
            for child in list(parent):
                if getattr(child, "target", "") != _BOUNDARY:
                    if within:
                        bases[child] = within[-1]
                    continue
                if (child.text or "").isdecimal():
                    within += self._uris[int((child.text or "")[:9]) :][:1]
                else:
                    del within[-1:]
                _remove(child, parent)
        return bases


def _marks(root: etree._Element, target: str) -> list[etree._Element]:
    return [each for each in root.iter(etree.ProcessingInstruction) if getattr(each, "target", "") == target]


def _remove(mark: etree._Element, parent: etree._Element) -> None:
    previous = mark.getprevious()
    if mark.tail and previous is None:
        parent.text = (parent.text or "") + mark.tail
    elif mark.tail and previous is not None:
        previous.tail = (previous.tail or "") + mark.tail
    parent.remove(mark)


def bind_namespaces(root: etree._Element, uri: str | None, parser: etree.XMLParser) -> None:
    """libxml2 parses an entity without the namespaces in scope at the reference; this applies them."""
    log = parser.error_log
    prefixes_too = len(log) >= MOST_LOGGED or any(fault.type_name == UNBOUND_PREFIX for fault in log)
    in_scope: dict[str, list[str]] = {}
    declared: list[str] = []
    tag = etree.Element if prefixes_too else "{}*"
    events: Any = etree.iterwalk(root, events=("start", "start-ns", "end-ns"), tag=tag)
    for event, subject in events:
        if event == "start-ns":
            declared.append(subject[0])
            in_scope.setdefault(subject[0], []).append(subject[1])
        elif event == "end-ns":
            in_scope[declared.pop()].pop()
        elif prefixes_too or in_scope.get(""):
            _bind(subject, in_scope, uri)


def _bind(element: etree._Element, in_scope: dict[str, list[str]], uri: str | None) -> None:
    def expanded(name: str) -> str:
        prefix, _, local = name.rpartition(":")
        namespace = (in_scope.get(prefix) or [""])[-1]
        if prefix and not namespace:
            raise undeclared_prefix(name, uri, element.sourceline)
        return f"{{{namespace}}}{local}" if namespace else local

    tag = str(element.tag)
    if tag[0] != "{" and expanded(tag) != tag:
        element.tag = expanded(tag)
    if any(map(is_unbound, element.attrib)):
        if len(element.attrib) > admission.MANY_ATTRIBUTES:
            # Setting them takes quadratic time.
            cause = f"a prefix is declared outside an entity with over {admission.MANY_ATTRIBUTES} attributes"
            raise admission.refusal(cause, uri, element.sourceline)
        attributes = [
            (expanded(name) if is_unbound(name) else name, value) for name, value in element.items()
        ]
        element.attrib.clear()
        element.attrib.update(attributes)


def is_unbound(name: str) -> bool:
    """Whether a name has an unbound prefix, which libxml2 leaves in the local name."""
    return name[0] != "{" and ":" in name


def undeclared_prefix(name: str, uri: str | None, line: int | None) -> DynamicError:
    prefix = name.rpartition(":")[0]
    message = f'not well-formed XML: the prefix of {name} is not declared; add xmlns:{prefix}="..."'
    return DynamicError("FODC0002", message, uri, line)
