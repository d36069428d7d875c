"""Compiles what `xslc.Schematron` is given, through the cache."""

from __future__ import annotations

from xslc.build.cache import compile_cached
from xslc.options import DEFAULT_PHASE, Options
from xslc_runtime.input.access import Access
from xslc_runtime.input.fetching import Resolver
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.interface.arguments import Catalogs, Input, as_tuple, check_access, wrong_argument
from xslc_runtime.interface.stylesheet import Stylesheet
from xslc_runtime.model.errors import StaticError


def compile_rules(
    rules: Input,
    phase: str | None,
    access: Access | None,
    resolver: Resolver | None,
    catalogs: Catalogs,
    cache: bool,
) -> Stylesheet:
    if not isinstance(phase, str | None):
        raise wrong_argument("phase", "the id of a phase", phase, StaticError)
    check_access(access, resolver, StaticError)
    reader = StylesheetReader(access, resolver, as_tuple(catalogs))
    return compile_cached(rules, Options(phase=phase or DEFAULT_PHASE), reader, cache)
