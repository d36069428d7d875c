"""Checks what a stylesheet declares streamable, rewrites it, and warns of what will run in memory."""

from __future__ import annotations

from xslc.ir.base import Location
from xslc.ir.program import Program
from xslc.options import Options
from xslc.streaming.constructs import Assessment, quoted_expression
from xslc.streaming.program import StreamedProgram, hide_groups
from xslc.stylesheet.diagnostics import Diagnostics, announce


def prepare_streaming(program: Program, options: Options) -> None:
    """Rewrite what is declared streamable, before inference.

    What cannot be streamed is XTSE3430 if the options are strict, and otherwise a warning.
    """
    strict = options.streaming == "strict"
    assessment = Assessment(program)
    if strict:
        errors = Diagnostics()
        for location, message in assessment.faults:
            errors.report("XTSE3430", message, location)
        errors.raise_any()
    for location, message in assessment.faults + assessment.fallbacks:
        announce(program, location, f"{message}; it runs in memory")
    hide_groups(program, assessment)
    if program.schema_aware:
        announce(program, Location(program.uri, 1), "a stylesheet that imports a schema runs in memory")
    elif not options.instrument:
        streamed = StreamedProgram(program, assessment)
        if not strict and (user := streamed.user_of_source()):
            announce(program, user, "a global variable reads the source, which is therefore held in memory")
            streamed.streams_source = False
        for held in dict.fromkeys(streamed.rewrite()):
            message = f"{quoted_expression(held)} needs all that it selects in memory at once"
            announce(program, held or Location(program.uri, 1), message)
