"""The one place where the runtime reaches the compiler, which is loaded only when something needs it."""

from __future__ import annotations

from typing import Any


def dynamic() -> Any:
    """The module xslc.dynamic, which compiles expressions and stylesheets while a run is under way."""
    import xslc.dynamic

    return xslc.dynamic


def upgrading() -> Any:
    """The module xslc.build.upgrading, which compiles anew what another version of xslc made."""
    import xslc.build.upgrading

    return xslc.build.upgrading
