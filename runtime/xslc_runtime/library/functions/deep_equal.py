"""fn:deep-equal (F&O 14.2.3), which uses a stack of its own, so that any depth can be compared."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map
from xslc_runtime.model.values.sameness import same_value

if TYPE_CHECKING:
    from xslc_runtime.model.values.collations import Collation

_Pending = list[tuple[Seq, Seq]]


@function(
    "fn:deep-equal($left as item()*, $right as item()*, $collation as xs:string := collation) as xs:boolean"
)
def deep_equal(left: Seq, right: Seq, collation: Collation | None = None) -> bool:
    if collation is not None and collation.uri == CODEPOINT_COLLATION:
        collation = None
    pending: _Pending = [(left, right)]
    while pending:
        left, right = pending.pop()
        if len(left) != len(right):
            return False
        for a, b in zip(left, right, strict=True):
            if type(a) is str and type(b) is str and collation is None:
                same = a == b
            elif isinstance(a, FunctionItem) or isinstance(b, FunctionItem):
                same = _same_container(a, b, pending)
            elif isinstance(a, Node):
                same = a is b or (isinstance(b, Node) and _same_node(a, b, collation, pending))
            else:
                same = not isinstance(b, Node) and same_value(a, b, collation)
            if not same:
                return False
    return True


def _same_container(a: object, b: object, pending: _Pending) -> bool:
    """Whether two maps or arrays have the same shape. Their contents are left in `pending`."""
    if type(a) is Array and type(b) is Array:
        if len(a.members) != len(b.members):
            return False
        pending += zip(a.members, b.members, strict=True)
        return True
    if type(a) is Map and type(b) is Map:
        ours, theirs = a.table(), b.table()
        if ours.keys() != theirs.keys():
            return False
        pending += [(entry[1], theirs[identity][1]) for identity, entry in ours.items()]
        return True
    if any(isinstance(item, FunctionItem) and not isinstance(item, (Map, Array)) for item in (a, b)):
        raise DynamicError("FOTY0015", "deep-equal() cannot compare functions")
    return False


def _same_node(a: Node, b: Node, collation: Collation | None, pending: _Pending) -> bool:
    """Whether two nodes agree but for their children, which are left in `pending`."""
    kind = a.kind
    if kind != b.kind or a.name != b.name:
        return False
    if a.annotation is not None or b.annotation is not None:
        return _same_typed(a, b, pending)
    if kind == "element":
        ours, theirs = a.attributes(), b.attributes()
        if len(ours) != len(theirs):
            return False
        for attribute in ours:
            other = b.get(attribute.name)
            if other is None or not _same_text(attribute.string(), other, collation):
                return False
    elif kind != "document":
        return _same_text(a.string(), b.string(), None if kind == "namespace" else collation)
    pending.append((_content(a), _content(b)))
    return True


def _same_typed(a: Node, b: Node, pending: _Pending) -> bool:
    """Compare nodes of which at least one is validated. Simple content is compared by its typed value."""
    varieties = {_variety(a), _variety(b)}
    if len(varieties) > 1:
        return False
    pending.append((_sorted_attributes(a), _sorted_attributes(b)))
    if varieties == {"simple"}:
        pending.append((a.typed_value(), b.typed_value()))
    else:
        pending.append((_content(a), _content(b)))
    return True


def _variety(node: Any) -> str:
    kind = node.annotation and node.typing.type
    is_simple = node.kind == "attribute" or (kind and (kind.is_simple or kind.variety == "simple"))
    return "simple" if is_simple else kind.variety if kind else "mixed"


def _sorted_attributes(node: Node) -> list[Node]:
    return sorted(node.attributes(), key=lambda attribute: attribute.name)


def _same_text(a: str, b: str, collation: Collation | None) -> bool:
    return a == b or (collation is not None and collation.key(a) == collation.key(b))


def _content(node: Node) -> list[Node]:
    return [child for child in node.children() if child.kind in ("element", "text")]
