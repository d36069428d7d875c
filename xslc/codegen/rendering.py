"""Lays a module out as text, with the table that maps its lines back to the stylesheet."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

from xslc.codegen.code import constant, quoted
from xslc.codegen.marks import position
from xslc.codegen.module import Lines, Module
from xslc.codegen.wrapping import wrapped
from xslc.ir.base import Location
from xslc_runtime import formats
from xslc_runtime.interface.packing import pack_bytes, with_checksum

_PACKED_WIDTH = 96


class Page:
    """With `readable`, long lines are wrapped. A module that only Python will read is spared that."""

    def __init__(self, module: Module, readable: bool) -> None:
        self.module = module
        self.readable = readable
        self.lines: list[str] = []
        self._texts: dict[str | None, int] = {None: 0}
        self._rows: list[list[int]] = []
        self._marks: list[list[int]] = []
        self._last: Location | None = None
        self._component = 0

    def add(self, *lines: str, indent: str = "") -> None:
        for line in lines:
            self.lines += wrapped(indent, line) if self.readable else (indent + line,)

    def add_functions(self) -> None:
        for lines, description in self.module.functions:
            self.lines += ("", "")
            self._component, self._last = self._index(description), None
            self._block(lines, "")
        self._rows.append([len(self.lines) + 1, 0, 0, 0, 0, 0, 0])

    def _block(self, lines: Lines, indent: str) -> None:
        for line in lines:
            if type(line) is list:
                self._block(line or [("pass", None)], indent + "    ")
                continue
            text, place = line
            if place is not None and place is not self._last:
                self._last = place
                uri, expression = self._index(self.module.location(place.uri)), self._index(place.expression)
                self._rows.append(
                    [
                        len(self.lines) + 1,
                        uri,
                        place.line,
                        expression,
                        place.start,
                        place.end,
                        self._component,
                    ]
                )
            laid_out = wrapped(indent, text) if self.readable else (indent + text,)
            if place is not None and "(" in text:
                self._mark(text, place, laid_out)
            self.lines += laid_out

    def _mark(self, text: str, place: Location, laid_out: Sequence[str]) -> None:
        top = len(self.lines) + 1
        for start, end, part in self.module.marks.within(text, place):
            (row, column), (last_row, last_column) = (position(text, at, laid_out) for at in (start, end))
            uri, expression = self._index(self.module.location(part.uri)), self._index(part.expression)
            self._marks.append(
                [top + row, column, top + last_row, last_column, uri, part.line, expression, *part[3:]]
            )

    def _index(self, text: str | None) -> int:
        return self._texts.setdefault(text, len(self._texts))

    def add_links(self, opening: Sequence[str], closing: Sequence[str], indent: str) -> None:
        module = self.module
        for home, names in sorted(module.imports.items()):
            listed = ", ".join(
                name if name == alias else f"{name} as {alias}" for name, alias in sorted(names.items())
            )
            is_short = len(indent + home + listed) < 90
            self.add(f"from {home} import {listed if is_short else f'({listed})'}", indent=indent)
        self.lines.append("")
        self.add(*opening, indent=indent)
        self.add(*(f"{name} = {code}" for code, name in module.constants.items()), indent=indent)
        self.add(*(f"{name} = object()" for name in module.sites), indent=indent)
        self.add(*closing, indent=indent)

    def line_table(self) -> str:
        return json.dumps([list(self._texts), self._rows, sorted(self._marks)], separators=(",", ":"))

    def add_packed(self, head: str, content: bytes, tail: str, indent: str) -> None:
        text = pack_bytes(content)
        pieces = [
            f'{indent}    "{text[at : at + _PACKED_WIDTH]}"' for at in range(0, len(text), _PACKED_WIDTH)
        ]
        self.lines += [f"{indent}{head}(", *pieces, f"{indent}){tail}"]

    def text(self) -> str:
        return "\n".join(self.lines) + "\n"


def bare_module(module: Module, opening: Sequence[str], closing: Sequence[str]) -> tuple[str, str]:
    """The source of a module to be run from memory, and its line table. Its runner supplies PACKED."""
    page = Page(module, readable=False)
    page.add("from xslc_runtime import formats")
    page.add_functions()
    page.add_links(opening, closing, "")
    return page.text(), page.line_table()


def whole_module(
    module: Module,
    opening: Sequence[str],
    closing: Sequence[str],
    summary: Sequence[str],
    files: Mapping[str, bytes],
    recipe: Mapping[str, Any],
) -> str:
    """The source of a module to be stored. `summary` holds the lines of its docstring, already harmless."""
    page = Page(module, readable=True)
    page.lines += [f'"""{summary[0]}', *summary[1:], '"""', ""]
    # A user's type checker follows the import. It should see the exports' types, and judge nothing else.
    page.lines += ["# mypy: ignore-errors", "from xslc_runtime import formats", ""]
    page.lines.append(f"FORMAT = {formats.CURRENT}")
    page.add(f"__all__ = {constant(module.exports)}")
    page.add_functions()
    page.lines += ["", "", "# For error messages: where in the stylesheet each line above comes from."]
    page.add_packed("LINE_TABLE = ", page.line_table().encode(), "", "")
    page.lines += [
        "# The stylesheet itself: for document(''), and for a later xslc to compile anew.",
        "PACKED = {",
    ]
    for location, content in files.items():
        page.add_packed(f"{quoted(location)}: ", content, ",", "    ")
    page.lines += ["}", "RECIPE = {"]
    page.add(*(f"{quoted(key)}: {constant(value)}," for key, value in recipe.items()), indent="    ")
    page.lines += ["}", "", "if formats.links(FORMAT):"]
    page.add_links(opening, closing, "    ")
    page.lines += ["else:", "    formats.upgrade(globals())", ""]
    return with_checksum(page.text())
