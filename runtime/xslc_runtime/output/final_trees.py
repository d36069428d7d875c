"""Final result trees (XSLT 2.3.6.1). `finish()` gives a sequence of one document node."""

from __future__ import annotations

from typing import Any

from xslc_runtime.model.builders import SequenceBuilder, TreeBuilder
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import Item, Seq


class FinalTreeBuilder(TreeBuilder):
    __slots__ = ()

    def finish(self) -> Any:
        return [super().finish()]


class SeparatedTreeBuilder(SequenceBuilder):
    """Puts the item-separator between the items."""

    __slots__ = ("separator",)

    def __init__(self, base_uri: str | None, separator: str) -> None:
        super().__init__(base_uri, final=True)
        self.separator = separator

    def finish(self) -> Any:
        out = FinalTreeBuilder(self.base_uri)
        for position, item in enumerate(_flattened(super().finish())):
            out.text(self.separator if position else "")
            out.item(item)
        return out.finish()


def _flattened(items: Seq) -> list[Item]:
    flat = []
    for item in items:
        if isinstance(item, Array):
            for member in item.members:
                flat += _flattened(member)
        else:
            flat.append(item)
    return flat
