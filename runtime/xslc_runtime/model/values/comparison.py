"""Comparing atomic values: the operators (XPath 3.1, 3.7), and keys for hashing and sorting them.

An operator is "eq", "ne", "lt", "le", "gt" or "ge". A collation of None compares code points.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Atomics, Numeric, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import NUMBERS, Untyped
from xslc_runtime.model.values.casting import (
    cast,
    string_to_double,
    string_to_number,
    to_double,
    to_float,
    to_number,
    to_string,
)
from xslc_runtime.model.values.conversion import atomize, describe, effective_boolean
from xslc_runtime.model.values.hashing import FEW_KEYS, SALT, SMALL, number_key
from xslc_runtime.model.values.types import (
    ATOMIC_TYPES,
    DURATION_FAMILIES,
    FAMILIES,
    MOMENT_FAMILIES,
    NUMERIC_FAMILIES,
    STRING_FAMILIES,
    atomic_type_of,
)

if TYPE_CHECKING:
    from xslc_runtime.model.values.collations import Collation

# Python can order the members of one such sequence, whose class depends on the values that were given.
SortKeys = Sequence[Any]

OPERATORS: dict[str, Callable[[Any, Any], bool]] = {
    "eq": operator.eq,
    "ne": operator.ne,
    "lt": operator.lt,
    "le": operator.le,
    "gt": operator.gt,
    "ge": operator.ge,
}

# For each ordered family other than strings and numbers, what Python compares in a value's place.
_ORDER_KEYS: dict[str, Callable[[Any], Numeric | bytes]] = {
    "boolean": bool,
    "dateTime": operator.methodcaller("instant"),
    "date": operator.methodcaller("instant"),
    "time": operator.methodcaller("instant"),
    "yearMonthDuration": operator.attrgetter("months"),
    "dayTimeDuration": operator.attrgetter("seconds"),
    "hexBinary": bytes,
    "base64Binary": bytes,
}

# Up to this size an integer is exactly a double, so Python compares the two as XPath does.
_EXACT_INTEGERS = 2**53
# Above this many pairs, "=" on strings or numbers goes through a set.
_FEW_PAIRS = 16

_BOOLEAN_KEYS = (("boolean", False), ("boolean", True))


def compare_values(
    op: str, a: Atomic | None, b: Atomic | None, collation: Collation | None = None
) -> bool | None:
    """A value comparison."""
    return None if a is None or b is None else _compare(op, a, b, collation)


def _compare(op: str, a: Atomic, b: Atomic, collation: Collation | None) -> bool:
    test = OPERATORS[op]
    left, right = FAMILIES[type(a)], FAMILIES[type(b)]
    if isinstance(a, str):
        if isinstance(b, str):
            return test(a, b) if collation is None else test(collation.key(a), collation.key(b))
    elif left in NUMERIC_FAMILIES:
        if left == right:
            return test(a, b)
        if right in NUMERIC_FAMILIES and isinstance(a, NUMBERS) and isinstance(b, NUMBERS):
            if left == "double" or right == "double":
                return test(to_double(a), to_double(b))
            if left == "float" or right == "float":
                return test(to_float(a), to_float(b))
            return test(a, b)
    elif left == right and left in _ORDER_KEYS:
        key = _ORDER_KEYS[left]
        return test(key(a), key(b))
    elif left == right or (left in DURATION_FAMILIES and right in DURATION_FAMILIES):
        if op == "eq" or op == "ne":
            return test(a, b)
        raise DynamicError("XPTY0004", f"there is no order between {describe(a)} and {describe(b)}")
    raise DynamicError("XPTY0004", f"{describe(a)} cannot be compared with {describe(b)}")


def compare_pair(
    op: str,
    a: Atomic,
    b: Atomic,
    collation: Collation | None = None,
    namespaces: Mapping[str, str] | None = None,
) -> bool:
    """A general comparison of two single atomic values."""
    if type(a) is Untyped:
        a = _untyped_like(a, b, namespaces)
    elif type(b) is Untyped:
        b = _untyped_like(b, a, namespaces)
    return _compare(op, a, b, collation)


def _untyped_like(value: Untyped, other: Atomic, namespaces: Mapping[str, str] | None) -> Atomic:
    family = FAMILIES[type(other)]
    if family == "string" or family == "untypedAtomic":
        return value
    if family in NUMERIC_FAMILIES:
        return string_to_double(value)
    return cast(value, atomic_type_of(other) if family == "NOTATION" else ATOMIC_TYPES[family], namespaces)


def compare_general(
    op: str,
    left: Atomics,
    right: Atomics,
    collation: Collation | None = None,
    namespaces: Mapping[str, str] | None = None,
) -> bool:
    """A general comparison of atomized operands."""
    if type(right) is range or type(left) is range:
        left, right = _narrowed(op, left, right), _narrowed(op, right, left)
    elif op == "eq" and collation is None and len(left) * len(right) > _FEW_PAIRS:
        classes = {*map(type, left), *map(type, right)}
        if classes <= {str, Untyped} or (classes == {int} and min(len(left), len(right)) <= FEW_KEYS):
            return _intersect(left, right)
        if classes <= {int, Decimal} or classes == {float}:
            return _intersect(_number_keys(left), _number_keys(right))
    test = OPERATORS[op]
    for a in left:
        is_text = collation is None and (type(a) is Untyped or type(a) is str)
        for b in right:
            if (is_text and (type(b) is str or type(b) is Untyped)) or (type(a) is int and type(b) is int):
                if test(a, b):
                    return True
            elif compare_pair(op, a, b, collation, namespaces):
                return True
    return False


def _intersect(left: Sequence[Hashable], right: Sequence[Hashable]) -> bool:
    return not (set(left).isdisjoint(right) if len(left) < len(right) else set(right).isdisjoint(left))


def _number_keys(values: Atomics) -> list[Hashable]:
    return [number_key(each) for each in values if isinstance(each, NUMBERS) and each == each]


def _narrowed(op: str, operand: Atomics, other: Atomics) -> Atomics:
    """Reduce a long range to the few members that can decide a comparison with the other operand."""
    if type(operand) is not range or len(operand) <= _FEW_PAIRS:
        return operand
    ends = [operand[0], operand[-1]]
    if op != "eq":
        return ends
    candidates = (*other[:1], *other[-1:]) if type(other) is range else other
    for value in candidates:
        number = value if isinstance(value, (int, Decimal)) else to_number(value)
        if number == number and min(ends[:2]) <= number <= max(ends[:2]) and int(number) in operand:
            ends.append(int(number))
    return ends


def compare_compatible(op: str, left: Seq, right: Seq, collation: Collation | None = None) -> bool:
    """A general comparison in XPath 1.0 compatibility mode, of operands that are not yet atomized."""
    test = OPERATORS[op]
    is_equality = op == "eq" or op == "ne"
    if len(right) == 1:
        b = right[0]
        if type(b) is bool:
            return test(effective_boolean(left), b)
        if len(left) == 1:
            a = left[0]
            if type(a) is not str and isinstance(a, Node) and a.annotation is None:
                a = a.string()
            if type(b) is float or (type(b) is int and -_EXACT_INTEGERS <= b <= _EXACT_INTEGERS):
                if type(a) is str:
                    return test(string_to_number(a), b)
                if type(a) is float or (type(a) is int and -_EXACT_INTEGERS <= a <= _EXACT_INTEGERS):
                    return test(a, b)
            elif type(a) is str:
                if type(b) is not str and isinstance(b, Node) and b.annotation is None:
                    b = b.string()
                if type(b) is str and not is_equality:
                    return test(string_to_number(a), string_to_number(b))
                if type(b) is str and collation is None:
                    return test(a, b)
    if len(left) == 1 and type(left[0]) is bool:
        return test(left[0], effective_boolean(right))
    if not left or not right:
        return False
    return _compare_atomized_compatible(op, atomize(left), atomize(right), collation)


def equals_text(
    items: Seq, text: str | None, namespaces: Mapping[str, str] | None = None, is_compatible: bool = False
) -> bool:
    """The general comparison `items = text`, by code points, where no node is typed."""
    if text is None:
        return False
    for item in items:
        if type(item) is str:
            if item == text:
                return True
        elif not isinstance(item, Node):
            return _compare_with_text("eq", items, text, namespaces, is_compatible)
        elif item.string() == text:
            return True
    return False


def differs_from_text(
    items: Seq, text: str | None, namespaces: Mapping[str, str] | None = None, is_compatible: bool = False
) -> bool:
    """The same for `items != text`."""
    if text is None:
        return False
    for item in items:
        if type(item) is str:
            if item != text:
                return True
        elif not isinstance(item, Node):
            return _compare_with_text("ne", items, text, namespaces, is_compatible)
        elif item.string() != text:
            return True
    return False


def _compare_with_text(
    op: str, items: Seq, text: str, namespaces: Mapping[str, str] | None, is_compatible: bool
) -> bool:
    if is_compatible:
        return compare_compatible(op, items, (text,))
    return compare_general(op, atomize(items), (text,), None, namespaces)


def _compare_atomized_compatible(op: str, left: Atomics, right: Atomics, collation: Collation | None) -> bool:
    test = OPERATORS[op]
    if op != "eq" and op != "ne":
        numbers = [to_number(b) for b in right]
        return any(test(a, b) for a in map(to_number, left) for b in numbers)
    if collation is None and {*map(type, left), *map(type, right)} <= {str, Untyped}:
        if op == "eq":
            return not set(right).isdisjoint(left)
        return bool(left and right) and len({*left, *right}) > 1
    for a in left:
        first = FAMILIES[type(a)]
        for b in right:
            second = FAMILIES[type(b)]
            if first in NUMERIC_FAMILIES or second in NUMERIC_FAMILIES:
                holds = test(to_number(a), to_number(b))
            elif first == "string" or second == "string" or first == second == "untypedAtomic":
                holds = _compare(op, to_string(a), to_string(b), collation)
            elif first == "untypedAtomic":
                holds = _compare(op, cast(a, atomic_type_of(b)), b, collation)
            elif second == "untypedAtomic":
                holds = _compare(op, a, cast(b, atomic_type_of(a)), collation)
            else:
                holds = _compare(op, a, b, collation)
            if holds:
                return True
    return False


def equality_key(value: Atomic, collation: Collation | None = None) -> Hashable:
    """A key that is equal to another's when the values are `eq`, or both NaN.

    `eq` is not transitive across numeric types, so no key can follow it wholly: a decimal has the key of
    the double that is written alike, and of an xs:float only if that holds it exactly.
    """
    if type(value) is str and collation is None:
        return value
    if type(value) is float:
        return number_key(value)
    if type(value) is int and 0 <= value < SMALL:
        return value ^ SALT
    family = FAMILIES[type(value)]
    if family in STRING_FAMILIES:
        key: Hashable = str(value) if collation is None else collation.key(str(value))
        return key
    if isinstance(value, Decimal) or (isinstance(value, int) and abs(value) > _EXACT_INTEGERS):
        double = to_double(value)
        return number_key(double if Decimal(repr(double)) == value else value)
    return _exact_key(value, family)


def map_key(value: Atomic) -> Hashable:
    """A key that is equal to another's when op:same-key holds."""
    if type(value) is int and 0 <= value < SMALL:
        return value ^ SALT
    if type(value) is str:
        return value
    family = FAMILIES[type(value)]
    if family in STRING_FAMILIES:
        return str(value)
    if family in MOMENT_FAMILIES and hasattr(value, "timezone"):
        return value, value.timezone is None
    return _exact_key(value, family)


def _exact_key(value: Hashable, family: str) -> Hashable:
    if family == "boolean":
        return _BOOLEAN_KEYS[bool(value)]
    return number_key(value) if isinstance(value, NUMBERS) else value


def promoted_numbers(numbers: Atomics, as_doubles: bool) -> list[float]:
    """Numbers of mixed types, all as xs:double or all as xs:float."""
    promote = to_double if as_doubles else to_float
    return [promote(each) for each in numbers if isinstance(each, NUMBERS)]


def order_keys(values: Atomics, collation: Collation | None, code: str) -> SortKeys:
    """Keys that Python orders as XPath does the values. Raises `code` if they have no common order."""
    families = {FAMILIES[cls] for cls in set(map(type, values))}
    if families <= STRING_FAMILIES:
        return values if collation is None else [collation.key(str(value)) for value in values]
    if families <= NUMERIC_FAMILIES:
        if len(families) == 1 or families == {"integer", "decimal"}:
            return values
        return promoted_numbers(values, "double" in families)
    if len(families) == 1 and (family := families.pop()) in _ORDER_KEYS:
        return list(map(_ORDER_KEYS[family], values))
    for value in values:
        try:
            _compare("lt", values[0], value, collation)
        except DynamicError as error:
            raise DynamicError(code, error.message) from None
    raise DynamicError(code, "the values have no common order")


def sort_keys(
    values: Sequence[Atomic | None], collation: Collation | None = None, code: str = "XTDE1030"
) -> SortKeys:
    """Keys that Python can order, one for each value: None comes first, then NaN, then the rest."""
    present = [value for value in values if value is not None]
    # A lone value is compared with nothing, so its type needs no order.
    if len(present) < 2:
        return [value is not None for value in values]
    keys = order_keys(present, collation, code)
    if len(present) == len(values) and not (isinstance(keys[0], float) and any(key != key for key in keys)):
        return list(keys)
    remaining = iter(keys)
    return [
        (0, 0) if value is None else (1, 0) if (key := next(remaining)) != key else (2, key)
        for value in values
    ]
