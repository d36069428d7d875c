"""What all IR nodes share: a place in the stylesheet, a type, and a uniform way to reach children.

The focus is not implicit. It is three variables, bound by the construct that sets it, so `.`,
position(), last() and current() are plain references and "depends on the focus" is "has a free variable".
A node has one parent: never put the same node object in two places (variables are shared, nodes are not).
"""

from __future__ import annotations

import builtins
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import ClassVar, NamedTuple, Self, TypeVar

from xslc_runtime.model.values.types import ANY_ITEM, ATOMIC_TYPES, SequenceType

ANY_SEQUENCE = SequenceType(ANY_ITEM, "*")
_ONE_ITEM = SequenceType(ANY_ITEM, "")
_ONE_INTEGER = SequenceType(ATOMIC_TYPES["integer"], "")

# What is known of the nodes in a value: none is there twice; they are in document order too; none is
# an ancestor of another.
DISTINCT, SORTED, PEERS = 1, 3, 4

Kind = TypeVar("Kind", bound="Expr")


class Location(NamedTuple):
    """A stylesheet element, and perhaps a part of an expression in one of its attributes."""

    uri: str | None
    line: int
    expression: str | None = None
    start: int = 0
    end: int = 0


class Variable:
    """A local binding, known by identity. `name` only serves messages and readable Python names."""

    __slots__ = (
        *("is_count", "may_be_absent", "may_fail", "name", "ordering", "receives_errors"),
        *("type", "used", "value"),
    )

    def __init__(self, name: str, type: SequenceType = ANY_SEQUENCE) -> None:
        self.name = name
        self.type = type
        self.ordering = 0
        # True for a context item (or its position and size) that a caller may leave absent.
        self.may_be_absent = False
        # Whether a value must be computed for it. Once true, it stays so.
        self.used = False
        # True for a context position or size.
        self.is_count = False
        # What a Let binds it to, once that is typed.
        self.value: Expr | None = None
        # Set by xslc.ir.deferral: reading it may raise the error of its value; a caller may pass it an error.
        self.may_fail = self.receives_errors = False

    def __repr__(self) -> str:
        return f"${self.name}"


NO_VARIABLES: frozenset[Variable] = frozenset()


class Focus:
    __slots__ = ("item", "position", "size")

    def __init__(self) -> None:
        self.item = Variable("item", _ONE_ITEM)
        self.position = Variable("position", _ONE_INTEGER)
        self.size = Variable("size", _ONE_INTEGER)
        self.position.is_count = self.size.is_count = True

    @property
    def variables(self) -> tuple[Variable, Variable, Variable]:
        return self.item, self.position, self.size

    @property
    def is_counted(self) -> bool:
        return self.position.used or self.size.used

    def is_counted_in(self, e: Expr) -> bool:
        """Whether the expression reads the position or size, or passes them to a template."""
        return self.position in e.free or self.size in e.free


_class_numbers = count()


@dataclass(eq=False, slots=True)
class Expr:
    """An expression or instruction, or a part of one that holds expressions."""

    # The attributes that hold children (a node, a list of nodes, or None), in the order of evaluation.
    # The name is that of Python's own syntax trees, so astor can walk these too.
    _fields: ClassVar[tuple[str, ...]] = ()
    # True for a clause of a construct, such as an xsl:when, which has no value of its own.
    is_part: ClassVar[bool] = False
    # One bit for each class, for `kinds`.
    KIND: ClassVar[int] = 0

    location: Location | None = field(default=None, kw_only=True, repr=False)
    # The rest are facts, which inference finds and passes keep true; see xslc.ir.facts.
    type: SequenceType = field(default=ANY_SEQUENCE, kw_only=True, repr=False)
    ordering: int = field(default=0, init=False, repr=False)
    free: frozenset[Variable] = field(default=NO_VARIABLES, init=False, repr=False)
    # Ask xslc.ir.safety about these.
    effects: int = field(default=0, init=False, repr=False)
    # The classes of this node and all below it, so that a walk can skip what does not concern it.
    kinds: int = field(default=0, init=False, repr=False)

    def __init_subclass__(cls) -> None:
        # A dataclass with slots is created twice, the second time with the attributes of the first.
        if "KIND" not in vars(cls):
            cls.KIND = 1 << next(_class_numbers)

    def at(self, location: Location | None) -> Self:
        self.location = location
        return self

    def binds(self) -> Iterable[Variable]:
        """The variables that this node declares for its children."""
        return ()

    def children(self) -> list[Expr]:
        found: list[Expr] = []
        for name in self._fields:
            value = getattr(self, name)
            if type(value) is list:
                found += value
            elif value is not None:
                found.append(value)
        return found

    def replace_children(self, replace: Callable[[Expr], Expr]) -> None:
        for name in self._fields:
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

    def find(self, *classes: builtins.type[Kind]) -> list[Kind]:
        """The nodes of these classes at or below this one, parents first. It needs the facts of inference."""
        wanted = sum([each.KIND for each in classes])
        found: list[Kind] = []
        stack = [self] if self.kinds & wanted else []
        while stack:
            node = stack.pop()
            if isinstance(node, classes):
                found.append(node)
            for child in reversed(node.children()):
                if child.kinds & wanted:
                    stack.append(child)
        return found
