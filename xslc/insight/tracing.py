"""The templates and functions of a run as an indented tree, written as they start."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from xslc.insight.wording import item_label, local, place, shortened, site_label, value_label
from xslc_runtime.interface.reports.display import Paint, plain
from xslc_runtime.interface.watching import BUILT_IN, Site, Watcher
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.tree.nodes import Node

if TYPE_CHECKING:
    from xslc_runtime.rules.modes import Mode, Params
    from xslc_runtime.rules.run import Run

# Below this, lines give their depth as a number, so that deep recursion does not make endless lines.
_DEEPEST_INDENT = 40


class Trace(Watcher):
    def __init__(self, write: Callable[[str], None], paint: Paint = plain) -> None:
        self._write = write
        self._paint = paint
        self._depth = 0
        # By depth, the mode and instruction that have chosen a rule which has not started yet.
        self._choices: dict[int, tuple[str, str]] = {}

    def chosen(self, mode: Mode, item: Item | None, rank: int, instruction: str, run: Run) -> None:
        self._choices[self._depth] = mode.name, instruction

    def enter(self, site: Site, item: Item | None, values: Sequence[Seq], tunnel: Params) -> None:
        depth, paint = self._depth, self._paint
        self._depth += 1
        label = paint("dim" if site.kind == BUILT_IN else "bold", shortened(site_label(site), 100))
        choice = None if site.default_of else self._choices.pop(depth, None)
        if (
            site.kind == BUILT_IN
            and isinstance(item, Node)
            and item.kind == "text"
            and item.string().isspace()
        ):
            return
        if site.default_of:
            parts = [f"default of ${local(site.default_of)} in {label}"]
        elif choice is None:
            parts = [f"call {label}" if site.kind == "template" else label]
        else:
            mode, instruction = choice
            subject = item_label(item) if instruction == "apply-templates" else instruction
            parts = [f"{paint('name', subject)} -> {label}" + (f' mode="{local(mode)}"' if mode else "")]
        if site.line:
            parts.append(paint("dim", place(site.uri, site.line)))
        if not site.default_of:
            parts += _parameters(site, values, tunnel)
        indent = "  " * min(depth, _DEEPEST_INDENT) + (f"[{depth}] " if depth > _DEEPEST_INDENT else "")
        self._write(indent + "  ".join(parts))

    def leave(self) -> None:
        self._choices.pop(self._depth, None)
        self._depth -= 1


def _parameters(site: Site, values: Sequence[Seq], tunnel: Params) -> list[str]:
    """The declared ones with the values that they took, then the tunnel ones that only pass through."""
    shown = dict(zip(site.parameters, values, strict=True))
    for name, value in tunnel.items():
        if name[0] != "#":
            shown.setdefault((name, True), value)
    return [
        f"{'tunnel ' * is_tunnel}${local(name)}={value_label(value)}"
        for (name, is_tunnel), value in shown.items()
    ]
