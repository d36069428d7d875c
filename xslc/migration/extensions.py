"""Calls extension functions that were written for lxml, converting values between its types and ours."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc_runtime.library.functions.extensions import CONTEXT_ITEM
from xslc_runtime.library.python_values import NodeItem
from xslc_runtime.model.errors import StaticError
from xslc_runtime.model.tags import join_name, split_name
from xslc_runtime.model.tree.nodes import Node, Text, next_tree_number
from xslc_runtime.output.lxml_tree import to_lxml

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

Function = Callable[..., object]
ExtensionTable = Mapping[tuple[str | bytes | None, str | bytes], Function | etree.XSLTExtension]
# lxml gives an attribute or a text node as a string, and a namespace node as a prefix and a URI.
LxmlNode = etree._Element | str | tuple[str | None, str]


def read_extensions(extensions: ExtensionTable | Iterable[ExtensionTable] | None) -> dict[str, Function]:
    """The functions by expanded name. lxml takes one table, or several."""
    functions = {}
    for table in [extensions] if isinstance(extensions, Mapping) else extensions or ():
        for (uri, name), extension in table.items():
            if not uri:
                raise etree.XSLTExtensionError(f"the extension {_text(name)} needs a namespace")
            if isinstance(extension, etree.XSLTExtension):
                message = f"the extension element {_text(name)} is not supported; write it as a function"
                raise StaticError("XSLC0001", message)
            functions[join_name(_text(uri), _text(name))] = extension
    return functions


def _text(name: str | bytes) -> str:
    return name.decode() if isinstance(name, bytes) else name


class SmartString(str):
    """The value of an attribute or a text node, which knows its element."""

    attrname: str | None = None
    is_attribute = is_text = is_tail = False
    _parent: etree._Element | None = None

    def getparent(self) -> etree._Element | None:
        return self._parent


class Extensions(dict[str, Function]):
    """The extension functions of one run. One that was not given is sought in lxml's FunctionNamespace."""

    def __init__(self, given: Mapping[str, Function], run: Run) -> None:
        super().__init__({name: partial(self._call, function) for name, function in given.items()})
        self._run = run
        # The copies that were made of the elements of temporary trees.
        self._originals: dict[etree._Element, Node] = {}
        self.eval_context: dict[object, object] = {}
        # What a function raised, which lxml passes on as it is.
        self.raised: Exception | None = None

    def get(self, name: str, default: Any = None) -> Any:
        if name not in self:
            uri, local = split_name(name)
            try:
                self[name] = partial(self._call, etree.FunctionNamespace(uri)[local])
            except KeyError:
                return default
        return self[name]

    @property
    def context_node(self) -> LxmlNode | None:
        item = self._run.memo.get(CONTEXT_ITEM)
        if not isinstance(item, Node):
            raise etree.XPathError("there is no context node")
        found = self._lxml_nodes(item)
        return found[0] if found else None

    def _call(self, function: Function, *arguments: object) -> object:
        values = [self._to_lxml(argument) for argument in arguments]
        try:
            return self._from_lxml(function(_Context(self), *values))
        except Exception as error:
            self.raised = error
            raise

    def _to_lxml(self, value: object) -> object:
        if value is None or type(value) is list or isinstance(value, NodeItem):
            items = [] if value is None else value if type(value) is list else [value]
            return [
                each
                for item in items
                for each in (self._lxml_nodes(item._xdm_node) if isinstance(item, NodeItem) else [item])
            ]
        if isinstance(value, int | Decimal) and not isinstance(value, bool):
            return float(value)
        return str(value) if isinstance(value, str) else value

    def _lxml_nodes(self, node: Node) -> list[LxmlNode]:
        if node.kind == "document":
            return [each for child in node.children() for each in self._lxml_nodes(child)]
        if node.kind == "element":
            element = getattr(node, "source", None)
            if element is None:
                self._originals[element := to_lxml(node)] = node
            return [element]
        if node.kind == "namespace":
            return [(node.name or None, node.string())]
        if node.kind == "comment":
            return [etree.Comment(node.string())]
        if node.kind == "processing-instruction":
            return [etree.ProcessingInstruction(node.name, node.string())]
        value = SmartString(node.string())
        owner = node.parent
        if node.kind == "attribute":
            value.is_attribute, value.attrname = True, node.name
        elif owner is not None and (index := node.sibling_index()):
            value.is_tail, owner = True, owner.children()[index - 1]
        else:
            value.is_text = True
        value._parent = getattr(owner, "source", None)
        return [value]

    def _from_lxml(self, value: object) -> object:
        if isinstance(value, list | tuple | set):
            items = map(self._from_lxml, value)
            return [
                Text(str(item), None, next_tree_number()) if isinstance(item, str) else item for item in items
            ]
        if etree.iselement(value):
            return self._originals.get(value, value)
        return value.decode() if isinstance(value, bytes) else float(value) if type(value) is int else value


class _Context:
    """The first argument of each extension function."""

    def __init__(self, extensions: Extensions) -> None:
        self._extensions = extensions
        self.eval_context = extensions.eval_context

    @property
    def context_node(self) -> LxmlNode | None:
        return self._extensions.context_node
