"""Nodes in the form in which lxml hands them to extensions, and the way back."""

from __future__ import annotations

from lxml import etree

from xslc_runtime.input.run_resources import resources_of
from xslc_runtime.library.python_values import node_in_tree
from xslc_runtime.model.tree.lxml_reading import element_of
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.output.lxml_tree import to_lxml
from xslc_runtime.rules.run import Run

# lxml gives an attribute or a text node as a string, and a namespace node as a prefix and a URI.
LxmlNode = etree._Element | str | tuple[str | None, str]


class SmartString(str):
    """The value of an attribute or a text node, which knows its element."""

    attrname: str | None = None
    is_attribute = is_text = is_tail = False
    _parent: etree._Element | None = None

    def getparent(self) -> etree._Element | None:
        return self._parent


class LxmlNodes:
    """Converts the nodes of one run. A node that goes to lxml and comes back is the same node."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._originals: dict[etree._Element, Node] = {}

    def to_lxml(self, node: Node) -> list[LxmlNode]:
        """Convert a node. lxml has no document nodes, so a document becomes its children."""
        if node.kind == "document":
            return [each for child in node.children() for each in self.to_lxml(child)]
        if node.kind == "namespace":
            return [(node.name or None, node.string())]
        if node.kind in ("attribute", "text"):
            return [_smart_string(node)]
        converted: etree._Element | None
        if node.kind == "comment":
            converted = etree.Comment(node.string())
        elif node.kind == "processing-instruction":
            converted = etree.ProcessingInstruction(node.name, node.string())
        elif (converted := element_of(node)) is None:
            converted = to_lxml(node)
        self._originals[converted] = node
        return [converted]

    def from_lxml(self, given: etree._Element) -> Node:
        if not etree.iselement(given):
            raise TypeError(f"expected an lxml element, not {type(given).__name__}")
        if given in self._originals:
            return self._originals[given]
        if not isinstance(given.tag, str) and (parent := given.getparent()) is not None:
            siblings = [each for each in self.from_lxml(parent).children() if each.kind != "text"]
            return siblings[parent.index(given)]
        return node_in_tree(given, resources_of(self._run), self._run.linkage.package.space_rules)


def _smart_string(node: Node) -> SmartString:
    value = SmartString(node.string())
    owner = node.parent
    if node.kind == "attribute":
        value.is_attribute, value.attrname = True, node.name
    elif owner is not None and (index := node.sibling_index()):
        value.is_tail, owner = True, owner.children()[index - 1]
    else:
        value.is_text = True
    value._parent = owner and element_of(owner)
    return value
