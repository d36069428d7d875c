"""`xslc check`: compile, run nothing, and report every static error."""

from __future__ import annotations

import argparse

from xslc.cli.common import add_stylesheet_options, generate
from xslc.cli.reporting import report
from xslc_runtime.errors import XSLTError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("stylesheets", nargs="+", metavar="STYLESHEET")
    add_stylesheet_options(parser)


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    status = 0
    for stylesheet in arguments.stylesheets:
        try:
            generate(stylesheet, arguments)
        except XSLTError as error:
            report(error)
            status = 1
    return status
