"""Keeps what a referee made of each document, so that a second run costs only xslc's time."""

from __future__ import annotations

import gzip
import hashlib
import os
import pickle
from collections.abc import Sequence
from pathlib import Path

from tests.codebases.jobs import TESTS
from tests.codebases.pairings import REFEREES
from tests.codebases.running import LocatedJob, Outcome


def referee_outcomes(located: LocatedJob, documents: Sequence[Path], cache: Path) -> dict[Path, Outcome]:
    job = located.job
    referee = REFEREES[job.referee]
    # The shared folder holds only documents, and each document is in the key of its own entry.
    folders = [folder for name, folder in located.folders.items() if name != "shared"]
    named = [step.stylesheet for step in (*job.setup, *job.steps) if step.stylesheet.startswith("{tests}")]
    drivers = [Path(each.format(tests=TESTS)).read_bytes() for each in named]
    key = _digest(job.setup, job.steps, job.parts, referee.version(), drivers, *map(_listing, folders))
    folder = cache / f"{job.name}-{key}"
    folder.mkdir(parents=True, exist_ok=True)
    entries = {document: folder / _digest(document, document.read_bytes()) for document in documents}
    missing = [document for document, entry in entries.items() if not entry.exists()]
    for document, outcome in located.outcomes(referee, missing):
        partial = entries[document].with_suffix(f".{os.getpid()}")
        partial.write_bytes(gzip.compress(pickle.dumps(outcome), compresslevel=1))
        partial.replace(entries[document])
    return {
        document: pickle.loads(gzip.decompress(entry.read_bytes())) for document, entry in entries.items()
    }


def _listing(folder: Path) -> list[tuple[str, int]]:
    """Changes when a code base does."""
    paths = (path for path in folder.rglob("*") if ".git" not in path.parts and path.is_file())
    return sorted((str(path), path.stat().st_mtime_ns) for path in paths)


def _digest(*values: object) -> str:
    return hashlib.sha256(repr(values).encode()).hexdigest()[:20]
