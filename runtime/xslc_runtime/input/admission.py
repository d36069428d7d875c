"""The limits that a document must keep, whether it is XML or HTML, and read whole or streamed.

Past each limit, lxml or libxml2 takes quadratic time or memory, in a call that no time-out can stop. The
checks look at the tree, and so see what the parser saw. To spare an ordinary document their cost, the
`may_have` functions first tell from the text whether a check can fail at all. That is sound only because
the parser is always given UTF-8, and only for a document whose DTD adds nothing to the text.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from lxml import etree

from xslc_runtime.model.errors import DynamicError

MOST_ATTRIBUTES = 10_000
# More than this are allowed, but need care; see crowded_elements.py.
MANY_ATTRIBUTES = 1000
# This one is libxml2's, which does not hold it for the copies that it makes of an entity.
MOST_LEVELS = 2048
_DEPTH_IS_UNLIMITED = (2, 11) <= etree.LIBXML_VERSION < (2, 13)
MOST_PREFIXES = 500
# lxml repeats a namespace name in each name that it gives us. The length of a longer one than this,
# times the number of names, must not pass the second figure.
LONG_NAMESPACE = 1000
MOST_NAMESPACE_TEXT = 1_000_000

# A shorter text can pass no limit without the help of a DTD.
HARMLESS_SIZE = 4000
# A start tag with too many attributes is more than twice as long as this.
CROWDED_STRETCH = MOST_ATTRIBUTES * 3 // 2
# Jumps half the length of a long namespace name at a time, until it lands in a word that goes on as far.
_SHORT_WORDS = rb"(?s)(?:.{%d}[!-;=-~]{0,%d}+(?![!-;=-~]))*+" % (LONG_NAMESPACE // 2, LONG_NAMESPACE // 2 - 1)


def refusal(cause: str, uri: str | None, line: int | None = None) -> DynamicError:
    return DynamicError("FODC0002", f"the document is refused: {cause}", uri, line)


def too_many_attributes(uri: str | None, line: int | None = None) -> DynamicError:
    return refusal(f"an element has more than {MOST_ATTRIBUTES} attributes", uri, line)


def may_have_crowded_tag(text: bytes, not_in_tags: bytes = b"<") -> bool:
    """Whether the text goes on for long without a character that no start tag holds."""
    starts = range(0, len(text) - CROWDED_STRETCH, CROWDED_STRETCH)
    return any(text.find(not_in_tags, start, start + CROWDED_STRETCH) < 0 for start in starts)


def may_have_long_namespace(text: bytes) -> bool:
    """Whether there is a long run of URI characters. The parser logs a namespace name with any other."""
    skipped = re.match(_SHORT_WORDS, text)
    return skipped is None or len(text) - skipped.end() > LONG_NAMESPACE // 2


def may_have_many_prefixes() -> bool:
    """Call this right after a parse. Each prefix is in libxml2's dictionary, which holds little but names."""
    size: int = etree.memory_debugger.dict_size()  # type: ignore[attr-defined]
    return size > MOST_PREFIXES


def check_tree(
    root: etree._Element, text: bytes, uri: str | None, has_dtd: bool, suspect_namespaces: bool
) -> bool:
    """Hold a whole XML document to the limits, and tell whether an element was found with many attributes."""
    if len(text) <= HARMLESS_SIZE and not has_dtd:
        return False
    if has_dtd or _DEPTH_IS_UNLIMITED:
        check_depth(root, uri)
    is_crowded = (has_dtd or may_have_crowded_tag(text)) and check_attributes(root.iter(etree.Element), uri)
    if has_dtd or suspect_namespaces or may_have_long_namespace(text):
        check_namespaces(root, uri)
    return is_crowded


def check_attributes(elements: Iterable[etree._Element], uri: str | None) -> bool:
    """Whether an element has many attributes, though not too many."""
    is_crowded = False
    for element in elements:
        if len(element.attrib) > MANY_ATTRIBUTES:
            is_crowded = True
            if len(element.attrib) > MOST_ATTRIBUTES:
                raise too_many_attributes(uri, element.sourceline)
    return is_crowded


def check_depth(root: etree._Element, uri: str | None) -> None:
    depth = 0
    for event, _ in etree.iterwalk(root, events=("start", "end"), tag=etree.Element):
        depth += 1 if event == "start" else -1
        if depth > MOST_LEVELS:
            raise refusal(f"its elements are nested more than {MOST_LEVELS} deep", uri)


def check_namespaces(root: etree._Element, uri: str | None) -> None:
    scope = NamespaceScope(uri)
    events: Iterable[tuple[str, Any]] = etree.iterwalk(root, events=("start-ns", "end-ns"))
    for _, binding in events:
        scope.leave() if binding is None else scope.enter(*binding)
    if scope.has_long_name:
        scope.count_names(root.iter(etree.Element))


class NamespaceScope:
    """Follows the namespace declarations as they come into scope and leave it."""

    def __init__(self, uri: str | None) -> None:
        self._uri = uri
        self._prefixes: set[str] = set()
        # For each declaration in scope, its prefix, or None if that was in scope already.
        self._added: list[str | None] = []
        self._longest = self._names = 0

    @property
    def has_long_name(self) -> bool:
        return self._longest > LONG_NAMESPACE

    def enter(self, prefix: str, namespace: str | None) -> None:
        self._added.append(None if prefix in self._prefixes else prefix)
        self._prefixes.add(prefix)
        self._longest = max(self._longest, len(namespace or ""))
        if len(self._prefixes) > MOST_PREFIXES:
            raise refusal(f"an element has more than {MOST_PREFIXES} namespaces in scope", self._uri)

    def leave(self) -> None:
        prefix = self._added.pop()
        if prefix is not None:
            self._prefixes.remove(prefix)

    def count_names(self, elements: Iterable[etree._Element]) -> None:
        for element in elements:
            self._names += 1 + len(element.attrib)
            if self._names * self._longest > MOST_NAMESPACE_TEXT:
                raise refusal(
                    f"it has a namespace name of {self._longest} characters, and one of more than"
                    f" {LONG_NAMESPACE} is allowed only where there are few elements and attributes",
                    self._uri,
                )
