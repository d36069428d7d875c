"""How `xslc proc` finds and parses what it reads."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from xslc.cli.reporting import say
from xslc.migration.running import LibxsltResources
from xslc_runtime.input.catalogs import Catalogs
from xslc_runtime.input.parsing import parse_xml
from xslc_runtime.interface import lazy
from xslc_runtime.model.errors import display_path
from xslc_runtime.model.uris import location_to_uri, unescape, uri_to_path

if TYPE_CHECKING:
    from xslc.cli.proc_options import Arguments
    from xslc_runtime.input.entities import EntityLoader


class Finder:
    """The resolver for --path and --load-trace."""

    def __init__(self, folders: Sequence[str], catalogs: Sequence[str], traces: bool) -> None:
        self._folders = folders
        self._catalogs = catalogs
        self._traces = traces
        self.is_needed = bool(folders) or traces

    def __call__(self, uri: str) -> str | None:
        found = self._in_folders(uri)
        if self._traces:
            say(f'Loaded URL="{found or display_path(uri)}"')
        return found

    def find(self, name: str) -> str:
        """Where a file named on the command line is."""
        return self._in_folders(location_to_uri(name)) or name

    def _in_folders(self, uri: str) -> str | None:
        if not self._folders or os.path.exists(uri_to_path(uri) or ""):
            return None
        if Catalogs(self._catalogs).locate(uri):
            return None
        name = os.fsdecode(unescape(uri.rpartition("/")[2]))
        paths = (
            os.path.join(uri_to_path(location_to_uri(folder)) or folder, name) for folder in self._folders
        )
        return next(filter(os.path.isfile, paths), None)


class ProcResources(LibxsltResources):
    """As in xsltproc, the options for parsing hold for document() too."""

    _dtd = "defaults"
    _xinclude = False

    def follow(self, arguments: Arguments) -> None:
        self._dtd = (
            "internal" if "novalid" in arguments else "entities" if "nodtdattr" in arguments else "defaults"
        )
        self._xinclude = "xinclude" in arguments
        self.reads_in_chunks &= not self._xinclude

    def parse_document(self, content: bytes | str, uri: str | None, loader: EntityLoader) -> Any:
        root = parse_xml(content, uri, loader, dtd=self._dtd)
        if self._xinclude:
            root = lazy.xinclude.expand_includes(root, uri, self.fetcher(), self._dtd, as_libxml2=True)
        return root


def names_stylesheet(root: Any) -> bool:
    """Whether the first file is not a stylesheet, and so must name one with xml-stylesheet."""
    xslt = "{http://www.w3.org/1999/XSL/Transform}"
    return not root.tag.startswith(xslt) and root.get(xslt + "version") is None
