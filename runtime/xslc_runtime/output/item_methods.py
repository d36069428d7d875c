"""The json and adaptive output methods, which write a sequence of items and not a document."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import Decimal
from math import isfinite
from typing import TYPE_CHECKING, Any

from xslc_runtime.model.builders import SequenceBuilder, TreeBuilder
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.items import Atomic, Item, Seq
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.arrays import Array
from xslc_runtime.model.values.atomic import Float, QName
from xslc_runtime.model.values.casting import to_string
from xslc_runtime.model.values.function_items import FunctionItem
from xslc_runtime.model.values.maps import Map
from xslc_runtime.model.values.types import atomic_type_of
from xslc_runtime.output.characters import escape_attribute, substitutions_of
from xslc_runtime.output.charsets import charset_of
from xslc_runtime.output.serializer import Sink

if TYPE_CHECKING:
    from xslc_runtime.output.parameters import Parameters

    # Serializes nodes by one of the other methods.
    Delegate = Callable[[Seq, Parameters], str]

_JSON_SPECIAL = re.compile('["\\\\/\x00-\x1f\x7f-\x9f]')
_JSON_ESCAPES = {
    '"': '\\"',
    "\\": "\\\\",
    "/": "\\/",
    "\b": "\\b",
    "\f": "\\f",
    "\n": "\\n",
    "\r": "\\r",
    "\t": "\\t",
}
_FUNCTION_PREFIXES = {
    "http://www.w3.org/2005/xpath-functions": "fn",
    "http://www.w3.org/2005/xpath-functions/math": "math",
    "http://www.w3.org/2005/xpath-functions/map": "map",
    "http://www.w3.org/2005/xpath-functions/array": "array",
    "http://www.w3.org/2001/XMLSchema": "xs",
}
# Indentation stops growing at this length, or the output would be quadratic in the depth.
_WIDEST_MARGIN = 200
_LAST_EXACT_INTEGER = 2**53


class _Writer:
    def __init__(self, parameters: Parameters, delegate: Delegate) -> None:
        self.parameters = parameters
        self.delegate = delegate
        self.charset = charset_of(parameters)
        self.substitutions = substitutions_of(parameters)
        self.parts: list[str] = []

    def write(self, items: Seq) -> None:
        raise NotImplementedError

    def text(self, items: Seq) -> str:
        self.write(items)
        text = "".join(self.parts)
        self.charset.require(text, "the result")
        return text


class _JsonWriter(_Writer):
    def write(self, items: Seq) -> None:
        self.value(items, "\n" if self.parameters.get("indent") else "")

    def value(self, items: Seq, margin: str) -> None:
        """`margin` starts a line at this depth, or is empty if there is no indentation."""
        parts = self.parts
        if len(items) != 1:
            if items:
                raise DynamicError("SERE0023", f"JSON has no form for a sequence of {len(items)} items")
            return parts.append("null")
        item = items[0]
        if isinstance(item, str):
            return parts.append(self.string(item))
        if not isinstance(item, Map | Array):
            return parts.append(self.scalar(item))
        inner = margin + "  " if 0 < len(margin) < _WIDEST_MARGIN else margin
        comma = "," + inner
        if isinstance(item, Array):
            lead = "[" + inner
            for member in item.members:
                parts.append(lead)
                self.value(member, inner)
                lead = comma
            return parts.append(margin + "]" if item.members else "[]")
        lead, colon = "{" + inner, ": " if margin else ":"
        names = set()
        for key, value in item.entries():
            name = key if type(key) is str else to_string(key)
            if name in names and not self.parameters.get("allow-duplicate-names"):
                raise DynamicError("SERE0022", f"two keys of a map both have the string value '{name}'")
            names.add(name)
            parts.append(f"{lead}{self.string(name)}{colon}")
            self.value(value, inner)
            lead = comma
        parts.append(margin + "}" if names else "{}")

    def scalar(self, item: Item) -> str:
        if isinstance(item, float):
            if not isfinite(item):
                raise DynamicError("SERE0020", f"JSON has no form for the number {to_string(item)}")
            # Parsed JSON has only doubles, and its readers take 1.234567E6 for no integer.
            if item and item.is_integer() and abs(item) <= _LAST_EXACT_INTEGER:
                return str(int(item))
            return to_string(item)
        if isinstance(item, int | Decimal):
            return to_string(item)
        if isinstance(item, Node):
            method = self.parameters.get("json-node-output-method", "xml")
            parameters = {"method": method, "omit-xml-declaration": True, "indent": False}
            return self.string(self.delegate([item], parameters))
        if isinstance(item, FunctionItem):
            raise DynamicError("SERE0021", "JSON has no form for a function")
        return self.string(to_string(item))

    def string(self, text: str) -> str:
        if self.substitutions is None:
            return f'"{self.escape(text)}"'
        pieces = self.substitutions.pieces(text)
        pieces[::2] = [self.escape(piece) for piece in pieces[::2]]
        return f'"{"".join(pieces)}"'

    def escape(self, text: str) -> str:
        if '"' in text or "\\" in text or "/" in text or not text.isprintable():
            text = _JSON_SPECIAL.sub(_json_escape, text)
        holds = self.charset.holds
        if holds(text):
            return text
        return "".join([character if holds(character) else _unicode_escape(character) for character in text])


def _json_escape(match: re.Match[str]) -> str:
    return _JSON_ESCAPES.get(match[0]) or _unicode_escape(match[0])


def _unicode_escape(character: str) -> str:
    units = character.encode("utf-16-be", "surrogatepass").hex(" ", 2).upper()
    return "\\u" + units.replace(" ", "\\u")


class _AdaptiveWriter(_Writer):
    def write(self, items: Seq) -> None:
        separator = self.parameters.get("item-separator")
        self.separated(items, "\n" if separator is None else separator)
        # This method is for looking at any value, so a character that the encoding lacks is no error.
        holds = self.charset.holds
        if not all(map(holds, self.parts)):
            self.parts = [each if holds(each) else f"&#x{ord(each):X};" for each in "".join(self.parts)]

    def separated(self, items: Seq, separator: str) -> None:
        for index, item in enumerate(items):
            if index:
                self.parts.append(separator)
            self.item(item)

    def member(self, lead: str, items: Seq) -> None:
        self.parts.append(lead if len(items) == 1 else lead + "(")
        self.separated(items, ",")
        if len(items) != 1:
            self.parts.append(")")

    def item(self, item: Item) -> None:
        parts = self.parts
        if isinstance(item, Node):
            parts.append(self.node(item))
        elif isinstance(item, Array):
            parts.append("[")
            for index, member in enumerate(item.members):
                self.member("," if index else "", member)
            parts.append("]")
        elif isinstance(item, Map):
            parts.append("map{")
            for index, (key, value) in enumerate(item.entries()):
                self.member(f"{',' if index else ''}{self.atomic(key)}:", value)
            parts.append("}")
        elif isinstance(item, FunctionItem):
            parts.append(f"{_function_name(item.name)}#{item.arity}")
        else:
            parts.append(self.atomic(item))

    def node(self, node: Node) -> str:
        if node.kind == "attribute":
            return f'{node.lexical_name()}="{self.expand(node.string(), escape_attribute)}"'
        if node.kind == "namespace":
            return f'xmlns{":" if node.name else ""}{node.name}="{escape_attribute(node.string())}"'
        parameters = {**self.parameters, "method": "xml", "item-separator": None}
        try:
            return self.delegate([node], parameters)
        except DynamicError as error:
            if error.code != "SERE0008":
                raise
            return self.delegate([node], parameters | {"encoding": "UTF-8", "omit-xml-declaration": True})

    def atomic(self, value: Atomic) -> str:
        if isinstance(value, str):
            return self.quoted(value)
        if isinstance(value, bool):
            return "true()" if value else "false()"
        if isinstance(value, int | Decimal):
            return to_string(value)
        if isinstance(value, float) and not isinstance(value, Float):
            return _scientific(value)
        if isinstance(value, QName):
            return f"Q{{{value.uri}}}{value.local}"
        return f"{atomic_type_of(value).primitive.name}({self.quoted(to_string(value))})"

    def quoted(self, text: str) -> str:
        return '"' + self.expand(text, lambda piece: piece.replace('"', '""')) + '"'

    def expand(self, text: str, escape: Callable[[str], str]) -> str:
        pieces = self.substitutions.pieces(text) if self.substitutions else [text]
        pieces[::2] = [escape(piece) for piece in pieces[::2]]
        return "".join(pieces)


def _function_name(name: QName | None) -> str:
    if name is None:
        return "(anonymous-function)"
    prefix = _FUNCTION_PREFIXES.get(name.uri)
    return f"{prefix}:{name.local}" if prefix else f"Q{{{name.uri}}}{name.local}"


def _scientific(number: float) -> str:
    """As format-number() does with the picture 0.0##########################e0."""
    if not isfinite(number):
        return to_string(number)
    exact = Decimal(repr(number))
    sign, digit_values, _ = exact.as_tuple()
    digits = "".join(map(str, digit_values)).rstrip("0")
    return f"{'-' * sign}{digits[:1] or 0}.{digits[1:] or 0}e{exact.adjusted() if number else 0}"


def _write_items(items: Seq, parameters: Parameters, delegate: Delegate) -> str:
    writer = _JsonWriter if parameters["method"] == "json" else _AdaptiveWriter
    return writer(parameters, delegate).text(items)


class ItemSerializer(SequenceBuilder):
    """Gathers the raw result, and writes it at the end."""

    def __init__(self, parameters: Parameters, final: bool, sink: Sink | None, delegate: Delegate) -> None:
        super().__init__(None, final)
        self.parameters = dict(parameters)
        self.sink = sink
        self.delegate = delegate

    def finish(self) -> Any:
        items = super().finish()
        if self.parameters.get("build-tree"):
            tree = TreeBuilder(None)
            tree.items(items)
            items = [tree.finish()]
        text = _write_items(items, self.parameters, self.delegate)
        if self.sink is None:
            return text
        self.sink(text)
        return ""
