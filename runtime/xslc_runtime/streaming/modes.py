"""Modes that are applied to streamed nodes. Their number is not known, so no rule may read last()."""

from __future__ import annotations

from collections.abc import Iterable, Sized
from typing import TYPE_CHECKING, Any

from xslc_runtime.model.items import Item
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.rules.modes import Mode, Params
from xslc_runtime.streaming.nodes import Streamed
from xslc_runtime.streaming.walks import copying, has_descendant, is_record

if TYPE_CHECKING:
    from xslc_runtime.model.receiver import Receiver
    from xslc_runtime.rules.run import Run


class StreamingMode(Mode):
    """If a source may be streamed into this mode, `streamed` names the accumulators that then apply."""

    __slots__ = ("streamed",)

    def __init__(self, *arguments: Any, streamed: tuple[str, ...] | None = None, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.streamed = streamed
        if self.walk is not None and self.walk.action == "copy":
            self.actions = {**self.actions, "*": copying(self, self.walk, self.actions["*"])}

    def apply_to_elements(self, node: Node, out: Receiver, run: Run, params: Params, tunnel: Params) -> None:
        walk = self.walk
        if (
            walk is None
            or walk.action != "skip"
            or not is_record(node)
            or has_descendant(node, tuple(walk.names))
        ):
            Mode.apply_to_elements(self, node, out, run, params, tunnel)

    def apply(self, nodes: Iterable[Node], out: Receiver, run: Run, params: Params, tunnel: Params) -> None:
        known = self.by_tag
        size = len(nodes) if self.reads_position and isinstance(nodes, Sized) else 0
        for position, node in enumerate(nodes, 1):
            (known.get(node.tag) or self.action_for(node.tag))(node, out, run, params, tunnel, position, size)

    def apply_to_children(
        self,
        node: Node,
        out: Receiver,
        run: Run,
        params: Params,
        tunnel: Params,
        position: int = 0,
        size: int = 0,
    ) -> None:
        if not isinstance(node, Streamed):
            return Mode.apply_to_children(self, node, out, run, params, tunnel)
        only_elements = self.text == "skip" and self.ignores_comments
        self.apply(node.iter_children("*" if only_elements else None), out, run, params, tunnel)

    def apply_to_items(
        self,
        items: Iterable[Item],
        out: Receiver,
        run: Run,
        params: Params,
        tunnel: Params,
        separator: str | None = None,
    ) -> None:
        size = len(items) if isinstance(items, Sized) else 0
        for position, item in enumerate(items, 1):
            if separator is not None and position > 1:
                out.text(separator)
            self.dispatch(item, out, run, params, tunnel, position, size)
