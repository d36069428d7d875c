"""`xslc compile`: write a stylesheet as a Python module, or do so for each in a folder."""

from __future__ import annotations

import argparse
import os
import sys

from xslc.build.building import build, input_paths, write_module
from xslc.build.bytecode import write_bytecode
from xslc.build.depfiles import write_depfile
from xslc.build.targets import Target, expanded, module_file
from xslc.cli.build import add_depfile_option, compiling, finish
from xslc.cli.common import access_of, add_stylesheet_options, input_of, options_from, reader_of, text_values
from xslc.cli.progress import working
from xslc.cli.reporting import say
from xslc.compiler import dump_ir, generate
from xslc.options import DEFAULT_PHASE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "stylesheet", metavar="STYLESHEET", help="a stylesheet or a Schematron schema, or a folder of them"
    )
    parser.add_argument("--phase", default=DEFAULT_PHASE, metavar="ID", help="the phase of a schema")
    parser.add_argument(
        "-o",
        "--output",
        metavar="MODULE.py",
        help="a file or a folder; by default standard output, or for a folder, beside each stylesheet",
    )
    parser.add_argument("--dump-ir", action="store_true", help="print the compiler's IR, and write no module")
    parser.add_argument(
        "--after", metavar="STEP", help="with --dump-ir: stop after this step of the compiler"
    )
    add_depfile_option(parser)
    add_stylesheet_options(parser)


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    stylesheet, output = arguments.stylesheet, None if arguments.output == "-" else arguments.output
    if arguments.after and not arguments.dump_ir:
        parser.error("--after needs --dump-ir")
    if arguments.dump_ir:
        if output or arguments.depfile or os.path.isdir(stylesheet):
            parser.error("--dump-ir takes one stylesheet, and writes to standard output")
        return _dump_ir(arguments)
    if os.path.isdir(stylesheet):
        if arguments.output == "-":
            parser.error("a folder's modules cannot go to standard output; give -o a folder")
        settings = text_values(arguments.static_param), arguments.package, arguments.catalog
        target = Target(
            stylesheet,
            output or stylesheet,
            *settings,
            access_of(arguments),
            phase=arguments.phase,
            streaming=arguments.streaming,
            assertions=arguments.assertions,
        )
        return finish(build(expanded([target]), force=True, around=compiling), arguments.depfile)
    if arguments.depfile and not output:
        parser.error("--depfile needs -o, to name the module")
    reader = reader_of(arguments)
    with working("compiling", stylesheet):
        generated = generate(input_of(stylesheet), options_from(arguments, reader, arguments.phase), reader)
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
        with working("compiling", output):
            write_bytecode(output)
        if arguments.depfile:
            write_depfile(arguments.depfile, {output: inputs})
    for note in generated.program.compile_warnings:
        say(f"warning: {note}")
    for note in generated.notes:
        say(note)
    return 0


def _dump_ir(arguments: argparse.Namespace) -> int:
    reader = reader_of(arguments)
    options = options_from(arguments, reader, arguments.phase)
    sys.stdout.buffer.write(
        dump_ir(input_of(arguments.stylesheet), options, reader, arguments.after).encode()
    )
    return 0
