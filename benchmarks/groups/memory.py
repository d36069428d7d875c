"""The peak memory of a whole process that copies a large document node by node, or groups its records."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.cases import Case, Settings
from benchmarks.processes import run_in_turns, script, time_and_memory
from benchmarks.results import BYTES, Row, Summary, worst

_IDENTITY = """<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="1.0">
  <xsl:output encoding="UTF-8"/>
  <xsl:template match="@* | node()">
    <xsl:copy><xsl:apply-templates select="@* | node()"/></xsl:copy>
  </xsl:template>
</xsl:stylesheet>"""
_GROUPING = """<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="3.0">
  <xsl:template match="orders">
    <customers>
      <xsl:for-each-group select="order" group-by="customer">
        <xsl:sort select="current-grouping-key()"/>
        <customer name="{current-grouping-key()}" orders="{current-group()/@id}"
            total="{sum(current-group()/line/(quantity * price))}"/>
      </xsl:for-each-group>
    </customers>
  </xsl:template>
</xsl:stylesheet>"""
# The stylesheet, the size of the document, and the peers.
_CASES = {
    "identity-100mb": (_IDENTITY, 100_000_000, ["saxon", "lxml"]),
    "grouping-70mb": (_GROUPING, 70_000_000, ["saxon"]),
}
_ORDER = """
  <order id="o{0}" status="open">
    <customer>Customer number {1}</customer>
    <placed>2020-01-{2:02}</placed>
    <line sku="s{1}"><quantity>{2}</quantity><price>{1}.50</price></line>
    <note>Leave order {0} at the side door, <b>not</b> with a neighbour.</note>
  </order>"""


def write_orders(path: Path, size: int) -> None:
    with path.open("w", encoding="utf-8") as file:
        written = file.write("<orders>")
        number = 0
        while written < size:
            number += 1
            written += file.write(_ORDER.format(number, number % 9973, number % 28 + 1))
        file.write("</orders>")


def cases(settings: Settings) -> Iterable[Case]:
    for name, (stylesheet, size, peers) in _CASES.items():
        if settings.wants(name):
            source = settings.scratch / f"{name}.xml"
            write_orders(source, size)
            yield Case(name, settings.write(f"{name}.xsl", stylesheet), [source], peers)


def measure(case: Case, settings: Settings) -> Iterable[Row]:
    commands = {name: script(name, case) for name in settings.contenders(case)}
    return time_and_memory(case, *run_in_turns(case, commands, 1, settings))


def summarize(rows: Sequence[Row]) -> Iterable[Summary]:
    peaks = [row for row in rows if row.unit == BYTES]
    return worst("large documents: peak memory, to Saxon", peaks, "saxon", 1)
