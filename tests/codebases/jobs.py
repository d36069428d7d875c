"""The description of a job: which stylesheets run on which documents. It is plain data, and runs nothing.

Paths and parameter values may hold these placeholders:

    {root}, {NAME}   the folder of the job's first code base, and that of any code base that it names
    {document}       the current document, and {folder} the folder that holds it
    {out}            an empty folder for this document; every file written there is compared
    {scratch}        the same, for files that are not compared
    {setup}          the folder that the job's setup steps write to
    {tests}          the project's tests folder
"""

from __future__ import annotations

import importlib.util
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

TESTS = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Step:
    """One transformation."""

    stylesheet: str
    source: str | None = "{document}"
    output: str = "{out}/result"
    params: Mapping[str, str] = field(default_factory=dict)
    static_params: Mapping[str, str] = field(default_factory=dict)
    template: str | None = None

    def filled(self, places: Mapping[str, str]) -> Step:
        return Step(
            self.stylesheet.format_map(places),
            self.source and self.source.format_map(places),
            self.output.format_map(places),
            {name: value.format_map(places) for name, value in self.params.items()},
            {name: value.format_map(places) for name, value in self.static_params.items()},
            self.template,
        )


@dataclass(frozen=True)
class Job:
    """Steps that each processor takes for each document, feeding on its own results."""

    name: str
    code_bases: tuple[str, ...]
    referee: Literal["saxon", "xsltproc", "schxslt"]
    # Glob patterns.
    documents: tuple[str, ...]
    steps: tuple[Step, ...]
    # Taken once, before the first document.
    setup: tuple[Step, ...] = ()
    # An XPath expression that a document must satisfy to belong to the job.
    where: str | None = None
    # An XPath expression for the elements of a document that are each transformed as a document.
    parts: str | None = None
    # Patterns for the names of documents that are not run, each with the reason.
    excluded: Mapping[str, str] = field(default_factory=dict)
    # Regular expressions for the times and vendor names in the results, which are not compared.
    masks: tuple[str, ...] = ()
    # The processor time that one document may take, compiling included.
    seconds: float = 120


@dataclass(frozen=True)
class Package:
    """A code base that an installed Python package carries, in a folder or in zip files."""

    module: str
    folder: str
    archives: tuple[str, ...] = ()

    def locate(self, cache: Path) -> Path | None:
        spec = importlib.util.find_spec(self.module)
        if spec is None or spec.origin is None:
            return None
        folder = Path(spec.origin).parent / self.folder
        if not self.archives:
            return folder
        size = sum((folder / name).stat().st_size for name in self.archives)
        unpacked = cache / f"{self.module}-{size}"
        for name in self.archives:
            target = unpacked / Path(name).stem
            if not target.exists():
                _unpack(folder / name, target)
        return unpacked


def _unpack(archive: Path, target: Path) -> None:
    """An archive that holds one folder, whose name changes with each release, gives that folder's content."""
    partial = target.with_suffix(".partial")
    with zipfile.ZipFile(archive) as opened:
        opened.extractall(partial)
    entries = list(partial.iterdir())
    (entries[0] if len(entries) == 1 else partial).rename(target)
