"""Receivers for results that are delivered as items (XSLT 2.3.6)."""

from __future__ import annotations

from xslc_runtime.model.builders import SequenceBuilder, TreeBuilder
from xslc_runtime.model.items import Item, Seq
from xslc_runtime.model.values.arrays import Array


class RawResultBuilder(SequenceBuilder):
    """Keeps the items as they come. Nothing is serialized, so disable-output-escaping has no effect."""

    __slots__ = ()

    def remembers_raw_text(self) -> bool:
        return False


class FinalTreeBuilder(TreeBuilder):
    """Builds the one document node of a result."""

    __slots__ = ()

    def remembers_raw_text(self) -> bool:
        return False


class SeparatedTreeBuilder(RawResultBuilder):
    """Builds a document with the item-separator between the items."""

    __slots__ = ("separator",)

    def __init__(self, base_uri: str | None, separator: str) -> None:
        super().__init__(base_uri, final=True)
        self.separator = separator

    def finish(self) -> list[Item]:
        out = FinalTreeBuilder(self.base_uri)
        for position, item in enumerate(_flattened(super().finish())):
            out.text(self.separator if position else "")
            out.item(item)
        return [out.finish()]


def _flattened(items: Seq) -> list[Item]:
    flat = []
    for item in items:
        if isinstance(item, Array):
            for member in item.members:
                flat += _flattened(member)
        else:
            flat.append(item)
    return flat
