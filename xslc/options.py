"""The choices that decide what a stylesheet compiles to."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

# The phase that a Schematron schema names as its default.
DEFAULT_PHASE = "#DEFAULT"


def passes_disabled_by_environment() -> tuple[str, ...]:
    return tuple(os.environ.get("XSLC_DISABLE_PASSES", "").replace(",", " ").split())


def _is_set(name: str) -> bool:
    return os.environ.get(name, "0") not in ("", "0")


def verifies_ir() -> bool:
    return _is_set("XSLC_VERIFY_IR")


@dataclass(frozen=True)
class Options:
    # Sequences of items, by "local" or "{uri}local".
    static_params: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    # Library packages, each in any form that a stylesheet may have.
    packages: Sequence[Any] = ()
    # False switches off all passes, and `disabled_passes` some; see xslc.pipeline.
    optimize: bool = True
    disabled_passes: tuple[str, ...] = field(default_factory=passes_disabled_by_environment)
    # Whether the module asserts, as it runs, each type, cardinality and order that the compiler inferred.
    checked: bool = field(default_factory=lambda: _is_set("XSLC_CHECKED"))
    # Whether a caller may pass parameters to an initial template or mode. Without that, the compiler
    # sees every value that a template parameter can have, and infers its type.
    initial_parameters: bool = False
    assertions: bool = True
    # Whether a version="1.0" stylesheet behaves as under libxslt; see model.compatibility. It is then
    # serialized as by xsltproc, and an unknown name in it is an error only where it is evaluated.
    libxslt: bool = False
    # The expanded names of the extension elements that the caller implements in Python.
    extension_elements: tuple[str, ...] = ()
    # What becomes of a construct that is declared streamable and is not: "fallback" runs it in memory, and
    # "strict" reports XTSE3430. "automatic" is for the variant that streams large sources.
    streaming: str = "fallback"
    # Whether to allow for typed sources even if nothing in the stylesheet speaks of types.
    schema_aware: bool = False
    # "calls" for a module that reports to a Watcher, "lines" for one that coverage.py can measure.
    # Either is compiled without the passes that merge or drop instructions.
    instrument: str | None = None
    # The phase to compile, or DEFAULT_PHASE, if a Schematron schema is given. With None, one is refused.
    phase: str | None = None
