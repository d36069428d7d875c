"""The options --trace, --profile and --pstats of `xslc run`, which report the calls that a run makes."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from xslc.cli.common import access_of, input_of, options_from, reader_of
from xslc.cli.reporting import paint_for, say
from xslc.insight.compiling import compile_watched, recompile_watched
from xslc.insight.profiling import Profile
from xslc.insight.tracing import Trace
from xslc_runtime.interface.stylesheet import Stylesheet
from xslc_runtime.output.writing import write_files


def keep_in_process(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    """Refuse -j and --scheduler, since worker processes cannot report to a trace or a profile."""
    if arguments.scheduler or arguments.jobs not in (None, 1):
        parser.error("a trace or profile is made in one process; leave out -j and --scheduler")


def load_watched(arguments: argparse.Namespace, import_module: Callable[[str], Stylesheet]) -> Stylesheet:
    """The stylesheet, compiled so that it reports its calls."""
    if arguments.stylesheet.endswith(".py"):
        watched = recompile_watched(import_module(arguments.stylesheet))
        return watched.with_defaults(access_of(arguments), None, arguments.catalog)
    reader = reader_of(arguments)
    options = options_from(arguments, reader)
    return compile_watched(input_of(arguments.stylesheet), options, reader, not arguments.no_cache)


@contextmanager
def watching(arguments: argparse.Namespace) -> Iterator[None]:
    """Trace or profile a `with` block. An interrupted run still prints its profile."""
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
