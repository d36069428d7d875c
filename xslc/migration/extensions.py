"""Calls extension functions that were written for lxml, converting values between its types and ours."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Any

from lxml import etree

from xslc.migration.extension_elements import Callbacks, adapted, execute
from xslc.migration.lxml_nodes import LxmlNode, LxmlNodes
from xslc_runtime.library.functions.extensions import CONTEXT_ITEM, element_key
from xslc_runtime.library.python_values import NodeItem
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.tags import join_name, split_name
from xslc_runtime.model.tree.linked import Text
from xslc_runtime.model.tree.nodes import Node, next_tree_number
from xslc_runtime.model.values.function_items import FunctionItem

if TYPE_CHECKING:
    from xslc_runtime.rules.run import Run

Function = Callable[..., object]
ExtensionTable = Mapping[tuple[str | bytes | None, str | bytes], Function | etree.XSLTExtension]
Extension = Function | etree.XSLTExtension


def read_extensions(extensions: ExtensionTable | Iterable[ExtensionTable] | None) -> dict[str, Extension]:
    """The functions by expanded name, and the elements by `element_key`. lxml takes one table, or several."""
    found: dict[str, Extension] = {}
    for table in [extensions] if isinstance(extensions, Mapping) else extensions or ():
        for (uri, local), extension in table.items():
            if not uri:
                raise etree.XSLTExtensionError(f"the extension {_text(local)} needs a namespace")
            name = join_name(_text(uri), _text(local))
            found[element_key(name) if isinstance(extension, etree.XSLTExtension) else name] = extension
    return found


def element_names(extensions: Mapping[str, Extension]) -> tuple[str, ...]:
    suffix = element_key("")
    return tuple(sorted(key.removesuffix(suffix) for key in extensions if key.endswith(suffix)))


def _text(name: str | bytes) -> str:
    return name.decode() if isinstance(name, bytes) else name


def _registered_function(name: str) -> Function | None:
    uri, local = split_name(name)
    try:
        function: Function = etree.FunctionNamespace(uri)[local]
    except KeyError:
        return None
    return function


class Extensions(dict[str, Function]):
    """The extensions of one run. A function that was not given is sought in lxml's FunctionNamespace."""

    def __init__(self, given: Mapping[str, Extension], run: Run) -> None:
        super().__init__({name: self._bound(extension) for name, extension in given.items()})
        self._run = run
        self._nodes = LxmlNodes(run)
        self.eval_context: dict[object, object] = {}
        # What a function raised, which lxml passes on as it is.
        self.raised: Exception | None = None

    def get(self, name: str, default: Any = None) -> Any:
        if name not in self:
            function = _registered_function(name)
            if function is None:
                return default
            self[name] = self._bound(function)
        return self[name]

    def _bound(self, extension: Extension) -> Function:
        if isinstance(extension, etree.XSLTExtension):
            return partial(self._execute, adapted(extension))
        return partial(self._call, extension)

    def _execute(self, extension: Callbacks, markup: str, item: Node, *functions: FunctionItem) -> Seq:
        try:
            return execute(extension, self._nodes, markup, item, *functions)
        except (DynamicError, RecursionError):
            raise
        except Exception as error:
            self.raised = error
            raise DynamicError("XTDE1420", f"an extension element raised {error!r}") from error

    @property
    def context_node(self) -> LxmlNode | None:
        item = self._run.memo.get(CONTEXT_ITEM)
        if not isinstance(item, Node):
            raise etree.XPathError("there is no context node")
        found = self._nodes.to_lxml(item)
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
                for each in (self._nodes.to_lxml(item._xdm_node) if isinstance(item, NodeItem) else [item])
            ]
        if isinstance(value, int | Decimal) and not isinstance(value, bool):
            return float(value)
        return str(value) if isinstance(value, str) else value

    def _from_lxml(self, value: object) -> object:
        if isinstance(value, list | tuple | set):
            items = map(self._from_lxml, value)
            return [
                Text(str(item), None, next_tree_number()) if isinstance(item, str) else item for item in items
            ]
        if isinstance(value, etree._Element):
            return self._nodes.from_lxml(value)
        return value.decode() if isinstance(value, bytes) else float(value) if type(value) is int else value


class _Context:
    """The first argument of each extension function."""

    def __init__(self, extensions: Extensions) -> None:
        self._extensions = extensions
        self.eval_context = extensions.eval_context

    @property
    def context_node(self) -> LxmlNode | None:
        return self._extensions.context_node
