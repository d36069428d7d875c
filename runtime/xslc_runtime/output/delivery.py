"""Where a run's results go, and in what form (XSLT 2.3.6): as text, an lxml tree, or items."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from xslc_runtime.model.builders import SequenceBuilder, TreeBuilder
from xslc_runtime.model.compatibility import LIBXSLT
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.receiver import Receiver
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.output.markup_serializer import MarkupSerializer
from xslc_runtime.output.serialization import make_serializer

if TYPE_CHECKING:
    from xslc_runtime.output.messages import Message
    from xslc_runtime.output.parameters import Parameters
    from xslc_runtime.rules.run import Run


class Output:
    """A finished result: what its receiver made, and its serialization parameters."""

    __slots__ = ("parameters", "value")

    def __init__(self, value: Any, parameters: Parameters) -> None:
        self.value = value
        self.parameters = parameters


class Delivery:
    """Collects the results and messages of one run. This one serializes each result."""

    def __init__(self, run: Run) -> None:
        run.memo[Delivery] = self
        self.base_output_uri = run.base_output_uri
        self.as_libxslt = run.linkage.package.compatibility == LIBXSLT
        self.messages: list[Message] = []
        # Each xsl:result-document by URI. The key is relative if there is no base output URI.
        self.documents: dict[str, Output] = {}
        # Those begun: the URI and parameters of each, and the current output URI outside it.
        self.begun: dict[Receiver, tuple[str, Parameters, str | None]] = {}
        self.current_uri = run.base_output_uri
        # Whether there are secondary results, and nothing at all in the principal one.
        self.principal_absent = False

    def serializer(self, parameters: Parameters) -> Receiver:
        return make_serializer(parameters, as_libxslt=self.as_libxslt)

    def receiver(self, parameters: Parameters, uri: str | None) -> Receiver:
        return self.serializer(parameters)

    def secondary_receiver(self, parameters: Parameters, uri: str | None) -> Receiver:
        return self.receiver(parameters, uri)

    def value_of(self, receiver: Receiver) -> object:
        return receiver.finish()

    def keep(self, uri: str, receiver: Receiver, parameters: Parameters) -> None:
        self.documents[uri] = Output(self.value_of(receiver), parameters)

    def finish(self, receiver: Receiver, parameters: Parameters) -> Output:
        """The principal result: from the initial receiver, or from an xsl:result-document with no href."""
        if not self.documents:
            return Output(self.value_of(receiver), parameters)
        value, is_empty = self.finish_principal(receiver, parameters)
        explicit = self.documents.pop(self.base_output_uri or "", None)
        if explicit and not is_empty:
            raise DynamicError(
                "XTDE1490",
                "an xsl:result-document writes the principal result, but there is output outside it",
            )
        self.principal_absent = is_empty and not explicit
        return explicit or Output(value, parameters)

    def finish_principal(self, receiver: Receiver, parameters: Parameters) -> tuple[object, bool]:
        """What the initial receiver made, and whether it was given nothing."""
        text = receiver.finish()
        return text, text == self.serializer(parameters).finish()


def delivery_of(run: Run) -> Delivery:
    """The one that was made for this run, or else one that serializes."""
    return run.memo.get(Delivery) or Delivery(run)


class LxmlDelivery(Delivery):
    """The principal result is an lxml ElementTree, or None if it is absent. The others are serialized."""

    def receiver(self, parameters: Parameters, uri: str | None) -> Receiver:
        from xslc_runtime.output.lxml_tree import LxmlReceiver

        return LxmlReceiver(uri)

    def secondary_receiver(self, parameters: Parameters, uri: str | None) -> Receiver:
        return self.receiver(parameters, uri) if uri == self.base_output_uri else self.serializer(parameters)

    def finish_principal(self, receiver: Receiver, parameters: Parameters) -> tuple[object, bool]:
        assert isinstance(receiver, MarkupSerializer)
        if not receiver.has_root and not receiver.after_text:
            return None, True
        return receiver.finish(), False


class ItemDelivery(Delivery):
    """Each result is a sequence: one document node where `build_tree` holds, and otherwise the raw items.

    With `build_tree=None`, the build-tree parameter of each result decides.
    """

    def __init__(self, run: Run, build_tree: bool | None = False) -> None:
        super().__init__(run)
        self.build_tree = build_tree

    def receiver(self, parameters: Parameters, uri: str | None) -> Receiver:
        from xslc_runtime.output.final_trees import FinalTreeBuilder, RawResultBuilder, SeparatedTreeBuilder

        build_tree = self.build_tree
        if build_tree is None:
            build_tree = parameters.get("build-tree", parameters.get("method") not in ("json", "adaptive"))
        if not build_tree:
            return RawResultBuilder(uri, final=True)
        separator = parameters.get("item-separator")
        return (
            FinalTreeBuilder(uri, final=True) if separator is None else SeparatedTreeBuilder(uri, separator)
        )

    def value_of(self, receiver: Receiver) -> Seq:
        assert isinstance(receiver, TreeBuilder | SequenceBuilder)
        return [receiver.finish()] if isinstance(receiver, TreeBuilder) else receiver.finish()

    def finish_principal(self, receiver: Receiver, parameters: Parameters) -> tuple[object, bool]:
        items = self.value_of(receiver)
        return items, all(
            isinstance(item, Node) and item.kind == "document" and not item.children() for item in items
        )
