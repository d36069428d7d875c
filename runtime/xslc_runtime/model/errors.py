"""The exceptions that users catch. They are raised bare; the place is filled in on the way out."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from xslc_runtime.model.places import Call, Excerpt, NodePlace

ERROR_NAMESPACE = "http://www.w3.org/2005/xqt-errors"


class XSLTError(Exception):
    """An error in a stylesheet, or while running one.

    `code` is the local name of a standard code ("XTDE0555"), or "{uri}local" for any other.
    `message` is the cause, and `hint` a suggestion. `uri`, `line` and `excerpt` give the place, where it is
    known. For an error of a run, `node` is the source node at hand, and `calls` what was running.
    """

    # The faulty expression, and the offsets of the faulty part within it.
    expression: str | None = None
    span: tuple[int, int] | None = None
    excerpt: Excerpt | None = None
    hint: str | None = None
    node: NodePlace | None = None
    # Innermost first.
    calls: tuple[Call, ...] = ()
    # $err:column-number, kept for a stylesheet that catches the error of one that it runs.
    tag_column: int | None = None

    def __init__(self, code: str, message: str, uri: str | None = None, line: int | None = None) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message
        self.uri = uri
        self.line = line

    def __reduce__(self) -> tuple[object, ...]:
        state = dict(vars(self))
        if "value" in state:
            from xslc_runtime.model.detaching import detached

            state["value"] = detached(state["value"])
        return blank_error, (type(self), self.args), state

    def __str__(self) -> str:
        if self.uri is None:
            return f"{self.code}: {self.message}"
        place = display_path(self.uri) + (f":{self.line}" if self.line else "")
        return f"{place}: {self.code}: {self.message}"


class StaticError(XSLTError):
    """An error found while compiling."""

    _others: tuple[StaticError, ...] = ()

    @property
    def errors(self) -> list[StaticError]:
        """All the errors that were found, this one first."""
        return [self, *self._others]


class DynamicError(XSLTError):
    """An error found while running."""

    # $err:value, and the prefix of $err:code.
    value: Any = ()
    prefix: str = "err"
    # False for what xsl:try and patterns must not swallow, such as a circular global variable.
    catchable = True
    # Whether xsl:message raised it, and whether the value of a global variable did.
    terminates = of_global = False


def blank_error(kind: type[XSLTError], arguments: tuple[object, ...]) -> XSLTError:
    """An error for pickle to fill in. The arguments of a subclass need not be those of its constructor."""
    return kind.__new__(kind, *arguments)


def display_path(uri: str) -> str:
    """A file URI as the path that an editor opens; any other URI as it is."""
    if not uri.startswith("file:"):
        return uri
    from urllib.parse import unquote, urlsplit

    return unquote(urlsplit(uri).path)


def short_path(uri: str) -> str:
    """As display_path, but relative for a file below the working folder."""
    try:
        return display_path(uri).removeprefix(os.path.join(os.getcwd(), ""))
    except OSError:
        return display_path(uri)
