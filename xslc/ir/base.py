"""What all IR nodes share: a place in the stylesheet, a type, and a uniform way to reach children.

The focus is not implicit. It is three variables, bound by the construct that sets it, so `.`,
position(), last() and current() are plain references and "depends on the focus" is "has a free variable".
A node has one parent: never put the same node object in two places (variables are shared, nodes are not).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, Self

from xslc_runtime.model.values.types import ANY_ITEM, ATOMIC_TYPES, SequenceType

ANY_SEQUENCE = SequenceType(ANY_ITEM, "*")
_ONE_ITEM = SequenceType(ANY_ITEM, "")
_ONE_INTEGER = SequenceType(ATOMIC_TYPES["integer"], "")

# What is known of the nodes in a value: none is there twice; they are in document order too; none is
# an ancestor of another.
DISTINCT, SORTED, PEERS = 1, 3, 4

# The traits of an expression: it makes nodes; it has an effect; it invokes templates or reads what they
# pass on; it ends or continues an xsl:iterate that lies outside it; it has a filter or starts from a root.
CREATES, AFFECTS, INVOKES, JUMPS, SEARCHES = 1, 2, 4, 8, 16
TRAITS = 31


class Location(NamedTuple):
    """A stylesheet element, and perhaps a part of an expression in one of its attributes."""

    uri: str | None
    line: int
    expression: str | None = None
    start: int = 0
    end: int = 0


class Variable:
    """A local binding, known by identity. `name` only serves messages and readable Python names."""

    __slots__ = ("bit", "fields", "is_count", "may_be_absent", "name", "ordering", "type", "used", "value")

    def __init__(self, name: str, type: SequenceType = ANY_SEQUENCE) -> None:
        self.name = name
        self.type = type
        # True for a context item (or its position and size) that a caller may leave absent.
        self.may_be_absent = False
        self.ordering = 0
        # Its place in Expr.free, which no other variable in scope has.
        self.bit = 0
        self.used = False
        # True for a context position or size.
        self.is_count = False
        # How many expressions ask it for its first child of some name.
        self.fields = 0
        # What a Let binds it to, once that is typed.
        self.value: Expr | None = None

    def __repr__(self) -> str:
        return f"${self.name}"


class Focus:
    __slots__ = ("item", "position", "size")

    def __init__(self) -> None:
        self.item = Variable("item", _ONE_ITEM)
        self.position = Variable("position", _ONE_INTEGER)
        self.size = Variable("size", _ONE_INTEGER)
        self.position.is_count = self.size.is_count = True

    @property
    def bits(self) -> int:
        return self.item.bit | self.position.bit | self.size.bit

    @property
    def is_counted(self) -> bool:
        return self.position.used or self.size.used


_CHILD_FIELDS: dict[type, tuple[str, ...]] = {}


@dataclass(eq=False, slots=True)
class Expr:
    """An expression or instruction, or a part of one that holds expressions."""

    location: Location | None = field(default=None, kw_only=True, repr=False)
    # These three are set by xslc.ir.inference.
    type: SequenceType = field(default=ANY_SEQUENCE, kw_only=True, repr=False)
    ordering: int = field(default=0, kw_only=True, repr=False)
    # The bits of its free variables, above those of its traits.
    free: int = field(default=0, kw_only=True, repr=False)

    def at(self, location: Location | None) -> Self:
        self.location = location
        return self

    def children(self) -> list[Expr]:
        found: list[Expr] = []
        for name in _child_fields(type(self)):
            value = getattr(self, name)
            if type(value) is list:
                found += value
            elif value is not None:
                found.append(value)
        return found

    def replace_children(self, replace: Callable[[Any], Expr]) -> None:
        for name in _child_fields(type(self)):
            value = getattr(self, name)
            if type(value) is list:
                setattr(self, name, [replace(child) for child in value])
            elif value is not None:
                setattr(self, name, replace(value))

    def walk(self) -> Iterator[Expr]:
        """This node and all below it, parents first."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += reversed(node.children())


PARTS = frozenset(
    [
        *("Expr", "Predicate", "Pattern", "Alternative", "SortKey", "WithParam"),
        *("Catch", "Branch", "Named", "Parameter"),
    ]
)


def _child_fields(kind: type) -> tuple[str, ...]:
    names = _CHILD_FIELDS.get(kind)
    if names is None:
        names = _CHILD_FIELDS[kind] = tuple(
            each.name
            for each in fields(kind)
            if str(each.type).removesuffix(" | None").removeprefix("list[").removesuffix("]") in PARTS
        )
    return names
