"""The compiler's stages recurse over a stylesheet. This gives them room, and an error where it runs out."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from xslc_runtime.host.settings import host_settings
from xslc_runtime.model.errors import StaticError


@contextmanager
def room_to_compile() -> Iterator[None]:
    try:
        with host_settings:
            yield
    except RecursionError:
        raise StaticError("XSLC0003", "this is nested too deeply to compile") from None
