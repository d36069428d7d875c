"""Checks elements against the syntax table, and puts their attribute values in one form.

An element that cannot be understood is marked as broken; an optional attribute with a bad value is
dropped. So later stages can go on to find more errors.
"""

from __future__ import annotations

import re
from functools import lru_cache

from xslc.stylesheet.diagnostics import Diagnostics, did_you_mean
from xslc.stylesheet.names import expand_name
from xslc.stylesheet.syntax import (
    CONSTRUCTOR,
    ELEMENTS,
    INITIAL_TEMPLATE,
    LITERAL_ELEMENT,
    RESERVED_NAMESPACES,
    STANDARD_ATTRIBUTES,
    XSLT,
    AttributeType,
    ElementSyntax,
)
from xslc.stylesheet.tree import Node
from xslc.stylesheet.unsupported import NOT_4_0, is_saxon_attribute
from xslc_runtime.library.exslt import namespaces as exslt
from xslc_runtime.model.compatibility import LIBXSLT
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.values.atomic import WHITESPACE, is_ncname
from xslc_runtime.output.parameters import takes_saxon_parameter

BOOLEANS = {"yes": "yes", "true": "yes", "1": "yes", "no": "no", "false": "no", "0": "no"}
DECIMAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)")
_INTEGER = re.compile(r"[+-]?[0-9]+")
_INTEGERS = re.compile(r"-?[0-9]+([ \t\r\n]+-?[0-9]+)*")
_PLAIN_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.-]*")
_NAMES = (("<name>",), ("<qname>",))
_INSTRUCTIONS = frozenset(name for name, syntax in ELEMENTS.items() if syntax.is_instruction)
_CONSTRUCTOR_KINDS = _INSTRUCTIONS | {""}
_DESCRIPTIONS = {
    "<boolean>": "yes or no",
    "<decimal>": "a number",
    "<integer>": "an integer",
    "<integers>": "a list of integers",
    "<char>": "one character",
    "<ncname>": "a name with no colon",
    "<nmtoken>": "a name token",
    "<qname>": "a prefixed name",
}


def check_element(node: Node, errors: Diagnostics) -> None:
    """Check an element that is allowed where it stands, and all within it."""
    syntax = ELEMENTS.get(node.kind) if node.kind else _other_syntax(node)
    if syntax is None:
        _check_fallbacks(node, errors)
        return
    check_attributes(node, syntax, errors)
    if node.kind == "import-schema":
        return
    kinds = [child.kind if isinstance(child, Node) else "#" for child in node.children]
    if not _is_plainly_right(syntax, "select" in node.attributes, *kinds):
        return _check_content(node, syntax, errors)
    for child in node.children:
        if isinstance(child, Node):
            check_element(child, errors)


@lru_cache(maxsize=2048)
def _is_plainly_right(syntax: ElementSyntax, has_select: bool, *kinds: str) -> bool:
    """Whether children of these kinds, "#" for text, follow the content model with nothing to report."""
    tokens = [
        kind if kind in syntax.children else "@" if kind == "#" or kind in _CONSTRUCTOR_KINDS else "?"
        for kind in kinds
    ]
    if has_select and syntax.exclusive and "@" in tokens:
        return False
    return bool(syntax.model.fullmatch("".join(each + "," for each in tokens)))


def _other_syntax(node: Node) -> ElementSyntax | None:
    """The syntax of an element outside the XSLT namespace, or None for an unknown extension instruction.

    EXSLT's instructions, and the caller's own, may hold what a literal result element may.
    """
    is_known = not node.is_extension or node.markup or node.tag in (exslt.DOCUMENT, exslt.RESULT)
    return LITERAL_ELEMENT if is_known else None


def _check_fallbacks(node: Node, errors: Diagnostics) -> None:
    """Of an extension instruction or one from a later XSLT, only the xsl:fallback children count."""
    fallbacks = node.parts("fallback")
    if node.kind and not fallbacks:
        errors.report(
            "XTSE0010", f"{node} is not an XSLT 3.0 instruction, and has no xsl:fallback", node.location
        )
        node.broken = True
    for fallback in fallbacks:
        check_element(fallback, errors)


def check_attributes(node: Node, syntax: ElementSyntax, errors: Diagnostics) -> None:
    attributes = node.attributes
    errors.is_later_version |= node.context.forwards
    for name in syntax.required:
        if name not in attributes and not node.broken:
            errors.report("XTSE0010", f"{node} needs a {name} attribute", node.location)
            node.broken = True
    for name, value in list(attributes.items()):
        kind = syntax.attributes.get(name)
        if kind is None:
            if name not in STANDARD_ATTRIBUTES:
                _unknown_attribute(node, name, errors)
                del attributes[name]
        elif kind.choices in _NAMES and _PLAIN_NAME.fullmatch(value):
            continue
        elif kind.choices and not (kind.is_template and ("{" in value or "}" in value)):
            try:
                normalized = _normalize(node, name, value, kind)
                attributes[name] = value if kind.is_template else normalized
            except StaticError as error:
                del attributes[name]
                if name in syntax.required or name == "name":
                    errors.add(error, node.location)
                    node.broken = True
                else:
                    errors.add_or_ignore(error, node)
    if "type" in attributes or "validation" in attributes:
        _check_validation(node, errors)


def _unknown_attribute(node: Node, name: str, errors: Diagnostics) -> None:
    is_foreign = name[0] == "{" and not name.startswith(XSLT)
    if is_foreign:
        if is_saxon_attribute(name):
            _saxon_attribute(node, name, errors)
    elif node.context.forwards:
        message = f"the attribute {name.replace(XSLT, 'xsl:')} of {node} is ignored: {NOT_4_0}"
        errors.ignored.append((node.location, message))
    elif not node.kind:
        errors.add_or_ignore(
            StaticError("XTSE0805", f"xsl:{name} is not allowed on a literal result element"), node
        )
    else:
        hint = did_you_mean(name, ELEMENTS[node.kind].attributes)
        message = f"{node} has no attribute {name.replace(XSLT, 'xsl:')}"
        errors.report_or_tolerate("XTSE0090", message, node, hint)


def _saxon_attribute(node: Node, name: str, errors: Diagnostics) -> None:
    """Keep a supported saxon: attribute under its local name, and report any other."""
    local, value = split_name(name)[1], node.attributes[name]
    if node.static.compatible and node.static.package.compatibility == LIBXSLT:
        # libxslt ignores them too.
        return
    if node.kind not in ("output", "result-document"):
        errors.ignored.append((node.location, f"saxon:{local} on {node} is not implemented, and is ignored"))
        return
    try:
        if takes_saxon_parameter(local, value, lambda text: errors.ignored.append((node.location, text))):
            node.attributes.setdefault(local, value)
    except XSLTError as error:
        errors.add(error, node.location)


def _normalize(node: Node, attribute: str, raw: str, kind: AttributeType) -> str:
    value = raw.strip(WHITESPACE)
    for choice in kind.choices:
        if choice[0] != "<":
            if choice == value:
                return value
        elif choice == "<name>" or (choice == "<qname>" and len(kind.choices) == 1):
            name = expand_name(value, node.static.namespaces)
            reserved = choice == "<name>" and split_name(name)[0] in RESERVED_NAMESPACES
            if reserved and (name != INITIAL_TEMPLATE or node.kind != "template"):
                raise StaticError("XTSE0080", f"the name {value} is in a reserved namespace")
            return name
        elif choice == "<boolean>" and value in BOOLEANS:
            return BOOLEANS[value]
        elif choice == "<char>" and len(raw) == 1:
            return raw
        elif choice == "<qname>" and (":" in value or value.startswith("Q{")):
            return expand_name(value, node.static.namespaces)
        elif (
            (choice == "<decimal>" and DECIMAL.fullmatch(value))
            or (choice == "<integer>" and _INTEGER.fullmatch(value))
            or (choice == "<integers>" and _INTEGERS.fullmatch(value))
            or (choice == "<ncname>" and is_ncname(value))
            or (choice == "<nmtoken>" and value and is_ncname("_" + value.replace(":", "_")))
        ):
            return value
    allowed = " or ".join(_DESCRIPTIONS.get(choice, choice) for choice in kind.choices)
    raise StaticError("XTSE0020", f"the {attribute} attribute of {node} must be {allowed}, not '{raw}'")


def _check_validation(node: Node, errors: Diagnostics) -> None:
    attributes = node.attributes
    if "type" in attributes and "validation" in attributes:
        errors.report("XTSE1505", f"{node} has both a type and a validation attribute", node.location)


def _check_content(node: Node, syntax: ElementSyntax, errors: Diagnostics) -> None:
    allowed = syntax.children
    if not allowed:
        if node.children:
            errors.report("XTSE0260", f"{node} must be empty", node.location)
            node.children = []
        return
    if node.kind == "template" and node.static.compatible:
        _move_parameters_up(node, errors)
    kept: list[Node | str] = []
    found = []
    for child in node.children:
        token = _token(child, allowed)
        if token in allowed:
            kept.append(child)
            found.append(token)
        elif isinstance(child, str):
            errors.report("XTSE0010", f"text is not allowed within {node}", node.location)
        else:
            known = child.kind in ELEMENTS or not child.kind
            problem = f"is not allowed within {node}" if known else "is not an XSLT 3.0 element"
            hint = did_you_mean(child.kind, ELEMENTS, "xsl:")
            errors.report(_MISPLACED.get(child.kind, "XTSE0010"), f"{child} {problem}", child.location, hint)
    node.children = kept
    if syntax.content != CONSTRUCTOR and not syntax.model.fullmatch("".join(each + "," for each in found)):
        model = syntax.content.replace("@", "instruction")
        errors.report("XTSE0010", f"the content of {node} must follow the order: {model}", node.location)
        node.broken |= not syntax.is_declaration
    if syntax.exclusive and "select" in node.attributes and "@" in found:
        content = [child for child, token in zip(kept, found, strict=True) if token == "@"]
        if any(isinstance(child, str) or child.kind != "fallback" for child in content):
            errors.report(_exclusive_code(node, syntax), f"{node} has both select and content", node.location)
    for child, token in zip(kept, found, strict=True):
        if isinstance(child, str):
            continue
        if token == "@" and child.kind and child.kind not in _INSTRUCTIONS:
            _check_fallbacks(child, errors)
        else:
            check_element(child, errors)


def _move_parameters_up(node: Node, errors: Diagnostics) -> None:
    ordered = sorted(
        node.children, key=lambda child: isinstance(child, str) or child.kind not in ("context-item", "param")
    )
    if ordered != node.children:
        errors.report_or_tolerate("XTSE0010", "xsl:param must come first in a template", node)
        node.children = ordered


_MISPLACED = {"include": "XTSE0170", "import": "XTSE0190"}


def _exclusive_code(node: Node, syntax: ElementSyntax) -> str:
    in_function = node.kind == "param" and node.parent is not None and node.parent.kind == "function"
    return "XTSE0760" if in_function else syntax.exclusive


def _token(child: Node | str, allowed: frozenset[str]) -> str:
    """How a child appears in a content model."""
    if isinstance(child, str):
        return "#" if "#" in allowed else "@"
    kind = child.kind
    if kind not in allowed and (not kind or kind in _INSTRUCTIONS or child.context.forwards):
        return "@"
    return kind
