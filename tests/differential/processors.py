"""The processors that are compared. Each compiles a stylesheet into a function that runs one probe."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Sequence
from functools import cache

import xslc
from xslc.compiler import generate
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader

# From the path of a source and an initial mode to the serialized result.
Transform = Callable[[str, str], str]
Processor = Callable[[str], Transform]

REFEREES = ("saxon", "unoptimized")
TIME_OUT = "XSLC0004"
_SECONDS_FOR_RUN = 10


def optimized(path: str) -> Transform:
    return _transform_of(xslc.compile(path, cache=False))


def unoptimized(path: str) -> Transform:
    return _transform_of(generate(path, Options(optimize=False), StylesheetReader()).load())


def _transform_of(stylesheet: xslc.Stylesheet) -> Transform:
    return lambda source, mode: str(stylesheet.transform(source, initial_mode=mode, timeout=_SECONDS_FOR_RUN))


@cache
def referees_named(name: str, in_worker: bool = False) -> Sequence[Processor]:
    if name == "unoptimized":
        return [unoptimized]
    # The probes find faults in Saxon too, most of them only with its optimizer on, or only with it off.
    return [_saxon(True, in_worker), _saxon(False, in_worker)]


def _saxon(optimize: bool, in_worker: bool) -> Processor:
    from saxonche import PySaxonProcessor

    saxon = PySaxonProcessor(license=False)
    saxon.set_configuration_property("http://saxon.sf.net/feature/allowedProtocols", "file")
    if not optimize:
        saxon.set_configuration_property("http://saxon.sf.net/feature/optimizationLevel", "0")

    def compile_stylesheet(path: str) -> Transform:
        executable = saxon.new_xslt30_processor().compile_stylesheet(stylesheet_file=path)
        executable.set_save_xsl_message(True, os.devnull)

        def transform(source: str, mode: str) -> str:
            executable.set_initial_mode(mode)
            # A rare probe runs for ever. Saxon cannot be interrupted, so the signal ends the worker.
            signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_FOR_RUN if in_worker else 0)
            try:
                return executable.transform_to_string(source_file=source) or ""
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)

        return transform

    return compile_stylesheet
