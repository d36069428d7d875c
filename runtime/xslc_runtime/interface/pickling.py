"""How stylesheets and errors cross to another process. Nothing here needs the stylesheet's files."""

from __future__ import annotations

import marshal
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from xslc_runtime import formats
from xslc_runtime.interface.images import NAMED, interpreter, link, make_image
from xslc_runtime.interface.packing import LARGEST_CARRIED
from xslc_runtime.interface.stylesheet import Stylesheet
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.uris import resolve_uri

if TYPE_CHECKING:
    from xslc_runtime.input.fetching import Fetcher
    from xslc_runtime.rules.linkage import Linkage


def reduce_stylesheet(stylesheet: Stylesheet, fetcher: Fetcher) -> tuple[Any, ...]:
    """The fetcher reads the code lists that the stylesheet names, as a run of it would."""
    state = dict(vars(stylesheet))
    linkage = state.pop("linkage")
    documents = {}
    for location in linkage.module[1].get(NAMED, ()) if linkage.module else ():
        with suppress(XSLTError):
            fetched = fetcher.fetch(resolve_uri(location, linkage.base_uri))
            if len(fetched.content) <= LARGEST_CARRIED:
                documents[location] = fetched.content
    return restore_stylesheet, reduce_linkage(linkage, documents)[1], state


def restore_stylesheet(*arguments: Any) -> Stylesheet:
    return Stylesheet(restore_linkage(*arguments))


def reduce_linkage(linkage: Linkage, documents: Mapping[str, bytes] | None = None) -> tuple[Any, ...]:
    if linkage.module is None:
        raise TypeError("cannot pickle a stylesheet that no generated module made")
    code, namespace = linkage.module
    files = {**(documents or {}), **namespace["PACKED"]}
    _, given = make_image(code, namespace["LINE_TABLE"], files, namespace.get("RECIPE"), linkage.base_uri)
    # Version 2 of marshal is one that every Python reads, and it writes equal data alike.
    return restore_linkage, (interpreter(), marshal.dumps(code), marshal.dumps(given, 2))


# Stored pickles name the restoring functions, so they stay. A worker gets one stylesheet many times.
@lru_cache(maxsize=8)
def restore_linkage(made_for: tuple[Any, ...], code: bytes, data: bytes) -> Linkage:
    given = marshal.loads(data)
    if made_for == interpreter():
        return link((marshal.loads(code), given)).linkage
    if given["RECIPE"] is None:
        raise StaticError("XSLC0002", "this stylesheet was pickled for another version of Python or xslc")
    from xslc_runtime.compiler_link import upgrading

    linkage: Linkage = upgrading().rebuild(given["RECIPE"], given["PACKED"], given[formats.URI_NAME]).linkage
    return linkage
