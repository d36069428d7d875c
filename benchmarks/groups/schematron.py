"""Public Schematron rule sets, against SchXslt on Saxon. Give the folder of the code bases with --checkouts.

Warm, xslc goes from a path to a report, and Saxon to SVRL text. A first compile is made in a new process,
with no cache. For Saxon it covers compiling SchXslt, running that on the schema, and compiling the result.
"""

from __future__ import annotations

import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from lxml import etree

import xslc
from benchmarks import warm
from benchmarks.cases import PROJECT, Case, Missing, Settings
from benchmarks.limits import attempt
from benchmarks.processors import compiler
from benchmarks.results import Row, Summary, worst
from tests.codebases.schematron import SCHXSLT, findings_in_report, findings_in_svrl

_ELIFE_DOCUMENTS = 40


def cases(settings: Settings) -> Iterable[Case]:
    root = settings.checkouts
    if root is None:
        raise Missing("name the folder that holds the public code bases with --checkouts")
    for syntax in ("ubl", "cii"):
        invoices = sorted(settings.data_path(f"invoices/{syntax}").iterdir())
        rules = root / f"eInvoicing-EN16931/{syntax}/schematron/EN16931-{syntax.upper()}-validation.sch"
        yield Case(f"sch-en16931-{syntax}", rules, invoices, about_compiling=True)
    peppol = root / "peppol-bis-invoice-3/rules"
    yield Case("sch-peppol", peppol / "sch/PEPPOL-EN16931-UBL.sch", sorted(peppol.glob("examples/*.xml")))
    elife = root / "eLife-JATS-schematron"
    articles = sorted(elife.glob("test/tests/gen/*/*/fail.xml"))
    sample = articles[:: max(1, len(articles) // _ELIFE_DOCUMENTS)]
    yield Case("sch-elife", elife / "src/pre-JATS-schematron.sch", sample)


def measure(case: Case, settings: Settings) -> Iterator[Row]:
    assert settings.checkouts is not None
    made = settings.scratch / f"{case.name}.xsl"
    arguments = [settings.clock.__name__, str(case.stylesheet), str(settings.checkouts / "schxslt" / SCHXSLT)]
    compiling, row = Row(f"{case.name} first compile"), Row(case.name)
    for name in settings.contenders(case):
        command = [sys.executable, "-m", __name__, name, *arguments, str(made)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=PROJECT)
        if done.returncode:
            compiling.problems[name] = row.problems[name] = done.stderr.strip().rpartition("\n")[2][:300]
        else:
            compiling.values[name] = float(done.stdout)
    if case.about_compiling:
        yield compiling
    works: dict[str, Callable[[str], Any]] = {}
    if "saxon" in compiling.values:
        works["saxon"] = compiler("saxon")(str(made), {})
    if "xslc" in compiling.values:
        works["xslc"] = xslc.Schematron(case.stylesheet, access=xslc.Access.trusted(), cache=False).validate
    sources = [*_agreed_sources(case, works, row)]
    timed = {name: partial(warm.run_all, work, sources) for name, work in works.items()}
    if sources and not row.problems:
        row.values = {name: each / len(sources) for name, each in warm.time_in_turns(timed, settings).items()}
    yield row


def _agreed_sources(case: Case, works: dict[str, Callable[[str], Any]], row: Row) -> Iterator[str]:
    """Those on which no test raises an error. xslc counts only if it gives Saxon's findings."""
    readers = {"xslc": findings_in_report, "saxon": lambda text: findings_in_svrl(etree.XML(text.encode()))}
    for source in map(str, case.sources):
        results = {name: attempt(work, source) for name, work in works.items()}
        found = {
            None if isinstance(each, Exception) else readers[name](each) for name, each in results.items()
        }
        if len(found) > 1:
            row.problems["xslc"] = f"{source}: the findings differ"
        elif None not in found:
            yield source


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    compiles = [row for row in rows if row.name.endswith("first compile")]
    warm_rows = [row for row in rows if row not in compiles]
    yield from worst("Schematron: worst rule set, to SchXslt on Saxon", warm_rows, "saxon", 0.25)
    yield from worst("Schematron: first compile of EN 16931, to SchXslt", compiles, "saxon", 0.05)


def _first_compile(name: str, clock_name: str, schema: str, schxslt: str, made: str) -> None:
    """Prints the seconds that it takes. Saxon leaves SchXslt's stylesheet in `made`."""
    clock = getattr(time, clock_name)
    compile_stylesheet = compiler(name)
    start = clock()
    if name == "xslc":
        xslc.Schematron(schema, cache=False)
    else:
        root = etree.XML(compile_stylesheet(schxslt, {})(schema).encode())
        # The rules read code lists that lie beside the schema.
        root.base = Path(schema).as_uri()
        root.getroottree().write(made)
        compile_stylesheet(made, {})
    print(clock() - start)


if __name__ == "__main__":
    _first_compile(*sys.argv[1:])
