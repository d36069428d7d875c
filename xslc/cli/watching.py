"""`xslc run --trace` and `--profile`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from xslc.cli.common import access_of, input_of, reader_of, text_values
from xslc.cli.reporting import paint_for, say
from xslc_runtime.interface.stylesheet import Stylesheet


def add_watching_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--trace", action="store_true", help="show each rule as it fires, with its parameters"
    )
    parser.add_argument(
        "--profile", action="store_true", help="show calls and times by template and function"
    )
    parser.add_argument("--pstats", metavar="FILE", help="write the profile as a file for Python's pstats")


def is_watched(arguments: argparse.Namespace) -> bool:
    return bool(arguments.trace or arguments.profile or arguments.pstats)


def keep_in_process(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    """For a batch, whose workers would report to no one."""
    if is_watched(arguments):
        if arguments.scheduler or arguments.jobs not in (None, 1):
            parser.error("a trace or profile is made in one process; leave out -j and --scheduler")
        arguments.jobs = 1


def watched_stylesheet(arguments: argparse.Namespace, module: Stylesheet | None = None) -> Stylesheet:
    from xslc.insight.compiling import compile_watched, recompile_watched

    if module is not None:
        return recompile_watched(module).with_defaults(access_of(arguments), None, arguments.catalog)
    stylesheet, static_params = input_of(arguments.stylesheet), text_values(arguments.static_param)
    return compile_watched(
        stylesheet, static_params, arguments.package, reader_of(arguments), not arguments.no_cache
    )


@contextmanager
def watching(arguments: argparse.Namespace) -> Iterator[None]:
    """A run that is interrupted still gives its profile, which tells where it was stuck."""
    if not is_watched(arguments):
        yield
        return
    from xslc.insight.profiling import Profile
    from xslc.insight.tracing import Trace
    from xslc_runtime.output.writing import write_files

    profile = Profile()
    with ExitStack() as stack:
        if arguments.trace:
            stack.enter_context(Trace(say, paint_for(sys.stderr)))
        if arguments.profile or arguments.pstats:
            stack.enter_context(profile)
        try:
            yield
        finally:
            if arguments.profile and profile.entries():
                say(profile.table())
            if arguments.pstats and profile.entries():
                write_files([(arguments.pstats, profile.as_pstats())])
