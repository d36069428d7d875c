"""The exceptions that users catch. They are raised bare; the place is filled in on the way out."""

from __future__ import annotations

from typing import Any

ERROR_NAMESPACE = "http://www.w3.org/2005/xqt-errors"


class XSLTError(Exception):
    """An error in a stylesheet, or while running one.

    `code` is the local name of a standard code ("XTDE0555"), or "{uri}local" for any other.
    `uri` and `line` give the place, where it is known.
    """

    def __init__(self, code: str, message: str, uri: str | None = None, line: int | None = None) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message
        self.uri = uri
        self.line = line

    def __str__(self) -> str:
        if self.uri is None:
            return f"{self.code}: {self.message}"
        place = display_path(self.uri) + (f":{self.line}" if self.line else "")
        return f"{place}: {self.code}: {self.message}"


class StaticError(XSLTError):
    """An error found while compiling. `errors` lists all that were found, this one first."""

    # The faulty expression, and the offsets of the faulty part within it.
    expression: str | None = None
    span: tuple[int, int] | None = None
    hint: str | None = None
    others: tuple[StaticError, ...] = ()

    @property
    def errors(self) -> list[StaticError]:
        return [self, *self.others]


class DynamicError(XSLTError):
    """An error found while running."""

    # $err:value, and the prefix of $err:code.
    value: Any = ()
    prefix: str = "err"
    # False for what xsl:try and patterns must not swallow, such as a circular global variable.
    catchable = True


def display_path(uri: str) -> str:
    """A file URI as the path that an editor opens; any other URI as it is."""
    if not uri.startswith("file:"):
        return uri
    from urllib.parse import unquote, urlsplit

    return unquote(urlsplit(uri).path)
