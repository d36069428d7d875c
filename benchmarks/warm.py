"""Times compiled stylesheets from a source's path to serialized output.

Every run parses its source anew and drops its result. The processors take turns, so that a change in
the machine's load falls on all of them, and each pays for collecting the garbage that it leaves.
"""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from statistics import median

from benchmarks.agreement import first_difference, indents
from benchmarks.cases import Case, Settings
from benchmarks.limits import attempt
from benchmarks.processors import Transform, compiler
from benchmarks.results import Row

# A turn repeats a short case for this many seconds, which spreads the cost of changing turns.
_TURN = 0.04
# Slow cases get fewer turns, so that they take about this many seconds for each processor.
_BUDGET = 3.0
# A machine's speed drifts within a second, so many sources are timed in parts.
_SOURCES_IN_TURN = 40


def measure(case: Case, settings: Settings, subject: str = "xslc") -> Iterable[Row]:
    """`subject` is the way in which xslc is run."""
    row = Row(case.name, subject=subject)
    names = [subject if name == "xslc" else name for name in settings.contenders(case)]
    transforms, sources = checked_transforms(case, names, row.problems)
    row.values = dict.fromkeys(transforms, 0.0)
    for first in range(0, len(sources), _SOURCES_IN_TURN):
        some = sources[first : first + _SOURCES_IN_TURN]
        works = {name: partial(run_all, transform, some) for name, transform in transforms.items()}
        for name, seconds in time_in_turns(works, settings).items():
            row.values[name] += seconds / len(sources)
    return [row]


def run_all(transform: Transform, sources: Sequence[str]) -> None:
    for source in sources:
        transform(source)


def checked_transforms(
    case: Case, names: Sequence[str], problems: dict[str, str]
) -> tuple[dict[str, Transform], list[str]]:
    """The processors that agree with the first one, and the sources on which they give a result."""
    sources = [str(source) for source in case.sources]
    transforms: dict[str, Transform] = {}
    expected: dict[str, str | Exception] = {}
    for name in names:
        transform = attempt(compiler(name), str(case.stylesheet), case.params)
        if isinstance(transform, Exception):
            problems[name] = explain(transform)
        elif name != names[0] and names[0] in problems:
            problems[name] = f"{names[0]} gave nothing to compare with"
        else:
            outputs = {source: _masked(attempt(transform, source), case) for source in sources}
            expected = expected or outputs
            if problem := _disagreement(expected, outputs, indents(case.stylesheet)):
                problems[name] = problem
            else:
                transforms[name] = transform
    return transforms, [source for source, output in expected.items() if isinstance(output, str)]


def _masked(output: str | Exception, case: Case) -> str | Exception:
    return case.masked(output) if isinstance(output, str) else output


def _disagreement(
    expected: Mapping[str, str | Exception], actual: Mapping[str, str | Exception], indented: bool
) -> str | None:
    faults = {}
    # A source that is wrong on purpose may stop the stylesheet, and must then do so everywhere.
    some_result = any(isinstance(output, str) for output in expected.values())
    for source, found in actual.items():
        wanted = expected[source]
        if isinstance(found, Exception):
            if isinstance(wanted, str) or not some_result:
                faults[source] = explain(found)
        elif isinstance(wanted, Exception):
            faults[source] = f"expected the error {explain(wanted)}"
        elif difference := first_difference(wanted, found, indented):
            faults[source] = difference
    for source, fault in faults.items():
        return fault if len(actual) == 1 else f"{len(faults)} of {len(actual)} sources; {source}: {fault}"
    return None


def explain(error: Exception) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"


def time_in_turns(works: Mapping[str, Callable[[], object]], settings: Settings) -> dict[str, float]:
    """The median seconds that one call of each function takes."""
    gc.collect()
    # Or else each collection would walk all that the benchmark itself holds.
    gc.freeze()
    try:
        once = {name: max(_turn(work, 1, settings), 1e-6) for name, work in works.items()}
        affordable = int(_BUDGET / max(once.values(), default=1))
        turns = min(3, affordable // 3) if settings.quick else max(3, min(11, affordable))
        samples: dict[str, list[float]] = {name: [] for name in works}
        for _ in range(turns):
            for name, work in works.items():
                samples[name].append(_turn(work, max(1, round(_TURN / once[name])), settings))
        return {name: median(samples[name] or [once[name]]) for name in works}
    finally:
        gc.unfreeze()


def _turn(work: Callable[[], object], repeats: int, settings: Settings) -> float:
    start = settings.clock()
    for _ in range(repeats):
        work()
    gc.collect()
    return (settings.clock() - start) / repeats
