"""What tracing, profiling and coverage cost: nothing for the ordinary module, even while they are on.

The columns are the ordinary module within a Profile and a Trace (xslc), the same alone (plain), the
instrumented one within a Profile (profiled), and the one for coverage without a tracer (probed).
"""

from __future__ import annotations

import cProfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial

from benchmarks import warm
from benchmarks.cases import Case, Settings, docbook_html, ubl_case
from benchmarks.results import Row, Summary, worst

# The two columns run the same code, so this is the room for noise.
_BAR = 1.05
_TOOL_FILES = ("watching.py", "probes.py", "profiling.py", "tracing.py")


def cases(settings: Settings) -> Iterable[Case]:
    yield ubl_case("tools-ubl", settings)
    yield Case("tools-docbook", docbook_html(), [settings.data_path("docbook/prague2011mhk.xml")])


def measure(case: Case, settings: Settings) -> Iterator[Row]:
    from xslc import Access, Stylesheet
    from xslc.compiler import generate
    from xslc.insight.profiling import Profile
    from xslc.insight.tracing import Trace
    from xslc.options import Options
    from xslc_runtime.input.stylesheet_reader import StylesheetReader
    from xslc_runtime.interface.watching import Watcher

    def transform(sheet: Stylesheet, *watchers: Callable[[], Watcher]) -> str:
        with ExitStack() as stack:
            for watcher in watchers:
                stack.enter_context(watcher())
            return str(sheet.transform(case.sources[0], access=Access.trusted()))

    ordinary, watched, probed = (
        generate(case.stylesheet, Options(instrument=kind), StylesheetReader(Access.trusted())).load()
        for kind in (None, "calls", "lines")
    )
    works = {
        "xslc": partial(transform, ordinary, Profile, partial(Trace, print)),
        "plain": partial(transform, ordinary),
        "profiled": partial(transform, watched, Profile),
        "probed": partial(transform, probed),
    }
    row, expected = Row(case.name), works["plain"]()
    row.problems = {name: "its output differs" for name, work in works.items() if work() != expected}
    if calls := _calls_into_tools(works["plain"]):
        row.problems["xslc"] = f"the ordinary module makes {calls} calls into the tools"
    row.values = warm.time_in_turns(
        {name: works[name] for name in works if name not in row.problems}, settings
    )
    yield row


def _calls_into_tools(work: Callable[[], str]) -> int:
    profile = cProfile.Profile()
    profile.runcall(work)
    return sum(
        entry.callcount
        for entry in profile.getstats()
        if not isinstance(entry.code, str) and entry.code.co_filename.endswith(_TOOL_FILES)
    )


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    yield from worst("tools: the ordinary module with them on, to without", rows, "plain", _BAR)
