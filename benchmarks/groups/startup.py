"""Whole processes that transform one document: their time and peak memory. --checkouts adds PreTeXt."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence

from benchmarks.cases import DATE_TIME, Case, Settings, docbook_case, ubl_case
from benchmarks.processes import (
    OUTPUT,
    XSLC,
    Command,
    ProcessFailed,
    run_in_turns,
    run_process,
    script,
    time_and_memory,
)
from benchmarks.results import Row, Summary, named, worst

_IMPORT = """
import sys
sys.path.insert(0, sys.argv[1])
import invoice_rules
invoice_rules.transform(sys.argv[2]).write(sys.argv[3])
"""
# As most container images have it.
_NO_BYTECODE = {"PYTHONDONTWRITEBYTECODE": "1"}
_COLD = "proc-docbook-empty-cache"
# An entry holds only the functions that its first process called, until another needs more.
_WHOLE = "proc-docbook-whole-entry"
_OTHER_DOCUMENT = '<para xmlns="http://docbook.org/ns/docbook"/>'


def cases(settings: Settings) -> Iterator[Case]:
    for name in ("startup-import", "startup-cache-hit"):
        yield ubl_case(name, settings)
    for name in (_COLD, "proc-docbook-cache-hit", _WHOLE):
        yield docbook_case(name, settings, "xsltproc")
    if settings.checkouts:
        pretext = settings.checkouts / "pretext"
        project = pretext / "examples/minimal"
        for name in ("html", "latex"):
            yield Case(
                f"proc-pretext-{name}-cache-hit",
                pretext / f"xsl/pretext-{name}.xsl",
                [project / "source/main.ptx"],
                ["xsltproc"],
                params={"publisher": str(project / "publication/publication.ptx")},
                masks=[DATE_TIME],
            )


def measure(case: Case, settings: Settings) -> Iterable[Row]:
    try:
        commands = {name: _command(name, case, settings) for name in settings.contenders(case)}
    except ProcessFailed as error:
        return [Row(f"{case.name} time", problems={"xslc": str(error)})]
    if case.name == _COLD:
        return time_and_memory(case, *run_in_turns(case, commands, 1 if settings.quick else 5, settings))
    runs, problems = run_in_turns(case, commands, 4 if settings.quick else 12, settings)
    # The first turn fills the cache.
    return time_and_memory(case, {name: usages[1:] for name, usages in runs.items()}, problems)


def _command(name: str, case: Case, settings: Settings) -> Command:
    stylesheet, source = str(case.stylesheet), str(case.sources[0])
    if "xsltproc" in case.peers:
        program = [*XSLC, "proc"] if name == "xslc" else [name]
        params = [word for pair in case.params.items() for word in ("--stringparam", *pair)]
        words = [*program, "--nonet", *params, "-o", OUTPUT, stylesheet]
        if name == "xslc" and case.name == _WHOLE:
            run_process(Command([*words, settings.write("other.xml", _OTHER_DOCUMENT)], cold=True), settings)
        return Command([*words, source], cold=case.name == _COLD)
    if name != "xslc":
        return script(name, case)
    if case.name == "startup-cache-hit":
        return Command([*XSLC, "run", stylesheet, source, "-o", OUTPUT])
    module = settings.scratch / "invoice_rules.py"
    run_process(Command([*XSLC, "compile", stylesheet, "-o", module], _NO_BYTECODE), settings)
    return Command([sys.executable, "-c", _IMPORT, settings.scratch, source, OUTPUT], _NO_BYTECODE, cold=True)


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    pretext = [f"proc-pretext-{name}-cache-hit time" for name in ("html", "latex")]
    for label, names, peer, bar in (
        ("precompiled module, time, to Saxon", ["startup-import time"], "saxon", 0.15),
        ("precompiled module, peak memory, to Saxon", ["startup-import memory"], "saxon", 1 / 3),
        ("xslc run on a cache hit, to Saxon", ["startup-cache-hit time"], "saxon", 0.25),
        ("DocBook, empty cache, to xsltproc", [f"{_COLD} time"], "xsltproc", 8),
        ("DocBook on a cache hit, to xsltproc", ["proc-docbook-cache-hit time"], "xsltproc", 1),
        ("the same, whole entry, to xsltproc", [f"{_WHOLE} time"], "xsltproc", 1),
        ("PreTeXt on a cache hit, to xsltproc", pretext, "xsltproc", 2),
    ):
        yield from worst(f"whole process: {label}", named(rows, *names), peer, bar)
