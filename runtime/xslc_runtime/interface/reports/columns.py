"""$err:column-number. The parser tells no columns, so it is found in the text that the module carries."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.interface.reports.excerpts import column_after_tag
from xslc_runtime.model.uris import resolve_uri

if TYPE_CHECKING:
    from xslc_runtime.model.errors import XSLTError
    from xslc_runtime.rules.run import Run


def carried_file(uri: str | None, run: Run) -> bytes | None:
    """The content of a file of the stylesheet. One that was given as bytes has no URI."""
    files = run.linkage.carried or {}
    for location in files:
        if resolve_uri(location, run.linkage.base_uri) == uri or not (location or uri):
            return files[location]
    return None


def error_column(error: XSLTError, run: Run) -> int | None:
    """As in Saxon, the column that follows the start tag of the instruction that failed."""
    if error.tag_column is not None:
        return error.tag_column
    content = carried_file(error.uri, run)
    return column_after_tag(content, error.line, error.expression) if content and error.line else None
