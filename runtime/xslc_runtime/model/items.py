"""Names for the types of XPath's items and sequences, for use in annotations.

Only a type checker sees the unions, so importing this loads none of the classes that they name. To test a
value at run time, use the class itself.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from decimal import Decimal

    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.model.values.atomic import Binary, QName
    from xslc_runtime.model.values.function_items import FunctionItem
    from xslc_runtime.model.values.temporal import Duration, Moment

    Numeric: TypeAlias = int | float | Decimal
    Atomic: TypeAlias = str | bool | Numeric | QName | Binary | Moment | Duration
    # Maps and arrays are function items.
    Item: TypeAlias = Atomic | Node | FunctionItem
else:
    Numeric = Atomic = Item = object

# A sequence is a list, a tuple or a range, and is never changed once it has been handed on.
Seq: TypeAlias = Sequence[Item]
Atomics: TypeAlias = Sequence[Atomic]
# Generated code holds a value in the least that its type allows: a bare item, None, or a sequence.
Value: TypeAlias = Item | Seq | None
