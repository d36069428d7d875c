"""Streams a large source through a variant of the stylesheet, compiled as if its modes were streamable.

The variant has no side effects. So if it fails or warns, it is dropped and the ordinary run is made.
"""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING

from xslc_runtime import compiler_link
from xslc_runtime.input.inputs import CarriedFile, Source
from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.interface.invocation import guarded, invoke
from xslc_runtime.output.delivery import Delivery
from xslc_runtime.output.result import Result
from xslc_runtime.streaming.opening import open_source
from xslc_runtime.streaming.starting import streamed_accumulators

if TYPE_CHECKING:
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.run import Run

_VARIANT = "__streamed_variant__"
# XML that has no DTD, and is neither compressed nor in a wide encoding.
_PLAIN_START = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s|<\?.*?\?>|<!--.*?-->)*+<[A-Za-z_\x80-\xff]", re.DOTALL)
_LONGEST_PROLOG = 1 << 16


def streamed_variant_for(
    linkage: Linkage, source: object, params: Mapping[str, object] | None, max_size: int | None
) -> Linkage | None:
    """The variant, if there is one and this source and these parameters suit it."""
    if isinstance(source, Source):
        if source.format != "xml" or source.xinclude or source.encoding or source.base_uri is not None:
            return None
        source = source.content
    if isinstance(source, CarriedFile) or not isinstance(source, str | os.PathLike):
        return None
    try:
        if any(not isinstance(value, str | int | float) for value in (params or {}).values()):
            return None
        with open(source, "rb") as file:
            is_too_large = max_size is not None and os.fstat(file.fileno()).st_size > max_size
            if is_too_large or not _PLAIN_START.match(file.read(_LONGEST_PROLOG)):
                return None
        return _streamed_variant(linkage)
    except Exception:
        return None


def _streamed_variant(linkage: Linkage) -> Linkage | None:
    namespace = {} if linkage.module is None else linkage.module[1]
    if _VARIANT not in namespace:
        variant, recipe = None, namespace.get("RECIPE")
        if recipe and not recipe["volatile"] and not recipe["options"].get("instrument"):
            recipe = {**recipe, "options": {**recipe["options"], "streaming": "automatic"}}
            variant = compiler_link.rebuild(recipe, namespace["PACKED"], linkage.base_uri).linkage
        namespace[_VARIANT] = variant if variant and variant.streams else None
    found: Linkage | None = namespace[_VARIANT]
    return found


def streamed_result(run: Run, mode_name: str | None) -> Result | None:
    """The result of a variant's run, or None if it has to be made in memory."""

    if streamed_accumulators(run.linkage, mode_name) is None:
        return None
    warnings: list[str] = []
    run.on_warning = warnings.append
    source, run.unread_source = run.unread_source, None
    try:
        delivery, parameters = Delivery(run), run.linkage.package.outputs.get("") or {}
        out = delivery.receiver(parameters, run.base_output_uri)
        with ExitStack() as closing:
            document = open_source(run, source, (), closing)
            invoke(run, out, selection=(document,), initial_mode=mode_name)
            # A fault in what the stylesheet did not need is an error all the same.
            document.skip()
        principal = guarded(run, delivery.finish, out, parameters)
    except Exception:
        return None
    finally:
        run.close()
    if warnings:
        return None
    return Result(principal.value, principal.parameters, run.base_output_uri, resources_of(run).access)
