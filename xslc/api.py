"""`xslc.compile`: from what a user passes to what the compiler takes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from xslc.build.cache import compile_cached
from xslc.options import Options
from xslc_runtime.input.access import Access
from xslc_runtime.input.fetching import Resolver
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.interface import lazy
from xslc_runtime.interface.arguments import (
    Catalogs,
    Input,
    as_tuple,
    check_access,
    check_mapping,
    expanded_name,
)
from xslc_runtime.interface.stylesheet import Stylesheet
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.items import Seq

if TYPE_CHECKING:
    from xslc.compiler import Generated


def compile(
    stylesheet: Input,
    static_params: Mapping[str, object] | None = None,
    packages: Sequence[Input] = (),
    access: Access | None = None,
    resolver: Resolver | None = None,
    cache: bool = True,
    *,
    catalogs: Catalogs = (),
    streaming: str = "fallback",
    assertions: bool = True,
) -> Stylesheet:
    """Compile a stylesheet, given as a path, bytes, a file object, or an lxml or ElementTree tree.

    static_params:  values for parameters declared static="yes", by "local" or "{uri}local"
    packages:       the library packages that xsl:use-package may name, each given like the stylesheet
    access:         what may be read and written
    resolver:       takes a URI, and returns a path, bytes, a file object or a tree, or None to pass
    cache:          whether to reuse and keep the compiled form, in memory and on disk
    catalogs:       XML catalogs to consult before those of XML_CATALOG_FILES or the system
    streaming:      for what is declared streamable and is not: "fallback" warns and runs it in memory, and
                    "strict" raises XTSE3430
    assertions:     whether xsl:assert is evaluated

    `access`, `resolver` and `catalogs` also become the defaults for each transformation. Raises StaticError.
    """
    check_mapping("static_params", static_params, StaticError)
    check_access(access, resolver, StaticError)
    reader = StylesheetReader(access, resolver, as_tuple(catalogs))
    options = options_of(static_params or {}, packages, reader, streaming, assertions=assertions)
    compiled = compile_cached(stylesheet, options, reader, cache)
    return compiled.with_defaults(access, resolver, reader.catalogs)


def generate_module(
    stylesheet: Input,
    static_params: Mapping[str, object],
    packages: Sequence[Input],
    reader: StylesheetReader,
    streaming: str = "fallback",
    phase: str | None = None,
) -> Generated:
    from xslc.compiler import generate

    return generate(stylesheet, options_of(static_params, packages, reader, streaming, phase), reader)


def options_of(
    static_params: Mapping[str, object],
    packages: Sequence[Input],
    reader: StylesheetReader,
    streaming: str = "fallback",
    phase: str | None = None,
    assertions: bool = True,
) -> Options:
    if streaming not in ("fallback", "strict"):
        raise StaticError("XSLC0002", f'streaming must be "fallback" or "strict", not {streaming!r}')
    values = {expanded_name(name): _static_value(value, reader) for name, value in static_params.items()}
    return Options(
        static_params=values,
        packages=as_tuple(packages),
        streaming=streaming,
        phase=phase,
        assertions=bool(assertions),
    )


def _static_value(value: object, reader: StylesheetReader) -> Seq:
    return lazy.python_values.to_sequence(
        value() if callable(value) and hasattr(value, "evaluate_in") else value, reader.resources
    )
