"""Holds back what the body of an xsl:try makes for a serializer, with disable-output-escaping intact."""

from __future__ import annotations

from xslc_runtime.model.builders import SequenceBuilder
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tree.nodes import Text
from xslc_runtime.output.serializer import Serializer


class _RawText(Text):
    __slots__ = ()

    def copy_to(self, out: Receiver, namespaces: bool = True) -> None:
        out.raw_text(self.value)


class _Attempt(SequenceBuilder):
    """Its nodes are only ever copied to the serializer, so text nodes may stand side by side."""

    __slots__ = ()

    def raw_text(self, text: str) -> None:
        if not text:
            return self.text(text)
        index = self.next_index()
        self.siblings.append(_RawText(text, self.parent, index))


def held_back(out: Receiver, base_uri: str | None = None, final: bool = False) -> SequenceBuilder:
    return (_Attempt if isinstance(out, Serializer | _Attempt) else SequenceBuilder)(base_uri, final)
