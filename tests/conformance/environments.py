"""Sets up what a case's environment declares: documents, texts, collections, collations and parameters."""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tests.conformance.catalog import (
    Case,
    Element,
    absolute_uri,
    children,
    expanded_name,
    file_of,
    is_true,
    prefixes,
)
from tests.conformance.expressions import evaluate
from tests.conformance.schemas import by_namespace, is_validated, validated
from xslc_runtime.input.access import Access
from xslc_runtime.input.inputs import Source
from xslc_runtime.input.run_resources import Resources
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.uris import canonical_uri, uri_to_path
from xslc_runtime.model.values.collations import AsciiCaseBlind, register_collation
from xslc_runtime.rules.context import Package

if TYPE_CHECKING:
    from xslc_runtime.model.tree.whitespace import SpaceRule

# The variables are those that the XPath suite asks its drivers to set.
ACCESS = Access(
    read=True,
    entities=True,
    max_size=None,
    environment={"QTTEST": "42", "QTTEST2": "other", "QTTESTEMPTY": ""},
)
_CASE_BLIND_COLLATIONS = (
    "http://www.w3.org/xslts/collation/caseblind",
    "http://www.w3.org/2010/09/qt-fots-catalog/collation/caseblind",
)
# Stylesheets name these, and catalogs often do not. A sample of the suite leaves them out for their size.
_LARGE_FILES = ("/docs/big-transactions.xml", "/docs/big-transaction-content.xml")


class MissingFile(BaseException):
    """The case reads a file that this copy of the suite lacks. Not an Exception, which xslc would catch."""


class BrokenEnvironment(Exception):
    """An expression of the environment gave an error, which must not pass for the one that a case expects."""


def register_collations() -> None:
    """The other collations that catalogs name are those of the specifications."""
    for uri in _CASE_BLIND_COLLATIONS:
        register_collation(uri, AsciiCaseBlind(uri))


class Environment:
    """`resolve` gives the compiler what the case declares, and `resources` gives it to one run."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.namespaces = {entry.attrib["prefix"]: entry.attrib["uri"] for entry in case.given("namespace")}
        members = [source for holder in case.given("collection") for source in children(holder, "source")]
        entries = [*case.given("source"), *case.given("resource"), *case.given("schema"), *members]
        self._by_uri = {
            canonical_uri(_uri_of(entry).partition("#")[0]): entry for entry in entries if entry.get("uri")
        }
        for namespace, entry in by_namespace(case).items():
            self._by_uri.setdefault(canonical_uri(namespace), entry)
        # That of the stylesheet, once there is one.
        self.package = Package()

    @property
    def mappings(self) -> tuple[tuple[str, object], ...]:
        """What `resolve` answers, in a form that can be compared."""
        return tuple(
            (uri, file_of(each) if "file" in each.attrib else each) for uri, each in self._by_uri.items()
        )

    def resolve(self, uri: str) -> Any:
        entry = self._by_uri.get(canonical_uri(uri))
        if entry is not None:
            return _content(entry)
        if uri.endswith(_LARGE_FILES) and not Path(uri_to_path(uri) or uri).exists():
            raise MissingFile(uri)
        return None

    def resources(self, base_uri: str | None = None, **packed: Any) -> Resources:
        resources = Resources(ACCESS, self.resolve, (), base_uri, **packed)
        for entry in self.case.given("resource"):
            if "encoding" in entry.attrib:
                resources.preload_bytes(
                    _uri_of(entry), Path(file_of(entry)).read_bytes(), entry.get("encoding")
                )
        for entry in self.case.given("source"):
            if is_validated(entry) and entry.get("uri") and not entry.get("role"):
                self.source(entry, resources)
        for collection in self.case.given("collection"):
            self._preload_collection(collection, resources)
        return resources

    def _preload_collection(self, collection: Element, resources: Resources) -> None:
        uri = _uri_of(collection) if collection.get("uri") else None
        uris = [_uri_of(source) for source in children(collection, "source")]
        queries = children(collection, "query")
        if not queries:
            resources.preload_collection(uri, uris=uris)
            return
        items: list[Any] = [resources.document(member) for member in uris]
        for query in queries:
            items += self._evaluate(query, query.text or "", resources)
        uris += [_uri_of(query) for query in queries if query.get("uri")]
        resources.preload_collection(uri, items=items, uris=uris)

    def source(self, entry: Element, resources: Resources, space_rules: tuple[SpaceRule, ...] = ()) -> Any:
        """The item that a <source> stands for."""
        content, xinclude = _content(entry), is_true(entry.get("xinclude"))
        space_rules = () if is_validated(entry) else space_rules
        if content is None:
            document = None
        elif entry.get("uri") and not xinclude and not is_validated(entry):
            document = resources.document(_uri_of(entry), space_rules)
        else:
            base_uri = None if "file" in entry.attrib else absolute_uri(entry)
            document = resources.source(Source(content, base_uri=base_uri, xinclude=xinclude), space_rules)
        if is_validated(entry):
            document = validated(self.case, entry, document, resources, self.package)
            if entry.get("uri"):
                resources.preload_document(_uri_of(entry), document)
        if "select" not in entry.attrib:
            return document
        return next(iter(self.select(entry, resources, document)), None)

    def unread_source(self) -> Source | None:
        """The principal source as a user would give it, if it is a plain document that could be streamed."""
        for entry in self.case.given("source"):
            if entry.get("role") == "." and {"select", "uri", "xinclude", "validation"}.isdisjoint(
                entry.keys()
            ):
                return Source(
                    _content(entry), base_uri=None if "file" in entry.attrib else absolute_uri(entry)
                )
        return None

    def context_item(self, resources: Resources, space_rules: tuple[SpaceRule, ...] = ()) -> Any:
        for entry in self.case.given("context-item"):
            return next(iter(self.select(entry, resources)), None)
        for entry in self.case.given("source"):
            if entry.get("role") == ".":
                return self.source(entry, resources, space_rules)
        return None

    def parameters(self, entries: Iterable[Element], resources: Resources) -> dict[str, Sequence[Any]]:
        return {
            expanded_name(entry, entry.attrib["name"]): self.select(entry, resources) for entry in entries
        }

    def select(self, entry: Element, resources: Resources, context: Any = None) -> Sequence[Any]:
        if "source" in entry.attrib:
            return [resources.document(absolute_uri(entry, entry.attrib["source"]))]
        text = entry.get("select", "()")
        if entry.get("as") == "xs:string":
            text = f"string({text})"
        return self._evaluate(entry, text, resources, context)

    def initial_selection(self, entry: Element, resources: Resources) -> Sequence[Any]:
        """Its documents are sources, so the stylesheet's xsl:strip-space applies to them."""
        stripping: Any = _Stripping(resources, self.package.space_rules)
        return self.select(entry, stripping)

    def _evaluate(
        self, entry: Element, text: str, resources: Resources, context: Any = None
    ) -> Sequence[Any]:
        try:
            return evaluate(
                text, self.namespaces | prefixes(entry), context, {}, resources, absolute_uri(entry)
            )
        except XSLTError as error:
            raise BrokenEnvironment(f"{text}: {error}") from error


class _Stripping:
    """A run's resources, for an expression that has no rules for white space of its own."""

    def __init__(self, resources: Resources, rules: tuple[SpaceRule, ...]) -> None:
        self._resources, self._rules = resources, rules

    def document(self, uri: str, _: tuple[SpaceRule, ...] = ()) -> Any:
        return self._resources.document(uri, self._rules)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._resources, name)


def _uri_of(entry: Element) -> str:
    return absolute_uri(entry, entry.get("uri") or entry.attrib["file"])


def _content(entry: Element) -> str | io.StringIO | None:
    if "file" in entry.attrib:
        return file_of(entry)
    inline = entry.findtext("{*}content")
    return None if inline is None else io.StringIO(inline.lstrip())
