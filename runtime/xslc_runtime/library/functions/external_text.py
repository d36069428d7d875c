"""The functions that read text and environment variables (F&O 14.6.5 to 14.6.9)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.documents import absolute_uri
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq

if TYPE_CHECKING:
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run


@function("fn:unparsed-text($href as xs:string?, $encoding as xs:string := omitted) as xs:string?")
def unparsed_text(
    run: Run, static: StaticContext, href: str | None, encoding: str | None = None
) -> str | None:
    if href is None:
        return None
    return run.resources.text(absolute_uri(href, run.base_uri(static), "FOUT1170"), encoding)


@function("fn:unparsed-text-lines($href as xs:string?, $encoding as xs:string := omitted) as xs:string*")
def unparsed_text_lines(
    run: Run, static: StaticContext, href: str | None, encoding: str | None = None
) -> Seq:
    text = unparsed_text(run, static, href, encoding)
    if not text:
        return ()
    # Not splitlines(), which also splits at U+0085 and U+2028.
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n").split("\n")


@function("fn:unparsed-text-available($href as xs:string?, $encoding as xs:string := omitted) as xs:boolean")
def unparsed_text_available(
    run: Run, static: StaticContext, href: str | None, encoding: str | None = None
) -> bool:
    try:
        return unparsed_text(run, static, href, encoding) is not None
    except DynamicError as error:
        if not error.catchable:
            raise
        return False


@function("fn:environment-variable($name as xs:string) as xs:string?")
def environment_variable(run: Run, name: str) -> str | None:
    return run.resources.environment().get(name)


@function("fn:available-environment-variables() as xs:string*")
def available_environment_variables(run: Run) -> Seq:
    return sorted(run.resources.environment())
