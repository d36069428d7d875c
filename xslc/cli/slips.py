"""Guards against two slips on a command line: swapped arguments, and output that replaces an input."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.uris import resolve_uri, uri_to_path
from xslc_runtime.output.protected_files import protect

if TYPE_CHECKING:
    from xslc_runtime.rules.linkage import Linkage


@contextmanager
def suggesting_order(stylesheet: str, sources: Sequence[str]) -> Iterator[None]:
    """Add a hint to an error in compiling, if the stylesheet and a source seem to be swapped."""
    try:
        yield
    except XSLTError as error:
        meant = [name for name in (stylesheet, *sources) if name.lower().endswith((".xsl", ".xslt"))]
        if meant and meant[0] != stylesheet:
            error.hint = f"the stylesheet comes first, as in: {meant[0]} {stylesheet}"
        raise


def protect_stylesheet(linkage: Linkage, *others: str) -> None:
    """Keep the command from writing over the stylesheet's modules, the files they carry, and `others`."""
    locations = (*linkage.modules, *(linkage.carried or ()))
    paths = [uri_to_path(resolve_uri(location, linkage.base_uri)) for location in locations]
    protect(filter(None, [*paths, *others]))
