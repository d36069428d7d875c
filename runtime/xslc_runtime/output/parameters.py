"""Serialization parameters: reading and checking their values.

They are held in a plain dict, keyed by the specification's names, with only what was given. Every value
can be written as a Python literal: a bool, a string, a tuple of names, or the character map as a dict.
Two more keys are ours. "compatible" asks for the defaults of XSLT 1.0: HTML 4, and the xml method for a
result that starts with an XHTML element. "indent-spaces" comes from saxon:indent-spaces.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from xslc_runtime.model.errors import DynamicError
from xslc_runtime.model.tags import split_name
from xslc_runtime.model.values.atomic import WHITESPACE, is_ncname, parse_qname

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node

Parameters = Mapping[str, Any]
Warn = Callable[[str], object]

OUTPUT_NAMESPACE = "http://www.w3.org/2010/xslt-xquery-serialization"
PARAMETERS_ELEMENT = f"{{{OUTPUT_NAMESPACE}}}serialization-parameters"

BOOLEAN_PARAMETERS = (
    "allow-duplicate-names",
    "byte-order-mark",
    "escape-uri-attributes",
    "include-content-type",
    "indent",
    "omit-xml-declaration",
    "undeclare-prefixes",
)
NAME_LIST_PARAMETERS = ("cdata-section-elements", "suppress-indentation")
STRING_PARAMETERS = (
    "doctype-public",
    "doctype-system",
    "encoding",
    "item-separator",
    "media-type",
    "normalization-form",
    "version",
)
METHOD_PARAMETERS = {
    "method": ("xml", "html", "xhtml", "text", "json", "adaptive"),
    "json-node-output-method": ("xml", "html", "xhtml", "text"),
}
PARAMETER_NAMES = (
    *BOOLEAN_PARAMETERS,
    *NAME_LIST_PARAMETERS,
    *STRING_PARAMETERS,
    *METHOD_PARAMETERS,
    "html-version",
    "standalone",
    "use-character-maps",
)

SAXON_NAMESPACE = "http://saxon.sf.net/"
# Those of Saxon's own parameters that we implement. The second became a standard one.
SAXON_PARAMETERS = ("indent-spaces", "suppress-indentation")
_WIDEST_INDENT = 100

_BOOLEANS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def takes_saxon_parameter(name: str, text: str, warn: Warn = warnings.warn) -> bool:
    """Whether we implement a parameter in Saxon's namespace. If not, the user is told."""
    if name == "next-in-chain":
        # Without it the result is not just written differently: it is another result.
        if text.strip(WHITESPACE):
            error = DynamicError("XSLC0001", "saxon:next-in-chain is not implemented")
            error.hint = "pass the result to the next stylesheet with fn:transform, or through a pipe"
            raise error
    elif name not in SAXON_PARAMETERS:
        warn(f"the serialization parameter saxon:{name} is not implemented, and is ignored")
    return name in SAXON_PARAMETERS


def parse_parameter(name: str, text: str, namespaces: Mapping[str, str], code: str) -> Any:
    """The value of one attribute of xsl:output or xsl:result-document.

    use-character-maps gives the names of the maps. A value that means "absent" is kept, since it
    overrides others: it is "" for the doctype parameters, and None for item-separator.
    """
    token = text.strip(WHITESPACE)

    def invalid(expected: str) -> DynamicError:
        return DynamicError(code, f"{name} must be {expected}, not '{text}'")

    if name in BOOLEAN_PARAMETERS or name in ("build-tree", "standalone"):
        if token in _BOOLEANS:
            return _BOOLEANS[token]
        if name == "standalone" and token == "omit":
            return token
        raise invalid("yes, no or omit" if name == "standalone" else "yes or no")
    if name in NAME_LIST_PARAMETERS or name == "use-character-maps":
        default = namespaces.get("", "") if name in NAME_LIST_PARAMETERS else ""
        words = re.findall(r"[^ \t\r\n]+", token)
        return tuple(parse_qname(word, namespaces, default, code).clark for word in words)
    if name in METHOD_PARAMETERS:
        method = parse_qname(token, namespaces, "", code)
        if not method.uri and method.local not in METHOD_PARAMETERS[name]:
            raise invalid(f"{', '.join(METHOD_PARAMETERS[name])} or a name in a namespace")
        return method.clark
    if name == "indent-spaces":
        if not re.fullmatch("[0-9]{1,3}", token) or int(token) > _WIDEST_INDENT:
            raise invalid(f"a whole number up to {_WIDEST_INDENT}")
        return int(token)
    if name == "item-separator":
        return None if text == "#absent" else text
    if name == "doctype-public":
        if re.search(r"[^-a-zA-Z0-9 \r\n'()+,./:=?;!*#@$_%]", text):
            raise invalid("a public identifier")
        return text
    if name == "doctype-system":
        if "'" in text and '"' in text:
            raise invalid("free of either apostrophes or quotation marks")
        return text
    if name == "html-version":
        number = re.fullmatch(r"(?:\+|(-))?(?=\.?[0-9])0*([0-9]*)(?:\.([0-9]*))?", token)
        if number is None:
            raise invalid("a decimal number")
        sign, whole, fraction = number.groups("")
        return f"{sign}{whole or 0}.{fraction.rstrip('0') or 0}"
    if name == "normalization-form" and not (token and is_ncname("_" + token.replace(":", "_"))):
        raise invalid("a name token")
    if name == "encoding" and not re.fullmatch("[!-~]+", token):
        raise invalid("the name of a character set")
    return token


def parameters_from_element(node: Node, warn: Warn = warnings.warn) -> dict[str, Any]:
    """Read an output:serialization-parameters element, or a document that holds one (section 3.1)."""
    if node.kind == "document":
        node = next(iter(node.elements()), node)
    if node.kind != "element" or node.name != PARAMETERS_ELEMENT:
        raise DynamicError("SEPM0017", "expected an output:serialization-parameters element")
    _attribute_values(node)
    parameters: dict[str, Any] = {}
    seen = set()
    for child in _child_elements(node):
        if child.name in seen:
            raise DynamicError("SEPM0019", f"the parameter {child.lexical_name()} is given twice")
        seen.add(child.name)
        uri, name = split_name(child.name)
        if uri == SAXON_NAMESPACE:
            if not takes_saxon_parameter(name, child.get("value", ""), warn):
                continue
        elif uri and uri != OUTPUT_NAMESPACE:
            continue
        elif not uri or name not in PARAMETER_NAMES:
            raise DynamicError("SEPM0017", f"{child.lexical_name()} is not a serialization parameter")
        if name == "use-character-maps":
            parameters[name] = _character_map(child)
            continue
        [text] = _attribute_values(child, "value")
        if _child_elements(child):
            raise DynamicError("SEPM0017", f"{child.lexical_name()} must be empty")
        if name == "item-separator":
            parameters[name] = text
        else:
            parameters[name] = parse_parameter(name, text, child.namespaces(), "SEPM0017")
    return parameters


def _character_map(element: Node) -> dict[str, str]:
    _attribute_values(element)
    mapping: dict[str, str] = {}
    for child in _child_elements(element):
        uri, name = split_name(child.name)
        if uri and uri != OUTPUT_NAMESPACE:
            continue
        if not uri or name != "character-map":
            raise DynamicError("SEPM0017", f"expected output:character-map, not {child.lexical_name()}")
        character, replacement = _attribute_values(child, "character", "map-string")
        if len(character) != 1:
            raise DynamicError("SEPM0017", f"only one character can be mapped at a time, not '{character}'")
        if character in mapping:
            raise DynamicError("SEPM0018", f"the character '{character}' is mapped twice")
        mapping[character] = replacement
    return mapping


def _child_elements(element: Node) -> list[Node]:
    if any(child.kind == "text" and child.string().strip(WHITESPACE) for child in element.children()):
        raise DynamicError("SEPM0017", f"{element.lexical_name()} cannot contain text")
    return list(element.elements())


def _attribute_values(element: Node, *names: str) -> list[str]:
    """The values of the required attributes. Any others must be in a foreign namespace."""
    for attribute in element.attributes():
        if attribute.name not in names and attribute.namespace_uri() in ("", OUTPUT_NAMESPACE):
            raise DynamicError(
                "SEPM0017", f"{element.lexical_name()} cannot have the attribute {attribute.lexical_name()}"
            )
    values = []
    for name in names:
        value = element.get(name)
        if value is None:
            raise DynamicError("SEPM0017", f"{element.lexical_name()} needs the attribute {name}")
        values.append(value)
    return values
