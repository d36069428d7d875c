"""Collects static errors, so that one compilation reports them all."""

from __future__ import annotations

from collections.abc import Iterable

from xslc.ir.base import Location
from xslc.ir.program import Program
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unsupported import explain_4_0
from xslc.xpath.cursor import nearest
from xslc_runtime.model.errors import StaticError, XSLTError, display_path


def did_you_mean(name: str, known: Iterable[str], prefix: str = "") -> str | None:
    near = None if name in (known := set(known)) else nearest(name, known)
    return near and f"did you mean {prefix}{'Q' * near.startswith('{')}{near}?"


def announce(program: Program, location: Location, message: str) -> None:
    """Add a warning that every compilation gives, and not only `xslc check`."""
    program.warnings.append((location, message))
    name = display_path(location.uri).replace("\\", "/").rpartition("/")[2] if location.uri else "stylesheet"
    program.compile_warnings.append(f"{name}:{location.line}: {message}")


class Diagnostics:
    """The static errors so far, and in `tolerated` the warnings that stand for errors."""

    def __init__(self) -> None:
        # A module that is read twice has its errors once.
        self._errors: dict[tuple[str, str, str | None, int | None], StaticError] = {}
        self.tolerated: list[tuple[Location, str]] = []
        # False once a principal module has a later version: such a stylesheet never ran on libxslt.
        self.is_version_1 = True
        # What is ignored though it may change the result. Whoever compiles the stylesheet is told.
        self.ignored: list[tuple[Location, str]] = []
        # True once an element has been met that is in forwards compatibility mode.
        self.is_later_version = False

    def report(self, code: str, message: str, location: Location, hint: str | None = None) -> None:
        error = StaticError(code, message)
        error.hint = hint
        self.add(error, location)

    def report_or_tolerate(self, code: str, message: str, node: Node, hint: str | None = None) -> None:
        """Report an error that libxslt lets pass. In a version="1.0" stylesheet it is only a warning."""
        if self.is_version_1 and node.static.compatible:
            warning = f"{message} ({code} in later versions of XSLT)"
            self.tolerated.append((node.location, f"{warning}; {hint}" if hint else warning))
        else:
            self.report(code, message, node.location, hint)

    def add_or_ignore(self, error: XSLTError, node: Node) -> None:
        """Report a faulty attribute as an error, or under libxslt compatibility as a warning."""
        if node.static.compatible and node.static.package.libxslt and self.is_version_1:
            self.ignored.append((node.location, f"{error.message}; this is ignored ({error.code})"))
        else:
            self.add(error, node.location)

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
            for error in self._errors.values():
                explain_4_0(error, self.is_later_version)
            first, *others = self._errors.values()
            first._others = tuple(others)
            raise first
