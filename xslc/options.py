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
