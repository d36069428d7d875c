"""Lays a module out as text, with the table that maps its lines back to the stylesheet."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import Any

from xslc.codegen.code import constant, quoted, remark
from xslc.codegen.marks import OPENING
from xslc.codegen.module import Definition, Lines, Module
from xslc.codegen.wrapping import position, wrapped
from xslc.ir.base import Location
from xslc_runtime import formats
from xslc_runtime.interface.packing import pack_bytes, with_checksum
from xslc_runtime.model.line_tables import LineTable

_PACKED_WIDTH = 96
# More than the lines that follow the last function of a part.
_LINES_BETWEEN_PARTS = 1000
# A function with more statements than this has comments that give the lines of the stylesheet.
_LONG_FUNCTION = 25
# By the depth of a statement, how many lines must have passed since the last such comment.
_LINES_BETWEEN_COMMENTS = {1: 2, 2: 8, 3: 12, 4: 16}


def _size(lines: Lines) -> int:
    return sum([_size(line) if type(line) is list else 1 for line in lines])


class Page:
    """With `readable`, it wraps lines and adds comments, which only people need."""

    def __init__(self, module: Module, readable: bool) -> None:
        self.module = module
        self.readable = readable
        self.lines: list[str] = []
        self.table = LineTable()
        # The lines of the module that came before these.
        self.earlier_lines = 0
        self._texts: dict[str | None, int] = {None: 0}
        # What has been laid out: the imported names, and how many sites, early constants and late ones.
        self._defined: set[str] = set()
        self._sites = 0
        self._constants = {False: 0, True: 0}
        self._last: Location | None = None
        self._component = 0
        # The lines of the stylesheet that the function has comments for, or None if it gets none.
        self._commented: set[tuple[str | None, int]] | None = None
        self._last_comment = 0

    def add(self, *lines: str, indent: str = "") -> None:
        for line in lines:
            self.lines += wrapped(indent, line) if self.readable else (indent + line,)

    def _next_line(self) -> int:
        return self.earlier_lines + len(self.lines) + 1

    def add_functions(self, functions: Iterable[Definition]) -> None:
        for function in functions:
            if self.readable:
                self.lines += ("", "", f"# {function.heading}") if function.heading else ("", "")
            is_long = self.readable and _size(function.lines) > _LONG_FUNCTION
            self._commented, self._last_comment = set() if is_long else None, -_LONG_FUNCTION
            self._component, self._last = self._index(function.description), None
            first = self._next_line()
            self._block(function.lines, 0)
            if function.unchecked:
                self.table.unchecked.append(
                    [first, self._next_line(), *map(self._index, sorted(function.unchecked))]
                )
        self.table.rows.append([self._next_line(), 0, 0, 0, 0, 0, 0])

    def _block(self, lines: Lines, depth: int) -> None:
        indent, module = "    " * depth, self.module
        for line in lines:
            if type(line) is list:
                self._block(line or [("pass", None)], depth + 1)
                continue
            text, place = line
            if place is not None and place is not self._last:
                self._last = place
                if self._commented is not None and place.expression:
                    self._comment(place, depth)
                self.table.rows.append([self._next_line(), *self._place(place), self._component])
            marks: Sequence[tuple[int, int, Location]] = ()
            if OPENING in text:
                text, marks = module.marks.taken_from(text)
            laid_out = wrapped(indent, text) if self.readable else (indent + text,)
            if marks:
                self._mark(text, marks, laid_out)
            self.lines += laid_out

    def _comment(self, place: Location, depth: int) -> None:
        assert self._commented is not None and place.expression is not None
        is_due = len(self.lines) - self._last_comment > _LINES_BETWEEN_COMMENTS.get(
            depth, len(self.lines) * 2
        )
        if is_due and place[:2] not in self._commented:
            self._commented.add(place[:2])
            self._last_comment = len(self.lines)
            name = self.module.place(place).rpartition("/")[2]
            self.lines.append(f"{'    ' * depth}# {remark(f'{name}  {place.expression}', 100 - 4 * depth)}")

    def _place(self, place: Location) -> tuple[int, ...]:
        uri, expression = self._index(self.module.location(place.uri)), self._index(place.expression)
        return uri, place.line, expression, place.start, place.end

    def _mark(self, text: str, marks: Sequence[tuple[int, int, Location]], laid_out: Sequence[str]) -> None:
        top, found = self._next_line(), []
        for start, end, place in marks:
            (row, column), (last_row, last_column) = (
                position(text, start, laid_out),
                position(text, end, laid_out),
            )
            found.append([top + row, column, top + last_row, last_column, *self._place(place)])
        self.table.marks += sorted(found)

    def _index(self, text: str | None) -> int:
        index = self._texts.get(text)
        if index is None:
            index = self._texts[text] = len(self.table.texts)
            self.table.texts.append(text)
        return index

    def add_imports(self, indent: str) -> None:
        """The imports, and the constants that need nothing else."""
        module = self.module
        for home, names in sorted(module.imports.items()):
            if self._defined.issuperset(names.values()):
                continue
            self._defined.update(names.values())
            listed = ", ".join(
                name if name == alias else f"{name} as {alias}" for name, alias in sorted(names.items())
            )
            is_short = len(indent + home + listed) < 90
            self.add(f"from {home} import {listed if is_short else f'({listed})'}", indent=indent)
        self.lines.append("")
        self._add_constants(False, indent)
        self.add(*[f"{name} = object()" for name in module.sites[self._sites :]], indent=indent)
        self._sites = len(module.sites)

    def _add_constants(self, are_late: bool, indent: str) -> None:
        late, constants = self.module.late_constants, self.module.constants
        new = islice(constants.items(), self._constants[are_late], None)
        self.add(*[f"{name} = {code}" for code, name in new if (name in late) == are_late], indent=indent)
        self._constants[are_late] = len(constants)

    def add_links(self, opening: Sequence[str], closing: Sequence[str], indent: str) -> None:
        """All that refers to the functions."""
        self.add(*opening, indent=indent)
        self._add_constants(True, indent)
        self.add(*closing, indent=indent)

    def add_packed(self, head: str, content: bytes, tail: str, indent: str) -> None:
        text = pack_bytes(content)
        pieces = [
            f'{indent}    "{text[at : at + _PACKED_WIDTH]}"' for at in range(0, len(text), _PACKED_WIDTH)
        ]
        self.lines += [f"{indent}{head}(", *pieces, f"{indent}){tail}"]

    def text(self) -> str:
        return "\n".join(self.lines) + "\n"


class Instalments(Page):
    """A module to be run from memory, laid out in parts. Each has what was written since the one before."""

    def __init__(self, module: Module) -> None:
        super().__init__(module, readable=False)
        self._functions = 0

    def next(self, opening: Sequence[str] = (), closing: Sequence[str] = ()) -> str:
        """The source of a part, whose first line is the one after `earlier_lines`."""
        if self.table.rows:
            self.earlier_lines = self.table.rows[-1][0] + _LINES_BETWEEN_PARTS
        self.lines = ["from xslc_runtime import formats"] if closing else []
        self.add_imports("")
        self.add_functions(self.module.functions[self._functions :])
        self._functions = len(self.module.functions)
        self.add_links(opening, closing, "")
        return self.text()

    def continue_table(self, table: LineTable) -> None:
        """Add further parts to the table of a module that another compilation began."""
        self.table = table
        self._texts = {text: index for index, text in enumerate(table.texts)}


def bare_module(module: Module, opening: Sequence[str], closing: Sequence[str]) -> tuple[str, LineTable]:
    """The source of a module to be run from memory, and its line table. Its runner supplies PACKED."""
    page = Instalments(module)
    return page.next(opening, closing), page.table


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
    page.lines += ["", "if formats.links(FORMAT):"]
    page.add_imports("    ")
    page.add_functions(module.functions)
    page.lines += ["", "", "if formats.links(FORMAT):"]
    page.add_links(opening, closing, "    ")
    page.lines += ["", "# For error messages: where in the stylesheet each line above comes from."]
    page.add_packed("LINE_TABLE = ", page.table.as_text().encode(), "", "")
    page.lines += [
        "# The stylesheet itself: for document(''), and for a later xslc to compile anew.",
        "PACKED = {",
    ]
    for location, content in files.items():
        page.add_packed(f"{quoted(location)}: ", content, ",", "    ")
    page.lines += ["}", "RECIPE = {"]
    page.add(*(f"{quoted(key)}: {constant(value)}," for key, value in recipe.items()), indent="    ")
    page.lines += ["}", "", "if not formats.links(FORMAT):", "    formats.upgrade(globals())", ""]
    return with_checksum(page.text())
