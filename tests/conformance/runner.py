"""Gives each case its verdict."""

from __future__ import annotations

import io
import time
from contextlib import redirect_stderr
from dataclasses import dataclass, replace

from lxml import etree

from tests.conformance.assertions import Checker
from tests.conformance.catalog import Case, Element, catalog_path, file_of, local_name
from tests.conformance.environments import MissingFile, register_collations
from tests.conformance.features import MISSING_FILE, reason_to_skip
from tests.conformance.outcomes import Outcome
from tests.conformance.report import Results
from tests.conformance.verdicts import Status, Verdict, describe_crash, failure, format_traceback
from tests.conformance.workers import Limits, Lost, run_jobs
from tests.conformance.xpath_cases import XPathOutcome
from tests.conformance.xslt_cases import Transformation, XSLTOutcome
from xslc_runtime.model.errors import XSLTError
from xslc_runtime.streaming import parser

_SHOWN_CHARACTERS = 3000


@dataclass(frozen=True)
class Runner:
    optimize: bool = True
    verbose: bool = False

    def run(self, cases: list[Case], processes: int, limits: Limits) -> Results:
        """The verdicts, in the order of the cases."""
        register_collations()
        # The suite's documents are small. With chunks to match, their nodes are freed as a large one's are.
        parser.chunk_size = lambda already_read: 23 + already_read // 50
        reasons = {index: reason_to_skip(case) for index, case in enumerate(cases)}
        verdicts = {index: Verdict(Status.SKIPPED, reason) for index, reason in reasons.items() if reason}
        jobs = [index for index, reason in reasons.items() if not reason]
        for index, result in run_jobs(lambda index: self._judge(cases[index]), jobs, processes, limits):
            if isinstance(result, Lost):
                result = Verdict(Status.FAILED, result.reason, seconds=result.seconds)
            verdicts[index] = result
        return [(case, verdicts[index]) for index, case in enumerate(cases)]

    def module(self, case: Case) -> str:
        register_collations()
        try:
            return self._outcome(case).module()
        except XSLTError as error:
            return f"# {error}"

    def _outcome(self, case: Case) -> XPathOutcome | XSLTOutcome:
        if case.is_xpath:
            return XPathOutcome(case)
        return XSLTOutcome(Transformation(case, self.optimize))

    def _judge(self, case: Case) -> Verdict:
        started = time.process_time()
        outcome = None
        checker = Checker(case)
        # fn:trace and warnings write there.
        with redirect_stderr(io.StringIO()):
            try:
                outcome = self._outcome(case)
                verdict = checker.check(case.assertion, outcome)
            except MissingFile:
                return Verdict(Status.SKIPPED, MISSING_FILE)
            except Exception as error:
                verdict = failure(describe_crash(error), format_traceback(error))
            details = ""
            if self.verbose and outcome and verdict.status is not Status.PASSED:
                details = _explain(case, outcome.subject(), outcome) + verdict.details
        streaming = outcome.transformation.streaming if isinstance(outcome, XSLTOutcome) else ""
        seconds = time.process_time() - started
        return replace(
            verdict, details=details, streaming=streaming, seconds=seconds, unrefereed=(*checker.unrefereed,)
        )


def _explain(case: Case, subject: str, outcome: Outcome) -> str:
    wants_text = any("serialization" in local_name(each) for each in case.assertion.iter(etree.Element))
    try:
        actual = outcome.serialized() if wants_text else str(outcome)
    except (Exception, MissingFile) as error:
        actual = f"{type(error).__name__}: {error}"
    parts = {
        "case": f"{catalog_path(case.element)}:{case.element.sourceline}",
        "about": " ".join(case.element.findtext("{*}description", "").split()),
        "test": subject.strip(),
        "expected": _describe(case.assertion),
        "actual": actual,
    }
    return "".join(f"{label}: {text[:_SHOWN_CHARACTERS]}\n" for label, text in parts.items())


def _describe(assertion: Element, margin: str = "\n  ") -> str:
    attributes = [file_of(assertion) if name == "file" else value for name, value in assertion.items()]
    line = " ".join([local_name(assertion), *attributes, (assertion.text or "").strip()]).rstrip()
    return margin.join(
        [line, *(_describe(part, margin + "  ") for part in assertion.iterchildren(etree.Element))]
    )
