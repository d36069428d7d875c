"""Runs the probes of a sample on xslc and on its referees, and finds those on which they differ."""

from __future__ import annotations

import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cached_property
from pathlib import Path

from tests.conformance.markup import Event, Malformed, events, first_difference
from tests.differential.processors import TIME_OUT, Processor, Transform
from tests.differential.samples import MAIN, Probe, Sample

# Some probes take cubic time. One that needs more processor time than this is not run on a larger document.
_SECONDS_TO_GO_ON = 0.01

# The serialized result, or what was raised.
Outcome = str | Exception


class Verdict(Enum):
    """What became of a probe. Of its verdicts on several documents, the last in this order counts."""

    UNJUDGED = "had no result from a referee"
    BOTH_FAIL = "failed on both sides"
    AGREED = "agreed"
    DIFFERED = "differed"


@dataclass(frozen=True)
class Difference:
    probe: Probe
    document: int
    # What must stay the same while the sample shrinks.
    symptom: str
    detail: str
    expected: str
    actual: str


@dataclass
class Comparison:
    verdicts: Counter[Verdict] = field(default_factory=Counter)
    # For each document, the number of probes that ran on it.
    runs: Counter[int] = field(default_factory=Counter)
    differences: list[Difference] = field(default_factory=list)


def compare(sample: Sample, referees: Sequence[Processor], subject: Processor) -> Comparison:
    comparison = Comparison()
    with tempfile.TemporaryDirectory() as folder:
        sources = sample.write(Path(folder))
        ours, *theirs = (_Compiled(each, sample, Path(folder, MAIN)) for each in (subject, *referees))
        for probe in sample.probes:
            verdicts = []
            for number, source in enumerate(sources):
                # Compiling must not count as the probe's time.
                for compiled in (ours, theirs[0]):
                    compiled.prepare(probe)
                started = time.process_time()
                verdict, difference = _judge(probe, number, str(source), ours, theirs)
                verdicts.append(verdict)
                comparison.runs[number] += 1
                if difference:
                    comparison.differences.append(difference)
                    break
                # The first run also pays for imports.
                if number > 0 and time.process_time() - started > _SECONDS_TO_GO_ON:
                    break
            comparison.verdicts[max(verdicts, key=[*Verdict].index)] += 1
    return comparison


class _Compiled:
    """A sample on one processor. It is compiled when first needed, since a second referee seldom is.

    Where the stylesheet does not compile, its halves are tried, so that one probe does not spoil the others.
    """

    def __init__(self, processor: Processor, sample: Sample, path: Path) -> None:
        self._processor, self._sample, self._path = processor, sample, path

    def prepare(self, probe: Probe) -> Transform | Exception:
        if isinstance(self._transform, Exception) and len(self._sample.probes) > 1:
            return next(half for half in self._halves if probe in half._sample.probes).prepare(probe)
        return self._transform

    def run(self, probe: Probe, source: str) -> Outcome:
        transform = self.prepare(probe)
        if isinstance(transform, Exception):
            return transform
        try:
            return transform(source, probe.mode)
        except Exception as error:
            return error

    @cached_property
    def _transform(self) -> Transform | Exception:
        self._path.write_text(self._sample.text(), encoding="utf-8")
        try:
            return self._processor(str(self._path))
        except Exception as error:
            return error

    @cached_property
    def _halves(self) -> list[_Compiled]:
        probes = self._sample.probes
        halves = probes[: len(probes) // 2], probes[len(probes) // 2 :]
        return [_Compiled(self._processor, replace(self._sample, probes=half), self._path) for half in halves]


def _judge(
    probe: Probe, number: int, source: str, ours: _Compiled, referees: list[_Compiled]
) -> tuple[Verdict, Difference | None]:
    """A result must be that of one referee. An error is a difference if any referee has a result."""
    actual = ours.run(probe, source)
    code = getattr(actual, "code", None)
    if code == TIME_OUT and number > 0:
        return Verdict.UNJUDGED, None
    results = []
    for referee in referees:
        expected = referee.run(probe, source)
        if isinstance(expected, str):
            if isinstance(actual, str) and not _first_difference(expected, actual):
                return Verdict.AGREED, None
            results.append(expected)
    if isinstance(actual, str):
        if not results:
            return Verdict.UNJUDGED, None
        detail = _first_difference(results[0], actual) or ""
        return Verdict.DIFFERED, Difference(probe, number, "different output", detail, results[0], actual)
    # An exception without a code is a crash, and no probe has a static error, whatever the referees say.
    if code and not results and not isinstance(ours.prepare(probe), Exception):
        return Verdict.BOTH_FAIL, None
    symptom, shown = (
        str(code or type(actual).__name__),
        "".join(traceback.format_exception(actual, limit=-30)),
    )
    return Verdict.DIFFERED, Difference(probe, number, symptom, str(actual), "".join(results[:1]), shown)


def _first_difference(expected: str, actual: str) -> str | None:
    if expected == actual:
        return None
    try:
        return first_difference(_events(expected), _events(actual))
    except Malformed as error:
        return f"malformed: {error}"


def _events(text: str) -> list[Event]:
    """Saxon lets a default namespace pass over an element in no namespace, to a prefixed one within it."""
    found = events(text)
    has_default = [False]
    for event in found:
        if event[0] == "start":
            _, _, _, prefix, namespaces = event
            if prefix and not has_default[-1]:
                namespaces.pop("", None)
            has_default.append("" in namespaces)
        elif event[0] == "end":
            has_default.pop()
    return found
