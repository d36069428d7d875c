"""The compiler's stages recurse over a stylesheet. This gives them room, and an error where it runs out."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, wraps
from typing import ParamSpec, TypeVar

from xslc_runtime.host.room import end_trial, with_room
from xslc_runtime.model.errors import StaticError

Parameters = ParamSpec("Parameters")
Outcome = TypeVar("Outcome")


def needs_room(stage: Callable[Parameters, Outcome]) -> Callable[Parameters, Outcome]:
    """Marks a function by which the compiler is entered."""

    @wraps(stage)
    def call(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Outcome:
        end_trial()
        try:
            return with_room(partial(stage, *arguments, **keywords))
        except RecursionError:
            raise StaticError("XSLC0003", "this is nested too deeply to compile") from None

    return call
