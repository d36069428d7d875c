"""The register of rewrites, which inference applies to each node as soon as it is typed."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from xslc.ir.inference import Rewrite

REWRITES: dict[type, list[Rewrite]] = {}
Declared = TypeVar("Declared", bound=Rewrite)


def rewrites(*kinds: type) -> Callable[[Declared], Declared]:
    def register(rewrite: Declared) -> Declared:
        for kind in kinds:
            REWRITES.setdefault(kind, []).append(rewrite)
        return rewrite

    return register
