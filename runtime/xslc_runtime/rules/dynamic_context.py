"""xsl:next-match and xsl:apply-imports, and the current rule, group and grouping key.

The parts of the dynamic context that pass through template calls travel as tunnel parameters with a "#"
before their name. They are set only where the compiler has found something that can read them.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item, Seq

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.modes import Mode, Params
    from xslc_runtime.rules.run import Run


def without_rule(tunnel: Params) -> Params:
    return {**tunnel, "#rule": None}


def inherited(tunnel: Params, name: str, code: str) -> Seq:
    """The current group or grouping key that a calling template has set."""
    value: Seq | None = tunnel.get("#" + name)
    if value is None:
        raise DynamicError(code, f"there is no current {name.replace('-', ' ')} here")
    return value


def next_match(
    item: Item | None,
    out: Receiver,
    run: Run,
    params: Params,
    tunnel: Params,
    position: int = 0,
    size: int = 0,
    imports_only: bool = False,
) -> None:
    rank = tunnel.get("#rule")
    if rank is None or item is None:
        instruction = "xsl:apply-imports" if imports_only else "xsl:next-match"
        raise DynamicError("XTDE0560", f"{instruction} needs a current template rule, and there is none here")
    mode: Mode = tunnel["#mode"]
    if imports_only:
        current = mode.rules[rank]
        rank = mode.choose(item, run, rank, current.lowest_import, current.precedence - 1)
    else:
        rank = mode.choose(item, run, rank)
    if rank < 0:
        mode.built_in(item, out, run, params, tunnel, mode)
    else:
        mode.rules[rank].action(item, out, run, params, {**tunnel, "#rule": rank}, position, size)
