"""Raising and catching errors in generated code: xsl:try, and patterns, where an error is no match."""

from __future__ import annotations

from typing import NoReturn, Protocol

from xslc_runtime.model.errors import ERROR_NAMESPACE, DynamicError, XSLTError
from xslc_runtime.model.items import Value
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.values.atomic import QName

# An AttributeError may stand for XPDY0002 or XPTY0020, and a NameError for a variable's kept error.
CAUGHT = (XSLTError, AttributeError, NameError)


class Run(Protocol):
    """What an error needs of a run, in order to be given its place."""

    @property
    def stylesheet_uri(self) -> str | None: ...


def raise_error(code: str, message: str) -> NoReturn:
    raise DynamicError(code, message)


def absent_focus(code: str = "XPDY0002") -> NoReturn:
    raise DynamicError(code, "there is no context item here")


def _catchable(error: BaseException) -> XSLTError:
    if not isinstance(error, XSLTError):
        from xslc_runtime.model.tracebacks import as_xslt_error

        error = as_xslt_error(error)
    if not isinstance(error, XSLTError) or not getattr(error, "catchable", True):
        raise error
    return error


def _placed(error: BaseException, run: Run) -> BaseException:
    from xslc_runtime.model.tracebacks import placed

    return placed(error, run.stylesheet_uri)


def no_match(error: BaseException) -> bool:
    _catchable(error)
    return False


def caught(error: BaseException, run: Run) -> XSLTError:
    """The error as xsl:catch sees it. One that cannot be caught is raised again."""
    return _catchable(_placed(error, run))


def as_dynamic(error: BaseException, run: Run) -> DynamicError:
    """The dynamic error that a caught exception stands for. Any other exception is raised again."""
    found = error if isinstance(error, DynamicError) else caught(error, run)
    if not isinstance(found, DynamicError):
        raise found
    return found


class Failure:
    """Stands for a value that could not be computed, until something reads it; see xslc.ir.deferral."""

    __slots__ = ("error",)

    def __init__(self, raised: BaseException, run: Run) -> None:
        error = _placed(raised, run)
        if (
            not isinstance(error, DynamicError)
            or error.terminates
            # A result document is wanted for its effect, so nothing need read the value.
            or error.code == "XTDE1480"
            or not (error.catchable or error.of_global)
        ):
            raise error
        self.error = error


def _code(error: XSLTError) -> QName:
    if error.code[:1] != "{":
        return QName(ERROR_NAMESPACE, error.code, getattr(error, "prefix", "err"))
    uri, local = split_name(error.code)
    return QName(uri, local, getattr(error, "prefix", "") if uri else "")


def catches(error: XSLTError, tests: tuple[tuple[str | None, str | None], ...]) -> bool:
    code = _code(error)
    return any(uri in (None, code.uri) and local in (None, code.local) for uri, local in tests)


def error_part(error: XSLTError, name: str) -> Value:
    """The value of one of the variables $err:*."""
    if name == "code":
        return _code(error)
    if name == "value":
        return getattr(error, "value", ())
    return {"description": error.message, "module": error.uri, "line-number": error.line}.get(name)
