"""fn:xml-to-json (F&O 17.5.4), which checks its input against the rules of the schema as it goes."""

from __future__ import annotations

import re
from math import isfinite

from xslc_runtime.input.json_parser import escape_character, unescape
from xslc_runtime.library.declarations import function
from xslc_runtime.library.functions.options import flag
from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tree.nodes import Node
from xslc_runtime.model.values.atomic import WHITESPACE
from xslc_runtime.model.values.casting import double_to_string, string_to_number
from xslc_runtime.model.values.maps import Map

_NAMESPACE = "{http://www.w3.org/2005/xpath-functions}"
_KINDS = {_NAMESPACE + kind: kind for kind in ("map", "array", "string", "number", "boolean", "null")}
_ESCAPES = {code: escape_character(chr(code)) for code in (*range(32), *range(127, 160), ord("\\"))}
_ESCAPES |= {ord('"'): '\\"', ord("/"): "\\/"}
_VALID_ESCAPE = re.compile(r'(\\["\\/bfnrt]|\\u[0-9a-fA-F]{4})')
# Deeper levels are indented no further, so that the output stays linear in the input.
_DEEPEST_INDENT = 40


@function("fn:xml-to-json($input as node()?, $options as map(*) := omitted) as xs:string?")
def xml_to_json(node: Node | None, options: Map | None = None) -> str | None:
    if node is None:
        return None
    indent = flag(options, "indent")
    if node.kind == "document":
        elements = _members(node)
        if len(elements) != 1:
            raise _invalid("the document must have exactly one element")
        node = elements[0]
    parts: list[str] = []
    # Text to write, and then perhaps an element with its depth.
    pending: list[tuple[str, Node | None, int]] = [("", node, 0)]
    while pending:
        text, element, depth = pending.pop()
        parts.append(text)
        if element is None:
            continue
        kind = _kind(element)
        if kind not in ("map", "array"):
            parts.append(_scalar(kind, element))
            continue
        members = _members(element)
        labels = _labels(kind, members, ": " if indent else ":")
        line = "\n" + "  " * min(depth, _DEEPEST_INDENT) if indent and members else ""
        inner_line = line and line + "  "
        parts.append("{" if kind == "map" else "[")
        pending.append((line + ("}" if kind == "map" else "]"), None, 0))
        for index in range(len(members) - 1, -1, -1):
            pending.append((f"{',' if index else ''}{inner_line}{labels[index]}", members[index], depth + 1))
    return "".join(parts)


def _invalid(reason: str) -> DynamicError:
    return DynamicError("FOJS0006", f"the input of xml-to-json() does not represent JSON: {reason}")


def _kind(element: Node) -> str:
    kind = _KINDS.get(element.name) if element.kind == "element" else None
    if kind is None:
        raise _invalid(f"the {element.kind} '{element.name}' is not allowed")
    for attribute in element.attributes():
        name = attribute.name
        if name in ("escaped", "escaped-key"):
            _boolean(attribute.string())
        elif name != "key" and (name[0] != "{" or name.startswith(_NAMESPACE)):
            raise _invalid(f"<{kind}> cannot have the attribute '{name}'")
    return kind


def _members(parent: Node) -> list[Node]:
    members = []
    for child in parent.children():
        if child.kind == "element":
            members.append(child)
        elif child.kind == "text" and child.string().strip(WHITESPACE):
            raise _invalid(f"the text '{child.string().strip()[:20]}' is outside any value")
    return members


def _labels(kind: str, members: list[Node], colon: str) -> list[str]:
    """What goes before each member: its key in a map, and nothing in an array."""
    if kind == "array":
        return [""] * len(members)
    labels = []
    seen = set()
    for member in members:
        key = member.get("key")
        if key is None:
            raise _invalid("a child of <map> has no key")
        escaped = _boolean(member.get("escaped-key"))
        labels.append(_quoted(key, escaped) + colon)
        normalized = unescape(key) if escaped else key
        if normalized in seen:
            raise _invalid(f"the key '{key}' occurs twice in one map")
        seen.add(normalized)
    return labels


def _scalar(kind: str, element: Node) -> str:
    if element.elements():
        raise _invalid(f"<{kind}> cannot contain elements")
    text = element.string()
    if kind == "string":
        return _quoted(text, _boolean(element.get("escaped")))
    if kind == "number":
        number = string_to_number(text)
        if not isfinite(number):
            raise _invalid(f"'{text}' is not a finite number")
        return double_to_string(number)
    if kind == "boolean":
        return "true" if _boolean(text) else "false"
    if text.strip(WHITESPACE):
        raise _invalid("<null> must be empty")
    return "null"


def _boolean(text: str | None) -> bool:
    word = "false" if text is None else text.strip(WHITESPACE)
    if word not in ("true", "1", "false", "0"):
        raise _invalid(f"'{text}' is not a boolean")
    return word in ("true", "1")


def _quoted(text: str, escaped: bool) -> str:
    if not escaped:
        return f'"{text.translate(_ESCAPES)}"'
    # The escape sequences, which are copied, stand at the odd places.
    pieces = _VALID_ESCAPE.split(text)
    if any("\\" in piece for piece in pieces[::2]):
        raise DynamicError("FOJS0007", f"'{text}' contains an invalid JSON escape sequence")
    pieces[::2] = [piece.translate(_ESCAPES) for piece in pieces[::2]]
    return f'"{"".join(pieces)}"'
