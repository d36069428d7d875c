"""Finds a job's documents, and has a processor take the job's steps for each."""

from __future__ import annotations

import glob
import os
import tempfile
import time
import traceback
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from lxml import etree

from tests.codebases.jobs import TESTS, Job
from tests.codebases.processors import Failure
from tests.conformance.workers import Limits, Lost, run_jobs

# Saxon reserves far more addresses than it uses, so its worker cannot be held to a useful limit.
_MEGABYTES = {"Saxon": 1 << 22, "SchXslt": 1 << 22}
_USUAL_MEGABYTES = 8000


@dataclass
class Outcome:
    """The files that a processor wrote for a document, or why it failed."""

    files: dict[str, bytes] = field(default_factory=dict)
    failure: str | None = None
    seconds: float = 0.0


@dataclass(frozen=True)
class LocatedJob:
    """A job whose code bases are on this machine."""

    job: Job
    folders: Mapping[str, Path]

    @property
    def places(self) -> dict[str, str]:
        folders = {**self.folders, "root": self.folders[self.job.code_bases[0]], "tests": TESTS}
        return {name: str(folder) for name, folder in folders.items()}

    def documents(self) -> list[Path]:
        escaped = {name: glob.escape(folder) for name, folder in self.places.items()}
        patterns = (pattern.format_map(escaped) for pattern in self.job.documents)
        paths = [Path(path) for pattern in patterns for path in sorted(glob.glob(pattern, recursive=True))]
        return [path for path in paths if path.is_file() and self._belongs(path)]

    def _belongs(self, document: Path) -> bool:
        try:
            return self.job.where is None or bool(_parse(document).xpath(self.job.where))
        except etree.XMLSyntaxError:
            # The referee will say what is wrong with it, and so it is counted.
            return True

    def label(self, document: Path) -> str:
        """The name of a document in reports, which is the same on every machine."""
        folder = next(each for each in (*self.folders.values(), TESTS) if document.is_relative_to(each))
        return f"{self.job.name}:{document.relative_to(folder)}"

    def outcomes(self, processor_class: type, documents: Sequence[Path]) -> Iterator[tuple[Path, Outcome]]:
        """Runs in another process, so that a hang or a crash costs only its own document."""
        limits = Limits(self.job.seconds, _MEGABYTES.get(processor_class.__name__, _USUAL_MEGABYTES))
        with tempfile.TemporaryDirectory(prefix="xslc-codebases-") as folder:
            worker = _Worker(self, processor_class, Path(folder).resolve())
            for index, result in run_jobs(
                lambda n: worker.run(documents[n]), range(len(documents)), 1, limits
            ):
                is_lost = isinstance(result, Lost)
                yield documents[index], Outcome({}, result.reason, result.seconds) if is_lost else result


class _Worker:
    def __init__(self, located: LocatedJob, processor_class: type, folder: Path) -> None:
        self._job = located.job
        self._places = {**located.places, "setup": str(folder)}
        self._processor_class = processor_class
        self._processor = None
        self._setup_failure: str | None = None

    def run(self, document: Path) -> Outcome:
        started = time.process_time()
        if self._processor is None:
            # Messages and warnings are not compared, and Saxon writes them from outside Python.
            os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
            self._processor = self._processor_class()
            self._setup_failure = self._take(self._job.setup, self._places)
        outcome = Outcome(failure=self._setup_failure)
        with tempfile.TemporaryDirectory(dir=self._places["setup"]) as folder:
            for prefix, source in self._sources(document, Path(folder)):
                outcome.failure = outcome.failure or self._transform(
                    source, Path(folder, prefix), outcome.files, prefix
                )
            self._processor.forget_below(folder)
        outcome.seconds = time.process_time() - started
        return outcome

    def _sources(self, document: Path, folder: Path) -> Iterator[tuple[str, Path]]:
        if self._job.parts is None:
            yield "", document
            return
        for number, element in enumerate(_parse(document).xpath(self._job.parts), 1):
            source = folder / f"part{number}" / document.name
            source.parent.mkdir()
            source.write_bytes(etree.tostring(element, with_tail=False))
            yield f"part{number}/", source

    def _transform(self, source: Path, folder: Path, files: dict[str, bytes], prefix: str) -> str | None:
        out, scratch = folder / "out", folder / "scratch"
        out.mkdir()
        scratch.mkdir()
        own = {"document": source, "folder": source.parent, "out": out, "scratch": scratch}
        failure = self._take(self._job.steps, self._places | {name: str(path) for name, path in own.items()})
        for path in sorted(filter(Path.is_file, out.rglob("*"))):
            # The temporary folders differ from run to run.
            content = path.read_bytes().replace(bytes(folder), b"/work-folder")
            content = content.replace(self._places["setup"].encode(), b"/setup-folder")
            files[prefix + str(path.relative_to(out))] = content
        return failure

    def _take(self, steps, places) -> str | None:
        for step in steps:
            try:
                self._processor.run(step.filled(places))
            except Failure as failure:
                return f"{os.path.basename(step.stylesheet)}: {str(failure).strip()}"
            except Exception:
                return "crashed: " + traceback.format_exc(limit=-4)
        return None


def _parse(document: Path) -> etree._ElementTree:
    return etree.parse(document, etree.XMLParser(resolve_entities=False, collect_ids=False, huge_tree=True))
