"""Working with static types: cardinalities, common supertypes, and the classes that decide on code."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

from xslc.ir.base import Expr
from xslc.ir.expressions import Step
from xslc.ir.instructions import Sort
from xslc.ir.lowered import Children
from xslc_runtime.model.values.types import (
    ANY_ATOMIC,
    ANY_ITEM,
    ATOMIC_TYPES,
    ArrayType,
    AtomicType,
    FunctionType,
    ItemType,
    MapType,
    NodeType,
    SequenceType,
    is_subtype,
)


class _PlainItem(ItemType):
    """A node, a string or a number."""

    __slots__ = ()

    def __str__(self) -> str:
        return "item()"


PLAIN_ITEM = _PlainItem()
STRING, UNTYPED, BOOLEAN = (ATOMIC_TYPES[name] for name in ("string", "untypedAtomic", "boolean"))
INTEGER, DECIMAL, DOUBLE, NUMERIC = (
    ATOMIC_TYPES[name] for name in ("integer", "decimal", "double", "numeric")
)
# The typed value of an untyped node of unknown kind.
TEXTUAL = AtomicType("xs:untypedAtomic or xs:string", ANY_ATOMIC, members=(UNTYPED, STRING))
NO_ITEM = ATOMIC_TYPES["error"]
ANY_NODE = NodeType()
# What XPath 1.0 mixes freely, and compares with a number by making a number of it.
TEXT_OR_NUMBER = AtomicType("a string or a number", ANY_ATOMIC, members=(UNTYPED, STRING, NUMERIC))
NODE_OF_KIND = {
    kind: NodeType(kind)
    for kind in ("document", "element", "attribute", "text", "comment", "processing-instruction", "namespace")
}

# What a Recast gives, by its `to`.
RECAST_TYPES = {
    "atomic": TEXTUAL,
    "untyped": UNTYPED,
    "string": STRING,
    "number": DOUBLE,
    "double": DOUBLE,
    "boolean": BOOLEAN,
}

# The type of an expression that can only fail.
NEVER = SequenceType(NO_ITEM)
EMPTY = SequenceType(NO_ITEM, "0")
ONE_STRING, ONE_BOOLEAN, ONE_INTEGER, ONE_DOUBLE = map(SequenceType, (STRING, BOOLEAN, INTEGER, DOUBLE))
ONE_ATOMIC, OPTIONAL_ATOMIC, ATOMICS = (SequenceType(ANY_ATOMIC, each) for each in ("", "?", "*"))
ONE_ITEM = SequenceType(ANY_ITEM)
ONE_NODE = SequenceType(ANY_NODE)
NODES = SequenceType(ANY_NODE, "*")

_OCCURRENCES = {(False, False): "", (True, False): "?", (False, True): "+", (True, True): "*"}


def occurring(item: ItemType, allows_empty: bool, allows_many: bool) -> SequenceType:
    return SequenceType(item, _OCCURRENCES[allows_empty, allows_many])


def with_item(kind: SequenceType, item: ItemType) -> SequenceType:
    return kind if kind.item is item or kind.occurrence == "0" else SequenceType(item, kind.occurrence)


def some_of(kind: SequenceType) -> SequenceType:
    """The type of a part of a sequence."""
    return kind if kind.allows_empty else occurring(kind.item, True, kind.allows_many)


def mapped(select: SequenceType, body: SequenceType) -> SequenceType:
    if select.occurrence == "0" or body.occurrence == "0":
        return EMPTY
    return occurring(
        body.item, select.allows_empty or body.allows_empty, select.allows_many or body.allows_many
    )


def either(kinds: Iterable[SequenceType]) -> SequenceType:
    item: ItemType = NO_ITEM
    allows_empty = allows_many = False
    for kind in kinds:
        allows_empty |= kind.allows_empty
        if kind.occurrence != "0":
            allows_many |= kind.allows_many
            item = common_item(item, kind.item)
    return EMPTY if allows_empty and item is NO_ITEM else occurring(item, allows_empty, allows_many)


def concatenated(kinds: list[SequenceType]) -> SequenceType:
    kinds = [kind for kind in kinds if kind.occurrence != "0"]
    if len(kinds) < 2:
        return kinds[0] if kinds else EMPTY
    return occurring(either(kinds).item, all(kind.allows_empty for kind in kinds), True)


def common_item(a: ItemType, b: ItemType) -> ItemType:
    if a is b or b is NO_ITEM or a is ANY_ITEM:
        return a
    if a is NO_ITEM:
        return b
    if type(a) is NodeType and type(b) is NodeType:
        if a.kind is None or a.kind != b.kind:
            return ANY_NODE
        return a if is_subtype(b, a) else NODE_OF_KIND[a.kind]
    if type(a) is AtomicType and type(b) is AtomicType:
        return _common_atomic(a, b)
    if is_plain_item(a) and is_plain_item(b):
        return PLAIN_ITEM
    return a if is_subtype(b, a) else b if is_subtype(a, b) else ANY_ITEM


def is_plain_item(item: ItemType) -> bool:
    if type(item) is AtomicType:
        return item is STRING or item is DOUBLE or item.derives_from(TEXT_OR_NUMBER)
    return item is PLAIN_ITEM or type(item) is NodeType


@cache
def _common_atomic(a: AtomicType, b: AtomicType) -> AtomicType:
    candidates = (b, a, INTEGER, DECIMAL, NUMERIC, STRING, TEXTUAL, TEXT_OR_NUMBER)
    return next((each for each in candidates if a.derives_from(each) and b.derives_from(each)), ANY_ATOMIC)


def family(item: ItemType) -> str:
    """A class of items: "node", "function", "any", "atomic", "numeric", "textual", or a family's name."""
    if type(item) is NodeType:
        return "node"
    if type(item) is AtomicType:
        if item is TEXTUAL:
            return "textual"
        if item.members is not None:
            return "numeric" if item is NUMERIC else "atomic"
        return "atomic" if item is ANY_ATOMIC else item.family
    return "function" if isinstance(item, MapType | ArrayType | FunctionType) else "any"


# The families whose values are Python strings, and those that are numbers.
TEXTS = frozenset(["string", "untypedAtomic", "anyURI", "textual"])
NUMBERS = frozenset(["integer", "decimal", "float", "double", "numeric"])
OPEN = frozenset(["any", "atomic"])


def is_one(kind: SequenceType, name: str) -> bool:
    return kind.occurrence == "" and family(kind.item) == name


def may_hold(kind: SequenceType, *node_kinds: str) -> bool:
    """Whether a value of this type may hold a node of one of these kinds, in an array or not."""
    item = kind.item
    if kind.occurrence == "0" or type(item) is AtomicType:
        return False
    return type(item) is not NodeType or item.kind is None or item.kind in node_kinds


def tag_of(test: NodeType) -> str | None:
    """The tag of every node that passes this test, if they all have one."""
    if test.kind in ("text", "comment", "document"):
        return "#" + test.kind
    if test.kind == "namespace":
        return "#namespace"
    if test.uri is None or test.local is None:
        return None
    name = f"{{{test.uri}}}{test.local}" if test.uri else test.local
    return {"attribute": "@", "processing-instruction": "?"}.get(test.kind or "", "") + name


def is_plain(test: NodeType) -> bool:
    """Whether the test asks only for a tag, or only for a kind."""
    if test.annotation is not None or test.content is not None:
        return False
    return test.local is None if test.uri is None or test.kind == "namespace" else test.local is not None


def named_step(e: Expr, axis: str, kind: str) -> str | None:
    """The name, if this is a step along the axis to the nodes of this kind that have one name."""
    if type(e) is Step and e.axis == axis and e.test.kind == kind and is_plain(e.test):
        tag = tag_of(e.test)
        return tag and tag.removeprefix("@")
    return None


def named_child(e: Expr) -> str | None:
    return named_step(e, "child", "element")


def named_attribute(e: Expr) -> str | None:
    return named_step(e, "attribute", "attribute")


def selects_children(e: Expr) -> bool:
    """Whether the items are all nodes, and none is an attribute or a namespace node."""
    if type(e.type.item) is NodeType and not may_hold(e.type, "attribute", "namespace"):
        return True
    while type(e) is Sort:
        e = e.select
    if type(e) is Children:
        return not any(key[0] == "@" for key in e.keys)
    return type(e) is Step and e.axis == "child"
