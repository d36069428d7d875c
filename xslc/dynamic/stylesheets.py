"""Compiles the stylesheets that fn:transform names, and keeps the most recent.

One that is kept serves another run only if that run reads the same bytes for each of its files, so
neither an edit nor an access rule is passed over.
"""

from __future__ import annotations

import io
import warnings
from collections.abc import Hashable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from xslc.compiler import generate
from xslc.options import Options
from xslc.stylesheet.versions import parse_range, parse_version
from xslc_runtime.host.forking import fork_safe_lock
from xslc_runtime.input.inputs import Source
from xslc_runtime.input.run_resources import Resources, resources_of
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.errors import DynamicError, XSLTError
from xslc_runtime.model.values.atomic import QName
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.types import is_atomic

if TYPE_CHECKING:
    from xslc_runtime.rules.linkage import Linkage
    from xslc_runtime.rules.run import Run, Values

_MOST_KEPT = 32


class _Kept(NamedTuple):
    linkage: Linkage
    files: dict[str, bytes]


# Least recently used first.
_kept: dict[Hashable, _Kept] = {}
_lock = fork_safe_lock()


def compile_within(
    run: Run,
    text: str | None,
    uri: str | None,
    static_params: Values,
    *,
    initial_parameters: bool,
    assertions: bool,
    keep: bool,
    must_stream: bool,
) -> Linkage:
    """The stylesheet with this text and base URI, or with no text, the one at the URI."""
    resources = resources_of(run)
    packages = tuple(run.bases[location] for _, _, location in run.linkage.libraries)
    options = Options(static_params, packages, initial_parameters=initial_parameters, assertions=assertions)
    if must_stream:
        options = replace(options, streaming="strict")
    if not all(is_atomic(item) for value in static_params.values() for item in value):
        return _compile(resources, text, uri, options).linkage
    values = frozenset((name, *map(_identity, value)) for name, value in static_params.items())
    key = (text, uri, packages, values, initial_parameters, assertions, must_stream, resources.access)
    found = _kept.get(key)
    checked: dict[Hashable, Linkage] = run.memo.setdefault(compile_within, {})
    if found is None or (checked.get(key) is not found.linkage and not _is_current(found, resources)):
        found = _compile(resources, text, uri, options)
    if keep:
        _remember(checked, key, found.linkage)
        _remember(_kept, key, found)
    return found.linkage


def find_library(run: Run, name: str, versions: str) -> str:
    """The URI of the highest version in the range, among the packages that the stylesheet was given."""
    accepts = parse_range(versions)
    named = [
        (parse_version(version), place) for each, version, place in run.linkage.libraries if each == name
    ]
    best = max((each for each in named if accepts(each[0])), default=None)
    if best is None:
        raise DynamicError("FOXT0002", f"no package {name} of version {versions} was given to the compiler")
    return run.bases[best[1]]


def _remember(table: dict[Hashable, Any], key: Hashable, value: Any) -> None:
    with _lock:
        table.pop(key, None)
        table[key] = value
        if len(table) > _MOST_KEPT:
            del table[next(iter(table))]


def _identity(value: Any) -> tuple[Any, ...]:
    return type(value), to_string(value), value.uri if isinstance(value, QName) else None


def _is_current(kept: _Kept, resources: Resources) -> bool:
    fetcher = resources.fetcher()
    try:
        return all(fetcher.fetch(uri).content == content for uri, content in kept.files.items())
    except XSLTError:
        return False


def _compile(resources: Resources, text: str | None, uri: str | None, options: Options) -> _Kept:
    fetcher = resources.fetcher()
    # Resources of its own, so that what static expressions read is fetched, and so recorded.
    fresh = Resources(resources.access, resources.resolver, resources.catalogs, fetcher=fetcher)
    reader = StylesheetReader(resources.access, resources.resolver, resources.catalogs, within=fresh)
    outer, files = fetcher.record, dict[str, bytes]()
    fetcher.record = files
    try:
        generated = generate(
            (uri or "") if text is None else Source(io.StringIO(text), base_uri=uri), options, reader
        )
    finally:
        fetcher.record = outer
        if outer is not None:
            outer.update(files)
    for note in generated.program.compile_warnings:
        warnings.warn(note, stacklevel=2)
    return _Kept(generated.load().linkage, files)
