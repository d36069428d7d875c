"""What `xslc validate` has found in each document, and the formats in which it says so.

Messages quote documents that strangers may have written. No format lets that text be anything but text.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass

from lxml import etree

from xslc_runtime.interface.schematron.report import Finding, Report
from xslc_runtime.interface.schematron.svrl_writing import ELEMENT_NAMES, add_element, new_svrl
from xslc_runtime.library.instructions.schematron import SVRL
from xslc_runtime.model.errors import XSLTError, short_path
from xslc_runtime.model.uris import canonical_uri, path_to_uri

# Control characters, line separators, and the marks that reorder a line.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_PREAMBLE = [SVRL + "text", SVRL + "ns-prefix-in-attribute-values"]


@dataclass
class Verdict:
    document: str
    # Each with the name of its rule set.
    reports: list[tuple[str, Report]]
    errors: list[XSLTError]

    @classmethod
    def of(cls, document: str, names: Sequence[str], results: Sequence[Report | XSLTError]) -> Verdict:
        reports = [
            (name, each) for name, each in zip(names, results, strict=True) if isinstance(each, Report)
        ]
        # A document that cannot be read gives every rule set the same error.
        errors = {str(each): each for each in results if isinstance(each, XSLTError)}
        return cls(document, reports, [*errors.values()])

    @property
    def is_valid(self) -> bool:
        return not self.errors and all(report.is_valid for _, report in self.reports)

    def findings(self) -> list[tuple[str, str, Finding]]:
        """Each with its file and its rule set, in the order of the lines."""
        found = [(self._file(each), name, each) for name, report in self.reports for each in report.findings]
        return sorted(found, key=lambda each: (each[0] != self.document, each[0], each[2].line or 0))

    def _file(self, finding: Finding) -> str:
        uri = finding.document
        is_own = uri is None or canonical_uri(uri) == canonical_uri(path_to_uri(self.document))
        return self.document if is_own else short_path(uri or "")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def summary(valid: int, invalid: int, unchecked: int) -> str:
    rest = f", {unchecked} not checked" if unchecked else ""
    return f"xslc: {valid + invalid + unchecked} documents: {valid} valid, {invalid} invalid{rest}"


def _lines(file: str, finding: Finding) -> str:
    place = f"{file}:{finding.line}" if finding.line else file
    lines = [f"{place}: {finding}", *(f"    {text}" for text in finding.diagnostics.values())]
    return "".join(printable(line) + "\n" for line in lines)


def _text(verdicts: Iterable[Verdict]) -> Iterator[str]:
    for verdict in verdicts:
        yield "".join(_lines(file, finding) for file, _, finding in verdict.findings())


def _json(verdicts: Iterable[Verdict]) -> Iterator[str]:
    """An array with a line for each document."""
    separator = "["
    for verdict in verdicts:
        entry = {
            "document": verdict.document,
            "valid": verdict.is_valid,
            "findings": [
                {**asdict(finding), "document": file, "rules": rules}
                for file, rules, finding in verdict.findings()
            ],
            "errors": [
                {"code": error.code, "message": error.message, "uri": error.uri, "line": error.line}
                for error in verdict.errors
            ],
        }
        yield f"{separator}\n{json.dumps(entry)}"
        separator = ","
    yield "\n]\n"


def _svrl(verdicts: Iterable[Verdict]) -> Iterator[str]:
    """One report. Each svrl:active-pattern names its document, and an error is a failed assert."""
    roots = []
    for verdict in verdicts:
        uri = None if verdict.document == "-" else path_to_uri(verdict.document)
        for _, report in verdict.reports:
            roots.append(report.svrl().getroot())
            for pattern in roots[-1].iterchildren(SVRL + "active-pattern") if uri else ():
                pattern.set("documents", pattern.get("documents") or uri or "")
        for error in verdict.errors:
            roots.append(new_svrl({}))
            add_element(roots[-1], SVRL + "active-pattern", {"name": "not checked", "documents": uri})
            add_element(roots[-1], SVRL + "fired-rule", {"context": "/"})
            attributes = {"location": "/", "test": "false()", "role": "fatal"}
            failure = add_element(roots[-1], ELEMENT_NAMES["assert"], attributes)
            add_element(failure, SVRL + "text", {}, f"The document could not be checked: {error}")
    root = roots[0] if len(roots) == 1 else _merged(roots)
    root.text = "\n  "
    for child in root:
        child.tail = "\n" if child.getnext() is None else "\n  "
    yield _serialized(root)


def _merged(roots: Sequence[etree._Element]) -> etree._Element:
    shared = {name: text for name, text in roots[0].items() if all(each.get(name) == text for each in roots)}
    merged = new_svrl(shared)
    for tag in _PREAMBLE:
        parts = (part for root in roots for part in root.iterchildren(tag))
        merged.extend({(part.text, *part.values()): part for part in parts}.values())
    merged.extend([part for root in roots for part in root if part.tag not in _PREAMBLE])
    return merged


def _junit(verdicts: Iterable[Verdict]) -> Iterator[str]:
    """A test case for each document, which fails with its errors. Its other findings are its output."""
    root = etree.Element("testsuites")
    suite = etree.SubElement(root, "testsuite", name="xslc validate")
    for verdict in verdicts:
        case = add_element(suite, "testcase", {"classname": "schematron", "name": verdict.document})
        findings = [(file, each) for file, _, each in verdict.findings()]
        failures = [(file, each) for file, each in findings if each.severity == "error"]
        if failures:
            first = failures[0][1]
            message = f"{first.message}{f' (and {len(failures) - 1} more)' if failures[1:] else ''}"
            text = "".join(_lines(*each) for each in failures)
            add_element(case, "failure", {"message": message, "type": first.id or first.kind}, text)
        for error in verdict.errors:
            add_element(case, "error", {"message": error.message, "type": error.code}, str(error))
        if others := "".join(_lines(file, each) for file, each in findings if each.severity != "error"):
            add_element(case, "system-out", {}, others)
    counts = {"tests": "testcase", "failures": "testcase[failure]", "errors": "testcase[error]"}
    for name, path in counts.items():
        count = str(len(suite.findall(path)))
        root.set(name, count)
        suite.set(name, count)
    etree.indent(root)
    yield _serialized(root)


def _serialized(root: etree._Element) -> str:
    """Characters that a terminal would act on are written as references."""
    text = etree.tostring(root, encoding="unicode")
    text = _UNPRINTABLE.sub(lambda found: found[0] if found[0] in "\t\n" else f"&#{ord(found[0])};", text)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


FORMATS: dict[str, Callable[[Iterable[Verdict]], Iterator[str]]] = {
    "text": _text,
    "json": _json,
    "svrl": _svrl,
    "junit": _junit,
}
