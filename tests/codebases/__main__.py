"""Run public code bases on their own documents with xslc and a referee, and compare all that they write.

Jobs whose code base is missing are skipped, and so are documents for which the referee gives no result.
xslc compiles everything afresh, in this environment. The status is 1 if a difference is not documented.
"""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections import Counter
from fnmatch import fnmatchcase
from pathlib import Path
from unittest import mock

import platformdirs

from tests.codebases import known_differences
from tests.codebases.catalog import JOBS, locate
from tests.codebases.comparison import differences
from tests.codebases.jobs import Job
from tests.codebases.pairings import CANDIDATES, REFEREES
from tests.codebases.referee_cache import referee_outcomes
from tests.codebases.running import LocatedJob, Outcome

AGREE, DOCUMENTED, DIFFER = "agree", "differ as documented", "DIFFER"
# One fault often shows in every document of a job.
MOST_SHOWN = 5


def parse_arguments(words: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tests.codebases", description=__doc__)
    add = parser.add_argument
    add("folder", nargs="?", type=Path, help="holds the checkouts; without it, only packages are run")
    add("-j", "--jobs", nargs="+", default=["*"], metavar="PATTERN", help="the jobs to run")
    add("--only", nargs="+", default=[""], metavar="TEXT", help="run the documents whose names hold one")
    add("--limit", type=int, metavar="N", help="run at most N documents of each job, evenly spread")
    add("--part", default="1/1", metavar="K/N", help="run every Nth document, from the Kth")
    add("--list", action="store_true", help="show the jobs, and count their documents")
    add("--checked", action="store_true", help="verify the IR, and assert what was inferred as each job runs")
    add("--keep", type=Path, metavar="FOLDER", help="write both sides of each difference here")
    add(
        "-v", "--verbose", action="store_true", help="show every difference, and why each document is skipped"
    )
    add(
        "--cache",
        type=Path,
        default=platformdirs.user_cache_path("xslc-codebases"),
        metavar="FOLDER",
        help="keeps the referees' results; by default %(default)s",
    )
    options = parser.parse_args(words)
    if options.folder and not options.folder.is_dir():
        parser.error(f"{options.folder} is not a folder")
    for pattern in options.jobs:
        if not any(fnmatchcase(job.name, pattern) for job in JOBS):
            parser.error(f"no job is named {pattern}; see --list")
    return options


class Session:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.known = known_differences.read()
        self.counts: Counter[str] = Counter()
        self.skipped_jobs = 0
        self._shown: Counter[str] = Counter()

    def run(self, job: Job) -> None:
        options = self.options
        folders = {name: locate(name, options.folder, options.cache) for name in job.code_bases}
        missing = [name for name, folder in folders.items() if folder is None]
        missing += [job.referee] * (REFEREES[job.referee].version() is None)
        if missing:
            self.skipped_jobs += 1
            print(f"{job.name}: skipped, for want of {', '.join(missing)}")
            return
        located = LocatedJob(job, folders)
        documents = [
            each for each in located.documents() if any(text in located.label(each) for text in options.only)
        ]
        if options.list:
            print(f"{job.name}: {len(documents)} documents, against {job.referee}")
        elif documents:
            self._compare(located, documents)

    def _compare(self, located: LocatedJob, documents: list[Path]) -> None:
        job = located.job
        sample = self._sample(documents)
        counts = Counter({"not in the sample": len(documents) - len(sample)})
        admitted = []
        for document in sample:
            label = located.label(document)
            if reason := next((why for each, why in job.excluded.items() if fnmatchcase(label, each)), None):
                counts[self._skip(label, reason)] += 1
            else:
                admitted.append(document)
        expected = {}
        for document, outcome in referee_outcomes(located, admitted, self.options.cache).items():
            if outcome.failure:
                counts[self._skip(located.label(document), "the referee fails", outcome.failure)] += 1
            else:
                expected[document] = outcome
        seconds = 0.0
        for document, actual in located.outcomes(CANDIDATES[job.referee], [*expected]):
            counts[self._judge(job, located.label(document), expected[document], actual)] += 1
            seconds += actual.seconds
        print(f"{job.name}: {_summary(counts)} ({seconds:.0f} s)", flush=True)
        self.counts += counts

    def _sample(self, documents: list[Path]) -> list[Path]:
        first, step = map(int, self.options.part.split("/"))
        documents = documents[first - 1 :: step]
        count = min(self.options.limit or len(documents), len(documents))
        return [documents[index * len(documents) // count] for index in range(count)]

    def _skip(self, label: str, reason: str, detail: str = "") -> str:
        if self.options.verbose:
            print(f"{label}: {reason}: {' '.join(detail.split())[:300]}")
        return f"skipped because {reason}"

    def _judge(self, job: Job, label: str, expected: Outcome, actual: Outcome) -> str:
        if actual.failure:
            found = [f"xslc fails: {actual.failure}"]
        else:
            found = list(differences(expected.files, actual.files, job.masks))
        unknown = [each for each in found if not known_differences.reason_for(self.known, label, each)]
        if not unknown:
            return DOCUMENTED if found else AGREE
        more = f"\n    and {len(unknown) - 1} more" * (len(unknown) > 1)
        self._shown[job.name] += 1
        if self._shown[job.name] <= MOST_SHOWN or self.options.verbose:
            print(f"{label}: {unknown[0]}{more}", flush=True)
        if self.options.keep:
            for side, outcome in (("referee", expected), ("xslc", actual)):
                for name, content in outcome.files.items():
                    path = self.options.keep / label.replace(":", "/") / side / name
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_bytes(content)
        return DIFFER


def _summary(counts: Counter[str]) -> str:
    return (
        ", ".join(f"{count} {verdict}" for verdict, count in counts.most_common() if count) or "nothing run"
    )


def main(words: list[str] | None = None) -> int:
    options = parse_arguments(words)
    options.cache = options.cache.resolve()
    session = Session(options)
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ):
        # The second fixes the present moment of EXSLT, in libxslt and in xslc.
        os.environ.update(XSLC_CACHE_DIR=folder, SOURCE_DATE_EPOCH="1700000000")
        if options.checked:
            os.environ.update(XSLC_VERIFY_IR="1", XSLC_CHECKED="1")
        for job in JOBS:
            if any(fnmatchcase(job.name, pattern) for pattern in options.jobs):
                session.run(job)
    if not options.list:
        print(f"In all: {_summary(session.counts)}; {session.skipped_jobs} jobs skipped")
    return 1 if session.counts[DIFFER] else 0


if __name__ == "__main__":
    sys.exit(main())
