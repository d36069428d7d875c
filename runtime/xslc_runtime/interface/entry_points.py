"""Wrappers that give all public templates one signature, and all public functions another.

Generated code gives each its own signature, with only the arguments that it needs. A caller from outside
cannot know those, and goes through these wrappers.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from xslc_runtime.host.calling import CALL_BY_ARITY
from xslc_runtime.model.items import Item, Seq, Value
from xslc_runtime.model.values.conversion import convert
from xslc_runtime.model.values.type_parser import item_type
from xslc_runtime.model.values.types import FunctionType

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.modes import Action, Params
    from xslc_runtime.rules.run import Run


def template_entry(template: Callable[..., None], counts: bool = False) -> Action:
    """A named template with the signature of a rule. It takes no parameters but tunnel ones."""

    def enter(
        item: Item | None, out: Receiver, run: Run, params: Params, tunnel: Params, *focus: int | None
    ) -> None:
        CALL_BY_ARITY[4 + counts * len(focus)](template, (item, out, run, tunnel, *focus))

    return enter


def function_entry(
    function: Callable[..., Value], visibility: str, signature: str, occurrence: str
) -> tuple[str, str, Callable[..., Seq]]:
    """An entry of Package.functions. `occurrence` is the occurrence indicator of the result."""

    def enter(run: Run, *sequences: Seq) -> Seq:
        arguments: list[Run | Value] = [run]
        declared = item_type(signature)
        assert isinstance(declared, FunctionType) and declared.parameters is not None
        for index, (sequence, kind) in enumerate(zip(sequences, declared.parameters, strict=True), 1):
            value = convert(sequence, kind, "XPTY0004", f"argument {index} of the function")
            arguments.append(value if kind.allows_many else value[0] if value else None)
        result = CALL_BY_ARITY[len(arguments)](function, arguments)
        return result if occurrence in ("*", "+") else () if result is None else (result,)

    return visibility, signature, enter
