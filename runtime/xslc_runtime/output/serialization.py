"""Chooses the serializer for a set of output parameters. A new output method is added here."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.output.charsets import Encoder, encode
from xslc_runtime.output.markup_serializer import MarkupSerializer
from xslc_runtime.output.serializer import Serializer, Sink
from xslc_runtime.output.text_method import TextSerializer

if TYPE_CHECKING:
    from xslc_runtime.model.items import Seq
    from xslc_runtime.output.item_methods import ItemSerializer
    from xslc_runtime.output.parameters import Parameters

__all__ = ["Encoder", "encode", "make_serializer", "serialize"]


def make_serializer(
    parameters: Parameters, final: bool = True, sink: Sink | None = None, as_libxslt: bool = False
) -> Serializer | ItemSerializer:
    """A receiver whose `finish()` returns the serialized text, ready for `encode`.

    With a sink, the text goes there in pieces, and `finish()` returns "".
    """
    if as_libxslt and sink is None:
        from xslc_runtime.output.libxslt_methods import LibxsltSerializer, suits

        if suits(parameters):
            return LibxsltSerializer(parameters, final)
    method = parameters.get("method", "xml")
    if method in ("json", "adaptive"):
        from xslc_runtime.output.item_methods import ItemSerializer

        return ItemSerializer(parameters, final, sink, serialize)
    if method not in ("xml", "html", "xhtml", "text"):
        raise DynamicError("XSLC0001", f"the output method {method} is not implemented")
    serializer: Serializer
    if sink is None:
        serializer = (TextSerializer if method == "text" else MarkupSerializer)(parameters, final)
    else:
        from xslc_runtime.output.sinks import StreamingMarkupSerializer, StreamingTextSerializer

        streaming = StreamingTextSerializer if method == "text" else StreamingMarkupSerializer
        serializer = streaming(parameters, final, sink)
    separator = parameters.get("item-separator")
    if separator is None:
        return serializer
    from xslc_runtime.output.item_separator import SeparatingSerializer

    return SeparatingSerializer(serializer, separator)


def serialize(items: Seq, parameters: Parameters) -> str:
    """Serialize a sequence as it stands, whatever build-tree says."""
    serializer = make_serializer({**parameters, "build-tree": False}, final=False)
    serializer.items(items)
    text: str = serializer.finish()
    return text
