"""`xslc run --out-dir` on 5,000 invoices, as whole processes: -j 2 beside -j 1, and memory beside a tenth.

The time is always the clock's, since processor time cannot show what a second core gains.
"""

from __future__ import annotations

import shutil
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from hashlib import sha256
from pathlib import Path
from statistics import median

from benchmarks.cases import Case, Settings, ubl_case
from benchmarks.processes import XSLC, Command, ProcessFailed, Usage, run_process
from benchmarks.results import BYTES, Row, Summary, named, worst


def cases(settings: Settings) -> Iterable[Case]:
    samples = sorted(settings.data_path("invoices/ubl").iterdir())
    return [Case("batch", ubl_case("batch", settings).stylesheet, samples, peers=())]


def measure(case: Case, settings: Settings) -> Iterable[Row]:
    settings = replace(settings, cpu=False)
    count = 200 if settings.quick else 5000
    many, few = (_copies(case.sources, size, settings) for size in (count, count // 10))
    runs: dict[int, list[Usage]] = {1: [], 2: []}
    digests = set()
    try:
        # This fills the cache, so that no measured run compiles.
        _run(case, few, 1, settings)
        small = {jobs: _run(case, few, jobs, settings)[0] for jobs in runs}
        for _ in range(1 if settings.quick else 3):
            for jobs, usages in runs.items():
                usage, digest = _run(case, many, jobs, settings)
                usages.append(usage)
                digests.add(digest)
        if len(digests) > 1:
            raise ProcessFailed("the outputs differ between runs")
    except ProcessFailed as error:
        return [Row("batch time", problems={"xslc": str(error)})]
    seconds = {f"-j {jobs}": median(usage.seconds for usage in usages) for jobs, usages in runs.items()}
    rows = [Row("batch time", values=seconds, subject="-j 2")]
    for jobs, usages in runs.items():
        # The peak is that of the largest process, be it the command or a worker.
        peaks = {"all": median(usage.peak for usage in usages), "a tenth": small[jobs].peak}
        rows.append(Row(f"batch memory -j {jobs}", BYTES, peaks, subject="all"))
    return rows


def _copies(samples: Sequence[Path], count: int, settings: Settings) -> Path:
    top = settings.scratch / f"invoices-{count}"
    for number in range(count):
        path = top / f"{number // 100}/{number}.xml"
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(samples[number % len(samples)], path)
    return top


def _run(case: Case, sources: Path, jobs: int, settings: Settings) -> tuple[Usage, bytes]:
    """What a batch used, and a digest of what it wrote."""
    out = settings.scratch / "reports"
    words = [*XSLC, "run", case.stylesheet, sources, "--out-dir", out, "-j", jobs]
    usage = run_process(Command([*map(str, words)]), settings)
    digest = sha256()
    for source in sorted(sources.rglob("*.xml")):
        report = out / source.relative_to(sources)
        if not report.is_file():
            raise ProcessFailed(f"there is no result for {source.name}")
        digest.update(report.read_bytes())
    shutil.rmtree(out)
    return usage, digest.digest()


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    yield from worst("batch: time with -j 2, to -j 1", named(rows, "batch time"), "-j 1", 1 / 1.7)
    memory = [row for row in rows if row.unit == BYTES]
    yield from worst("batch: peak memory, to a tenth of the files", memory, "a tenth", 1.1)
