"""Reads stylesheet modules for the compiler, and keeps a record of all that it read."""

from __future__ import annotations

import os
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc_runtime.input.access import DEFAULT, Access, FilePath
from xslc_runtime.input.fetching import Fetched, Fetcher, Resolver
from xslc_runtime.input.inputs import Source, as_bytes, content_of, refuse_markup
from xslc_runtime.input.journal import Journal
from xslc_runtime.input.parsing import parse_xml
from xslc_runtime.input.run_resources import Resources
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.uris import location_to_uri, relative_uri, resolve_uri, scheme_of

if TYPE_CHECKING:
    from xslc_runtime.input.run_resources import Resources


class StylesheetReader:
    """A stylesheet is trusted to import any local module, and to use any local entity.

    That does not hold for one that a run makes or names (fn:transform). Pass that run's resources as
    `within`, and only what the run may read is read.
    """

    def __init__(
        self,
        access: Access | None = None,
        resolver: Resolver | None = None,
        catalogs: Sequence[FilePath] = (),
        within: Resources | None = None,
    ) -> None:
        self.access = access or DEFAULT
        self.resolver = resolver
        self.catalogs = tuple(catalogs)
        # Each module, entity, document and text, by the URI asked for; "" for a principal module without.
        self.files: dict[str, bytes] = {}
        # Those among them that were read as stylesheet modules.
        self.modules: set[str] = set()
        # Those in which XInclude was expanded.
        self.expanded: set[str | None] = set()
        self.journal = Journal()
        # The URI asked for and the one found, where they differ.
        self._moved: list[tuple[str, str]] = []
        self._resources = within
        self._trusted = within is None
        if within is None:
            self._fetcher = self.new_fetcher()
            self._fetcher.record = self.files
            self._fetcher.journal = self.journal
        else:
            self._fetcher = within.fetcher()

    @property
    def is_trusted(self) -> bool:
        return self._trusted

    def new_fetcher(self) -> Fetcher:
        return Fetcher(self.access, self.resolver, self.catalogs)

    @property
    def resources(self) -> Resources:
        """For the documents and texts that static expressions read."""
        if self._resources is None:
            self._resources = Resources(self.access, self.resolver, self.catalogs, fetcher=self._fetcher)
        return self._resources

    def principal(self, stylesheet: Any) -> tuple[etree._Element, str | None]:
        """The root element and URI of a stylesheet in any accepted form. The element must not be changed."""
        source = stylesheet if isinstance(stylesheet, Source) else Source(stylesheet)
        content: bytes | str | etree._Element
        uri: str | None
        try:
            if isinstance(source.content, str | os.PathLike):
                refuse_markup(os.fspath(source.content), "stylesheet")
                fetched = self._fetcher.fetch(location_to_uri(source.content), self._trusted)
                content, uri = fetched.as_xml(), fetched.uri
            else:
                content, uri = content_of(source.content, "stylesheet", self.access.max_size)
            if source.base_uri is not None:
                uri = location_to_uri(source.base_uri)
            root = self._accept(content, uri, uri or "")
            if source.xinclude:
                from xslc_runtime.input.xinclude import expand_includes

                self.expanded.add(uri)
                root = expand_includes(root, uri, self._fetcher)
            return root, uri
        except XSLTError as error:
            raise _static(error) from error.__cause__

    def module(self, uri: str) -> etree._Element:
        """The root element of the document at an absolute URI. Any fragment identifier is left aside."""
        uri = uri.partition("#")[0]
        try:
            fetched = self._fetch_module(uri)
            if fetched.uri != uri:
                self._moved.append((uri, fetched.uri))
            return self._accept(fetched.as_xml(), fetched.uri, uri)
        except XSLTError as error:
            raise _static(error) from error.__cause__

    def _fetch_module(self, uri: str) -> Fetched:
        """A module that a catalog or the resolver finds elsewhere may have its own imports beside it."""
        try:
            return self._fetcher.fetch(uri, self._trusted)
        except XSLTError:
            for asked, found in reversed(self._moved):
                folder = resolve_uri("_", asked)[:-1]
                reference = uri[len(folder) :] if uri.startswith(folder) else relative_uri(uri, asked)
                if not scheme_of(reference):
                    with suppress(XSLTError):
                        return self._fetcher.fetch(resolve_uri(reference, found), self._trusted)
            raise

    def _accept(self, content: bytes | str | etree._Element, uri: str | None, key: str) -> etree._Element:
        # A package with no URI must not take the place of a principal module with none.
        if key or key not in self.files:
            self.files[key] = as_bytes(content)
        self.modules.add(key)
        if self._trusted and uri:
            self._fetcher.grant_folder_of(uri)
        if not isinstance(content, bytes | str):
            return content
        return parse_xml(
            content, uri, self._fetcher.load_trusted_entity if self._trusted else self._fetcher.load_entity
        )


def _static(error: XSLTError) -> StaticError:
    code = "XTSE0165" if error.code == "FODC0002" else error.code
    return StaticError(code, error.message, error.uri, error.line)
