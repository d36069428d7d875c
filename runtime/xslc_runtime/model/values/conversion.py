"""XPath's implicit conversions: atomization, the effective boolean value and function conversion."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar

from xslc_runtime.host.calling import CALL_BY_ARITY
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import NUMBERS
from xslc_runtime.model.values.casting import (
    cast,
    quoted,
    string_to_number,
    to_double,
    to_float,
    to_number,
    to_string,
)
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.types import (
    ANY_ATOMIC,
    ANY_SEQUENCE,
    FAMILIES,
    NUMERIC_FAMILIES,
    STRING_FAMILIES,
    AtomicType,
    FunctionType,
    NodeType,
    SequenceType,
    atomic_type_of,
    readable,
)

Member = TypeVar("Member", bound=Item)

# Below this magnitude, an integer is exactly a double.
_EXACT = 2**53


def atomize(sequence: Seq) -> list[Atomic]:
    values: list[Atomic] = []
    for item in sequence:
        if isinstance(item, Node):
            values += item.typed_value()
        elif type(item) is str or type(item) is int or not isinstance(item, FunctionItem):
            values.append(item)
        else:
            _atomize_array(item, values)
    return values


def _atomize_array(array: FunctionItem, values: list[Atomic]) -> None:
    pending: list[Item] = [array]
    while pending:
        item = pending.pop()
        if isinstance(item, Node):
            values += item.typed_value()
        elif not isinstance(item, FunctionItem):
            values.append(item)
        elif hasattr(item, "members"):
            pending += [inner for member in item.members for inner in member][::-1]
        else:
            raise DynamicError("FOTY0013", f"{describe(item)} cannot be atomized")


def effective_boolean(sequence: Seq) -> bool:
    if not sequence:
        return False
    first = sequence[0]
    if FAMILIES[type(first)] == "node":
        return True
    if len(sequence) > 1:
        raise DynamicError(
            "FORG0006", f"a sequence of several items that starts with {describe(first)} has no boolean value"
        )
    return first if type(first) is bool else item_boolean(first)


def item_boolean(item: Item | None) -> bool:
    """The effective boolean value of at most one item."""
    if type(item) is bool:
        return item
    if item is None:
        return False
    family = FAMILIES[type(item)]
    if family == "node":
        return True
    if family in STRING_FAMILIES or family in NUMERIC_FAMILIES or family == "boolean":
        return bool(item and item == item)
    raise DynamicError("FORG0006", f"{describe(item)} has no boolean value")


def string_value(item: Item | None) -> str:
    """fn:string."""
    if type(item) is str:
        return item
    if item is None:
        return ""
    return item.string() if isinstance(item, Node) else to_string(item)


def item_number(item: Item) -> float:
    """fn:number of a node or an atomic value."""
    if type(item) is float:
        return item
    if type(item) is str:
        return string_to_number(item)
    if type(item) is int and -_EXACT < item < _EXACT:
        return float(item)
    return string_to_number(item.string()) if isinstance(item, Node) else to_number(item)


def only_string(nodes: Sequence[Node], code: str, role: str) -> str | None:
    """The string value of at most one node."""
    if len(nodes) == 1:
        return nodes[0].string()
    if nodes:
        raise too_many(nodes, code, role)
    return None


def describe(item: Item) -> str:
    """Describe an item in a few words, for an error message."""
    if isinstance(item, Node):
        if item.name:
            return f"the {item.kind} {item.lexical_name()}"
        return f"a {item.kind} node"
    if not isinstance(item, FunctionItem):
        return f"the {readable(atomic_type_of(item))} {quoted(to_string(item))}"
    if hasattr(item, "entries"):
        return "a map"
    if hasattr(item, "members"):
        return "an array"
    return "an anonymous function" if item.name is None else f"the function {item.name}#{item.arity}"


def _describe_sequence(sequence: Seq) -> str:
    if not sequence:
        return "an empty sequence"
    if len(sequence) == 1:
        return describe(sequence[0])
    return f"a sequence of {len(sequence)} items, starting with {describe(sequence[0])}"


def exactly_one(sequence: Sequence[Member], code: str, role: str) -> Member:
    if len(sequence) != 1:
        raise DynamicError(code, f"{role} must be one item, but is {_describe_sequence(sequence)}")
    return sequence[0]


def at_most_one(sequence: Sequence[Member], code: str, role: str) -> Member | None:
    if not sequence:
        return None
    if len(sequence) > 1:
        raise too_many(sequence, code, role)
    return sequence[0]


def too_many(sequence: Seq, code: str, role: str) -> DynamicError:
    return DynamicError(code, f"{role} must be at most one item, but is {_describe_sequence(sequence)}")


def treat(sequence: Seq, required: SequenceType, code: str, role: str) -> Seq:
    """Return the sequence if it matches the type, or else raise `code`. `role` names it in messages."""
    if required.matches(sequence):
        return sequence
    raise _mismatch(sequence, required, code, role)


def treat_item(item: Item | None, required: SequenceType, code: str, role: str) -> Item | None:
    """`treat` for at most one item."""
    if required.allows_empty if item is None else required.item.matches(item):
        return item
    raise _mismatch(() if item is None else (item,), required, code, role)


def only_node(item: Item | None, code: str, role: str) -> Node | None:
    """`treat_item` for node()?."""
    if isinstance(item, Node) or item is None:
        return item
    raise _mismatch((item,), SequenceType(NodeType(), "?"), code, role)


def convert_item(item: Item | None, required: SequenceType, code: str, role: str) -> Item | None:
    """`convert` for at most one item, where the required type is at most one item, and no function."""
    if required.allows_empty if item is None else required.item.matches(item):
        return item
    return at_most_one(convert(() if item is None else (item,), required, code, role), code, role)


def _mismatch(sequence: Seq, required: SequenceType, code: str, role: str) -> DynamicError:
    found = f"is {_describe_sequence(sequence)}"
    if len(sequence) > 1 and required.allows_many:
        found = f"holds {describe(next(item for item in sequence if not required.item.matches(item)))}"
    return DynamicError(code, f"{role} must be of type {readable(required)}, but {found}")


def convert(sequence: Seq, required: SequenceType, code: str, role: str) -> Seq:
    """Apply the function conversion rules (XPath 3.1, 3.1.5.2)."""
    target = required.item
    if type(target) is AtomicType:
        if len(sequence) == 1 and target.matches(sequence[0]) and required.occurrence != "0":
            return sequence
        if target is not ANY_ATOMIC and required.matches(sequence):
            return sequence
        if type(sequence) is range and target is ANY_ATOMIC:
            return treat(sequence, required, code, role)
        sequence = values = atomize(sequence)
        if target is not ANY_ATOMIC:
            sequence = [convert_atomic(value, target, code, role) for value in values]
    elif type(target) is FunctionType and target.parameters is not None:
        sequence = [_coerce_function(item, target, code, role) for item in sequence]
    if required.matches(sequence):
        return sequence
    raise _mismatch(sequence, required, code, role)


def convert_atomic(value: Atomic, target: AtomicType, code: str, role: str) -> Atomic:
    """Cast an untyped value, or promote a number or URI, to the type. Any other value is left as it is."""
    family = FAMILIES[type(value)]
    if family == "untypedAtomic":
        if target.matches(value):
            return value
        if target.family in ("QName", "NOTATION"):
            raise DynamicError("XPTY0117", f"{role} is untyped, and cannot be converted to {target}")
        try:
            return cast(value, target)
        except DynamicError as error:
            # XSLT's codes cover every failure to convert; XPath keeps the code of the cast.
            failure = code if code.startswith("XT") else error.code
            message = f"{role} must be of type {readable(target)}, but {error.message}"
            raise DynamicError(failure, message) from None
    name = target.name
    if name == "xs:double" and isinstance(value, NUMBERS) and family not in ("double", "boolean"):
        return to_double(value)
    if name == "xs:float" and isinstance(value, NUMBERS) and family in ("integer", "decimal"):
        return to_float(value)
    if name == "xs:string" and family == "anyURI":
        return str(value)
    return value


def _coerce_function(item: Item, target: FunctionType, code: str, role: str) -> Item:
    """Wrap a function so that it has the required signature (XPath 3.1, 3.1.5.3)."""
    parameters = target.parameters or ()
    if not isinstance(item, FunctionItem) or item.arity != len(parameters):
        raise DynamicError(code, f"{role} must be of type {target}, but is {describe(item)}")
    if item.type == target:
        return item

    inner, caller = item.call, CALL_BY_ARITY[item.arity]
    result = target.result or ANY_SEQUENCE
    argument_role = f"an argument of the function given as {role}"
    result_role = f"the result of the function given as {role}"

    def call(*arguments: Seq) -> Seq:
        converted = [
            argument if parameter is None else convert(argument, parameter, "XPTY0004", argument_role)
            for argument, parameter in zip(arguments, checked, strict=True)
        ]
        return convert(caller(inner, converted), result, "XPTY0004", result_role)

    # The function converts its own arguments, so the same conversion need not be made here too.
    checked = [
        None if wanted == own else wanted
        for wanted, own in zip(parameters, item.type.parameters or [None] * len(parameters), strict=True)
    ]
    return FunctionItem(item.name, target, call)


def callee(sequence: Seq, arity: int) -> Callable[..., Seq]:
    """The Python function behind a dynamic call, once the item and its arity have been checked."""
    if len(sequence) != 1:
        raise DynamicError("XPTY0004", f"a dynamic call needs one function, not {len(sequence)} items")
    item = sequence[0]
    if not isinstance(item, FunctionItem):
        raise DynamicError("XPTY0004", f"a dynamic call needs a function, not {describe(item)}")
    if item.arity != arity:
        raise DynamicError("XPTY0004", f"the function takes {item.arity} argument(s), but is given {arity}")
    return item.call


def single_key(argument: Seq, role: str) -> Atomic:
    """The one atomic value with which a map or an array is called."""
    return exactly_one(atomize(argument), "XPTY0004", role)
