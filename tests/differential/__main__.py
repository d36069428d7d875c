"""Runs random stylesheets on xslc and on a referee, and shrinks and saves each difference.

A run is one stylesheet on one document. The exit status is 1 if anything differs.
"""

from __future__ import annotations

import argparse
import os
import signal
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

from benchmarks.processors import Compiler, Transform, compiler
from tests.conformance.workers import Limits, Lost, run_jobs
from tests.differential.comparison import REFEREE_FAILED, Difference, compare, reduce, referees_named, save
from tests.differential.samples import Sample, make_sample

_SECONDS_TO_RUN = 60
_SECONDS_FOR_REFEREE = 5
_REFEREE_DIED = "the referee ran out of time or crashed"
# Saxon exits with 99 on an internal error.
_REFEREE_STATUSES = (f"status {-signal.SIGVTALRM}", "status 99")
# The limit is on address space, of which Saxon reserves far more than it uses.
_MEGABYTES = {"unoptimized": 4096, "saxon": 128 * 1024}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tests.differential", description=__doc__)
    add = parser.add_argument
    add("--runs", type=int, default=1000, metavar="N")
    add("--seed", type=int, default=1, metavar="S")
    add("--against", choices=["saxon", "unoptimized"], default="saxon", help="the referee")
    add("--documents", type=int, default=5, metavar="N", help="for each stylesheet")
    add("--only", type=int, nargs="+", metavar="NUMBER", help="run just these stylesheets of the seed")
    add("--stop-after", type=int, default=10, metavar="N", help="stop at this many differences")
    add("--shrink", type=float, default=20, metavar="SECONDS", help="the time to spend on each difference")
    add("--jobs", type=int, default=os.cpu_count() or 1, metavar="N")
    add("--save", type=Path, default=Path(tempfile.gettempdir(), "xslc-differences"), metavar="DIR")
    arguments = parser.parse_args()
    if min(arguments.runs, arguments.documents, arguments.jobs, arguments.stop_after) < 1:
        parser.error("--runs, --documents, --jobs and --stop-after must be at least 1")
    if arguments.against == "saxon" and not find_spec("saxonche"):
        parser.error("saxonche is not installed; install it, or use --against unoptimized")
    return arguments


def impatient(referee: Compiler) -> Compiler:
    """A rare sample explodes. Saxon cannot be interrupted, so a signal then ends the worker."""

    def compile_stylesheet(path: str) -> Transform:
        transform = referee(path)

        def run(source: str) -> str:
            signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_FOR_REFEREE)
            try:
                return transform(source)
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)

        return run

    return compile_stylesheet


def main() -> int:
    arguments = parse_arguments()

    def sample_of(number: int) -> Sample:
        return make_sample(f"{arguments.seed}-{number}", arguments.documents)

    def folder_of(number: int) -> Path:
        return Path(arguments.save, f"{arguments.against}-{arguments.seed}-{number}")

    def work(number: int) -> Difference | None:
        # Saxon prints its warnings, and cannot be told not to.
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), sys.stderr.fileno())
        sample, pair = (
            sample_of(number),
            ([*map(impatient, referees_named(arguments.against))], compiler("xslc")),
        )
        difference = compare(sample, *pair)
        if difference:
            difference = reduce(sample, difference, *pair, arguments.shrink)
            save(sample, difference, folder_of(number))
        return difference

    numbers = arguments.only or range(-(-arguments.runs // arguments.documents))
    agreed = differed = unjudged = 0
    limits = Limits(_SECONDS_TO_RUN + arguments.shrink, _MEGABYTES[arguments.against])
    for number, outcome in run_jobs(work, numbers, arguments.jobs, limits):
        if outcome is None:
            agreed += 1
            continue
        if isinstance(outcome, Lost):
            symptom = _REFEREE_DIED if outcome.reason.endswith(_REFEREE_STATUSES) else "no result"
            outcome = Difference(0, symptom, outcome.reason)
            save(sample_of(number), outcome, folder_of(number))
        print(
            f"{folder_of(number)}: {outcome.symptom}: {' '.join(outcome.detail.split())[-300:]}", flush=True
        )
        if outcome.symptom == _REFEREE_DIED or (outcome.symptom, arguments.against) == (
            REFEREE_FAILED,
            "saxon",
        ):
            unjudged += 1
            continue
        differed += 1
        if differed == arguments.stop_after:
            break
    runs = agreed * arguments.documents
    print(f"{agreed} stylesheets agreed in {runs} runs, {differed} differed, {unjudged} had no referee")
    return int(differed > 0)


if __name__ == "__main__":
    sys.exit(main())
