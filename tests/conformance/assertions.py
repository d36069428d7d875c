"""Checks an outcome against each kind of assertion in the two catalog schemas."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from pathlib import Path

from lxml import etree

from tests.conformance import markup, referee
from tests.conformance.catalog import (
    Case,
    Element,
    absolute_uri,
    expanded_name,
    file_of,
    is_true,
    local_name,
    prefixes,
)
from tests.conformance.environments import ACCESS
from tests.conformance.expressions import PREDECLARED, evaluate
from tests.conformance.outcomes import PLAIN_XML, Outcome, show
from tests.conformance.schemas import schema_of
from tests.conformance.verdicts import PASS, Status, Verdict, failure, format_traceback, one_line
from xslc_runtime.input.run_resources import Resources
from xslc_runtime.model.builders import TreeBuilder
from xslc_runtime.model.errors import ERROR_NAMESPACE, XSLTError
from xslc_runtime.model.items import Item
from xslc_runtime.model.values.conversion import effective_boolean, string_value
from xslc_runtime.output.serialization import serialize

# "Not implemented", and "this processor is not schema-aware". They pass only for the very code expected.
_REFUSALS = {"XSLC0001", "XTSE1650", "XTSE1660", "XTDE1665", "FOJS0004"}
# The catalog schemas let an untyped result stand for a value of any type, as a general comparison does.
_EQUAL = """count(data($result)) eq 1 and (
    deep-equal(data($result), $expected)
    or data($result) instance of xs:untypedAtomic and $result = $expected)"""
_PERMUTATION = """count($result) eq count($expected) and (
    every $item in $expected satisfies
    count($result[deep-equal(., $item)]) eq count($expected[deep-equal(., $item)]))"""


class BrokenAssertion(Exception):
    """The assertion's own expression gave an error, which says nothing about the outcome."""


class Checker:
    def __init__(self, case: Case) -> None:
        self.case = case
        self.is_xslt = not case.is_xpath
        self.namespaces = {
            entry.attrib["prefix"]: entry.attrib["uri"]
            for entry in case.given("namespace")
            if entry.get("prefix")
        }
        self.result_names = {"result", *(entry.get("result-var", "result") for entry in case.given("output"))}
        # For each assertion that xslc had to evaluate itself, the reason.
        self.unrefereed: list[str] = []

    def check(self, assertion: Element, outcome: Outcome) -> Verdict:
        """An exception that is no XSLTError passes through: a crash satisfies no assertion."""
        method = getattr(self, "_" + local_name(assertion).replace("-", "_"), None)
        if method is None:
            return failure(f"the runner does not know <{local_name(assertion)}>")
        try:
            verdict: Verdict = method(assertion, outcome)
        except BrokenAssertion as error:
            return failure(f"in the assertion: {one_line(str(error), 160)}", format_traceback(error))
        except XSLTError as error:
            return failure(f"{error.code}: {one_line(error.message, 160)}", format_traceback(error))
        return verdict

    def _parts(self, assertion: Element, outcome: Outcome) -> list[Verdict]:
        return [self.check(part, outcome) for part in assertion.iterchildren(etree.Element)]

    def _holds(self, assertion: Element, test: str, items: Sequence[Item]) -> bool:
        """Saxon evaluates the test. Where it cannot, xslc does, and that is recorded."""
        namespaces = PREDECLARED | self.namespaces | prefixes(assertion)
        base_uri = absolute_uri(assertion)
        try:
            # In the XSLT suite the context is a document, even where xsl:output asks for no tree.
            return referee.holds(test, items, self.result_names, namespaces, base_uri, self.is_xslt)
        except referee.NoReferee as reason:
            self.unrefereed.append(one_line(str(reason)))
        context = items[0] if len(items) == 1 else None
        if self.is_xslt and getattr(context, "kind", None) == "element":
            tree = TreeBuilder()
            tree.item(context)
            context = tree.finish()
        variables = dict.fromkeys(self.result_names, items)
        try:
            resources = Resources(ACCESS)
            schema = schema_of(self.case, resources) if "schema-" in test else None
            return effective_boolean(
                evaluate(test, namespaces, context, variables, resources, base_uri, schema)
            )
        except XSLTError as error:
            raise BrokenAssertion(f"{error.code}: {error.message}") from error

    def _compare(self, assertion: Element, outcome: Outcome, test: str, wanted: str = "") -> Verdict:
        holds = self._holds(
            assertion, f"let $expected := ({_text(assertion)}) return {test}", outcome.items()
        )
        return _verdict(holds, wanted + _text(assertion), outcome)

    def _all_of(self, assertion: Element, outcome: Outcome) -> Verdict:
        worst = PASS
        for part in assertion.iterchildren(etree.Element):
            worst = min(worst, self.check(part, outcome), key=lambda verdict: verdict.status)
            if worst.status is Status.FAILED:
                break
        return worst

    def _any_of(self, assertion: Element, outcome: Outcome) -> Verdict:
        return max(self._parts(assertion, outcome), key=lambda verdict: verdict.status)

    def _not(self, assertion: Element, outcome: Outcome) -> Verdict:
        outcome.finish()
        (verdict,) = self._parts(assertion, outcome)
        if verdict.status is Status.FAILED:
            # Only a failure by an error has details, and that is not the assertion being false.
            return verdict if verdict.details else PASS
        return failure(f"should not hold: {one_line(_text(assertion).strip())}")

    def _error(self, assertion: Element, outcome: Outcome) -> Verdict:
        serializes = assertion.attrib["code"].startswith("SE") and self.is_xslt
        return _expect_error(assertion, outcome, outcome.serialized if serializes else outcome.finish)

    def _assert_serialization_error(self, assertion: Element, outcome: Outcome) -> Verdict:
        return _expect_error(assertion, outcome, outcome.serialized)

    def _assert(self, assertion: Element, outcome: Outcome) -> Verdict:
        holds = self._holds(assertion, _text(assertion), outcome.items())
        return PASS if holds else failure(f"false: {one_line(_normalize(_text(assertion)))}")

    def _assert_eq(self, assertion: Element, outcome: Outcome) -> Verdict:
        return self._compare(assertion, outcome, _EQUAL)

    def _assert_deep_eq(self, assertion: Element, outcome: Outcome) -> Verdict:
        return self._compare(assertion, outcome, "deep-equal($result, $expected)")

    def _assert_permutation(self, assertion: Element, outcome: Outcome) -> Verdict:
        return self._compare(assertion, outcome, _PERMUTATION, "a permutation of ")

    def _assert_type(self, assertion: Element, outcome: Outcome) -> Verdict:
        holds = self._holds(assertion, f"$result instance of {_text(assertion)}", outcome.items())
        return _verdict(holds, f"an instance of {_text(assertion)}", outcome)

    def _assert_count(self, assertion: Element, outcome: Outcome) -> Verdict:
        return _verdict(len(outcome.items()) == int(_text(assertion)), f"{_text(assertion)} items", outcome)

    def _assert_empty(self, assertion: Element, outcome: Outcome) -> Verdict:
        return _verdict(not outcome.items(), "()", outcome)

    def _assert_true(self, assertion: Element, outcome: Outcome) -> Verdict:
        items = outcome.items()
        return _verdict(len(items) == 1 and items[0] is True, "true()", outcome)

    def _assert_false(self, assertion: Element, outcome: Outcome) -> Verdict:
        items = outcome.items()
        return _verdict(len(items) == 1 and items[0] is False, "false()", outcome)

    def _assert_string_value(self, assertion: Element, outcome: Outcome) -> Verdict:
        wanted, got = _text(assertion), " ".join([string_value(item) for item in outcome.items()])
        # The two schemas have opposite defaults.
        if is_true(assertion.get("normalize-space", "true" if self.is_xslt else "false")):
            wanted, got = _normalize(wanted), _normalize(got)
        return PASS if wanted == got else failure(markup.contrast_text(wanted, got))

    def _assert_xml(self, assertion: Element, outcome: Outcome) -> Verdict:
        difference = _xml_difference(assertion, _expected(assertion), serialize(outcome.items(), PLAIN_XML))
        return failure(difference) if difference else PASS

    def _assert_serialization(self, assertion: Element, outcome: Outcome) -> Verdict:
        """Line ends, the XML declaration, and white space at either end may differ."""
        texts = (_expected(assertion), outcome.serialized())
        wanted, got = (markup.without_declaration(text).replace("\r\n", "\n").strip() for text in texts)
        if is_true(assertion.get("normalize-space")):
            wanted, got = _normalize(wanted), _normalize(got)
        # A serializer may choose its quotes, its character references and the order of attributes.
        is_markup = assertion.get("method", "xml") != "text"
        if wanted == got or (is_markup and not _xml_difference(assertion, wanted, got)):
            return PASS
        return failure("serialized: " + markup.contrast_text(wanted, got))

    def _serialization_matches(self, assertion: Element, outcome: Outcome) -> Verdict:
        arguments = [outcome.serialized(), _expected(assertion), assertion.get("flags", "")]
        holds = self._holds(assertion, "matches($result[1], $result[2], $result[3])", arguments)
        return PASS if holds else failure(f"no match for {one_line(arguments[1])}")

    def _assert_message(self, assertion: Element, outcome: Outcome) -> Verdict:
        verdicts = [self._all_of(assertion, message) for message in outcome.messages()]
        if not verdicts:
            outcome.finish()
            return failure("no message")
        best = max(verdicts, key=lambda verdict: verdict.status)
        return PASS if best.status is Status.PASSED else failure(f"no such message: {best.reason}")

    def _assert_warning(self, assertion: Element, outcome: Outcome) -> Verdict:
        return PASS if outcome.warnings() else failure("no warning")

    def _assert_result_document(self, assertion: Element, outcome: Outcome) -> Verdict:
        href = assertion.attrib["uri"]
        document = outcome.document(href)
        if document is None:
            return failure(f"no result document {href}")
        verdict = self._all_of(assertion, document)
        return Verdict(verdict.status, verdict.reason and f"in {href}: {verdict.reason}", verdict.details)


def _expect_error(assertion: Element, outcome: Outcome, action: Callable[[], object]) -> Verdict:
    wanted = assertion.attrib["code"]
    if ":" in wanted and not wanted.startswith("Q{"):
        wanted = "Q" + expanded_name(assertion, wanted)
    try:
        action()
    except XSLTError as error:
        if wanted in (error.code, f"Q{error.code}", f"Q{{{ERROR_NAMESPACE}}}{error.code}"):
            return PASS
        if error.code in _REFUSALS:
            raise
        if wanted == "*":
            return PASS
        reason = f"expected {wanted}, got {error.code}: {one_line(error.message)}"
        return Verdict(Status.WRONG_CODE, reason, format_traceback(error))
    return _verdict(False, f"error {wanted}", outcome)


def _xml_difference(assertion: Element, wanted: str, got: str) -> str | None:
    keep_prefixes = not is_true(assertion.get("ignore-prefixes"))
    try:
        return markup.first_difference(
            markup.events(wanted, keep_prefixes), markup.events(got, keep_prefixes)
        )
    except markup.Malformed as error:
        return None if wanted == got else f"not well-formed ({error}): {markup.contrast_text(wanted, got)}"


def _verdict(holds: bool, wanted: str, outcome: Outcome) -> Verdict:
    if holds:
        return PASS
    return failure(f"expected {one_line(wanted.strip(), 70)}, got {one_line(show(outcome.items()), 70)}")


def _text(element: Element) -> str:
    return "".join(element.itertext())


def _expected(assertion: Element) -> str:
    if "file" not in assertion.attrib:
        return _text(assertion)
    return markup.decode(Path(file_of(assertion)).read_bytes(), assertion.get("encoding"))


def _normalize(text: str) -> str:
    return re.sub(r"[ \t\r\n]+", " ", text).strip(" ")
