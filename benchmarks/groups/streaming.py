"""A filter, a total and a split of a file of orders, streamed, beside Saxon-HE, which holds it in memory.

Each runs on 100 MB for time and memory, and xslc alone runs it on 1 GB to show that memory stays flat.
"""

from __future__ import annotations

import shutil
import sys
from collections.abc import Iterable, Sequence

from benchmarks.cases import Case, Settings
from benchmarks.groups.memory import write_orders
from benchmarks.processes import OUTPUT, Command, run_in_turns, script, time_and_memory
from benchmarks.results import BYTES, Row, Summary, worst

_SIZES = {"100mb": 100_000_000, "1gb": 1_000_000_000}
_MOST_MEMORY = 100e6
_STYLESHEET = """<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="3.0">
  <xsl:mode streamable="yes"/>
  <xsl:template match="orders">{}</xsl:template>
</xsl:stylesheet>"""
_BODIES = {
    "filter": '<xsl:copy><xsl:copy-of select="order/copy-of()[line/price > 9000]"/></xsl:copy>',
    "total": '<total><xsl:value-of select="sum(order/line/price)"/></total>',
    "split": """<parts>
      <xsl:for-each-group select="order" group-adjacent="(position() - 1) idiv 1000">
        <part href="parts/{position()}.xml"/>
        <xsl:result-document href="parts/{position()}.xml">
          <orders><xsl:copy-of select="current-group()"/></orders>
        </xsl:result-document>
      </xsl:for-each-group>
    </parts>""",
}
_XSLC = """
import sys, xslc
xslc.compile(sys.argv[1], streaming="strict").transform_to_file(sys.argv[2], sys.argv[3])
"""


def cases(settings: Settings) -> Iterable[Case]:
    for size_name, size in _SIZES.items():
        wanted = [job for job in _BODIES if settings.wants(f"{job}-{size_name}")]
        source = settings.scratch / f"orders-{size_name}.xml"
        if wanted:
            write_orders(source, size)
        for job in wanted:
            stylesheet = settings.write(f"{job}.xsl", _STYLESHEET.format(_BODIES[job]))
            yield Case(f"{job}-{size_name}", stylesheet, [source], ["saxon"] if size_name == "100mb" else [])


def measure(case: Case, settings: Settings) -> Iterable[Row]:
    commands = {name: script(name, case) for name in settings.contenders(case)}
    if "xslc" in commands:
        commands["xslc"] = Command([sys.executable, "-c", _XSLC, case.stylesheet, case.sources[0], OUTPUT])
    time, memory = time_and_memory(case, *run_in_turns(case, commands, 1, settings))
    shutil.rmtree(settings.scratch / "parts", ignore_errors=True)
    memory.values["limit"] = _MOST_MEMORY
    return time, memory


def summarize(rows: Sequence[Row]) -> Iterable[Summary]:
    times = [row for row in rows if row.unit != BYTES]
    peaks = [row for row in rows if row.unit == BYTES]
    yield from worst("streaming 100 MB: time, to Saxon in memory", times, "saxon", 1)
    yield from worst("streaming: peak memory, to 100 MB", peaks, "limit", 1)
    by_name = {row.name: row.values["xslc"] for row in peaks if "xslc" in row.values}
    growths = [
        Row(job, BYTES, {"xslc": by_name[large], "100mb": by_name[small]})
        for job in _BODIES
        if (large := f"{job}-1gb memory") in by_name and (small := f"{job}-100mb memory") in by_name
    ]
    yield from worst("streaming: peak memory on 1 GB, to that on 100 MB", growths, "100mb", 1.1)
