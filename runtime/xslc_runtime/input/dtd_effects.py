"""What a DTD means for a tree and libxml2 leaves undone. Loaded only for documents that have one."""

from __future__ import annotations

import re
from typing import Any

from lxml import etree

from xslc_runtime.model.values.atomic import WHITESPACE

_MARK = "xslc-entity"
_DECLARES = re.compile(rb"<!(?:ENTITY|ELEMENT|ATTLIST|NOTATION|\[(?!CDATA))")
_TEXT_DECLARATION = re.compile(rb"(?:\xef\xbb\xbf)?(?:<\?xml\s[^>]*>)?")


def with_marks(content: bytes, number: int) -> bytes | None:
    """An external entity between two processing instructions, if it is one that holds elements."""
    declaration = _TEXT_DECLARATION.match(content)
    start = declaration.end() if declaration else 0
    if 0 in content[:4] or _DECLARES.search(content) or not re.search(rb"<[^!?]", content):
        return None
    return b"".join(
        [content[:start], f"<?{_MARK} {number}?>".encode(), content[start:], f"<?{_MARK}?>".encode()]
    )


def take_marks(root: etree._Element, uris: list[str]) -> dict[Any, str]:
    """Remove the marks, and give the URI of the entity for each of its outermost elements."""
    marks = [each for each in root.iter(etree.ProcessingInstruction) if getattr(each, "target", "") == _MARK]
    bases: dict[Any, str] = {}
    for parent in dict.fromkeys(mark.getparent() for mark in marks):
        assert parent is not None
        within: list[str] = []
        for child in list(parent):
            if getattr(child, "target", "") != _MARK:
                if within:
                    bases[child] = within[-1]
                continue
            if (child.text or "").isdecimal():
                within += uris[int(child.text or "") :][:1]
            else:
                del within[-1:]
            _remove(child, parent)
    return bases


def _remove(mark: etree._Element, parent: etree._Element) -> None:
    previous = mark.getprevious()
    if mark.tail and previous is None:
        parent.text = (parent.text or "") + mark.tail
    elif mark.tail and previous is not None:
        previous.tail = (previous.tail or "") + mark.tail
    parent.remove(mark)


def drop_element_content_space(root: etree._Element) -> None:
    """White space is no text node in an element that is declared to hold only elements (XDM 6.7.3)."""
    info = root.getroottree().docinfo
    declared = {
        (each.prefix, each.name)
        for dtd in (info.internalDTD, info.externalDTD)
        if dtd is not None
        for each in dtd.iterelements()
        if each.type == "element"
    }
    if not declared:
        return
    for element in root.iter(*{f"{{*}}{name}" for _, name in declared}):
        if (element.prefix, str(element.tag).rpartition("}")[2]) in declared:
            if element.text and not element.text.strip(WHITESPACE):
                element.text = None
            for child in element:
                if child.tail and not child.tail.strip(WHITESPACE):
                    child.tail = None
