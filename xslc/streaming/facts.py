"""What the streamability analysis finds out about a construct: its posture, sweep and U-type (XSLT 19)."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple

from xslc.ir import static_types as t
from xslc.ir.base import Expr
from xslc_runtime.model.values.types import NodeType, SequenceType

# A U-type is a set of these. Of the atomic types, the rules only tell numbers from the rest.
DOCUMENT, ELEMENT, ATTRIBUTE, TEXT, COMMENT, INSTRUCTION, NAMESPACE, NUMBER, NON_NUMBER, FUNCTION = (
    1 << bit for bit in range(10)
)
PARENTS = DOCUMENT | ELEMENT
CHILDREN = ELEMENT | TEXT | COMMENT | INSTRUCTION
NODES = DOCUMENT | CHILDREN | ATTRIBUTE | NAMESPACE
ATOMIC = NUMBER | NON_NUMBER
ITEMS = NODES | ATOMIC | FUNCTION

_NODE_KINDS = {
    None: NODES,
    "document": DOCUMENT,
    "element": ELEMENT,
    "attribute": ATTRIBUTE,
    "text": TEXT,
    "comment": COMMENT,
    "processing-instruction": INSTRUCTION,
    "namespace": NAMESPACE,
}
_FAMILIES = {"any": ITEMS, "atomic": ATOMIC, "function": FUNCTION, **dict.fromkeys(t.NUMBERS, NUMBER)}


class Posture(Enum):
    """The postures. For a construct that is roaming or free-ranging, NotStreamable is raised instead."""

    GROUNDED = "grounded"
    CLIMBING = "climbing"
    STRIDING = "striding"
    CRAWLING = "crawling"


class Usage(Enum):
    ABSORPTION = "A"
    INSPECTION = "I"
    TRANSMISSION = "T"
    NAVIGATION = "N"


GROUNDED, CLIMBING, STRIDING, CRAWLING = Posture
ABSORPTION, INSPECTION, TRANSMISSION, NAVIGATION = Usage


class Facts(NamedTuple):
    """The posture of a construct, whether its sweep is consuming, and its U-type."""

    posture: Posture = GROUNDED
    consumes: bool = False
    kinds: int = ITEMS

    @property
    def is_grounded(self) -> bool:
        return self.posture is GROUNDED

    @property
    def is_grounded_and_motionless(self) -> bool:
        return self.posture is GROUNDED and not self.consumes


class NotStreamable(Exception):
    """A construct cannot be streamed. `reason` completes a sentence that starts with the culprit."""

    def __init__(self, culprit: Expr, reason: str) -> None:
        super().__init__(reason)
        self.culprit = culprit
        self.reason = reason
        # The nearest place that is known.
        self.location = culprit.location


def kinds_of(declared: SequenceType | None) -> int:
    if declared is None:
        return ITEMS
    item = declared.item
    if declared.occurrence == "0" or item is t.NO_ITEM:
        return 0
    return kinds_of_test(item) if type(item) is NodeType else _FAMILIES.get(t.family(item), NON_NUMBER)


def kinds_of_test(test: NodeType) -> int:
    return _NODE_KINDS[test.kind]


def usage_for(declared: SequenceType | None) -> Usage:
    """The type-determined usage."""
    kinds = kinds_of(declared)
    return INSPECTION if kinds == FUNCTION else NAVIGATION if kinds & NODES else ABSORPTION
