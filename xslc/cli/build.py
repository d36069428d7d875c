"""`xslc build`: bring the modules that pyproject.toml lists up to date."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager

from xslc.build.building import Outcome, build
from xslc.build.bytecode import write_bytecode
from xslc.build.depfiles import shortened, write_depfile
from xslc.build.project import find_project, read_targets
from xslc.build.targets import Target
from xslc.cli.progress import working
from xslc.cli.reporting import report, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "project",
        nargs="?",
        default=os.curdir,
        metavar="PROJECT",
        help="a pyproject.toml, or a folder from which to look upward for one",
    )
    parser.add_argument("--check", action="store_true", help="write no module, and fail if one is stale")
    parser.add_argument("--force", action="store_true", help="compile even what has not changed")
    add_depfile_option(parser)


def add_depfile_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--depfile", metavar="FILE", help="list each module's inputs, for make or ninja")


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    project = find_project(arguments.project) if os.path.isdir(arguments.project) else arguments.project
    outcomes = build(
        read_targets(project), write=not arguments.check, force=arguments.force, around=compiling
    )
    return finish(outcomes, arguments.depfile, [os.path.abspath(project)], arguments.check)


def compiling(target: Target) -> AbstractContextManager[None]:
    return working("compiling", target.stylesheet)


def finish(
    outcomes: Iterable[Outcome], depfile: str | None, shared: Sequence[str] = (), check: bool = False
) -> int:
    """Report each outcome, write its bytecode, and return the exit status.

    `shared` lists the files that are inputs of every module.
    """
    status, inputs = 0, {}
    for outcome in outcomes:
        module = outcome.target.module
        if outcome.error:
            report(outcome.error)
            status = 1
            continue
        inputs[module] = [*outcome.inputs, *shared]
        if not check:
            with compiling(outcome.target):
                write_bytecode(module)
        if outcome.was_stale and check:
            say(f"{shortened(module)}: {'stale' if os.path.exists(module) else 'missing'}; run xslc build")
            status = 1
        elif outcome.was_stale:
            print(f"wrote {shortened(module)}", flush=True)
            for note in outcome.notes:
                say(note)
        elif depfile and not check and max(map(os.path.getmtime, inputs[module])) > os.path.getmtime(module):
            # make goes by time, and would otherwise ask for this again and again.
            os.utime(module)
    if depfile and not status:
        write_depfile(depfile, inputs)
    return status
