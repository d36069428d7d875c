"""Whole processes that check one invoice against the UBL rules: their time and peak memory."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from benchmarks.cases import Case, Settings, ubl_case
from benchmarks.processes import ProcessFailed, run_in_turns, run_python, script, time_and_memory
from benchmarks.results import Row, Summary, named, worst

_IMPORT = """
import sys
sys.path.insert(0, sys.argv[1])
import invoice_rules
invoice_rules.transform(sys.argv[2]).write(sys.argv[3])
"""
# What the installed `xslc` command does.
_COMMAND = "import sys; from xslc.cli.main import main; sys.exit(main())"


def cases(settings: Settings) -> Iterable[Case]:
    return [ubl_case(name, settings) for name in ("startup-import", "startup-cache-hit")]


def measure(case: Case, settings: Settings) -> Iterable[Row]:
    stylesheet, source = str(case.stylesheet), str(case.sources[0])
    commands = {name: script(name, case) for name in settings.contenders(case)}
    if "xslc" in commands and case.name == "startup-import":
        module = str(settings.scratch / "invoice_rules.py")
        try:
            run_python(["-c", _COMMAND, "compile", stylesheet, "-o", module], settings)
        except ProcessFailed as error:
            return [Row(case.name, problems={"xslc": str(error)})]
        commands["xslc"] = ["-c", _IMPORT, str(settings.scratch), source]
    elif "xslc" in commands:
        commands["xslc"] = ["-c", _COMMAND, "run", stylesheet, source, "-o"]
    runs, problems = run_in_turns(case, commands, 4 if settings.quick else 12, settings)
    # The first turn fills the cache and writes the bytecode.
    return time_and_memory(case, {name: usages[1:] for name, usages in runs.items()}, problems)


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    for label, name, bar in (
        ("precompiled module, time", "startup-import time", 0.15),
        ("precompiled module, peak memory", "startup-import memory", 1 / 3),
        ("xslc run on a cache hit, time", "startup-cache-hit time", 0.25),
    ):
        yield from worst(f"whole process: {label}, to Saxon", named(rows, name), "saxon", bar)
