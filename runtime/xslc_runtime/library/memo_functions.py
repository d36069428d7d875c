"""Calls of an xsl:function whose results may be kept and used again, as with cache="yes"."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from xslc_runtime.host.calling import CALL_BY_ARITY
from xslc_runtime.model.items import Value
from xslc_runtime.rules.run import Run


def _identity(value: Value) -> object:
    """A dict key that is equal only for values that no function can tell apart."""
    kind = type(value)
    if kind is str or kind is int or value is None or hasattr(value, "tag") or hasattr(value, "arity"):
        return value
    if isinstance(value, Sequence) and not isinstance(value, str):
        return tuple([_identity(item) for item in value])
    return kind, repr(value) if isinstance(value, float) else str(value), getattr(value, "uri", None)


def memoized(run: Run, function: Callable[..., Value], arguments: tuple[Value, ...]) -> Value:
    key = (function, *[_identity(argument) for argument in arguments])
    if key not in run.memo:
        run.memo[key] = CALL_BY_ARITY[len(arguments) + 1](function, (run, *arguments))
    value: Value = run.memo[key]
    return value
