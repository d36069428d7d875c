"""The values at the end of a path of names, as for a total. libxml2 finds them for a whole chunk at once."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from functools import lru_cache

from lxml import etree

from xslc_runtime.model.tags import split_name
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.source import SourceDocument, SourceElement
from xslc_runtime.model.values.atomic import WHITESPACE, Untyped
from xslc_runtime.streaming.nodes import Streamed


def streamed_values(node: Node, tags: tuple[str, ...]) -> Iterable[Untyped]:
    """The atomized result of a path. `tags` name child elements, and the last may name an attribute."""
    if not tags:
        return (Untyped(node.string()),)
    if tags[0][0] == "@":
        value = node.get(tags[0][1:])
        return () if value is None else (Untyped(value),)
    if isinstance(node, Streamed) and not node.is_complete:
        return _from_stream(node, tags)
    if type(node) is SourceElement and tags[-1][0] != "@":
        sources = node.source.iterchildren(tags[0])
        for tag in tags[1:]:
            sources = [child for source in sources for child in source.iterchildren(tag)]
        return _values(node.document, sources)
    return [value for child in node.named(tags[0]) for value in streamed_values(child, tags[1:])]


def _from_stream(node: Streamed, tags: tuple[str, ...]) -> Iterator[Untyped]:
    for batch in node.batches(tags[0]):
        while batch:
            first = batch[0]
            # Only nodes that were open at the end of a chunk are no source elements.
            length = next((n for n, each in enumerate(batch) if type(each) is not SourceElement), len(batch))
            yield from streamed_values(first, tags[1:])
            if length > 1:
                assert type(first) is SourceElement
                yield from _in_siblings(first, length - 1, tags)
            del batch[: max(length, 1)]


def _in_siblings(first: SourceElement, count: int, tags: tuple[str, ...]) -> list[Untyped]:
    found = _search(tags, os.getpid())(first.source, count=count)
    if tags[-1][0] == "@":
        return list(map(Untyped, found))
    return _values(first.document, found)


def _values(document: SourceDocument, sources: Iterable[etree._Element]) -> list[Untyped]:
    """The elements' string values. A node is made only for one with children or only white space."""
    values = []
    for source in sources:
        text = source.text
        if len(source) or not (text and text.strip(WHITESPACE)):
            text = document.wrap((source,))[0].string()
        values.append(Untyped(text))
    return values


@lru_cache(maxsize=256)
def _search(tags: tuple[str, ...], process: int) -> etree.XPath:
    """Each process has its own, since lxml locks one while in use, and a fork would copy the lock."""
    steps, namespaces = [], {}
    for number, tag in enumerate(tags):
        uri, local = split_name(tag.removeprefix("@"))
        if uri:
            namespaces[f"n{number}"] = uri
        steps.append("@" * (tag[0] == "@") + f"n{number}:" * bool(uri) + local)
    steps[0] = f"following-sibling::{steps[0]}[position() <= $count]"
    return etree.XPath("/".join(steps), namespaces=namespaces, smart_strings=False)
