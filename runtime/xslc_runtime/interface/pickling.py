"""How a stylesheet is pickled. The pickle carries all that a stored module would, so it needs no files."""

from __future__ import annotations

import marshal
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING

from xslc_runtime import compiler_link, formats
from xslc_runtime.input.parsing import parse_xml
from xslc_runtime.interface.images import NAMED_DOCUMENTS, complete, interpreter, link, make_image
from xslc_runtime.interface.packing import LARGEST_CARRIED
from xslc_runtime.interface.stylesheet import Stylesheet
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.uris import location_to_uri, relative_uri, resolve_uri, uri_to_path

if TYPE_CHECKING:
    from xslc_runtime.input.access import FilePath
    from xslc_runtime.input.fetching import Fetcher
    from xslc_runtime.rules.linkage import Linkage


def reduce_stylesheet(stylesheet: Stylesheet, fetcher: Fetcher) -> tuple[object, ...]:
    """What `Stylesheet.__reduce__` returns. `fetcher` reads the documents that the stylesheet names."""
    linkage = stylesheet.linkage
    module = complete(linkage)
    if module is None:
        raise TypeError("cannot pickle a stylesheet that no generated module made")
    code, namespace = module
    files = dict(namespace["PACKED"])
    for location in namespace.get(NAMED_DOCUMENTS, ()):
        for uri, content in _read_document(resolve_uri(location, linkage.base_uri), fetcher).items():
            files.setdefault(relative_uri(uri, linkage.base_uri), content)
    _, given = make_image(code, namespace["LINE_TABLE"], files, namespace.get("RECIPE"), linkage.base_uri)
    state = {
        name: value for name, value in vars(stylesheet).items() if name not in ("linkage", "_needs_room")
    }
    # The receiver may have another current folder.
    state["_catalogs"] = tuple(map(location_to_uri, stylesheet._catalogs))
    # Version 2 of marshal is one that every Python reads, and it writes equal data alike.
    return restore_stylesheet, (interpreter(), marshal.dumps(code), marshal.dumps(given, 2)), state


def _read_document(uri: str, fetcher: Fetcher) -> dict[str, bytes]:
    """A document with its DTD and entities, by URI, as far as they can be read and carried."""
    files: dict[str, bytes] = {}
    fetcher.record = files
    with suppress(XSLTError):
        fetched = fetcher.fetch(uri)
        if len(fetched.content) > LARGEST_CARRIED:
            return {}
        if b"<!DOCTYPE" in fetched.content:
            parse_xml(fetched.content, fetched.uri, fetcher.load_entity)
    return files


def catalogs_at_hand(catalogs: Sequence[FilePath]) -> Iterator[FilePath]:
    """The catalogs that exist here. An unpickled stylesheet warns of the others, and does without."""
    for catalog in catalogs:
        path = uri_to_path(location_to_uri(catalog))
        if path is None or os.path.exists(path):
            yield catalog
        else:
            warnings.warn(
                f"the pickled stylesheet goes without its catalog {path}, which is not here", stacklevel=4
            )


# Stored pickles name this function, so it stays.
def restore_stylesheet(made_for: tuple[str, int], code: bytes, data: bytes) -> Stylesheet:
    return Stylesheet(_restore_linkage(made_for, code, data))


# A worker gets one stylesheet many times.
@lru_cache(maxsize=8)
def _restore_linkage(made_for: tuple[str, int], code: bytes, data: bytes) -> Linkage:
    given = marshal.loads(data)
    if made_for == interpreter():
        return link((marshal.loads(code), given)).linkage
    if given["RECIPE"] is None:
        raise StaticError(
            "XSLC0002",
            "this stylesheet was pickled for another version of Python or xslc, without all of its packages"
            " and static parameters; compile it again",
        )
    return compiler_link.rebuild(given["RECIPE"], given["PACKED"], given[formats.URI_NAME]).linkage
