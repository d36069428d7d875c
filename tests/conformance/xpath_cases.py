"""Runs a case of the XPath suite."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lxml import etree

from tests.conformance.catalog import Case, absolute_uri, expanded_name, file_of, is_true, prefixes
from tests.conformance.environments import Environment
from tests.conformance.expressions import PREDECLARED
from tests.conformance.features import is_switched_on
from tests.conformance.outcomes import Outcome, once
from tests.conformance.schemas import schema_of
from xslc import dynamic
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.values.atomic import CODEPOINT_COLLATION

_XSL = "{http://www.w3.org/1999/XSL/Transform}"


class XPathOutcome(Outcome):
    def __init__(self, case: Case) -> None:
        super().__init__()
        self.case = case
        self.environment = Environment(case)
        self.base_uri = _base_uri(case)
        self._result = once(self._run)

    def subject(self) -> str:
        test = self.case.test
        if "file" in test.attrib:
            return Path(file_of(test)).read_text("utf-8-sig")
        return "".join(test.itertext())

    def module(self) -> str:
        """An expression on its own has no module, so this is that of a stylesheet which holds just it."""
        from xslc.compiler import generate

        namespaces = PREDECLARED | self.environment.namespaces
        default = {"xpath-default-namespace": namespaces.pop("", "")}
        root = etree.Element(_XSL + "stylesheet", default, {"xsl": _XSL[1:-1], **namespaces}, version="3.0")
        for name in self._variable_names():
            etree.SubElement(root, _XSL + "param", name=f"Q{name}" if name[0] == "{" else name)
        for entry in self.case.given("decimal-format"):
            etree.SubElement(root, _XSL + "decimal-format", dict(entry.items()), prefixes(entry))
        template = etree.SubElement(root, _XSL + "template", name="xsl:initial-template")
        etree.SubElement(template, _XSL + "sequence", select=self.subject())
        return generate(etree.tostring(root), Options(), StylesheetReader()).source

    def items(self) -> Sequence[Any]:
        return self._result()

    def _run(self) -> Sequence[Any]:
        environment = self.environment
        resources = environment.resources(self.base_uri)
        variables = environment.parameters(self.case.given("param"), resources)
        for name, entry in self._source_variables().items():
            variables[name] = [environment.source(entry, resources)]
        context = environment.context_item(resources)
        compiled = self._compile(schema_of(self.case, resources))
        run = dynamic.expression_run(resources, self.base_uri)
        items: Sequence[Any] = compiled(run, context, variables)
        return items

    def _source_variables(self) -> dict[str, Any]:
        roles = {entry.get("role", ""): entry for entry in self.case.given("source")}
        return {expanded_name(entry, role[1:]): entry for role, entry in roles.items() if role[:1] == "$"}

    def _variable_names(self) -> list[str]:
        parameters = [expanded_name(entry, entry.attrib["name"]) for entry in self.case.given("param")]
        return [*parameters, *self._source_variables()]

    def _compile(self, schema: Any) -> Any:
        case = self.case
        namespaces = PREDECLARED | self.environment.namespaces
        element_namespace = namespaces.pop("", "")
        defaults = [entry.attrib["uri"] for entry in case.given("collation") if is_true(entry.get("default"))]
        formats = {
            expanded_name(entry, entry.get("name", "")): {k: v for k, v in entry.items() if k != "name"}
            for entry in case.given("decimal-format")
        }
        return dynamic.compile_xpath(
            self.subject(),
            namespaces=namespaces,
            variables=self._variable_names(),
            base_uri=self.base_uri,
            element_namespace=element_namespace,
            collation=defaults[0] if defaults else CODEPOINT_COLLATION,
            compatible=is_switched_on(case, "feature", "xpath-1.0-compatibility"),
            decimal_formats=formats or None,
            schema=schema,
        )


def _base_uri(case: Case) -> str | None:
    for entry in case.given("static-base-uri"):
        uri = entry.attrib["uri"]
        return None if uri == "#UNDEFINED" else absolute_uri(entry, uri)
    return absolute_uri(case.test, case.test.get("file", ""))
