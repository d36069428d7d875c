"""The schemas of a case's environment, and the sources that it wants validated against them."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING, Any

from lxml import etree

from tests.conformance.catalog import Case, Element, file_of

if TYPE_CHECKING:
    from xslc_runtime.input.run_resources import Resources
    from xslc_runtime.rules.context import Package
    from xslc_runtime.schemas.loading import Schema


def is_validated(source: Element) -> bool:
    return _demand(source) in ("strict", "lax")


def _demand(source: Element) -> str | None:
    """Some environments say only that a schema is the one to which their source refers."""
    roles = [entry.get("role") for entry in source.xpath("../*[local-name() = 'schema']")]
    return source.get("validation", "lax" if "source-reference" in roles else None)


def _with_files(case: Case) -> list[Element]:
    return [entry for entry in case.given("schema") if "file" in entry.attrib]


@cache
def _target_namespace(file: str) -> str:
    return etree.parse(file).getroot().get("targetNamespace", "")


def by_namespace(case: Case) -> dict[str, Element]:
    """For an xsl:import-schema that gives only a namespace."""
    return {_target_namespace(file_of(entry)): entry for entry in reversed(_with_files(case))}


def schema_of(case: Case, resources: Resources) -> Schema | None:
    """What the environment gives for sources; in the XPath suite, expressions import it too."""
    from xslc_runtime.schemas.sources import read_schema

    entries = _with_files(case)
    outermost = [entry for entry in entries if entry.get("role") != "secondary"] or entries
    files: list[Any] = list(dict.fromkeys(map(file_of, outermost)))
    # The results of functions are typed only where there is a schema.
    wants_types = not entries and case.element.xpath("*[@type = 'feature'][@value = 'schemaValidation']")
    if case.is_xpath and (wants_types or len(entries) < len(case.given("schema"))):
        from xslc_runtime.schemas.json_schema import json_schema

        files.append(json_schema())
    return read_schema(files, resources) if files else None


def validated(case: Case, source: Element, document: Any, resources: Resources, package: Package) -> Any:
    from xslc_runtime.schemas.sources import read_schema, validated_document

    schema = schema_of(case, resources) or package.schema or read_schema([], resources)
    return validated_document(resources, package, schema, document, _demand(source) or "lax")
