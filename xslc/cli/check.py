"""`xslc check`: compile, run nothing, and report every static error, or else the warnings."""

from __future__ import annotations

import argparse
import sys

from xslc.cli.common import add_stylesheet_options, input_of, options_from, reader_of
from xslc.cli.progress import working
from xslc.cli.reporting import paint_for, report, say
from xslc.compiler import checked_program, generate_from
from xslc.insight.checking import KINDS, find_warnings
from xslc.insight.survey import Finding
from xslc.insight.wording import place
from xslc.options import DEFAULT_PHASE
from xslc_runtime.host.room import with_room
from xslc_runtime.model.errors import XSLTError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "stylesheets", nargs="+", metavar="STYLESHEET", help="a file, or - for standard input"
    )
    parser.add_argument("--strict", action="store_true", help="fail if there is a warning")
    parser.add_argument(
        "--ignore",
        action="append",
        default=[],
        choices=KINDS,
        metavar="KIND",
        help=f"leave out the warnings of one kind: {', '.join(KINDS)}",
    )
    add_stylesheet_options(parser)


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    status, paint = 0, paint_for(sys.stderr)
    # Stylesheets that share a module would repeat its warnings.
    shown: set[Finding] = set()
    for stylesheet in arguments.stylesheets:
        try:
            with working("checking", stylesheet):
                findings = _check(stylesheet, arguments)
        except XSLTError as error:
            report(error)
            status = 1
            continue
        for each in findings:
            if each.kind not in arguments.ignore and each not in shown:
                shown.add(each)
                start = f"{paint('bold', place(*each.location[:2]) + ':')} {paint('warning', 'warning:')}"
                say(f"{start} {each.message} {paint('dim', f'[{each.kind}]')}")
    return 1 if shown and arguments.strict else status


def _check(stylesheet: str, arguments: argparse.Namespace, phase: str = DEFAULT_PHASE) -> list[Finding]:
    """Compile a stylesheet and return its warnings. A Schematron schema is compiled for each phase."""
    reader = reader_of(arguments)
    options = options_from(arguments, reader, phase)
    program = checked_program(input_of(stylesheet), options, reader)
    findings = with_room(find_warnings, program, reader)
    generate_from(program, options, reader)
    if program.outline and phase == DEFAULT_PHASE and stylesheet != "-":
        for name in program.outline["phases"]:
            findings += _check(stylesheet, arguments, name)
    return findings
