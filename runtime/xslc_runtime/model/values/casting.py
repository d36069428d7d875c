"""Casting between atomic types (Functions and Operators 3.1, section 19), by the rules of XSD 1.1.

Strings, numbers and booleans are here. The rarer targets are in rare_casts.py, loaded on first use.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from decimal import Decimal, InvalidOperation
from typing import Any

from xslc_runtime.model.compatibility import LIBXSLT, current_compatibility, libxslt_decimal, libxslt_number
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Item, Numeric
from xslc_runtime.model.values.atomic import (
    EXACT,
    INFINITY,
    NAN,
    NUMBERS,
    SCHEMA_NAMESPACE,
    WHITESPACE,
    ZERO,
    AnyURI,
    Float,
    Untyped,
    collapse_whitespace,
)
from xslc_runtime.model.values.types import (
    ATOMIC_TYPES,
    FAMILIES,
    AtomicType,
    atomic_type_of,
    is_atomic,
)

# Python's parsers accept more than XSD does ("1_0", "inf", other scripts' digits), but not among
# these characters. Stripping them leaves nothing exactly when a text has no others.
_INTEGER_CHARACTERS = "0123456789-+ \n\t\r"
# Making an integer takes quadratic time, in a call that no time-out can stop.
_MOST_DIGITS = 100_000
_DECIMAL_CHARACTERS = "0123456789.-+ \n\t\r"
_DOUBLE_CHARACTERS = "0123456789.-+eE \n\t\r"
_SPECIAL_DOUBLES = {"INF": INFINITY, "+INF": INFINITY, "-INF": -INFINITY}
_BOOLEANS = {"true": True, "1": True, "false": False, "0": False}
LIST_TYPES = {"NMTOKENS": "NMTOKEN", "IDREFS": "IDREF", "ENTITIES": "ENTITY"}
TEXT_FAMILIES = ("string", "untypedAtomic")


def quoted(text: str) -> str:
    """Quote a text for an error message, cutting it short if it is long."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def invalid_value(text: str, type_name: str) -> DynamicError:
    return DynamicError("FORG0001", f"{quoted(text)} is not a valid xs:{type_name}")


def impossible_cast(value: Item, type_name: str) -> DynamicError:
    source = atomic_type_of(value).name if is_atomic(value) else FAMILIES[type(value)]
    return DynamicError("XPTY0004", f"there is no cast from {source} to xs:{type_name}")


def string_to_number(text: str) -> float:
    """The xs:double that a text spells, or NaN."""
    if text.strip(_DOUBLE_CHARACTERS) or not text:
        special = _SPECIAL_DOUBLES.get(text.strip(WHITESPACE))
        return NAN if special is None or current_compatibility() == LIBXSLT else special
    try:
        # Only a plus sign, or a number that was written with all its digits, can show the difference.
        if (len(text) > 15 or "+" in text) and current_compatibility() == LIBXSLT:
            return libxslt_decimal(text)
        return float(text)
    except ValueError:
        return NAN


def string_to_double(text: str) -> float:
    if not text.strip(_DOUBLE_CHARACTERS):
        try:
            return float(text)
        except ValueError:
            pass
    word = text.strip(WHITESPACE)
    if word in _SPECIAL_DOUBLES or word == "NaN":
        return _SPECIAL_DOUBLES.get(word, NAN)
    raise invalid_value(text, "double")


def _too_many_digits(code: str) -> DynamicError:
    return DynamicError(code, f"a number may be at most {_MOST_DIGITS} characters long")


def string_to_decimal(text: str) -> Decimal:
    if len(text) > _MOST_DIGITS and len(text.strip()) > _MOST_DIGITS:
        raise _too_many_digits("FOCA0006")
    if not text.strip(_DECIMAL_CHARACTERS):
        try:
            return Decimal(text, EXACT) or ZERO
        except InvalidOperation:
            pass
    raise invalid_value(text, "decimal")


def string_to_integer(text: str) -> int:
    if not text.strip(_INTEGER_CHARACTERS):
        try:
            return int(text)
        except ValueError:
            if len(text.strip()) > _MOST_DIGITS:
                raise _too_many_digits("FOCA0003") from None
            # int() also refuses texts of thousands of digits, which Decimal reads.
            try:
                return int(Decimal(text, EXACT))
            except InvalidOperation:
                pass
    raise invalid_value(text, "integer")


def string_to_boolean(text: str) -> bool:
    value = _BOOLEANS.get(text.strip(WHITESPACE))
    if value is None:
        raise invalid_value(text, "boolean")
    return value


def to_double(number: Numeric) -> float:
    """Any numeric value as an xs:double."""
    try:
        return float(number)
    except OverflowError:
        return INFINITY if number > 0 else -INFINITY


def to_float(number: Numeric) -> Float:
    """Any numeric value as an xs:float."""
    if isinstance(number, float):
        return Float(number)
    return _nearest_float(to_double(number), number)


def _nearest_float(double: float, exact: str | int | Decimal) -> Float:
    """Round to single precision, where `double` is already a rounding of `exact`."""
    single = Float(double)
    mirrored = 2 * double - single
    if single == double or abs(single) == INFINITY or Float(mirrored) != mirrored:
        return single
    # The double lies halfway between two floats, so only the exact value can choose.
    precise, halfway = Decimal(exact, EXACT), Decimal.from_float(double)
    return single if precise == halfway or (precise > halfway) == (single > double) else Float(mirrored)


def to_number(value: Item | None) -> float:
    """fn:number."""
    if type(value) is float:
        return value
    if value is None:
        return NAN
    if isinstance(value, str):
        return string_to_number(value) if FAMILIES[type(value)] in TEXT_FAMILIES else NAN
    return to_double(value) if isinstance(value, NUMBERS) else NAN


def integer_to_string(value: int) -> str:
    try:
        return str(value)
    except ValueError:  # str() refuses integers of thousands of digits
        return format(Decimal(value), "f")


def decimal_to_string(value: Decimal | int) -> str:
    if not isinstance(value, Decimal):
        return integer_to_string(value)
    if not value:
        return "0"
    text = f"{value:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def double_to_string(value: float) -> str:
    if value and -1e6 < value < 1e6 and not value % 1.0:
        return f"{int(value)}"
    if current_compatibility() == LIBXSLT:
        return libxslt_number(value)
    if 1e-4 <= abs(value) < 1e6 or value == 0:
        return repr(value).removesuffix(".0")
    return _floating_to_string(value, repr(value))


def float_to_string(value: float) -> str:
    if value == 0:
        return double_to_string(value)
    # Take the fewest digits that read back as the same float; the exponent form always has two.
    for precision in range(1, 9):
        digits = f"{value:.{precision}e}"
        if Float(float(digits)) == value:
            break
    return _floating_to_string(float(digits), digits)


def _floating_to_string(value: float, digits: str) -> str:
    if value != value:
        return "NaN"
    if abs(value) == INFINITY:
        return "INF" if value > 0 else "-INF"
    number = Decimal(digits)
    if 1e-6 <= abs(value) < 1e6:
        return decimal_to_string(number)
    mantissa, _, exponent = f"{number:e}".partition("e")
    whole, _, fraction = mantissa.partition(".")
    return f"{whole}.{fraction.rstrip('0') or '0'}E{int(exponent)}"


def _no_string(item: Item) -> str:
    raise DynamicError("FOTY0014", "a function, map or array has no string value")


_TO_STRING: dict[str, Callable[[Any], str]] = {
    "integer": integer_to_string,
    "decimal": decimal_to_string,
    "double": double_to_string,
    "float": float_to_string,
    "boolean": {True: "true", False: "false"}.__getitem__,
    "node": lambda node: node.string(),
    "function": _no_string,
}


def to_string(value: Item) -> str:
    """The string value of an item, as a plain `str`."""
    if type(value) is str:
        return value
    if type(value) is float:
        return double_to_string(value)
    return _TO_STRING.get(FAMILIES[type(value)], str)(value)


def _finite(value: float, type_name: str) -> float:
    if value != value or abs(value) == INFINITY:
        raise DynamicError("FOCA0002", f"{double_to_string(value)} cannot be cast to xs:{type_name}")
    return value


def _cast_to_double(value: Atomic, family: str) -> float:
    if isinstance(value, str) and family in TEXT_FAMILIES:
        return string_to_double(value)
    if isinstance(value, NUMBERS):
        return to_double(value)
    raise impossible_cast(value, "double")


def _cast_to_float(value: Atomic, family: str) -> Float:
    if isinstance(value, str) and family in TEXT_FAMILIES:
        double = string_to_number(value)
        if double != double and value.strip(WHITESPACE) != "NaN":
            raise invalid_value(value, "float")
        return _nearest_float(double, value)
    if isinstance(value, NUMBERS):
        return to_float(value)
    raise impossible_cast(value, "float")


def _cast_to_decimal(value: Atomic, family: str) -> Decimal:
    if isinstance(value, str) and family in TEXT_FAMILIES:
        return string_to_decimal(value)
    if isinstance(value, float):
        return Decimal.from_float(_finite(value, "decimal")) or ZERO
    if isinstance(value, (int, Decimal)):
        return Decimal(value)
    raise impossible_cast(value, "decimal")


def cast_to_integer(value: Atomic, family: str) -> int:
    if isinstance(value, str) and family in TEXT_FAMILIES:
        return string_to_integer(value)
    if isinstance(value, float):
        return int(_finite(value, "integer"))
    if isinstance(value, (int, Decimal)):
        return int(value)
    raise impossible_cast(value, "integer")


def _cast_to_boolean(value: Atomic, family: str) -> bool:
    if isinstance(value, str) and family in TEXT_FAMILIES:
        return string_to_boolean(value)
    if isinstance(value, NUMBERS):
        return bool(value and value == value)
    raise impossible_cast(value, "boolean")


def _cast_to_uri(value: Atomic, family: str) -> AnyURI:
    if isinstance(value, str):
        return AnyURI(collapse_whitespace(value))
    raise impossible_cast(value, "anyURI")


_COMMON_CASTS: dict[str, Callable[[Atomic, str], Atomic]] = {
    "xs:string": lambda value, family: to_string(value),
    "xs:untypedAtomic": lambda value, family: Untyped(to_string(value)),
    "xs:double": _cast_to_double,
    "xs:float": _cast_to_float,
    "xs:decimal": _cast_to_decimal,
    "xs:integer": cast_to_integer,
    "xs:boolean": _cast_to_boolean,
    "xs:anyURI": _cast_to_uri,
}


def cast(value: Atomic, target: AtomicType, namespaces: Mapping[str, str] | None = None) -> Atomic:
    """Cast an atomic value. `namespaces` serves xs:QName; its "" entry is the default element namespace."""
    common = _COMMON_CASTS.get(target.name)
    if common is not None:
        return common(value, FAMILIES[type(value)])
    return _cast_rare(value, target, namespaces)


def _cast_rare(value: Atomic, target: AtomicType, namespaces: Mapping[str, str] | None) -> Atomic:
    """Load the real function, which takes this one's place: an import on every cast is slow."""
    from xslc_runtime.model.values.rare_casts import cast_rare

    globals()["_cast_rare"] = cast_rare
    return cast_rare(value, target, namespaces)


def castable(value: Atomic, target: AtomicType, namespaces: Mapping[str, str] | None = None) -> bool:
    try:
        cast(value, target, namespaces)
    except DynamicError:
        return False
    return True


def cast_list(value: Atomic, name: str) -> list[Atomic]:
    """Cast to xs:NMTOKENS, xs:IDREFS or xs:ENTITIES, named with or without the prefix."""
    local = name.removeprefix("xs:")
    if not isinstance(value, str) or FAMILIES[type(value)] not in TEXT_FAMILIES:
        raise impossible_cast(value, local)
    member = ATOMIC_TYPES[LIST_TYPES[local]]
    return [cast(token, member) for token in collapse_whitespace(value).split(" ")]


def castable_list(value: Atomic, name: str) -> bool:
    try:
        cast_list(value, name)
    except DynamicError:
        return False
    return True


def is_built_in_type(uri: str, local: str) -> bool:
    return uri == SCHEMA_NAMESPACE and (
        local in ATOMIC_TYPES or local in LIST_TYPES or local in ("anyType", "anySimpleType", "untyped")
    )
