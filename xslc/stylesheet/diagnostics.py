"""Collects static errors, so that one compilation reports them all."""

from __future__ import annotations

from collections.abc import Iterable

from xslc.ir.base import Location
from xslc.stylesheet.tree import Node
from xslc.xpath.cursor import nearest
from xslc_runtime.model.errors import StaticError, XSLTError


def did_you_mean(name: str, known: Iterable[str], prefix: str = "") -> str | None:
    near = None if name in (known := set(known)) else nearest(name, known)
    return near and f"did you mean {prefix}{'Q' * near.startswith('{')}{near}?"


class Diagnostics:
    def __init__(self) -> None:
        # A module that is read twice has its errors once.
        self._errors: dict[tuple[str, str, str | None, int | None], StaticError] = {}
        self.tolerated: list[tuple[Location, str]] = []
        # False once a principal module has a later version: such a stylesheet never ran on libxslt.
        self.is_old = True

    def report(self, code: str, message: str, location: Location, hint: str | None = None) -> None:
        error = StaticError(code, message)
        error.hint = hint
        self.add(error, location)

    def report_unless_old(self, code: str, message: str, node: Node, hint: str | None = None) -> None:
        """A fault that libxslt lets pass, which in a version="1.0" stylesheet is only a warning."""
        if self.is_old and node.static.compatible:
            warning = f"{message} ({code} in later versions of XSLT)"
            self.tolerated.append((node.location, f"{warning}; {hint}" if hint else warning))
        else:
            self.report(code, message, node.location, hint)

    def add(self, error: XSLTError, location: Location) -> None:
        """Keep an error that something else raised; `location` is used if it has no place of its own."""
        if not isinstance(error, StaticError):
            error = StaticError(error.code, error.message)
        for each in error.errors:
            if each.uri is None and each.line is None:
                each.uri, each.line = location.uri, location.line
            self._errors.setdefault((each.code, each.message, each.uri, each.line), each)
        error._others = ()

    def raise_any(self) -> None:
        if self._errors:
            first, *others = self._errors.values()
            first._others = tuple(others)
            raise first
