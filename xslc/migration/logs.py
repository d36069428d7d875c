"""Error logs and exceptions in the shape of lxml's."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from lxml import etree

from xslc_runtime.model.errors import DynamicError, StaticError, XSLTError, display_path

WARNING, ERROR, FATAL = 1, 2, 3


class LogEntry(NamedTuple):
    message: str
    level: int = ERROR
    filename: str = "<string>"
    line: int = 0
    column: int = 0
    # libxslt reports all in one domain, and with no type.
    domain: int = 22
    domain_name: str = "XSLT"
    type: int = 0
    type_name: str = "ERR_OK"
    path: str | None = None

    @property
    def level_name(self) -> str:
        return ("NONE", "WARNING", "ERROR", "FATAL")[self.level]

    def __repr__(self) -> str:
        parts = self.filename, self.line, self.column, self.level_name, self.domain_name, self.type_name
        return f"{':'.join(map(str, parts))}: {self.message}"


class ErrorLog(list[LogEntry]):
    """Each xsl:message, warning and error, in order."""

    @property
    def last_error(self) -> LogEntry | None:
        return next((entry for entry in reversed(self) if entry.level >= ERROR), None)

    def add_error(self, error: XSLTError) -> None:
        for each in error.errors if isinstance(error, StaticError) else [error]:
            place = display_path(each.uri) if each.uri else "<string>"
            self.append(LogEntry(f"{each.code}: {each.message}", ERROR, place, each.line or 0))

    def copy(self) -> ErrorLog:
        return ErrorLog(self)

    def _having(self, field: str, wanted: int | Iterable[int]) -> ErrorLog:
        values = {wanted} if isinstance(wanted, int) else set(wanted)
        return ErrorLog(entry for entry in self if getattr(entry, field) in values)

    def filter_domains(self, domains: int | Iterable[int]) -> ErrorLog:
        return self._having("domain", domains)

    def filter_types(self, types: int | Iterable[int]) -> ErrorLog:
        return self._having("type", types)

    def filter_levels(self, levels: int | Iterable[int]) -> ErrorLog:
        return self._having("level", levels)

    def filter_from_level(self, level: int) -> ErrorLog:
        return self._having("level", range(level, FATAL + 1))

    def filter_from_warnings(self) -> ErrorLog:
        return self.filter_from_level(WARNING)

    def filter_from_errors(self) -> ErrorLog:
        return self.filter_from_level(ERROR)

    def filter_from_fatals(self) -> ErrorLog:
        return self.filter_from_level(FATAL)

    def __repr__(self) -> str:
        return "\n".join(map(repr, self))


class ParseError(etree.XSLTParseError, StaticError):
    """Both lxml's error and xslc's."""


class ApplyError(etree.XSLTApplyError, DynamicError):
    """Both lxml's error and xslc's. As in lxml, that of a terminating xsl:message reads as its text."""

    terminated = False

    def __str__(self) -> str:
        return self.message if self.terminated else super().__str__()


def as_lxml_error(error: XSLTError, kind: type[ParseError | ApplyError], log: ErrorLog) -> XSLTError:
    converted = kind.__new__(kind)
    vars(converted).update(vars(error), error_log=log.copy())
    converted.args = error.args
    return converted
