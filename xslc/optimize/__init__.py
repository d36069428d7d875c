"""The optimizer. Each file is one optimization, and none changes a result."""

from __future__ import annotations

from xslc.ir.inference import Rewrite
from xslc.ir.program import Program

REWRITES: dict[type, list[Rewrite]] = {}


def before_inference(program: Program, initial_parameters: bool) -> None:
    pass
