"""`xslc compile`: write a stylesheet as a Python module, or do so for each in a folder."""

from __future__ import annotations

import argparse
import os
import sys

from xslc.build.building import build, input_paths, write_module
from xslc.build.depfiles import write_depfile
from xslc.build.targets import Target, expanded, module_file
from xslc.cli.build import add_depfile_option, finish
from xslc.cli.common import access_of, add_stylesheet_options, generate, text_values
from xslc.cli.reporting import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("stylesheet", metavar="STYLESHEET", help="a stylesheet, or a folder of them")
    parser.add_argument(
        "-o",
        "--output",
        metavar="MODULE.py",
        help="a file or a folder; by default standard output, or for a folder, beside each stylesheet",
    )
    add_depfile_option(parser)
    add_stylesheet_options(parser)


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    stylesheet, output = arguments.stylesheet, None if arguments.output == "-" else arguments.output
    if os.path.isdir(stylesheet):
        if arguments.output == "-":
            parser.error("a folder's modules cannot go to standard output; give -o a folder")
        settings = text_values(arguments.static_param), arguments.package, arguments.catalog
        target = Target(stylesheet, output or stylesheet, *settings, access_of(arguments))
        return finish(build(expanded([target]), force=True), arguments.depfile)
    if arguments.depfile and not output:
        parser.error("--depfile needs -o, to name the module")
    generated = generate(stylesheet, arguments)
    source = generated.source
    inputs = input_paths(generated.inputs, arguments.catalog)
    if output is None:
        sys.stdout.buffer.write(source.encode())
    else:
        if stylesheet != "-" and (os.path.isdir(output) or output.endswith(("/", os.sep))):
            output = os.path.join(output, module_file(stylesheet))
        if os.path.realpath(output) in map(os.path.realpath, inputs):
            parser.error(
                "the module would replace the stylesheet or a file that it reads; give -o another name"
            )
        write_module(output, source)
        if arguments.depfile:
            write_depfile(arguments.depfile, {output: inputs})
    for note in generated.program.streaming_notes:
        say(f"warning: {note}")
    for note in generated.notes:
        say(note)
    return 0
