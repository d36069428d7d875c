"""`xslc run`: transform documents with a stylesheet, or with a module compiled from one."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from typing import TYPE_CHECKING

import xslc
from xslc.build.expressions import caching_expressions
from xslc.cli.batch_options import SUFFIXES, add_batch_options, is_batch
from xslc.cli.common import (
    access_of,
    add_assignment,
    add_stylesheet_options,
    input_of,
    text_values,
)
from xslc.cli.compiled_modules import import_module_file
from xslc.cli.progress import working
from xslc.cli.reporting import report, say, show_message
from xslc.cli.slips import protect_stylesheet, suggesting_order
from xslc_runtime.input.inputs import Source
from xslc_runtime.interface.arguments import expanded_name
from xslc_runtime.interface.stylesheet import Stylesheet
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.uris import path_to_uri
from xslc_runtime.output.writing import is_special, names_folder

if TYPE_CHECKING:
    from xslc_runtime.interface.arguments import RunOptions
    from xslc_runtime.output.parameters import Parameters
    from xslc_runtime.output.result_files import Destination

_Loader = Callable[[argparse.Namespace], Stylesheet]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "stylesheet", metavar="STYLESHEET", help="a stylesheet, or a module (.py) made from one"
    )
    parser.add_argument("sources", nargs="*", metavar="SOURCE", help="a document, or - for standard input")
    parser.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="a file, or a folder that gets one file for each source; by default standard output",
    )
    add_assignment(parser, "-p --param", "NAME=TEXT", "set a parameter to a text")
    add_assignment(parser, "-x --xpath-param", "NAME=XPATH", "set a parameter to the value of an expression")
    parser.add_argument("-t", "--initial-template", metavar="NAME", help="start by calling this template")
    parser.add_argument(
        "-m", "--initial-mode", metavar="NAME", help="start by applying templates in this mode"
    )
    parser.add_argument("--select", metavar="XPATH", help="apply templates to these items of the source")
    formats = parser.add_mutually_exclusive_group()
    for name in ("html", "json", "text"):
        formats.add_argument(
            f"--{name}", dest="format", action="store_const", const=name, help=f"read the sources as {name}"
        )
    parser.add_argument("--encoding", metavar="NAME", help="that of HTML, JSON or text sources, if not UTF-8")
    parser.add_argument("--xinclude", action="store_true", help="expand XInclude elements in the sources")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="stop a source's run after so long")
    parser.add_argument(
        "--schema", action="append", metavar="FILE", help="validate the sources against this XML Schema"
    )
    parser.add_argument(
        "--validate", action="store_true", help="validate the sources against the stylesheet's own schemas"
    )
    parser.add_argument("--no-cache", action="store_true", help="compile afresh")
    add_batch_options(parser)
    parser.add_argument(
        "--trace", action="store_true", help="show each rule as it fires, with its parameters"
    )
    parser.add_argument(
        "--profile", action="store_true", help="show calls and times by template and function"
    )
    parser.add_argument("--pstats", metavar="FILE", help="write the profile as a file for Python's pstats")
    add_stylesheet_options(parser)


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    if not (arguments.trace or arguments.profile or arguments.pstats):
        return _execute(arguments, parser, _load)
    from xslc.cli.watching import keep_in_process, load_watched, watching

    with watching(arguments):
        keep_in_process(arguments, parser)
        return _execute(arguments, parser, lambda given: load_watched(given, _import))


def _execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser, load: _Loader) -> int:
    output = None if arguments.output == "-" else arguments.output
    sources = arguments.sources or [None]
    to_folder = output is not None and names_folder(output)
    if len(sources) > 1 and output is not None and not to_folder:
        parser.error(f"several sources cannot all go to one file; give a folder, as in -o {output}{os.sep}")
    if arguments.stylesheet.endswith(".py") and (
        arguments.static_param or arguments.package or not arguments.assertions
    ):
        parser.error("a compiled module already has its static parameters, packages and assertions")
    params = text_values(arguments.param) | {
        name: _expression_parameter(name, text) for name, text in arguments.xpath_param
    }
    if is_batch(arguments, parser, to_folder):
        from xslc.cli.batch import find_sources, run_batch

        batch = find_sources(arguments, parser)
        stylesheet = _prepared(load, params, arguments)
        return run_batch(stylesheet, params, _run_options(arguments), batch, arguments)
    stylesheet = _prepared(load, params, arguments)
    status = 0
    is_cached = not (arguments.no_cache or arguments.stylesheet.endswith(".py"))
    with caching_expressions(stylesheet.linkage) if is_cached else nullcontext():
        for source in sources:
            try:
                _transform(stylesheet, source, params, output, arguments, parser)
            except XSLTError as error:
                report(error)
                if len(sources) > 1:
                    say(f"    while transforming {source}")
                status = 1
    return status


def _transform(
    stylesheet: Stylesheet,
    source: str | None,
    params: Mapping[str, object],
    output: str | None,
    arguments: argparse.Namespace,
    parser: argparse.ArgumentParser,
) -> None:
    """Transform one source. `output` is a file, a folder, or None for standard output."""
    folder = os.path.join(output, "") if output is not None and names_folder(output) else None

    def target(parameters: Parameters) -> Destination:
        """Where to write the result. In a folder, it is named after its source and output method."""
        if folder is None:
            return output or sys.stdout.buffer
        stem = _stem(arguments.stylesheet if source is None or source == "-" else source)
        path = folder + stem + SUFFIXES.get(parameters.get("method", ""), ".xml")
        if source and os.path.realpath(path) == os.path.realpath(source):
            parser.error(f"the result would replace {source}; give -o another folder")
        return path

    document = None
    if source is not None:
        kind = arguments.format or "xml"
        document = Source(
            input_of(source), format=kind, xinclude=arguments.xinclude, encoding=arguments.encoding
        )
    options = _run_options(arguments)
    options["base_output_uri"] = path_to_uri(folder or output or os.path.join(os.curdir, ""))
    options["on_message"] = show_message
    name = source or arguments.stylesheet
    if stylesheet.linkage.streams:
        destination = target(stylesheet.linkage.package.outputs.get("", {}))
        # What is written during the run to a terminal, or through a pipe, would mix with the status line.
        may_be_shown = is_special(output) if output else sys.stdout.isatty() or not sys.stdout.seekable()
        with nullcontext() if may_be_shown else working("transforming", name):
            result = stylesheet._stream_to(document, destination, params, writes_absent=not folder, **options)
        ending = getattr(result, "ending", "")
    else:
        with working("transforming", name):
            result = stylesheet.transform(document, params, **options)
        result.write(folder if folder and result.absent else target(result.parameters))
        ending = str(result)[-1:]
    if output is None and sys.stdout.isatty() and ending not in ("", "\n"):
        sys.stdout.buffer.write(b"\n")


def _expression_parameter(name: str, text: str) -> object:
    # This loads the compiler, which a run from the cache does without.
    from xslc.cli.expression_parameters import ExpressionParameter

    return ExpressionParameter(name, text)


def _stem(path: str) -> str:
    return os.path.splitext(os.path.basename(path))[0]


def _run_options(arguments: argparse.Namespace) -> RunOptions:
    return {
        "initial_template": arguments.initial_template,
        "initial_mode": arguments.initial_mode,
        "select": None if arguments.select is None else xslc.XPath(arguments.select),
        "timeout": arguments.timeout,
        "schema": arguments.schema or arguments.validate,
    }


def _prepared(load: _Loader, params: Mapping[str, object], arguments: argparse.Namespace) -> Stylesheet:
    with working("compiling", arguments.stylesheet):
        stylesheet = load(arguments)
    protect_stylesheet(stylesheet.linkage, arguments.stylesheet)
    # XSLT ignores a parameter that is not declared, but on a command line that is mostly a slip.
    declared = stylesheet.linkage.parameters
    for name in params:
        if expanded_name(name) not in declared and not stylesheet.linkage.libraries:
            known = f"; it has {', '.join(declared)}" if 0 < len(declared) <= 10 else ""
            say(f"warning: the stylesheet has no parameter {name} that a run can set{known}")
    return stylesheet


def _load(arguments: argparse.Namespace) -> Stylesheet:
    access = access_of(arguments)
    if arguments.stylesheet.endswith(".py"):
        return _import(arguments.stylesheet).with_defaults(access, None, arguments.catalog)
    with suggesting_order(arguments.stylesheet, arguments.sources):
        return xslc.compile(
            input_of(arguments.stylesheet),
            text_values(arguments.static_param),
            arguments.package,
            access,
            cache=not arguments.no_cache,
            catalogs=arguments.catalog,
            streaming=arguments.streaming,
            assertions=arguments.assertions,
        )


def _import(path: str) -> Stylesheet:
    stylesheet = import_module_file(path)
    if stylesheet.linkage.outline is not None:
        message = "this module was compiled from a Schematron schema: use `xslc validate`"
        raise StaticError("XSLC0002", message, path_to_uri(path))
    return stylesheet
