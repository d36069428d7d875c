"""The choices that decide what a stylesheet compiles to."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Options:
    # Sequences of items, by "local" or "{uri}local".
    static_params: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    # Library packages, each in any form that a stylesheet may have.
    packages: Sequence[Any] = ()
    optimize: bool = True
    # Whether a caller may pass parameters to an initial template or mode. Without that, the compiler
    # sees every value that a template parameter can have, and infers its type.
    initial_parameters: bool = False
    assertions: bool = True
    # Whether a version="1.0" stylesheet behaves as under libxslt; see model.compatibility. It is then
    # serialized as by xsltproc, and an unknown name in it is an error only where it is evaluated.
    libxslt: bool = False
    # What becomes of a construct that is declared streamable and is not: "fallback" runs it in memory, and
    # "strict" reports XTSE3430. "unasked" is for the twin that streams large sources; see streaming.unasked.
    streaming: str = "fallback"
    # Whether to allow for typed sources even if nothing in the stylesheet speaks of types.
    schema_aware: bool = False
    # "calls" for a module that reports to a Watcher, "lines" for one that coverage.py can measure.
    # Either is compiled without the optimizer.
    instrument: str | None = None
