"""`xslc run`: transform documents with a stylesheet, or with a module compiled from one."""

from __future__ import annotations

import argparse
import os
import sys
from typing import Any

import xslc
from xslc.cli.batch_options import SUFFIXES, add_batch_options, is_batch
from xslc.cli.common import (
    access_of,
    add_assignment,
    add_stylesheet_options,
    input_of,
    protect_stylesheet,
    text_values,
)
from xslc.cli.reporting import report, say, show_message
from xslc.cli.watching import add_watching_options, is_watched, keep_in_process, watched_stylesheet, watching
from xslc_runtime.input.inputs import Source
from xslc_runtime.interface.arguments import expanded_name
from xslc_runtime.interface.stylesheet import Stylesheet
from xslc_runtime.model.errors import StaticError, XSLTError
from xslc_runtime.model.uris import path_to_uri
from xslc_runtime.output.result import Result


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
    add_watching_options(parser)
    add_stylesheet_options(parser)


def execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    with watching(arguments):
        return _execute(arguments, parser)


def _execute(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> int:
    output = None if arguments.output == "-" else arguments.output
    sources = arguments.sources or [None]
    to_folder = output is not None and (output.endswith(("/", os.sep)) or os.path.isdir(output))
    if len(sources) > 1 and output is not None and not to_folder:
        parser.error(f"several sources cannot all go to one file; give a folder, as in -o {output}{os.sep}")
    stems = [_stem(source if source not in (None, "-") else arguments.stylesheet) for source in sources]
    if arguments.stylesheet.endswith(".py") and (arguments.static_param or arguments.package):
        parser.error("a compiled module already has its static parameters and packages")
    params = text_values(arguments.param) | {name: xslc.XPath(text) for name, text in arguments.xpath_param}
    if is_batch(arguments, parser, to_folder):
        from xslc.cli.batch import find_sources, run_batch

        keep_in_process(arguments, parser)
        listing = find_sources(arguments, parser)
        return run_batch(_load_for(params, arguments), params, _run_options(arguments), listing, arguments)
    stylesheet = _load_for(params, arguments)
    folder = os.path.join(output if to_folder and output else os.curdir, "")
    status = 0
    for source, stem in zip(sources, stems, strict=True):
        try:
            if stylesheet.linkage.streams:
                _stream(
                    stylesheet,
                    source,
                    params,
                    output,
                    folder + stem if to_folder else None,
                    arguments,
                    parser,
                )
                continue
            result = _transform(
                stylesheet, source, params, output if output and not to_folder else folder, arguments
            )
            if output is None:
                result.write(sys.stdout.buffer)
                _end_line_on_terminal(result)
            elif to_folder and not result.absent:
                target = folder + stem + SUFFIXES.get(result.parameters.get("method", ""), ".xml")
                if source and os.path.realpath(target) == os.path.realpath(source):
                    parser.error(f"the result would replace {source}; give -o another folder")
                result.write(target)
            else:
                result.write(output)
        except XSLTError as error:
            report(error)
            if len(sources) > 1:
                say(f"    while transforming {source}")
            status = 1
    return status


def _stem(path: str) -> str:
    return os.path.splitext(os.path.basename(path))[0]


def _document(source: str | None, arguments: argparse.Namespace) -> Source | None:
    if source is None:
        return None
    kind = arguments.format or "xml"
    return Source(input_of(source), format=kind, xinclude=arguments.xinclude, encoding=arguments.encoding)


def _stream(
    stylesheet: Stylesheet,
    source: str | None,
    params: dict[str, Any],
    output: str | None,
    stem_in_folder: str | None,
    arguments: argparse.Namespace,
    parser: argparse.ArgumentParser,
) -> None:
    """Write the results as they are made."""
    target = output or sys.stdout.buffer
    if stem_in_folder is not None:
        method = stylesheet.linkage.package.outputs.get("", {}).get("method", "")
        target = stem_in_folder + SUFFIXES.get(method, ".xml")
        if source and os.path.realpath(target) == os.path.realpath(source):
            parser.error(f"the result would replace {source}; give -o another folder")
    result = stylesheet._stream_to(
        _document(source, arguments),
        target,
        params,
        writes_absent=stem_in_folder is None,
        base_output_uri=path_to_uri(output or os.path.join(os.curdir, "")),
        on_message=show_message,
        **_run_options(arguments),
    )
    if output is None and sys.stdout.isatty() and getattr(result, "ending", "") not in ("", "\n"):
        sys.stdout.buffer.write(b"\n")


def _transform(
    stylesheet: Stylesheet,
    source: str | None,
    params: dict[str, Any],
    output: str,
    arguments: argparse.Namespace,
) -> Result:
    return stylesheet.transform(
        _document(source, arguments),
        params,
        base_output_uri=path_to_uri(output),
        on_message=show_message,
        **_run_options(arguments),
    )


def _run_options(arguments: argparse.Namespace) -> dict[str, Any]:
    return {
        "initial_template": arguments.initial_template,
        "initial_mode": arguments.initial_mode,
        "select": None if arguments.select is None else xslc.XPath(arguments.select),
        "timeout": arguments.timeout,
        "schema": arguments.schema or arguments.validate,
    }


def _end_line_on_terminal(result: Result) -> None:
    if sys.stdout.isatty() and str(result)[-1:] not in ("", "\n"):
        sys.stdout.buffer.write(b"\n")


def _load_for(params: dict[str, Any], arguments: argparse.Namespace) -> Stylesheet:
    """XSLT ignores a parameter that is not declared, but on a command line that is mostly a slip."""
    stylesheet = _load(arguments)
    protect_stylesheet(stylesheet.linkage, arguments.stylesheet)
    declared = stylesheet.linkage.parameters
    for name in params:
        if expanded_name(name) not in declared and not stylesheet.linkage.libraries:
            known = f"; it has {', '.join(declared)}" if 0 < len(declared) <= 10 else ""
            say(f"warning: the stylesheet has no parameter {name} that a run can set{known}")
    return stylesheet


def _load(arguments: argparse.Namespace) -> Stylesheet:
    if is_watched(arguments):
        is_module = arguments.stylesheet.endswith(".py")
        return watched_stylesheet(arguments, _import(arguments.stylesheet) if is_module else None)
    access = access_of(arguments)
    if arguments.stylesheet.endswith(".py"):
        return _import(arguments.stylesheet).with_defaults(access, None, arguments.catalog)
    return xslc.compile(
        input_of(arguments.stylesheet),
        text_values(arguments.static_param),
        arguments.package,
        access,
        cache=not arguments.no_cache,
        catalogs=arguments.catalog,
        streaming=arguments.streaming,
    )


def _import(path: str) -> Stylesheet:
    from importlib.machinery import SourceFileLoader
    from importlib.util import module_from_spec, spec_from_loader

    loader = SourceFileLoader(_stem(path), os.path.abspath(path))
    specification = spec_from_loader(loader.name, loader)
    assert specification is not None
    module = module_from_spec(specification)
    cause = "it defines no STYLESHEET"
    try:
        loader.exec_module(module)
    except (XSLTError, OSError):
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
    stylesheet = getattr(module, "STYLESHEET", None)
    if not isinstance(stylesheet, Stylesheet):
        raise StaticError("XSLC0002", f"this is not a module from xslc compile: {cause}", path_to_uri(path))
    return stylesheet
