"""Runs whole Python processes in turn, for their time and peak memory."""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from statistics import median

from benchmarks import limits
from benchmarks.agreement import first_difference, indents
from benchmarks.cases import PROJECT, Case, Settings
from benchmarks.results import BYTES, Row

# A process starts with the peak memory of its parent, so a parent that is tiny starts the measured one.
_LAUNCHER = """
import os, signal, sys, time
start = time.perf_counter()
child = os.posix_spawn(sys.executable, [sys.executable, *sys.argv[2:]], os.environ)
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


class ProcessFailed(Exception):
    pass


@dataclass(frozen=True)
class Usage:
    seconds: float
    peak: float
    printed: str


def script(name: str, case: Case) -> list[str]:
    return ["-c", _SCRIPTS[name], str(case.stylesheet), str(case.sources[0])]


def run_python(arguments: Sequence[str], settings: Settings) -> Usage:
    environment = os.environ | {"XSLC_CACHE_DIR": str(settings.scratch / "cache")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, "-S", "-c", _LAUNCHER, str(2 * limits.SECONDS), *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=environment, cwd=PROJECT)
    if done.returncode:
        raise ProcessFailed(done.stderr.strip().rpartition("\n")[2][:300] or "the process was killed")
    *printed, seconds, cpu_seconds, peak = done.stdout.split()
    return Usage(float(cpu_seconds if settings.cpu else seconds), float(peak), " ".join(printed))


def run_in_turns(
    case: Case, commands: Mapping[str, Sequence[str]], turns: int, settings: Settings
) -> tuple[dict[str, list[Usage]], dict[str, str]]:
    """The runs of the commands that agree with the first, and the problems of the rest.

    Each command is given one more argument: the file for its output.
    """
    runs: dict[str, list[Usage]] = {name: [] for name in commands}
    problems: dict[str, str] = {}
    output = settings.scratch / "output"
    expected = None
    for turn in range(turns):
        for name in [*runs]:
            output.unlink(missing_ok=True)
            try:
                runs[name].append(run_python([*commands[name], str(output)], settings))
                if turn == 0:
                    actual = output.read_text(encoding="utf-8", errors="replace")
                    expected = actual if expected is None else expected
                    if difference := first_difference(expected, actual, indents(case.stylesheet)):
                        raise ProcessFailed(difference)
            except (ProcessFailed, OSError) as error:
                problems[name] = str(error)
                del runs[name]
    return runs, problems


def time_and_memory(case: Case, runs: Mapping[str, Sequence[Usage]], problems: dict[str, str]) -> list[Row]:
    seconds = {name: median(usage.seconds for usage in usages) for name, usages in runs.items()}
    peaks = {name: median(usage.peak for usage in usages) for name, usages in runs.items()}
    return [
        Row(f"{case.name} time", values=seconds, problems=problems),
        Row(f"{case.name} memory", BYTES, peaks),
    ]
