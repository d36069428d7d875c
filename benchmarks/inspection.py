"""Looks inside xslc's side of a case: its generated module, and where its time goes."""

from __future__ import annotations

import cProfile
import pstats
import time
from functools import partial

from benchmarks.cases import Case
from benchmarks.limits import attempt
from benchmarks.processors import compiler

_LINES = 35


def print_module(case: Case) -> None:
    from xslc.api import generate_module
    from xslc_runtime.input.access import Access
    from xslc_runtime.input.stylesheet_reader import StylesheetReader

    print(generate_module(str(case.stylesheet), {}, (), StylesheetReader(Access.trusted())).source)


def print_profile(case: Case, order: str) -> None:
    case = case.larger or case
    compile_case = partial(compiler("xslc"), str(case.stylesheet), case.params)
    profile = cProfile.Profile()
    runs = 0
    if case.about_compiling:
        profile.runcall(compile_case)
        runs = 1
    else:
        transform = compile_case()
        # The first run loads parts of the runtime, which a warm run does not.
        sources = [path for path in map(str, case.sources) if isinstance(attempt(transform, path), str)]
        deadline = time.perf_counter() + 1
        while time.perf_counter() < deadline:
            for source in sources or [str(case.sources[0])]:
                profile.runcall(transform, source)
                runs += 1
    print(f"{case.name}: {runs} runs")
    pstats.Stats(profile).strip_dirs().sort_stats(order).print_stats(_LINES)
