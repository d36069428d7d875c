"""A plug-in for coverage.py, which reports on the lines of stylesheets: `plugins = xslc.coverage`."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from coverage import CoveragePlugin, FileReporter, FileTracer
from coverage.exceptions import NoSource, NotPython

from xslc.build.upgrading import carried_files
from xslc.insight.statements import statement_lines
from xslc_runtime import formats
from xslc_runtime.interface.reports.excerpts import decoded, start_tags
from xslc_runtime.model.errors import XSLTError

__all__ = ["coverage_init"]

_SUFFIXES = (".xsl", ".xslt")
_TOKENS = re.compile(
    r"""(?P<com><!--.*?-->)|(?P<txt><!\[CDATA\[.*?]]>)|(?P<nam></?[^\s!?/<>]+)(?P<rest>(?:[^<>"']|"[^"<]*"|'[^'<]*')*+>)""",
    re.DOTALL,
)
_STRINGS = re.compile(r"""("[^"]*"|'[^']*')""")


def coverage_init(registry: Any, options: dict[str, Any]) -> None:
    """From here on, stylesheets are compiled so that their lines can be seen to run."""
    formats.instrument = "lines"
    registry.add_file_tracer(_Plugin())


class _Plugin(CoveragePlugin):
    def file_tracer(self, filename: str) -> FileTracer | None:
        path = filename if os.path.isfile(filename) else _original(filename)
        return _Tracer(path) if path and (path.endswith(_SUFFIXES) or _is_stylesheet(path)) else None

    def file_reporter(self, filename: str) -> FileReporter:
        return _Reporter(filename)

    def find_executable_files(self, src_dir: str) -> Iterator[str]:
        for path in _files_below(src_dir):
            if path.endswith(_SUFFIXES) or (path.endswith(".sch") and _is_stylesheet(path)):
                yield path


def _files_below(top: str) -> Iterator[str]:
    for folder, folders, names in os.walk(top):
        folders[:] = sorted(name for name in folders if name[0] != "." and name != "site-packages")
        yield from (os.path.join(folder, name) for name in names)


def _original(filename: str) -> str | None:
    """A stored module's stylesheet counts as lying beside it. This finds the file that it was built from."""
    content = carried_files.get(os.path.realpath(filename))
    if content is None:
        return None
    same_name = (path for path in _files_below(os.getcwd()) if Path(path).name == Path(filename).name)
    return next((path for path in same_name if Path(path).read_bytes() == content), None)


def _is_stylesheet(filename: str) -> bool:
    if filename.endswith((".py", ".pyc")):
        return False
    content = Path(filename).read_bytes().replace(b"\0", b"")
    return b"http://www.w3.org/1999/XSL/Transform" in content or b"purl.oclc.org/dsdl/schematron" in content


class _Tracer(FileTracer):
    def __init__(self, filename: str) -> None:
        self._filename = filename

    def source_filename(self) -> str:
        return self._filename


class _Reporter(FileReporter):
    def source(self) -> str:
        return self._text

    @cached_property
    def _text(self) -> str:
        try:
            return decoded(Path(self.filename).read_bytes())
        except OSError as error:
            raise NoSource(f"No source for the stylesheet '{self.filename}': {error.strerror}") from None

    @cached_property
    def _first_lines(self) -> dict[int, int]:
        """The parser knows the line where a start tag ends, and a reader looks where it begins."""
        return {last: first for first, last, _ in reversed(list(start_tags(self._text)))}

    @cached_property
    def _statements(self) -> tuple[set[int], set[int]]:
        try:
            counted, excluded = statement_lines(self.filename)
        except XSLTError as error:
            # This is the error that coverage.py's --ignore-errors passes over.
            raise NotPython(f"Cannot read the stylesheet: {error}") from None
        return self._translated(counted), self._translated(excluded)

    def _translated(self, lines: Iterable[int]) -> set[int]:
        return {self._first_lines[line] for line in lines if line in self._first_lines}

    def lines(self) -> set[int]:
        return self._statements[0]

    def excluded_lines(self) -> set[int]:
        return self._statements[1] - self.lines()

    def translate_lines(self, lines: Iterable[int]) -> set[int]:
        return self._translated(lines) & self.lines()

    def source_token_lines(self) -> Iterator[list[tuple[str, str]]]:
        line: list[tuple[str, str]] = []
        for kind, text in _tokens(self._text):
            for index, piece in enumerate(text.expandtabs().split("\n")):
                if index:
                    yield line
                    line = []
                if piece:
                    line.append((kind, piece))
        if line:
            yield line


def _tokens(text: str) -> Iterator[tuple[str, str]]:
    """The kinds are the style classes of coverage.py's pages."""
    end = 0
    for found in _TOKENS.finditer(text):
        yield "txt", text[end : found.start()]
        end = found.end()
        if found["nam"]:
            yield "key", found["nam"]
            for index, part in enumerate(_STRINGS.split(found["rest"])):
                yield "str" if index % 2 else "txt", part
        else:
            yield found.lastgroup or "txt", found[0]
    yield "txt", text[end:]
