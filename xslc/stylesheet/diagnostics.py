"""Collects static errors, so that one compilation reports them all."""

from __future__ import annotations

from xslc.ir.base import Location
from xslc_runtime.errors import StaticError, XSLTError


class Diagnostics:
    def __init__(self) -> None:
        # A module that is read twice has its errors once.
        self._errors: dict[tuple[str, str, str | None, int | None], StaticError] = {}

    def report(self, code: str, message: str, location: Location) -> None:
        self.add(StaticError(code, message), location)

    def add(self, error: XSLTError, location: Location) -> None:
        """Keep an error that something else raised; `location` is used if it has no place of its own."""
        if not isinstance(error, StaticError):
            error = StaticError(error.code, error.message)
        for each in error.errors:
            if each.uri is None and each.line is None:
                each.uri, each.line = location.uri, location.line
            self._errors.setdefault((each.code, each.message, each.uri, each.line), each)
        error.others = ()

    def raise_any(self) -> None:
        if self._errors:
            first, *others = self._errors.values()
            first.others = tuple(others)
            raise first
