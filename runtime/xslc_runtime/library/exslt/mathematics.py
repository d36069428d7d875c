"""EXSLT's math functions, but for those that XPath has too, which namespaces.py lists."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from random import random
from typing import TYPE_CHECKING

from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.compatibility import compatible_number
from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility
from xslc_runtime.model.errors import DynamicError

if TYPE_CHECKING:
    from xslc_runtime.model.items import Seq
    from xslc_runtime.model.tree.nodes import Node

# SQRRT2 is how exslt.org spells it.
_CONSTANTS = {
    "PI": math.pi,
    "E": math.e,
    "SQRRT2": math.sqrt(2),
    "LN2": math.log(2),
    "LN10": math.log(10),
    "LOG2E": math.log2(math.e),
    "SQRT1_2": math.sqrt(0.5),
}


def _numbers(items: Seq) -> list[float]:
    """The items as numbers, or an empty list if any of them is NaN."""
    numbers = [compatible_number((item,)) for item in items]
    return [] if any(map(math.isnan, numbers)) else numbers


@function("exsl-math:min($nodes as item()*) as xs:double")
def math_min(items: Seq) -> float:
    return min(_numbers(items), default=math.nan)


@function("exsl-math:max($nodes as item()*) as xs:double")
def math_max(items: Seq) -> float:
    return max(_numbers(items), default=math.nan)


def _extremes(nodes: Sequence[Node], choose: Callable[[list[float]], float]) -> Sequence[Node]:
    numbers = _numbers(nodes)
    if not numbers:
        return ()
    extreme = choose(numbers)
    return [node for node, number in zip(nodes, numbers, strict=True) if number == extreme]


@function("exsl-math:lowest($nodes as node()*) as node()*")
def math_lowest(nodes: Sequence[Node]) -> Sequence[Node]:
    return _extremes(nodes, min)


@function("exsl-math:highest($nodes as node()*) as node()*")
def math_highest(nodes: Sequence[Node]) -> Sequence[Node]:
    return _extremes(nodes, max)


@function("exsl-math:abs($number as xs:double) as xs:double")
def math_abs(number: float) -> float:
    return abs(number)


@function("exsl-math:random() as xs:double", pure=False)
def math_random() -> float:
    return random()


@function("exsl-math:constant($name as xs:string, $precision as xs:double) as xs:double")
def math_constant(name: str, precision: float) -> float:
    """`precision` counts characters, the decimal point among them."""
    if name not in _CONSTANTS and current_compatibility() != LIBXSLT:
        raise DynamicError("XTDE1420", f"math:constant knows {', '.join(_CONSTANTS)}, but not '{name}'")
    if name not in _CONSTANTS or not precision >= 1:
        return math.nan
    return _CONSTANTS[name] if precision > 17 else float(repr(_CONSTANTS[name])[: int(precision)])
