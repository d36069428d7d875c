"""The schema for JSON as XML and for the result of fn:analyze-string (F&O C), known by its namespace."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

from lxml import etree

from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.values.atomic import FUNCTIONS_NAMESPACE, SCHEMA_NAMESPACE
from xslc_runtime.schemas.documents import Gatherer
from xslc_runtime.schemas.extra import require_extra

if TYPE_CHECKING:
    from xslc_runtime.model.tree.nodes import Node
    from xslc_runtime.schemas.loading import Schema

_KINDS = ("map", "array", "string", "number", "boolean", "null")
_FOREIGN = '<xs:anyAttribute namespace="##other" processContents="skip"/>'
_ESCAPED = '<xs:attribute name="escaped" type="xs:boolean" default="false"/>'
_KEY = (
    '<xs:attribute name="key" type="xs:string" use="required"/>'
    '<xs:attribute name="escaped-key" type="xs:boolean" default="false"/>'
)
_FINITE = (
    '<xs:simpleType name="finiteNumberType"><xs:restriction base="xs:double">'
    '<xs:minExclusive value="-INF"/><xs:maxExclusive value="INF"/></xs:restriction></xs:simpleType>'
)
_GROUPS = '<xs:sequence><xs:element ref="j:group" minOccurs="0" maxOccurs="unbounded"/></xs:sequence>'
# The mixed content of each element in the result of fn:analyze-string, but for non-match.
_ANALYSIS = {
    "analyze-string-result": '<xs:choice minOccurs="0" maxOccurs="unbounded">'
    '<xs:element ref="j:match"/><xs:element ref="j:non-match"/></xs:choice>',
    "match": _GROUPS,
    "group": _GROUPS + '<xs:attribute name="nr" type="xs:positiveInteger"/>',
}


def _element(kind: str, suffix: str) -> str:
    unique = f'<xs:unique name="keys{suffix}"><xs:selector xpath="*"/><xs:field xpath="@key"/>'
    unique += '<xs:field xpath="@escaped-key"/></xs:unique>'
    return f'<xs:element name="{kind}" type="j:{kind}{suffix}">{unique * (kind == "map")}</xs:element>'


def _any_number_of(elements: str) -> str:
    return f'<xs:choice minOccurs="0" maxOccurs="unbounded">{elements}</xs:choice>{_FOREIGN}'


def _extension(content: str, base: str, attributes: str) -> str:
    return (
        f'<xs:{content}Content><xs:extension base="{base}">{attributes}</xs:extension></xs:{content}Content>'
    )


def validated_json(document: Node) -> Node:
    require_extra("FOJS0004", "validating JSON")
    return validated_result(document)


def validated_result(node: Node) -> Node:
    from xslc_runtime.schemas.validation import validate

    return validate(_built(), node, "strict")


@cache
def _built() -> Schema:
    gatherer = Gatherer(StylesheetReader().module)
    gatherer.add(json_schema(), None)
    return gatherer.schema()


def json_schema() -> etree._Element:
    types = {
        "mapType": _any_number_of("".join(_element(kind, "WithinMapType") for kind in _KINDS)),
        "arrayType": _any_number_of("".join(f'<xs:element ref="j:{kind}"/>' for kind in _KINDS)),
        "stringType": _extension("simple", "xs:string", _ESCAPED + _FOREIGN),
        "numberType": _extension("simple", "j:finiteNumberType", _FOREIGN),
        "booleanType": _extension("simple", "xs:boolean", _FOREIGN),
        "nullType": _FOREIGN,
    }
    for kind in _KINDS:
        content = "simple" if kind in ("string", "number", "boolean") else "complex"
        types[f"{kind}WithinMapType"] = _extension(content, f"j:{kind}Type", _KEY)
    return etree.fromstring(
        f'<xs:schema xmlns:xs="{SCHEMA_NAMESPACE}" xmlns:j="{FUNCTIONS_NAMESPACE}"'
        f' targetNamespace="{FUNCTIONS_NAMESPACE}" elementFormDefault="qualified">{_FINITE}'
        + "".join(_element(kind, "Type") for kind in _KINDS)
        + "".join(f'<xs:complexType name="{name}">{body}</xs:complexType>' for name, body in types.items())
        + "".join(
            f'<xs:element name="{name}" type="j:{name}-type"/>'
            f'<xs:complexType name="{name}-type" mixed="true">{body}</xs:complexType>'
            for name, body in _ANALYSIS.items()
        )
        + '<xs:element name="non-match" type="xs:string"/></xs:schema>'
    )
