"""Runs a sample on two processors, and shrinks and saves what they differ on."""

from __future__ import annotations

import tempfile
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

from benchmarks.processors import Compiler, Transform, saxon
from tests.conformance.markup import Event, Malformed, events, first_difference
from tests.differential.samples import MAIN, Sample
from tests.differential.shrinking import shrink

# No sample has an error in it, so this is a fault of the referee or of the grammar.
REFEREE_FAILED = "the referee failed"


@dataclass(frozen=True)
class Difference:
    document: int
    # What must stay the same while the sample shrinks.
    symptom: str
    detail: str
    expected: str = ""
    actual: str = ""
    # Whether a referee gave a result. A cut that makes the stylesheet wrong fails everywhere.
    refereed: bool = True


@cache
def referees_named(name: str) -> Sequence[Compiler]:
    # These stylesheets find faults in Saxon too, most of them only with its optimizer on, or only off.
    return [saxon(optimize=False), saxon()] if name == "saxon" else [_unoptimized]


def _unoptimized(path: str) -> Transform:
    from xslc.compiler import generate
    from xslc.options import Options
    from xslc_runtime.input.stylesheet_reader import StylesheetReader

    stylesheet = generate(path, Options(optimize=False), StylesheetReader()).load()
    return lambda source: str(stylesheet.transform(source))


def compare(sample: Sample, referees: Sequence[Compiler], subject: Compiler) -> Difference | None:
    """The first of the sample's documents on which the subject agrees with no referee."""
    with tempfile.TemporaryDirectory() as folder:
        sources = [str(path) for path in sample.write(Path(folder))]
        ours, *theirs = (_Runner(each, str(Path(folder, MAIN))) for each in (subject, *referees))
        for number, source in enumerate(sources):
            differences = []
            for referee in theirs:
                difference = _judge(number, referee.run(source), ours.run(source))
                if difference is None:
                    break
                differences.append(difference)
            else:
                return max(differences, key=lambda difference: difference.refereed)
    return None


class _Runner:
    """Compiles when first needed, since a second referee seldom is."""

    def __init__(self, compile_stylesheet: Compiler, path: str) -> None:
        self._transform = cache(partial(compile_stylesheet, path))

    def run(self, source: str) -> str | Exception:
        try:
            return self._transform()(source)
        except Exception as error:
            return error


def _judge(document: int, expected: str | Exception, actual: str | Exception) -> Difference | None:
    if isinstance(actual, Exception):
        refereed = isinstance(expected, str)
        symptom = str(getattr(actual, "code", type(actual).__name__))
        return Difference(document, symptom, str(actual), _shown(expected), _shown(actual), refereed)
    if isinstance(expected, Exception):
        return Difference(document, REFEREE_FAILED, str(expected), _shown(expected), actual, False)
    detail = _first_difference(expected, actual)
    return Difference(document, "different output", detail, expected, actual) if detail else None


def _shown(outcome: str | Exception) -> str:
    return outcome if isinstance(outcome, str) else "".join(traceback.format_exception(outcome, limit=-30))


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


def reduce(
    sample: Sample, difference: Difference, referees: Sequence[Compiler], subject: Compiler, seconds: float
) -> Difference:
    """Shrink the sample in place, and give the difference that is left."""
    sample.documents = [sample.documents[difference.document]]

    def still_differs() -> bool:
        nonlocal difference
        found = compare(sample, referees, subject)
        if found is None or not found.refereed or found.symptom != difference.symptom:
            return False
        difference = found
        return True

    # Nearly any cut would make the referee fail, for a new reason.
    if difference.refereed:
        shrink(sample, still_differs, seconds)
    return difference


def save(sample: Sample, difference: Difference, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    sample.write(folder)
    for name, text in (
        ("difference.txt", f"{difference.symptom}: {difference.detail}"),
        ("expected.txt", difference.expected),
        ("actual.txt", difference.actual),
    ):
        (folder / name).write_text(text + "\n", encoding="utf-8")
