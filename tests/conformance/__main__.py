"""The command line of the suite runner."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from tests.conformance import known_failures, report
from tests.conformance.catalog import UnknownName, read_cases
from tests.conformance.features import GROUPS, group_of
from tests.conformance.runner import Runner
from tests.conformance.verdicts import Status
from tests.conformance.workers import Limits
from xslc import compiler

_SUITES = Path(__file__).resolve().parents[3] / "shared" / "w3c"
_FOLDERS = {"xslt": "xslt30-test", "xpath": "qt3tests"}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m tests.conformance",
        description="Runs a W3C suite. The exit status is 1 if anything differs from the known failures. "
        "Known failures are listed only when sets or cases are named, or with --failed.",
    )
    add = parser.add_argument
    add("language", choices=_FOLDERS)
    add("names", nargs="*", metavar="NAME", help="a set, a case or set/case; wildcards work")
    add("--suite", type=Path, metavar="DIR", help="the folder that holds catalog.xml")
    add("-j", "--jobs", type=int, default=os.cpu_count() or 1, help="worker processes")
    add("--timeout", type=float, default=20, metavar="SECONDS", help="processor time for each case")
    add("--memory", type=int, default=3000, metavar="MB", help="memory for each case")
    add("--group", choices=GROUPS, action="append", help="run only the cases of this group")
    add("--known-failures", type=Path, metavar="FILE", help="use this list of known failures")
    add("--update", action="store_true", help="rewrite the list's entries for the cases that run")
    add("--failed", action="store_true", help="run only the known failures")
    add("-v", "--verbose", action="store_true", help="show files, expected, got and traceback")
    add("-q", "--quiet", action="store_true", help="show no line for each case")
    add("--module", action="store_true", help="print the generated Python, and run nothing")
    add("--wrong-codes", action="store_true", help="list the cases that pass with the wrong error code")
    add("--unrefereed", action="store_true", help="list the assertions that Saxon could not judge")
    add("--causes", action="store_true", help="count the failures by reason")
    add("--skipped", action="store_true", help="count the skipped cases by reason")
    add("--sets", action="store_true", help="show every set in the table, not only those with failures")
    add("--slowest", type=int, default=0, metavar="N", help="list the N slowest cases")
    add("--unoptimized", action="store_true", help="compile stylesheets without the optimizer")
    add("--on-demand", action="store_true", help="generate every function at its first call")
    add("--checked", action="store_true", help="verify the IR, and assert what was inferred as cases run")
    return parser


def main(arguments: list[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_intermixed_args(arguments)
    suite = options.suite or _SUITES / _FOLDERS[options.language]
    if (suite / _FOLDERS[options.language]).is_dir():
        suite /= _FOLDERS[options.language]
    if not (suite / "catalog.xml").is_file():
        parser.error(f"there is no catalog.xml in {suite}; give the suite's folder with --suite")
    try:
        cases = read_cases(suite, options.names)
    except UnknownName as error:
        parser.error(f"no set or case is called {error}")
    list_path = options.known_failures or known_failures.default_path(options.language)
    known = known_failures.read(list_path)
    if options.failed:
        cases = [case for case in cases if case.id in known]
    if options.group:
        cases = [case for case in cases if group_of(case) in options.group]
    if options.checked:
        os.environ.update(XSLC_VERIFY_IR="1", XSLC_CHECKED="1")
    if options.on_demand:
        compiler.FEWEST_POSTPONED = 0
    runner = Runner(optimize=not options.unoptimized, verbose=options.verbose)
    if options.module:
        for case in cases:
            print(f"# {case.id}\n{runner.module(case)}")
        return 0

    results = runner.run(cases, max(1, options.jobs), Limits(options.timeout, options.memory))
    failed = {case.id for case, verdict in results if verdict.status is Status.FAILED}
    ran = {case.id for case in cases}
    if not options.quiet:
        _print_cases(results, known, options)
    if options.unrefereed:
        report.print_unrefereed(results)
    report.print_sets(results, options.sets)
    if options.causes:
        report.print_causes(results, Status.FAILED, 60)
    if options.skipped:
        report.print_causes(results, Status.SKIPPED)
    report.print_slowest(results, options.slowest)
    if options.update:
        known_failures.update(list_path, ran, failed)
    report.print_totals(results)
    return int(not options.update and failed != known.keys() & ran)


def _print_cases(results: report.Results, known: dict[str, str], options: argparse.Namespace) -> None:
    for case, verdict in results:
        if verdict.status is Status.FAILED:
            if case.id not in known:
                report.print_case("FAIL", case, verdict, options.verbose)
            elif options.names or options.failed:
                report.print_case("KNOWN", case, verdict, options.verbose)
        elif case.id in known:
            report.print_case("SKIP" if verdict.status is Status.SKIPPED else "FIXED", case, verdict, False)
        elif verdict.status is Status.SKIPPED and case.name in options.names:
            report.print_case("SKIP", case, verdict, False)
        if verdict.status is Status.WRONG_CODE and (options.wrong_codes or case.name in options.names):
            report.print_case("CODE", case, verdict, options.verbose)


if __name__ == "__main__":
    # A reason may quote any character, a lone surrogate included.
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.exit(main())
