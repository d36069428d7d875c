"""Times xslc, saxonche, lxml and xsltproc in turn, from file to serialized output.

A processor counts in a case only if it gives the referee's output. Every ratio is xslc over the peer, so
lower is better. The exit status is 1 if xslc fails a case or differs, or if nothing was measured.
"""

from __future__ import annotations

import argparse
import json
import os
import platform
import shutil
import sys
import tempfile
from dataclasses import asdict
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from benchmarks import chart, groups, inspection
from benchmarks.cases import PROJECT, Missing, Settings
from benchmarks.processors import LIBRARIES, PROGRAMS
from benchmarks.results import Row, Summary

_PROCESSORS = (*LIBRARIES, *PROGRAMS)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("groups", nargs="*", metavar="GROUP", help=f"{', '.join(groups.NAMES)}, or all; the default is suite")
    add("--case", nargs="+", default=[], metavar="NAME", help="a name, a word of one, or a pattern with *")
    add("--quick", action="store_true", help="few repeats")
    add("--cpu", action="store_true", help="count processor time, which varies less on a busy machine")
    add("--only", nargs="+", choices=_PROCESSORS, help="run only these; xslc alone is not checked")
    add("--list", action="store_true", help="print the names of the cases")
    add("--module", action="store_true", help="print each case's generated module")
    add("--profile", nargs="?", const="tottime", choices=["tottime", "cumtime"], help="profile xslc's side")
    add("--json", type=Path, metavar="FILE", help="save all the figures")
    add("--chart", type=Path, metavar="FILE.svg", help="draw the summaries")
    add("--data", type=Path, default=PROJECT.parent / "shared", metavar="DIR", help="the cases' files")
    add("--checkouts", type=Path, metavar="DIR", help="the folder of the public code bases")
    arguments = parser.parse_args()
    if "all" in arguments.groups or (arguments.case and not arguments.groups):
        arguments.groups = groups.NAMES
    for name in set(arguments.groups) - set(groups.NAMES):
        parser.error(f"there is no group {name}; choose from {', '.join(groups.NAMES)}")
    return arguments


def run_group(
    group: groups.Group, settings: Settings, arguments: argparse.Namespace
) -> tuple[int, list[Row]]:
    """The number of cases chosen, and their measurements."""
    cases = [case for case in group.cases(settings) if settings.wants(case.name)]
    rows = []
    for case in cases:
        if arguments.list:
            print(case.name)
        elif arguments.module:
            inspection.print_module(case)
        elif arguments.profile:
            inspection.print_profile(case, arguments.profile)
        else:
            for row in group.measure(case, settings):
                print(row, flush=True)
                rows.append(row)
    return len(cases), rows


def save(
    arguments: argparse.Namespace, settings: Settings, rows: dict[str, list[Row]], summaries: list[Summary]
) -> None:
    if arguments.chart:
        arguments.chart.write_text(chart.draw(summaries), encoding="utf-8")
    if arguments.json:
        figures = {
            "machine": {"system": platform.platform(), "cores": os.cpu_count()},
            "python": platform.python_version(),
            "versions": {name: version(LIBRARIES[name]) for name in settings.processors if name in LIBRARIES},
            "clock": settings.clock.__name__,
            "quick": settings.quick,
            "groups": {name: [asdict(row) | {"ratios": row.ratios} for row in rows[name]] for name in rows},
            "summaries": [asdict(summary) for summary in summaries],
        }
        arguments.json.write_text(json.dumps(figures, indent=1) + "\n", encoding="utf-8")


def main() -> int:
    arguments = parse_arguments()
    processors = []
    for name in arguments.only or _PROCESSORS:
        needed = LIBRARIES.get(name, name)
        if shutil.which(needed) if name in PROGRAMS else find_spec(needed):
            processors.append(name)
        else:
            print(f"{needed} is not installed, so nothing is compared with it", file=sys.stderr)
    rows: dict[str, list[Row]] = {}
    summaries: list[Summary] = []
    chosen = 0
    with tempfile.TemporaryDirectory(prefix="xslc-benchmarks-") as scratch:
        data, checkouts = arguments.data.resolve(), arguments.checkouts and arguments.checkouts.resolve()
        options = arguments.case, arguments.quick, arguments.cpu, checkouts
        settings = Settings(data, Path(scratch), processors, *options)
        for name in arguments.groups or ["suite"]:
            group = groups.load(name)
            try:
                count, rows[name] = run_group(group, settings, arguments)
            except Missing as missing:
                print(f"{name} is skipped: {missing}", file=sys.stderr)
                continue
            chosen += count
            summaries += group.summarize(rows[name])
    if not chosen:
        print("no case was chosen; --list gives their names", file=sys.stderr)
        return 1
    failed = [row.name for found in rows.values() for row in found if row.has_failed]
    if summaries:
        print("", *summaries, sep="\n")
    if failed:
        print(f"\nxslc failed or differed in {len(failed)}: {', '.join(failed)}")
    save(arguments, settings, rows, summaries)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
