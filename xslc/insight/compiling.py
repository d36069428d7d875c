"""Compiles a stylesheet with instrumentation, so that it reports its calls to an active Trace or Profile."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from xslc.build.cache import compile_cached
from xslc.build.upgrading import rebuild
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.interface.arguments import Input
from xslc_runtime.interface.stylesheet import Stylesheet


def compile_watched(
    stylesheet: Input, options: Options, reader: StylesheetReader, cache: bool = True
) -> Stylesheet:
    compiled = compile_cached(stylesheet, replace(options, instrument="calls"), reader, cache)
    return compiled.with_defaults(reader.access, reader.resolver, reader.catalogs)


def recompile_watched(stylesheet: Stylesheet) -> Stylesheet:
    """Compile a stylesheet again with instrumentation, from the copy that its module carries.

    The result has no defaults for access or resolver.
    """
    module = module_of(stylesheet)
    return rebuild(module["RECIPE"], module["PACKED"], stylesheet.linkage.base_uri, instrument="calls")


def module_of(stylesheet: Stylesheet) -> dict[str, Any]:
    """The globals of the stylesheet's generated module."""
    assert stylesheet.linkage.default_mode is not None
    return stylesheet.linkage.default_mode.dispatch.__globals__
