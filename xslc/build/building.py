"""Brings stored modules up to date.

A module carries all that it was made from, so it is its own record: there is no state beside it, time
stamps play no part, and a fresh checkout is judged rightly.
"""

from __future__ import annotations

import ast
import os
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from typing import Any

from xslc.api import options_of
from xslc.build.bytecode import remove_bytecode
from xslc.build.recipes import NotStorable, settings
from xslc.build.targets import Target, build_error
from xslc.options import Options
from xslc.version import __version__
from xslc_runtime import formats
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.interface.packing import PackedFiles, has_valid_checksum
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.model.uris import location_to_uri, relative_uri, resolve_uri, uri_to_path
from xslc_runtime.output.writing import write_files


@dataclass
class Outcome:
    target: Target
    # Whether the module was missing, or not what its stylesheet compiles to.
    was_stale: bool = False
    # The files that it is made from.
    inputs: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    error: XSLTError | None = None


def build(
    targets: Sequence[Target],
    *,
    write: bool = True,
    force: bool = False,
    around: Callable[[Target], AbstractContextManager[object]] = nullcontext,
) -> Iterator[Outcome]:
    """Build each target. One failure does not stop the rest.

    `force` compiles even what looks current. `around` gives the context for the work on a target.
    """
    used: set[str] = set()
    failed = []
    for target in targets:
        try:
            with around(target):
                outcome = _build(target, write, force)
        except XSLTError as error:
            failed.append(Outcome(target, error=error))
        else:
            used.update(outcome.inputs)
            yield outcome
    for outcome in failed:
        # A file that another includes need not compile alone, unless it used to.
        target = outcome.target
        is_part = target.is_from_folder and os.path.abspath(target.stylesheet) in used
        if not is_part or _was_generated(target.module):
            yield outcome


def _build(target: Target, write: bool, force: bool) -> Outcome:
    reader = StylesheetReader(target.access, catalogs=target.catalogs)
    options = options_of(
        target.static_params, target.packages, reader, target.streaming, target.phase, target.assertions
    )
    stored = _stored_text(target.module)
    if stored and not force and (uris := _unchanged_inputs(stored, target, options, reader)):
        return Outcome(target, inputs=input_paths(uris, target.catalogs))
    from xslc.compiler import generate

    generated = generate(target.stylesheet, options, reader)
    _check_replaceable(target.module)
    is_stale = generated.source != stored
    if is_stale and write:
        write_module(target.module, generated.source)
    notes = [*(f"warning: {note}" for note in generated.program.compile_warnings), *generated.notes]
    return Outcome(target, is_stale, input_paths(generated.inputs, target.catalogs), notes)


def write_module(path: str, source: str) -> None:
    _check_replaceable(path)
    write_files([(path, source.encode())])
    remove_bytecode(path)


def _stored_text(path: str) -> str | None:
    try:
        with open(path, encoding="utf-8", errors="replace") as file:
            return file.read()
    except FileNotFoundError:
        return None
    except OSError as error:
        raise build_error(f"cannot read it: {error.strerror}", path) from None


def _was_generated(path: str) -> bool:
    mark = ", compiled by xslc. Edit the stylesheet, not this file."
    return os.path.isfile(path) and mark in (_stored_text(path) or "")[:2000]


def _check_replaceable(path: str) -> None:
    if os.path.isfile(path) and os.path.getsize(path) and not _was_generated(path):
        raise build_error("xslc did not write this file, and will not replace it; move it away", path)


def _unchanged_inputs(stored: str, target: Target, options: Options, reader: StylesheetReader) -> list[str]:
    """The URIs of a stored module's inputs if it is up to date, or else none. The module is not run."""
    if not has_valid_checksum(stored) or f"\nFORMAT = {formats.CURRENT}\n" not in stored:
        return []
    base = location_to_uri(target.stylesheet)
    fetcher = reader.new_fetcher()
    try:
        files, recipe = _record(stored)
        expected = {
            "xslc": __version__,
            "stylesheet": relative_uri(base, base),
            "packages": tuple(relative_uri(location_to_uri(each), base) for each in target.packages),
            "volatile": False,
            **settings(options),
        }
        if any(recipe.get(key) != value for key, value in expected.items()):
            return []
        found = {location: fetcher.fetch(resolve_uri(location, base), True) for location in files}
        if any(fetched.content != files[location] for location, fetched in found.items()):
            return []
    except (XSLTError, NotStorable, ValueError, SyntaxError, zlib.error):
        return []
    for location in recipe["absent"]:
        try:
            fetcher.fetch(resolve_uri(location, base), True)
        except XSLTError:
            continue
        return []
    return [fetched.uri for fetched in found.values()]


def _record(stored: str) -> tuple[PackedFiles, dict[str, Any]]:
    text = stored.partition("\nPACKED = ")[2].partition("\nif not formats.links")[0]
    packed, _, recipe = text.partition("\nRECIPE = ")
    return PackedFiles(ast.literal_eval(packed)), ast.literal_eval(recipe)


def input_paths(uris: Iterable[str], catalogs: Iterable[str]) -> list[str]:
    paths = [*map(uri_to_path, uris), *map(os.path.abspath, catalogs)]
    return [path for path in dict.fromkeys(paths) if path]
