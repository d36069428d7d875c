"""Reads the catalog of either suite. Their formats are close enough to share one reader."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urljoin

from lxml import etree

Element = etree._Element

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")


class UnknownName(Exception):
    """A name on the command line that is neither a set nor a case."""


@dataclass(frozen=True, slots=True)
class Case:
    set_name: str
    name: str
    element: Element
    environment: Element | None

    @property
    def id(self) -> str:
        return f"{self.set_name}/{self.name}"

    @property
    def is_xpath(self) -> bool:
        return "qt-fots-catalog" in str(self.element.tag)

    @property
    def test(self) -> Element:
        return child(self.element, "test")

    @property
    def assertion(self) -> Element:
        return next(child(self.element, "result").iterchildren(etree.Element))

    def given(self, name: str) -> list[Element]:
        """The elements of this name in the environment, then those in the test itself."""
        holders = [self.test] if self.environment is None else [self.environment, self.test]
        return [element for holder in holders for element in children(holder, name)]

    def missing_file(self) -> str | None:
        """The first file that the case names and that is not there."""
        for holder in (self.element, self.environment):
            for element in () if holder is None else holder.iter(etree.Element):
                is_input = "file" in element.attrib and local_name(element) != "output"
                if is_input and not os.path.exists(file_of(element)):
                    return element.get("file")
        return None


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def children(element: Element, name: str) -> list[Element]:
    return [*element.iterchildren("{*}" + name)]


def child(element: Element, name: str) -> Element:
    return next(element.iterchildren("{*}" + name))


def is_true(text: str | None) -> bool:
    return text is not None and text.strip() in ("true", "yes", "1")


def catalog_path(element: Element) -> str:
    return element.getroottree().docinfo.URL or ""


def absolute_uri(element: Element, reference: str = "") -> str:
    """A reference in a catalog file, resolved against that file."""
    # urljoin would tidy an absolute URI, and drop an empty fragment or query.
    return reference if _SCHEME.match(reference) else urljoin(_file_uri(catalog_path(element)), reference)


@cache
def _file_uri(path: str) -> str:
    return Path(path).as_uri()


def file_of(element: Element) -> str:
    name = unquote(element.attrib["file"].partition("#")[0])
    return os.path.normpath(os.path.join(os.path.dirname(catalog_path(element)), name))


def prefixes(element: Element) -> dict[str, str]:
    return {prefix: uri for prefix, uri in element.nsmap.items() if prefix}


def expanded_name(element: Element, name: str) -> str:
    """A QName or EQName in a catalog, as "local" or "{uri}local"."""
    if name.startswith("Q{"):
        return name[1:].removeprefix("{}")
    prefix, colon, local = name.partition(":")
    if not colon:
        return name
    bound = {"xsl": "http://www.w3.org/1999/XSL/Transform", **prefixes(element)}
    return f"{{{bound[prefix]}}}{local}"


def read_cases(suite: Path, wanted: Sequence[str] = ()) -> list[Case]:
    """The cases that `wanted` names, by set, case or set/case, with shell wildcards; by default all."""
    catalog = _parse(suite.resolve() / "catalog.xml")
    sets = {entry.attrib["name"]: file_of(entry) for entry in children(catalog, "test-set")}
    named_sets = {name.partition("/")[0] for name in wanted}
    if wanted and named_sets <= sets.keys():
        sets = {name: path for name, path in sets.items() if name in named_sets}
    shared = _environments(catalog)
    cases = [
        case for name, path in sets.items() if os.path.exists(path) for case in _read_set(name, path, shared)
    ]
    return _select(cases, wanted) if wanted else cases


def _select(cases: list[Case], wanted: Sequence[str]) -> list[Case]:
    chosen: set[str] = set()
    for pattern in wanted:
        found = {
            case.id
            for case in cases
            if any(fnmatchcase(name, pattern) for name in (case.set_name, case.name, case.id))
        }
        if not found:
            raise UnknownName(pattern)
        chosen |= found
    return [case for case in cases if case.id in chosen]


def _parse(path: Path | str) -> Element:
    return etree.parse(str(path), etree.XMLParser(resolve_entities=True, no_network=True)).getroot()


def _environments(holder: Element) -> dict[str, Element]:
    return {element.attrib["name"]: element for element in children(holder, "environment")}


def _read_set(name: str, path: str, shared: dict[str, Element]) -> Iterator[Case]:
    root = _parse(path)
    environments = shared | _environments(root)
    for element in children(root, "test-case"):
        environment = next(element.iterchildren("{*}environment"), None)
        if environment is not None and "ref" in environment.attrib:
            environment = environments[environment.attrib["ref"]]
        yield Case(name, element.attrib["name"], element, environment)
