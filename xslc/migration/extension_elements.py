"""Runs subclasses of lxml's XSLTExtension, which implement extension elements."""

from __future__ import annotations

from collections.abc import Iterable
from copy import deepcopy
from functools import lru_cache
from types import MemberDescriptorType
from typing import Self

from lxml import etree

from xslc.migration.lxml_nodes import LxmlNodes
from xslc_runtime.host.room import call_host, with_room
from xslc_runtime.model.builders import TreeBuilder
from xslc_runtime.model.items import Seq
from xslc_runtime.model.tags import Tag
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.tree.source import wrap_document
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.output.lxml_tree import to_lxml

Results = list[etree._Element | str] | None
_HOLDER = Tag("output")


class _OutputParent(etree.ElementBase):
    """Collects what an extension makes. As in lxml, it takes a copy of each element that it is given."""

    def append(self, element: Self) -> None:
        super().append(deepcopy(element))

    def extend(self, elements: Iterable[Self]) -> None:  # type: ignore[override]
        for element in elements:
            self.append(element)


class _Context:
    """The first argument of `execute`: one evaluation of an extension element."""

    def __init__(
        self, nodes: LxmlNodes, content: FunctionItem, apply: FunctionItem, read_only: list[etree._Element]
    ) -> None:
        self.nodes = nodes
        self.content = content
        self.apply = apply
        self._read_only = read_only

    def deliver(
        self, items: Seq, parent: etree._Element | None, elements_only: bool, remove_blank_text: bool
    ) -> Results:
        """Add output to `parent`, or with no parent return it as elements and strings."""
        made = with_room(_as_element, items)
        if parent is None:
            parts: list[etree._Element | str] = [made.text or ""]
            for child in made:
                parts += (child, child.tail or "")
                child.tail = None
            return [
                part
                for part in parts
                if not isinstance(part, str)
                or (not elements_only and (part.strip() if remove_blank_text else part))
            ]
        if not etree.iselement(parent) or parent.getroottree().getroot() in self._read_only:
            raise TypeError("output_parent must be an element that is not part of the stylesheet or input")
        parent.attrib.update(made.attrib)
        if made.text and len(parent):
            parent[-1].tail = (parent[-1].tail or "") + made.text
        elif made.text:
            parent.text = (parent.text or "") + made.text
        parent.extend(list(made))
        return None


def _as_element(items: Seq) -> etree._Element:
    builder = TreeBuilder(None)
    builder.start(_HOLDER)
    builder.items(items)
    builder.end()
    element: etree._Element = to_lxml(builder.finish()).getroot()
    return element


class Callbacks(etree.XSLTExtension):
    """Replaces the two methods of XSLTExtension that call into libxslt."""

    def execute(self, context: object, self_node: object, input_node: object, output_parent: object) -> None:
        """As in lxml, an extension that does not override this does nothing."""

    def apply_templates(  # type: ignore[override]
        self,
        context: _Context,
        node: etree._Element,
        output_parent: etree._Element | None = None,
        *,
        elements_only: bool = False,
        remove_blank_text: bool = False,
    ) -> Results:
        items = with_room(context.apply.call, (context.nodes.from_lxml(node),))
        return context.deliver(items, output_parent, elements_only, remove_blank_text)

    def process_children(  # type: ignore[override]
        self,
        context: _Context,
        output_parent: etree._Element | None = None,
        *,
        elements_only: bool = False,
        remove_blank_text: bool = False,
    ) -> Results:
        return context.deliver(
            with_room(context.content.call), output_parent, elements_only, remove_blank_text
        )


def adapted(extension: etree.XSLTExtension) -> Callbacks:
    """An object with the state and methods of `extension`, whose inherited methods call xslc.

    Callbacks comes after the user's classes in the method resolution order, so `super()` reaches it too.
    The extension itself is not changed, and still works with lxml.
    """
    slots = {
        name: _forwarded(extension, name)
        for base in type(extension).__mro__
        for name, member in vars(base).items()
        if isinstance(member, MemberDescriptorType)
    }
    own = () if type(extension) is etree.XSLTExtension else (type(extension),)
    adapter: Callbacks = Callbacks.__new__(type(type(extension).__name__, (*own, Callbacks), slots))
    if hasattr(extension, "__dict__"):
        adapter.__dict__ = extension.__dict__
    return adapter


def _forwarded(owner: object, name: str) -> property:
    return property(lambda _: getattr(owner, name), lambda _, value: setattr(owner, name, value))


@lru_cache(maxsize=256)
def _stylesheet_element(markup: str) -> etree._Element:
    """libxslt has dropped a stylesheet's comments and white space by the time that an extension sees it."""
    parser = etree.XMLParser(remove_comments=True, remove_pis=True, collect_ids=False, huge_tree=True)
    root = etree.fromstring(markup, parser)
    for element in root.iter():
        if element.text and element.text.isspace() and etree.QName(element).localname != "text":
            element.text = None
        if element.tail and element.tail.isspace():
            element.tail = None
    return root


def execute(
    extension: Callbacks,
    nodes: LxmlNodes,
    markup: str,
    item: Node,
    content: FunctionItem,
    apply: FunctionItem,
) -> Seq:
    """Evaluate an extension element; the arguments after `nodes` are those of xslc:extension-element."""
    self_node = _stylesheet_element(markup)
    if item.kind == "document":
        input_node = next((nodes.to_lxml(each)[0] for each in item.elements()), None)
    else:
        input_node = nodes.to_lxml(item)[0]
    read_only = [each.getroottree().getroot() for each in (self_node, input_node) if etree.iselement(each)]
    parent = _OutputParent()
    call_host(extension.execute, _Context(nodes, content, apply, read_only), self_node, input_node, parent)
    made = wrap_document(parent, None).elements()[0]
    return [*made.attributes(), *made.children()]
