"""Recognizes the nodes and values of elementpath, which is how xmlschema hands out typed data.

elementpath is slow to import, and none of its objects can exist before the caller has imported it.
"""

from __future__ import annotations

import sys
from decimal import Decimal
from typing import Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic
from xslc_runtime.model.values.atomic import QName
from xslc_runtime.model.values.casting import cast
from xslc_runtime.model.values.types import ATOMIC_TYPES


def _is_instance(value: object, module: str, *names: str) -> bool:
    loaded = sys.modules.get(module)
    return loaded is not None and any(getattr(loaded, name, None) in type(value).__mro__ for name in names)


def is_node(value: object) -> bool:
    return _is_instance(value, "elementpath", "XPathNode")


def is_value(value: object) -> bool:
    """Whether this is a map, an array, or an atomic value that is not also one of Python's own."""
    if isinstance(value, str | int | float | Decimal):
        return False
    return _is_instance(value, "elementpath.datatypes", "AnyAtomicType") or _is_instance(
        value, "elementpath.xpath_tokens", "XPathMap", "XPathArray"
    )


def wrapped(node: Any) -> object:
    """The tree or element, of lxml or ElementTree, that a document or element node stands for."""
    if node.node_kind not in ("document", "element"):
        raise DynamicError(
            "XSLC0002", f"a source is a document or an element, not a node of kind {node.node_kind}"
        )
    return node.document if node.node_kind == "document" else node.elem


def atomic(value: Any) -> Atomic:
    if hasattr(value, "local_name"):
        return QName(value.namespace or "", value.local_name, value.prefix or "")
    return cast(str(value), ATOMIC_TYPES[type(value).name])
