"""A compiled stylesheet as plain data, which is what the cache stores and what a pickle holds."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from functools import cache
from types import CodeType
from typing import TYPE_CHECKING, Any

from xslc_runtime import formats

if TYPE_CHECKING:
    from xslc_runtime.interface.stylesheet import Stylesheet
    from xslc_runtime.rules.linkage import Linkage

# A module's code, and the globals that it expects to be given. `marshal` can write both.
Image = tuple[CodeType, dict[str, Any]]
# The global that lists the documents which a stored module would carry, and so a pickle does.
NAMED_DOCUMENTS = "__named_documents__"
# In a module whose functions are generated as they are first called: what generates the rest, and gives
# the whole module's image.
COMPLETION = "__completion__"


def complete(linkage: Linkage) -> Image | None:
    """Generate the functions that are still missing, if any, and give the module's code and globals."""
    finish = linkage.module and linkage.module[1].get(COMPLETION)
    return finish() if finish else linkage.module


def make_image(
    code: CodeType,
    line_table: str,
    files: Mapping[str, str | bytes],
    recipe: Mapping[str, object] | None,
    base_uri: str | None,
) -> Image:
    return code, {"LINE_TABLE": line_table, "PACKED": files, "RECIPE": recipe, formats.URI_NAME: base_uri}


def link(image: Image) -> Stylesheet:
    """Run a module's code in fresh globals, and take its stylesheet."""
    code, given = image
    namespace = dict(given)
    exec(code, namespace)
    stylesheet: Stylesheet = namespace["STYLESHEET"]
    return stylesheet


def publish(stylesheet: Stylesheet, namespace: dict[str, object]) -> None:
    """Give a Python module the names that a generated one offers."""
    linkage = stylesheet.linkage
    name, *methods = formats.exports(linkage.outline is not None)
    offered = linkage.module[1][name] if linkage.module and linkage.outline is not None else stylesheet
    namespace.update({method: getattr(offered, method) for method in methods})
    namespace.update({"STYLESHEET": stylesheet, name: offered, "__all__": [name, *methods]})


@cache
def interpreter() -> tuple[str, int]:
    """Names the Python and the format for which bytecode is made. It runs only where both are the same."""
    return sys.implementation.cache_tag, formats.CURRENT
