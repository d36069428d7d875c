"""xsl:message (XSLT 23.1)."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import ERROR_NAMESPACE, DynamicError
from xslc_runtime.model.values.atomic import WHITESPACE, QName, parse_qname
from xslc_runtime.output.delivery import delivery_of
from xslc_runtime.output.messages import Message

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.rules.context import StaticContext
    from xslc_runtime.rules.run import Run

_DEFAULT_CODE = QName(ERROR_NAMESPACE, "XTMM9000", "err")
_BOOLEANS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


@function(
    "xslc:message($content as document-node(), $terminate as xs:string, $error-code as xs:string?)"
    " as empty-sequence()",
    pure=False,
)
def message(run: Run, static: StaticContext, content: Node, terminate: str, error_code: str | None) -> None:
    stops = _BOOLEANS.get(terminate.strip(WHITESPACE))
    if stops is None:
        raise DynamicError("XTDE0030", f"terminate must be yes or no, not '{terminate}'")
    code = _error_code(error_code, static)
    sent = Message(content.string())
    sent.code = code.local if code.uri == ERROR_NAMESPACE else f"{{{code.uri}}}{code.local}"
    sent.terminate = stops
    sent._content = content
    delivery_of(run).messages.append(sent)
    if run.on_message is not None:
        run.on_message(sent)
    if stops:
        error = DynamicError(sent.code, sent.strip(WHITESPACE) or sent.xml or "xsl:message ends the run")
        error.value = (content,)
        error.prefix, error.terminates = code.prefix, True
        raise error


def _error_code(text: str | None, static: StaticContext) -> QName:
    try:
        return _DEFAULT_CODE if text is None else parse_qname(text, static.namespaces)
    except DynamicError:
        return _DEFAULT_CODE
