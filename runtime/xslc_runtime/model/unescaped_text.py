"""Temporary trees that remember disable-output-escaping, as libxslt's do, until they are copied out."""

from __future__ import annotations

from xslc_runtime.model.builders import TreeBuilder
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tree.nodes import Text


class Unescaped(str):
    __slots__ = ()


class MixedText(Text):
    __slots__ = ("pieces",)
    pieces: list[str]

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        for piece in self.pieces:
            (out.raw_text if type(piece) is Unescaped else out.text)(str(piece))


class RememberingBuilder(TreeBuilder):
    """A TreeBuilder becomes one of these at its first unescaped text, so that the others pay nothing."""

    __slots__ = ()

    def raw_text(self, text: str) -> None:
        self.text(Unescaped(text))

    def add_text(self) -> None:
        node = MixedText("".join(map(str, self.chunks)), self.parent, len(self.siblings))
        node.pieces = self.chunks.copy()
        self.siblings.append(node)
        self.chunks.clear()
