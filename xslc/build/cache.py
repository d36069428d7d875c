"""Compiling through the cache, which every interface does with `compile_cached`. A hit loads no compiler."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING

from xslc.build import entries
from xslc.build.on_demand import is_whole, link_on_demand
from xslc.build.recipes import NotStorable
from xslc.build.store import CacheFolder, Store
from xslc.depth import needs_room
from xslc.options import DEFAULT_PHASE, Options
from xslc_runtime import formats
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.interface.arguments import Input
from xslc_runtime.interface.images import Image, publish

if TYPE_CHECKING:
    from xslc.compiler import Generated
    from xslc_runtime.interface.stylesheet import Stylesheet

MOST_IN_MEMORY = 32

# By store and key, least recently used first. Each step on it is atomic, so there is no lock that a
# fork could catch held; at worst, two threads compile the same thing.
_memory: dict[tuple[str, str], tuple[entries.Entry, Stylesheet]] = {}


def compile_cached(
    stylesheet: Input, options: Options, reader: StylesheetReader, cache: bool = True
) -> Stylesheet:
    """What `generate(stylesheet, options, reader).load()` gives. The reader is for this call alone.

    Every field of the options is in the key. If one is not plain data, the cache is passed by.
    """
    if cache:
        compiled = compile_through(CacheFolder(), stylesheet, options, reader, on_demand=True)[1]
    else:
        stylesheet, options = entries.rereadable(stylesheet, _with_coverage(options), reader)
        compiled = link_on_demand(*_compile(stylesheet, options, reader, on_demand=True), None, stylesheet)
    _warn(compiled)
    return compiled


def _warn(compiled: Stylesheet) -> None:
    """The compiler's warnings are kept in the module, so that they are also given when it is reused."""
    for note in compiled.linkage.compile_warnings:
        warnings.warn(note, stacklevel=4)


def compile_through(
    store: Store, stylesheet: Input, options: Options, reader: StylesheetReader, on_demand: bool = False
) -> tuple[Image, Stylesheet]:
    """With `on_demand`, the image may be only a part of the module; see xslc.build.on_demand."""
    stylesheet, options = entries.rereadable(stylesheet, _with_coverage(options), reader)
    try:
        key = entries.key_of(stylesheet, options, reader) if reader.is_trusted else None
    except NotStorable:
        key = None
    if key is not None:
        kept = _memory.get((store.path, key))
        if kept and (on_demand or is_whole(kept[0].image)) and kept[0].is_current(reader):
            return _keep(store, key, *kept)
        entry = entries.decode(store.read(key), key)
        if entry and (on_demand or is_whole(entry.image)) and entry.is_current(reader):
            save = partial(_save, store, key, entry.events)
            return _keep(store, key, entry, link_on_demand(entry.image, None, save, stylesheet))
    image, generated = _compile(stylesheet, options, reader, on_demand)
    if key is None or reader.journal.volatile:
        return image, link_on_demand(image, generated, None, stylesheet)
    entry = entries.Entry.of(reader.journal, image)
    save = partial(_save, store, key, entry.events)
    # Linking comes first, so that nothing is stored that cannot be loaded.
    compiled = _keep(store, key, entry, link_on_demand(image, generated, save, stylesheet))
    save(image)
    return compiled


def _save(store: Store, key: str, events: list[entries.Event], image: Image) -> None:
    store.write(key, entries.encode(entries.Entry(events, image), key))


def fill_module(module: ModuleType, stylesheet: str, store: Store) -> None:
    """For the import hook: make `module` offer a stylesheet, whose compiled form is kept in `store`."""
    options = Options(phase=DEFAULT_PHASE)
    (_, given), compiled = compile_through(store, stylesheet, options, StylesheetReader())
    _warn(compiled)
    # The code has globals of its own, so a reload does not disturb a run that is under way.
    publish(compiled, vars(module))
    module.__doc__ = given["__doc__"]


@needs_room
def _compile(
    stylesheet: Input, options: Options, reader: StylesheetReader, on_demand: bool
) -> tuple[Image, Generated | None]:
    """Compile to an image. If that is not complete, also return what generates the rest."""
    from xslc.compiler import generate

    generated = generate(stylesheet, options, reader, on_demand)
    if generated.has_postponed:
        return generated.first_part, generated
    image = generated.image
    generated.release()
    return image, None


def _with_coverage(options: Options) -> Options:
    """While coverage is measured, all that is compiled to be run is instrumented."""
    return (
        replace(options, instrument=options.instrument or formats.instrument)
        if formats.instrument
        else options
    )


def _keep(store: Store, key: str, entry: entries.Entry, sheet: Stylesheet) -> tuple[Image, Stylesheet]:
    _memory.pop((store.path, key), None)
    _memory[store.path, key] = entry, sheet
    for oldest in list(_memory)[:-MOST_IN_MEMORY]:
        _memory.pop(oldest, None)
    return entry.image, sheet
