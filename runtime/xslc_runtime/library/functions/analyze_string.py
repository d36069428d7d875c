"""fn:analyze-string (F&O 5.6.6), apart from the other regex functions because it builds a tree."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.regular_expressions import empty_match_error
from xslc_runtime.library.regex.compiled import Regex, compile_regex
from xslc_runtime.model.builders import SequenceBuilder
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.values.atomic import FUNCTIONS_NAMESPACE
from xslc_runtime.schemas.json_schema import validated_result

if TYPE_CHECKING:
    from xslc_runtime.library.regex.compiled import Match
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.rules.context import StaticContext

_RESULT, _MATCH, _NON_MATCH, _GROUP = (
    Tag(f"{{{FUNCTIONS_NAMESPACE}}}{local}")
    for local in ("analyze-string-result", "match", "non-match", "group")
)


@function(
    "fn:analyze-string($text as xs:string?, $pattern as xs:string, $flags as xs:string := omitted)"
    f" as element(Q{{{FUNCTIONS_NAMESPACE}}}analyze-string-result)",
    pure=False,
)
def analyze_string(static: StaticContext, text: str | None, pattern: str | Regex, flags: str = "") -> Node:
    regex = pattern if isinstance(pattern, Regex) else compile_regex(pattern, flags)
    if regex.matches_empty:
        raise empty_match_error(regex)
    text = text or ""
    out = SequenceBuilder()
    out.open(_RESULT)
    position = 0
    for match in regex.for_text(text).finditer(text):
        if match.start() > position:
            out.leaf(_NON_MATCH, text[position : match.start()])
        out.open(_MATCH)
        _write_group(out, match, 0, regex.inner_groups)
        out.end()
        position = match.end()
    if position < len(text):
        out.leaf(_NON_MATCH, text[position:])
    out.end()
    if static.package.schema is None:
        return out.last_node()
    # As in Saxon, the result is typed where the stylesheet imports a schema.
    return validated_result(out.last_node())


def _write_group(out: Receiver, match: Match, number: int, inner_groups: list[list[int]]) -> None:
    position, end = match.span(number)
    for inner in sorted(inner_groups[number], key=match.span):
        # A group can be unmatched, or left over from an earlier repetition of the one around it.
        if position <= match.start(inner) and match.end(inner) <= end:
            out.text(match.string[position : match.start(inner)])
            out.open(_GROUP, {"nr": str(inner)})
            _write_group(out, match, inner, inner_groups)
            out.end()
            position = match.end(inner)
    out.text(match.string[position:end])
