"""The `timeout` keyword of each way to run. What enforces it is loaded only when one is given."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])


def takes_timeout(method: Method) -> Method:
    """The method declares the keyword, for its readers, but is never given it."""

    @wraps(method)
    def call(self: Any, /, *arguments: Any, timeout: float | None = None, **options: Any) -> Any:
        if timeout is None:
            return method(self, *arguments, **options)
        from xslc_runtime.timeouts import within

        base_uri = self.linkage.base_uri if hasattr(self, "linkage") else None
        return within(timeout, lambda: method(self, *arguments, **options), base_uri)

    return cast(Method, call)
