"""How atomic values are held: as Python's own types, or as small subclasses of them.

xs:string is `str`, xs:integer `int`, xs:decimal `Decimal`, xs:double `float` and xs:boolean `bool`.
Every other class names its type in `type_name`. Constructors do not validate: casting does.
"""

from __future__ import annotations

import re
from binascii import b2a_base64
from collections.abc import Callable, Mapping, Sequence
from decimal import MAX_EMAX, MAX_PREC, MIN_EMIN, ROUND_HALF_EVEN, Context, Decimal, InvalidOperation
from functools import cache
from struct import Struct
from typing import Any

from xslc_runtime.model.errors import DynamicError

# Untyped stand-ins. New code takes these names from model.items.
Item = Any
Seq = Sequence[Any]

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
SCHEMA_NAMESPACE = "http://www.w3.org/2001/XMLSchema"
XMLNS_NAMESPACE = "http://www.w3.org/2000/xmlns/"
XSLT_NAMESPACE = "http://www.w3.org/1999/XSL/Transform"
FUNCTIONS_NAMESPACE = "http://www.w3.org/2005/xpath-functions"
CODEPOINT_COLLATION = "http://www.w3.org/2005/xpath-functions/collation/codepoint"
XML_BASE = f"{{{XML_NAMESPACE}}}base"
XML_ID = f"{{{XML_NAMESPACE}}}id"
XML_LANG = f"{{{XML_NAMESPACE}}}lang"
XML_SPACE = f"{{{XML_NAMESPACE}}}space"
WHITESPACE = " \t\r\n"
NAN = float("nan")
INFINITY = float("inf")
ZERO = Decimal(0)
# For isinstance. Booleans are among its instances, as Python's bool is an int.
NUMBERS = (int, float, Decimal)

# Adds, subtracts and multiplies without rounding. It must never divide: a quotient may be endless.
EXACT = Context(MAX_PREC, ROUND_HALF_EVEN, MIN_EMIN, MAX_EMAX, 1, 0, [], [InvalidOperation])

# The insides of regular expression character classes, from XML 1.0 (fifth edition), without the colon.
NAME_START_CHARACTERS = (
    "A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c\u200d\u2070-\u218f"
    "\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
NAME_CHARACTERS = NAME_START_CHARACTERS + "\\-.0-9\xb7\u0300-\u036f\u203f\u2040"

_SINGLE = Struct("<f")


class Float(float):
    """An xs:float. The constructor rounds to single precision."""

    __slots__ = ()
    type_name = "float"

    def __new__(cls, value: float = 0.0) -> Float:
        try:
            return float.__new__(cls, _SINGLE.unpack(_SINGLE.pack(value))[0])
        except OverflowError:
            return float.__new__(cls, INFINITY if value > 0 else -INFINITY)


class Untyped(str):
    __slots__ = ()
    type_name = "untypedAtomic"


class AnyURI(str):
    __slots__ = ()
    type_name = "anyURI"


class NormalizedString(str):
    __slots__ = ()
    type_name = "normalizedString"


class Token(NormalizedString):
    __slots__ = ()
    type_name = "token"


class Language(Token):
    __slots__ = ()
    type_name = "language"


class NMToken(Token):
    __slots__ = ()
    type_name = "NMTOKEN"


class Name(Token):
    __slots__ = ()
    type_name = "Name"


class NCName(Name):
    __slots__ = ()
    type_name = "NCName"


class ID(NCName):
    __slots__ = ()
    type_name = "ID"


class IDRef(NCName):
    __slots__ = ()
    type_name = "IDREF"


class Entity(NCName):
    __slots__ = ()
    type_name = "ENTITY"


class NonPositiveInteger(int):
    __slots__ = ()
    type_name = "nonPositiveInteger"


class NegativeInteger(NonPositiveInteger):
    __slots__ = ()
    type_name = "negativeInteger"


class Long(int):
    __slots__ = ()
    type_name = "long"


class Int(Long):
    __slots__ = ()
    type_name = "int"


class Short(Int):
    __slots__ = ()
    type_name = "short"


class Byte(Short):
    __slots__ = ()
    type_name = "byte"


class NonNegativeInteger(int):
    __slots__ = ()
    type_name = "nonNegativeInteger"


class PositiveInteger(NonNegativeInteger):
    __slots__ = ()
    type_name = "positiveInteger"


class UnsignedLong(NonNegativeInteger):
    __slots__ = ()
    type_name = "unsignedLong"


class UnsignedInt(UnsignedLong):
    __slots__ = ()
    type_name = "unsignedInt"


class UnsignedShort(UnsignedInt):
    __slots__ = ()
    type_name = "unsignedShort"


class UnsignedByte(UnsignedShort):
    __slots__ = ()
    type_name = "unsignedByte"


class Binary:
    """A string of octets. `str()` gives the canonical form."""

    __slots__ = ("octets",)
    type_name: str

    def __init__(self, octets: bytes) -> None:
        self.octets = octets

    def __bytes__(self) -> bytes:
        return self.octets

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Binary) and self.type_name == other.type_name and self.octets == other.octets

    def __hash__(self) -> int:
        return hash(self.octets)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.octets!r})"


class HexBinary(Binary):
    __slots__ = ()
    type_name = "hexBinary"

    def __str__(self) -> str:
        return self.octets.hex().upper()


class Base64Binary(Binary):
    __slots__ = ()
    type_name = "base64Binary"

    def __str__(self) -> str:
        return b2a_base64(self.octets, newline=False).decode("ascii")


class QName:
    """An xs:QName. The prefix takes no part in equality."""

    __slots__ = ("local", "prefix", "uri")
    type_name = "QName"

    def __init__(self, uri: str, local: str, prefix: str = "") -> None:
        self.uri = uri
        self.local = local
        self.prefix = prefix

    @classmethod
    def from_clark(cls, name: str, prefix: str = "") -> QName:
        """The QName for "local" or "{uri}local"."""
        uri, _, local = name.rpartition("}")
        return cls(uri[1:], local, prefix)

    @property
    def clark(self) -> str:
        return f"{{{self.uri}}}{self.local}" if self.uri else self.local

    @property
    def lexical(self) -> str:
        return f"{self.prefix}:{self.local}" if self.prefix else self.local

    def __eq__(self, other: object) -> bool:
        return isinstance(other, QName) and self.local == other.local and self.uri == other.uri

    def __hash__(self) -> int:
        return hash((self.uri, self.local))

    def __str__(self) -> str:
        return self.lexical

    def __repr__(self) -> str:
        return f"QName({self.uri!r}, {self.local!r}, {self.prefix!r})"


def collapse_whitespace(text: str) -> str:
    """The text with XML's whitespace trimmed, and each run of it made one space."""
    spaced = text.replace("\t", " ").replace("\n", " ").replace("\r", " ")
    return " ".join(filter(None, spaced.split(" ")))


@cache
def _ncname_matcher() -> Callable[[str], object]:
    return re.compile(f"[{NAME_START_CHARACTERS}][{NAME_CHARACTERS}]*").fullmatch


def is_ncname(text: str) -> bool:
    if text.isascii():
        # "-" and "." may stand wherever a digit may.
        return text.isidentifier() or text.replace("-", "0").replace(".", "0").isidentifier()
    return _ncname_matcher()(text) is not None


def parse_qname(
    text: str, namespaces: Mapping[str, str] | None, default_namespace: str = "", code: str = "FORG0001"
) -> QName:
    """Read a lexical QName or Q{uri}local. Bad syntax and an unbound prefix both raise `code`."""
    name = text.strip(WHITESPACE)
    if name.startswith("Q{"):
        uri, _, local = name[2:].partition("}")
        if "{" not in uri and is_ncname(local):
            return QName(collapse_whitespace(uri), local)
    elif is_ncname(name):
        return QName(default_namespace, name)
    else:
        prefix, _, local = name.partition(":")
        if is_ncname(prefix) and is_ncname(local):
            bound = XML_NAMESPACE if prefix == "xml" else (namespaces or {}).get(prefix)
            if not bound:
                raise DynamicError(code, f'the prefix of "{name}" is not declared')
            return QName(bound, local, prefix)
    raise DynamicError(code, f'"{text}" is not a valid QName')
