"""Runs whole processes in turn, for their time and peak memory."""

from __future__ import annotations

import compileall
import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from statistics import median

from benchmarks import limits
from benchmarks.agreement import first_difference, indents
from benchmarks.cases import PROJECT, Case, Settings
from benchmarks.results import BYTES, Row

# A process starts with the peak memory of its parent, so a parent that is tiny starts the measured one.
_LAUNCHER = """
import os, signal, sys, time
start = time.perf_counter()
child = os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ)
signal.signal(signal.SIGALRM, lambda *_: os.kill(child, signal.SIGKILL))
signal.alarm(int(sys.argv[1]))
_, status, usage = os.wait4(child, 0)
seconds = time.perf_counter() - start
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print("\\n", seconds, usage.ru_utime + usage.ru_stime, peak)
sys.exit(status != 0)
"""

# Each takes a stylesheet, a source and an output file, and does what a user's script would.
_SCRIPTS = {
    "saxon": """
import sys
from saxonche import PySaxonProcessor
processor = PySaxonProcessor(license=False)
processor.set_configuration_property("http://saxon.sf.net/feature/allowedProtocols", "file")
stylesheet = processor.new_xslt30_processor().compile_stylesheet(stylesheet_file=sys.argv[1])
stylesheet.transform_to_file(source_file=sys.argv[2], output_file=sys.argv[3])
""",
    "lxml": """
import sys
from lxml import etree
etree.XSLT(etree.parse(sys.argv[1]))(etree.parse(sys.argv[2])).write_output(sys.argv[3])
""",
    "xslc": """
import sys, xslc
xslc.compile(sys.argv[1]).transform(sys.argv[2]).write(sys.argv[3])
""",
}


# What the installed `xslc` command does.
XSLC = (sys.executable, "-c", "import sys; from xslc.cli.main import main; sys.exit(main())")
# Among a command's words, this stands for the file of its result.
OUTPUT = "{output}"


class ProcessFailed(Exception):
    pass


@dataclass(frozen=True)
class Command:
    words: Sequence[str | Path]
    environment: Mapping[str, str] = field(default_factory=dict)
    # Whether xslc's cache is emptied before each run.
    cold: bool = False


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak: float
    printed: str


def script(name: str, case: Case) -> Command:
    return Command([sys.executable, "-c", _SCRIPTS[name], case.stylesheet, case.sources[0], OUTPUT])


@cache
def _write_bytecode() -> None:
    """An installed xslc has its bytecode, and a checkout may not."""
    for package in ("xslc", "runtime/xslc_runtime"):
        compileall.compile_dir(PROJECT / package, quiet=2)


def _output_folder(settings: Settings) -> Path:
    return settings.scratch / "output"


def run_process(command: Command, settings: Settings) -> Usage:
    _write_bytecode()
    cache_folder, outputs = settings.scratch / "cache", _output_folder(settings)
    for folder in [outputs, cache_folder] if command.cold else [outputs]:
        shutil.rmtree(folder, ignore_errors=True)
    outputs.mkdir()
    environment = os.environ | {"XSLC_CACHE_DIR": str(cache_folder), "PYTHONDONTWRITEBYTECODE": ""}
    words = [outputs / "result" if word == OUTPUT else word for word in command.words]
    done = subprocess.run(
        [sys.executable, "-S", "-c", _LAUNCHER, str(2 * limits.SECONDS), *words],
        capture_output=True,
        text=True,
        env={**environment, **command.environment},
        cwd=PROJECT,
    )
    if done.returncode:
        raise ProcessFailed(done.stderr.strip().rpartition("\n")[2][:300] or "the process was killed")
    *printed, seconds, cpu_seconds, peak = done.stdout.split()
    return Usage(float(cpu_seconds if settings.cpu else seconds), float(peak), " ".join(printed))


def run_in_turns(
    case: Case, commands: Mapping[str, Command], turns: int, settings: Settings
) -> tuple[dict[str, list[Usage]], dict[str, str]]:
    """The runs of the commands that write the same files as the first, and the problems of the rest."""
    runs: dict[str, list[Usage]] = {name: [] for name in commands}
    problems: dict[str, str] = {}
    expected: dict[str, str] = {}
    for turn in range(turns):
        for name in [*runs]:
            try:
                runs[name].append(run_process(commands[name], settings))
                # The last turn too, since it may take another way than the first, through the cache.
                if turn in (0, turns - 1):
                    actual = _written(case, _output_folder(settings))
                    expected = expected or actual
                    _compare(expected, actual, indents(case.stylesheet))
            except ProcessFailed as error:
                problems[name] = str(error)
                del runs[name]
    return runs, problems


def _written(case: Case, folder: Path) -> dict[str, str]:
    files = {
        str(path.relative_to(folder)): case.masked(path.read_text(encoding="utf-8", errors="replace"))
        for path in folder.rglob("*")
        if path.is_file()
    }
    if not files:
        raise ProcessFailed("it wrote no file")
    return files


def _compare(expected: Mapping[str, str], actual: Mapping[str, str], indented: bool) -> None:
    if unmatched := expected.keys() ^ actual.keys():
        raise ProcessFailed(f"only one side wrote {min(unmatched)}")
    for name, text in expected.items():
        if difference := first_difference(text, actual[name], indented):
            raise ProcessFailed(f"{name}: {difference}")


def time_and_memory(case: Case, runs: Mapping[str, Sequence[Usage]], problems: dict[str, str]) -> list[Row]:
    seconds = {name: median(usage.seconds for usage in usages) for name, usages in runs.items()}
    peaks = {name: median(usage.peak for usage in usages) for name, usages in runs.items()}
    return [
        Row(f"{case.name} time", values=seconds, problems=problems),
        Row(f"{case.name} memory", BYTES, peaks),
    ]
