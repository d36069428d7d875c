"""The functions that ask what the processor supports. The compiler folds literal calls."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING

from xslc_runtime import compiler_link
from xslc_runtime.library.declarations import function
from xslc_runtime.library.exslt import namespaces as exslt
from xslc_runtime.library.functions.extensions import element_key, extension_available
from xslc_runtime.model.compatibility import LIBXSLT, Compatibility
from xslc_runtime.model.values.atomic import (
    FUNCTIONS_NAMESPACE,
    XSLT_NAMESPACE,
    AnyURI,
    QName,
    parse_qname,
)
from xslc_runtime.model.values.casting import is_built_in_type
from xslc_runtime.schemas.extra import has_extra

if TYPE_CHECKING:
    from xslc_runtime.rules.context import Schema, StaticContext
    from xslc_runtime.rules.run import Run


SYSTEM_PROPERTIES = {
    "version": "3.0",
    "vendor": "xslc",
    "vendor-url": "https://pypi.org/project/xslc/",
    "product-name": "xslc",
    "product-version": "0.1.0",
    "is-schema-aware": "yes",
    "supports-serialization": "yes",
    "supports-backwards-compatibility": "yes",
    "supports-namespace-axis": "yes",
    "supports-streaming": "yes",
    "supports-dynamic-evaluation": "yes",
    "supports-higher-order-functions": "yes",
    "xpath-version": "3.1",
    "xsd-version": "1.1",
}
# Saxon gives all of Java's properties. These are the ones that tell nothing of the user or the machine.
_JAVA_PROPERTIES = {"file.separator": os.sep, "path.separator": os.pathsep, "line.separator": os.linesep}
_XSLT_ELEMENTS = """
    accept accumulator accumulator-rule analyze-string apply-imports apply-templates assert attribute
    attribute-set break call-template catch character-map choose comment context-item copy copy-of
    decimal-format document element evaluate expose fallback for-each for-each-group fork function
    global-context-item if import import-schema include iterate key map map-entry matching-substring merge
    merge-action merge-key merge-source message mode namespace namespace-alias next-iteration next-match
    non-matching-substring number on-completion on-empty on-non-empty otherwise output output-character
    override package param perform-sort preserve-space processing-instruction result-document sequence sort
    source-document strip-space stylesheet template text transform try use-package value-of variable when
    where-populated with-param
"""
# Every element that is implemented, extension instructions included.
ELEMENTS = frozenset(f"{{{XSLT_NAMESPACE}}}{local}" for local in _XSLT_ELEMENTS.split()) | {
    exslt.DOCUMENT,
    exslt.FUNCTION,
    exslt.RESULT,
}
# XSLT 1.0 calls only instructions available.
_XSLT_1_DECLARATIONS = """
    attribute-set import include key namespace-alias output preserve-space strip-space
    stylesheet template transform
"""
_DECLARATIONS = {exslt.FUNCTION, *(f"{{{XSLT_NAMESPACE}}}{local}" for local in _XSLT_1_DECLARATIONS.split())}


@function("fn:system-property($property-name as xs:string) as xs:string")
def system_property(static: StaticContext, text: str) -> str:
    name = parse_qname(text, static.namespaces, "", "XTDE1390")
    if name.clark == f"{{{XSLT_NAMESPACE}}}is-schema-aware":
        return "yes" if has_extra() else "no"
    if not name.uri and static.package.compatibility != LIBXSLT:
        return _JAVA_PROPERTIES.get(name.local, "")
    if name.clark == f"{{{XSLT_NAMESPACE}}}version" and static.package.compatibility == LIBXSLT:
        return "1.0"
    return SYSTEM_PROPERTIES.get(name.local, "") if name.uri == XSLT_NAMESPACE else ""


@function("fn:available-system-properties() as xs:QName*")
def available_system_properties() -> list[QName]:
    return [QName(XSLT_NAMESPACE, local, "xsl") for local in SYSTEM_PROPERTIES]


@function("fn:element-available($element-name as xs:string) as xs:boolean")
def element_available(static: StaticContext, text: str) -> bool:
    name = parse_qname(text, static.namespaces, static.namespaces.get("", ""), "XTDE1440").clark
    if static.compatible and static.package.compatibility == LIBXSLT:
        return name in exslt.LIBXSLT_ELEMENTS or (name in ELEMENTS and name not in _DECLARATIONS)
    return name in ELEMENTS


@function("xslc:element-available-in-run($element-name as xs:string) as xs:boolean")
def element_available_in_run(run: Run, static: StaticContext, text: str) -> bool:
    name = parse_qname(text, static.namespaces, static.namespaces.get("", ""), "XTDE1440").clark
    return element_available(static, text) or extension_available(run, element_key(name))


@function("fn:type-available($type-name as xs:string) as xs:boolean")
def type_available(static: StaticContext, text: str) -> bool:
    name = parse_qname(text, static.namespaces, static.element_namespace, "XTDE1428")
    schema = static.package.schema
    return is_built_in_type(name.uri, name.local) or (schema is not None and name.clark in schema.types)


def has_schema_constructor(schema: Schema | None, name: str, arity: int | None) -> bool:
    return schema is not None and arity in (None, 1) and name in schema.types and schema.types[name].is_simple


def function_name(namespaces: Mapping[str, str], text: str, compatibility: Compatibility) -> QName:
    name = parse_qname(text, namespaces, FUNCTIONS_NAMESPACE, "XTDE1400")
    synonym = exslt.LIBXSLT_SYNONYMS.get((name.uri, name.local))
    return QName(*synonym, name.prefix) if synonym and compatibility == LIBXSLT else name


@function(
    "xslc:function-available($host as xs:string, $function-name as xs:string,"
    " $arity as xs:integer := omitted) as xs:boolean"
)
def function_available(
    run: Run, static: StaticContext, host: str, text: str, arity: int | None = None
) -> bool:
    """fn:function-available, in an expression of this `host` (see xslc.xpath.scope)."""
    name = function_name(static.namespaces, text, static.package.compatibility)
    return (
        any(each == name.clark and arity in (None, count) for each, count in static.package.functions)
        or has_schema_constructor(static.package.schema, name.clark, arity)
        or extension_available(run, name.clark, arity)
        or compiler_link.is_available(name.uri, name.local, arity, host)
    )


@function("fn:static-base-uri() as xs:anyURI?")
def static_base_uri(run: Run, static: StaticContext) -> AnyURI | None:
    uri = run.base_uri(static)
    return None if uri is None else AnyURI(uri)
