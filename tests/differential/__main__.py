"""Runs random probes on xslc and on a referee, and shrinks and saves each difference.

A probe is a small random transformation. It runs on two small documents, and then on larger ones for as long
as it is quick. The exit status is 1 if anything differs.
"""

from __future__ import annotations

import argparse
import math
import os
import signal
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import takewhile
from pathlib import Path

from tests.conformance.workers import Limits, Lost, run_jobs
from tests.differential.comparison import Difference, Verdict, compare
from tests.differential.processors import REFEREES, optimized, referees_named
from tests.differential.samples import GRAMMAR, Sample, make_sample
from tests.differential.shrinking import shrink

PROBES_IN_STYLESHEET = 50
_SIZES = ("small", "small", "wide", "large")
# The large document costs as much as all the rest, so only one stylesheet in so many gets it.
_STYLESHEETS_FOR_LARGE = 16
_MOST_SHRUNK = 4
_SECONDS_FOR_STYLESHEET = 90
# The referee ran out of time, or Saxon ended the process after an internal error.
_REFEREE_STATUSES = (f"status {-signal.SIGVTALRM}", "status 99")
# The limit is on address space, of which Saxon reserves far more than it uses.
_MEGABYTES = {"unoptimized": 4096, "saxon": 128 * 1024}


@dataclass(frozen=True)
class _Report:
    """What became of the probes of one stylesheet."""

    verdicts: Counter[Verdict]
    runs: Counter[str]
    lines: list[str]


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
    add = parser.add_argument
    add("--probes", type=int, default=1000, metavar="N", help=f"a stylesheet holds {PROBES_IN_STYLESHEET}")
    add("--seed", type=int, default=1, metavar="S")
    add("--against", choices=REFEREES, default="saxon", help="the referee")
    add("--only", type=int, nargs="+", metavar="NUMBER", help="run just these stylesheets of the seed")
    add("--without", nargs="+", default=[], choices=GRAMMAR, metavar="KIND", help="of the grammar")
    add("--stop-after", type=int, default=10, metavar="N", help="stop at this many differences")
    add("--seconds", type=float, default=math.inf, metavar="S", help="start no stylesheet after this time")
    add("--shrink", type=float, default=10, metavar="SECONDS", help="the time to spend on each difference")
    add("--checked", action="store_true", help="verify the IR, and assert what was inferred as probes run")
    add("--jobs", type=int, default=os.cpu_count() or 1, metavar="N")
    add("--save", type=Path, default=Path(tempfile.gettempdir(), "xslc-differences"), metavar="DIR")
    options = parser.parse_args()
    if min(options.probes, options.jobs, options.stop_after) < 1:
        parser.error("--probes, --jobs and --stop-after must be at least 1")
    if options.against == "saxon" and not find_spec("saxonche"):
        parser.error("saxonche is not installed; install it, or use --against unoptimized")
    return options


def _try_stylesheet(number: int, options: argparse.Namespace) -> _Report:
    # Saxon prints its warnings, and cannot be told not to.
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), sys.stderr.fileno())
    sizes = _SIZES if number % _STYLESHEETS_FOR_LARGE == _STYLESHEETS_FOR_LARGE - 1 else _SIZES[:-1]
    sample = make_sample(f"{options.seed}-{number}", PROBES_IN_STYLESHEET, sizes, tuple(options.without))
    referees = referees_named(options.against, in_worker=True)
    comparison = compare(sample, referees, optimized)
    lines = []
    for count, difference in enumerate(comparison.differences):
        seconds = options.shrink if count < _MOST_SHRUNK else 0
        small, difference = shrink(sample, difference, referees, optimized, seconds)
        folder = Path(options.save, f"{options.against}-{options.seed}-{number}-{difference.probe.mode}")
        _save(small, difference, folder)
        lines.append(f"{folder}: {difference.symptom}: {' '.join(difference.detail.split())[:200]}")
    runs = Counter(sizes[document] for document in comparison.runs.elements())
    return _Report(comparison.verdicts, runs, lines)


def _save(sample: Sample, difference: Difference, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    sample.write(folder)
    for name, text in (
        (
            "difference.txt",
            f"initial mode {difference.probe.mode}\n{difference.symptom}: {difference.detail}",
        ),
        ("expected.txt", difference.expected),
        ("actual.txt", difference.actual),
    ):
        (folder / name).write_text(text + "\n", encoding="utf-8")


def _report_of_lost(number: int, lost: Lost) -> _Report:
    line = f"stylesheet {number}: {lost.reason}"
    if lost.reason.endswith(_REFEREE_STATUSES):
        return _Report(Counter({Verdict.UNJUDGED: PROBES_IN_STYLESHEET}), Counter(), [f"{line}, in Saxon"])
    verdicts = Counter({Verdict.DIFFERED: 1, Verdict.UNJUDGED: PROBES_IN_STYLESHEET - 1})
    return _Report(verdicts, Counter(), [line])


def main() -> int:
    options = _parse_arguments()
    if options.checked:
        os.environ.update(XSLC_VERIFY_IR="1", XSLC_CHECKED="1")
    deadline = time.monotonic() + options.seconds
    wanted = options.only or range(math.ceil(options.probes / PROBES_IN_STYLESHEET))
    numbers = takewhile(lambda _: time.monotonic() < deadline, wanted)
    limits = Limits(_SECONDS_FOR_STYLESHEET + _MOST_SHRUNK * options.shrink, _MEGABYTES[options.against])
    verdicts, runs = Counter[Verdict](), Counter[str]()
    for number, outcome in run_jobs(
        lambda each: _try_stylesheet(each, options), numbers, options.jobs, limits
    ):
        report = _report_of_lost(number, outcome) if isinstance(outcome, Lost) else outcome
        verdicts += report.verdicts
        runs += report.runs
        for line in report.lines:
            print(line, flush=True)
        if verdicts[Verdict.DIFFERED] >= options.stop_after:
            break
    print(
        f"{verdicts.total()} probes:",
        ", ".join(f"{verdicts[each]} {each.value}" for each in reversed(Verdict)),
    )
    print("runs by size of document:", ", ".join(f"{count} {size}" for size, count in runs.items()))
    return int(verdicts[Verdict.DIFFERED] > 0)


if __name__ == "__main__":
    sys.exit(main())
