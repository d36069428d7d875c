"""Keeps xmlschema from reading or changing the settings of the program that hosts xslc.

xmlschema and elementpath compute in the thread's decimal context, take their default collation from the
process's locale, and issue warnings. `warnings.catch_warnings` cannot silence them, since it changes the
filters of every thread. So their modules are given proxies for `warnings` and `locale`, which differ from the
real modules only within `isolated()`.
"""

from __future__ import annotations

import locale
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import (
    MAX_EMAX,
    MIN_EMIN,
    ROUND_HALF_EVEN,
    Context,
    DivisionByZero,
    InvalidOperation,
    Overflow,
    localcontext,
)
from types import ModuleType

import xmlschema

_is_isolated = ContextVar("is_isolated", default=False)
# Sums and products in an assertion are exact up to this many digits. A quotient needs some limit.
_DECIMALS = Context(
    200, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, 1, 0, [], [InvalidOperation, DivisionByZero, Overflow]
)


@contextmanager
def isolated() -> Iterator[None]:
    """Every call that has xmlschema build a schema or check a value goes within this."""
    token = _is_isolated.set(True)
    try:
        with localcontext(_DECIMALS):
            yield
    finally:
        _is_isolated.reset(token)


class _ModuleProxy:
    def __init__(self, module: ModuleType, **overrides: object) -> None:
        self._module = module
        self._overrides = overrides

    def __getattr__(self, name: str) -> object:
        if name in self._overrides and _is_isolated.get():
            return self._overrides[name]
        return getattr(self._module, name)


def _install_proxy(within: str, module: ModuleType, **overrides: object) -> None:
    """Put a proxy in the place of `module`, in the module or package that is named `within`."""
    proxy = _ModuleProxy(module, **overrides)
    for name, user in list(sys.modules.items()):
        if f"{name}.".startswith(f"{within}.") and vars(user).get(module.__name__) is module:
            setattr(user, module.__name__, proxy)


_install_proxy(xmlschema.__name__, warnings, warn=lambda *_, **__: None)
# In the C locale, the default collation is that of code points, as XSD requires.
_install_proxy("elementpath", locale, setlocale=lambda *_: "C")
