"""Copies source elements to a receiver straight from lxml, with no nodes made for them."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc_runtime.model.tags import Tag
from xslc_runtime.model.values.atomic import WHITESPACE

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.model.tree.source import SourceDocument

# From this many children on, lxml writes an element's content faster than we do.
_WRITTEN_BY_LXML = 3

# lxml writes <a></a> where an empty CDATA section has left a text node of no length.
_EMPTY_PAIR = r"<(?!/)[^>]*+(?<!/)></"

_tostring: Any = etree.tostring


def is_as_we_write(markup: str) -> bool:
    """Whether content that lxml has written is free of all that our serializers may write otherwise."""
    if "&#" in markup or "&quot;" in markup or " xmlns" in markup or "<!" in markup or "<?" in markup:
        return False
    return "></" not in markup or re.search(_EMPTY_PAIR, markup) is None


def _write_content(document: SourceDocument, source: Any, tag: Tag, out: Receiver) -> bool:
    """Give a serializer the content as lxml writes it, if that is just what it would write itself."""
    markup: str = _tostring(source, encoding=str, with_tail=False)
    start = markup.index(">") + 1
    content = markup[start : markup.rindex("<")]
    differs = markup.count('"', 0, start) % 2 or not is_as_we_write(content)
    if not differs and tag.namespaces.get(""):
        # In a tree that a program has built, lxml writes no xmlns="" for an element in no namespace.
        differs = next(source.iterdescendants("{}*"), None) is not None
    if differs:
        document.is_plain = False
    else:
        out.markup(content)
    return not differs


def copy_element(
    document: SourceDocument, source: Any, out: Receiver, namespaces: bool, tag: Tag | None = None
) -> None:
    tag = tag or document.tags.get(source.tag) or document.tag_of(source)
    if not namespaces:
        tag = tag.bare().inheriting(False)
    attributes = None
    if pairs := source.items():
        attributes = dict(pairs)
        for name in attributes:
            if name[0] == "{":
                prefix_of = document.source_namespaces().prefix_of_attribute
                names = [(each, prefix_of(source, each)) for each in attributes if each[0] == "{"]
                tag = tag.with_attributes(names)
                break
    strip = document.stripped is not None and document.strips(source)
    text = source.text
    if strip and text and not text.strip(WHITESPACE):
        text = None
    size = len(source)
    if not size:
        out.leaf(tag, text or "", attributes)
        return
    out.open(tag, attributes)
    if (
        size >= _WRITTEN_BY_LXML
        and namespaces
        and document.is_plain
        and out.takes_markup(tag)
        and _write_content(document, source, tag, out)
    ):
        return out.end()
    if text:
        out.text(text)
    for child in source:
        kind = child.tag
        if type(kind) is str:
            copy_element(document, child, out, namespaces)
        elif kind is etree.Comment:
            out.comment(child.text or "")
        else:
            out.processing_instruction(child.target, child.text or "")
        text = child.tail
        if text and not (strip and not text.strip(WHITESPACE)):
            out.text(text)
    out.end()
