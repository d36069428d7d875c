"""The tunnel parameters that a call passes on."""

from __future__ import annotations

from xslc.codegen.code import NO_PARAMS, NOTHING, dict_of
from xslc.codegen.writer import Writer


def tunnel_with(w: Writer, pairs: list[tuple[str, str]]) -> str:
    if w.tunnel is NO_PARAMS and "output-uri" in w.module.context_use.features:
        # Outside a template, as in a function or a global variable, the current output URI is absent.
        pairs = [*pairs, ('"#no-output-uri"', NOTHING)]
    if not pairs:
        return w.use("NO_PARAMS") if w.tunnel is NO_PARAMS else w.tunnel
    return dict_of(pairs) if w.tunnel is NO_PARAMS else dict_of(pairs, first=w.tunnel)
