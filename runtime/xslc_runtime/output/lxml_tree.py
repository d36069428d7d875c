"""Results as lxml trees. Writing text and parsing it is faster than building them node by node."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc_runtime.host.lxml_dictionary import Dictionary
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.output.markup_serializer import MarkupSerializer

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node

_PARAMETERS = {"method": "xml", "omit-xml-declaration": True}


class LxmlReceiver(MarkupSerializer):
    """`finish()` returns an ElementTree."""

    __slots__ = ("base_uri",)

    def __init__(self, base_uri: str | None = None, final: bool = True) -> None:
        super().__init__(_PARAMETERS, final)
        self.base_uri = base_uri

    def raw_text(self, text: str) -> None:
        self.text(text)

    def finish(self) -> Any:
        text = super().finish()
        if self.after_text or not self.has_root:
            raise _not_a_tree("it has text outside any element" if self.after_text else "it has no element")
        # A result may repeat an xml:id, which the parser refuses if it collects them.
        parser = etree.XMLParser(huge_tree=True, collect_ids=False, resolve_entities=False, no_network=True)
        try:
            root = Dictionary(len(text)).call(etree.fromstring, text.encode(), parser, base_url=self.base_uri)
            return root.getroottree()
        except etree.XMLSyntaxError as error:
            if error.code == etree.ErrorTypes.ERR_DOCUMENT_END:
                raise _not_a_tree("more follows its first element") from None
            raise _not_a_tree(error.msg) from None


def _not_a_tree(reason: str) -> DynamicError:
    return DynamicError(
        "SERE0003", f"an lxml tree holds one well-formed document, and the result is not one: {reason}"
    )


def to_lxml(node: Node) -> Any:
    """A copy of a document node as an ElementTree, or of an element node as an element."""
    if node.kind not in ("document", "element"):
        raise _not_a_tree(f"it is a node of kind {node.kind}")
    receiver = LxmlReceiver(node.base_uri() if node.kind == "document" else None, False)
    node.copy_to(receiver)
    tree = receiver.finish()
    return tree if node.kind == "document" else tree.getroot()
