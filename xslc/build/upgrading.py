"""Compiles anew, from the copy that it carries, a module or pickle that this runtime does not link."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from xslc.build.cache import compile_through
from xslc.build.recipes import from_literal
from xslc.build.store import CacheFolder
from xslc.options import Options
from xslc_runtime import compiler_link, formats
from xslc_runtime.input.access import Access
from xslc_runtime.input.inputs import Source
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.interface.images import link, publish
from xslc_runtime.interface.packing import PackedFiles
from xslc_runtime.model.errors import DynamicError, StaticError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.uris import canonical_uri, resolve_uri, uri_to_path

if TYPE_CHECKING:
    from xslc_runtime.interface.stylesheet import Stylesheet


# While coverage is measured: the files that stored modules carry, by the path at which each counts as lying.
carried_files: dict[str, bytes] = {}


def upgrade_module(namespace: dict[str, Any]) -> None:
    """Fill the globals of a stored module from a new compilation, and warn if its format is another."""
    recipe, number = namespace["RECIPE"], namespace["FORMAT"]
    file = namespace.get("__file__") or "a module"
    unknown = recipe["options"].keys() - vars(Options()).keys()
    if unknown and number > formats.CURRENT:
        needed = f"xslc {recipe['xslc']}, for the option {min(unknown)}"
        raise StaticError("XSLC0001", f"{file} needs {needed}; install it, or compile the stylesheet again")
    base_uri = formats.base_uri(namespace, recipe["stylesheet"])
    publish(rebuild(recipe, namespace["PACKED"], base_uri), namespace)
    if number == formats.CURRENT:
        return
    caution = "; its static expressions see today's environment" if recipe["volatile"] else ""
    warnings.warn(
        f"{file} has format {number} and this xslc links format {formats.CURRENT}, so it was recompiled"
        f" from its copy of the stylesheet{caution}. Run xslc compile or xslc build to bring it up to date.",
        stacklevel=3,
    )


def rebuild(
    recipe: Mapping[str, Any],
    packed: Mapping[str, str | bytes],
    base_uri: str | None,
    instrument: str | None = None,
) -> Stylesheet:
    """Compile a stylesheet again from its recipe and the packed copies of its files."""
    principal, options, reader = request_of(recipe, packed, base_uri)
    options = replace(options, instrument=instrument)
    (code, given), _ = compile_through(CacheFolder(), principal, options, reader)
    # It goes on carrying the documents that only a run reads.
    return link((code, {**given, "PACKED": packed, "RECIPE": recipe}))


def request_of(
    recipe: Mapping[str, Any], packed: Mapping[str, str | bytes], base_uri: str | None
) -> tuple[Source, Options, StylesheetReader]:
    files = PackedFiles(packed)
    located = {canonical_uri(resolve_uri(each, base_uri)): each for each in (*recipe["absent"], *files)}

    if formats.instrument:
        paths = {uri_to_path(uri): location for uri, location in located.items() if location in files}
        carried_files.update({os.path.realpath(path): files[each] for path, each in paths.items() if path})

    def from_copy(uri: str) -> bytes | None:
        location = located.get(canonical_uri(uri))
        if location is not None and location not in files:
            raise DynamicError("FODC0002", f"{location} was not there when the stylesheet was compiled")
        return None if location is None else files[location]

    # If the first compilation saw no environment, this one must see none either.
    access = Access(entities=True, environment=bool(recipe["volatile"]), max_size=None)
    reader = StylesheetReader(access, from_copy)
    known = vars(Options())
    options = Options(
        static_params={name: _value(text, reader) for name, text in recipe["static_params"].items()},
        packages=[
            each if isinstance(each, bytes) else resolve_uri(each, base_uri)
            for each in recipe["packages"]
            if isinstance(each, bytes) or each in files
        ],
        # An option that is no longer known has been retired.
        **{name: from_literal(value) for name, value in recipe["options"].items() if name in known},
    )
    principal = Source(files[recipe["stylesheet"]], base_uri=base_uri, xinclude=recipe["xinclude"])
    return principal, options, reader


def _value(expression: str, reader: StylesheetReader) -> Seq:
    from xslc.ir.library import PREFIXES

    namespaces = {**PREFIXES, "xs": "http://www.w3.org/2001/XMLSchema"}
    evaluate = compiler_link.compile_xpath(expression, namespaces=namespaces)
    return evaluate(compiler_link.expression_run(reader.resources, None), None, {})
