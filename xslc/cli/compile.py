"""`xslc compile`: write a stylesheet as a Python module."""

from __future__ import annotations

import argparse
import os
import sys

from xslc.cli.common import add_stylesheet_options, generate
from xslc_runtime.resources.writing import write_files


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("stylesheet", metavar="STYLESHEET")
    parser.add_argument("-o", "--output", metavar="MODULE.py", help="the default is standard output")
    add_stylesheet_options(parser)


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    output = arguments.output
    if output not in (None, "-") and os.path.realpath(output) == os.path.realpath(arguments.stylesheet):
        parser.error("the module would replace the stylesheet; give -o another name")
    module = generate(arguments.stylesheet, arguments).source.encode()
    if output in (None, "-"):
        sys.stdout.buffer.write(module)
    else:
        write_files([(output, module)])
    return 0
