"""The six sets of built-in template rules (XSLT 6.7), for any kind of item."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Item
from xslc_runtime.model.tree.nodes import PARENT_KINDS, Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.conversion import describe
from xslc_runtime.model.values.function_items import FunctionItem

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.modes import Action, Mode, Params
    from xslc_runtime.rules.run import Run


def _members(array: Array) -> list[Item]:
    return [item for member in array.members for item in member]


def text_only_copy(item: Item, out: Receiver, run: Run, params: Params, tunnel: Params, mode: Mode) -> None:
    if isinstance(item, Node):
        if item.kind in PARENT_KINDS:
            mode.apply_to_children(item, out, run, params, tunnel)
        elif item.kind == "text" or item.kind == "attribute":
            out.text(item.string())
    elif isinstance(item, Array):
        mode.apply_to_items(_members(item), out, run, params, tunnel)
    elif not isinstance(item, FunctionItem):
        out.text(to_string(item))


def deep_copy(item: Item, out: Receiver, run: Run, params: Params, tunnel: Params, mode: Mode) -> None:
    out.copy(item)


def shallow_copy(item: Item, out: Receiver, run: Run, params: Params, tunnel: Params, mode: Mode) -> None:
    if not isinstance(item, Node) or item.kind not in PARENT_KINDS:
        out.copy(item)
    elif item.kind == "element":
        mode.copy_element(item, out, run, params, tunnel)
    else:
        content = out.start_document(item.base_uri(), item)
        mode.apply_to_children(item, content, run, params, tunnel)
        out.end_document(content)


def deep_skip(item: Item, out: Receiver, run: Run, params: Params, tunnel: Params, mode: Mode) -> None:
    if isinstance(item, Node) and item.kind == "document":
        mode.apply_to_children(item, out, run, params, tunnel)


def shallow_skip(item: Item, out: Receiver, run: Run, params: Params, tunnel: Params, mode: Mode) -> None:
    if isinstance(item, Node) and item.kind in PARENT_KINDS:
        mode.apply_to_content(item, out, run, params, tunnel)
    elif isinstance(item, Array):
        mode.apply_to_items(_members(item), out, run, params, tunnel)


def fail(item: Item, out: Receiver, run: Run, params: Params, tunnel: Params, mode: Mode) -> None:
    raise DynamicError("XTDE0555", f'no rule of {mode} matches {describe(item)}, and on-no-match="fail"')


def with_warning(built_in: Action) -> Action:
    """These built-in rules, for a mode with warning-on-no-match="yes"."""

    def warn_first(item: Item, out: Receiver, run: Run, params: Params, tunnel: Params, mode: Mode) -> None:
        run.warn(f"no rule of {mode} matches {describe(item)}")
        built_in(item, out, run, params, tunnel, mode)

    return warn_first


def check_typed(item: Item, mode: Mode, typed: bool) -> None:
    """What xsl:mode's `typed` attribute demands of the nodes that the mode is applied to."""
    if isinstance(item, Node) and item.kind in ("element", "attribute"):
        if typed and item.annotation is None:
            raise DynamicError("XTTE3100", f"{mode} takes only typed nodes, but {describe(item)} is untyped")
        if not typed and item.annotation is not None:
            raise DynamicError("XTTE3110", f"{mode} takes only untyped nodes, but {describe(item)} is typed")
