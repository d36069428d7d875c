"""How xslc's time and memory grow with the input, and with the stylesheet.

The ratios here are of xslc to itself. Saxon referees the output at the small size only, since it is
quadratic on some of these. Memory is the peak of Python's heap, which leaves out lxml's own tree.
"""

from __future__ import annotations

import tracemalloc
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from benchmarks.cases import Case, Settings
from benchmarks.processors import compiler
from benchmarks.results import BYTES, SECONDS, Row, Summary, named, worst
from benchmarks.warm import checked_transforms, time_in_turns

_ITEMS = 1000
# Linear work gives 10 and quadratic work 100; caches and sorting account for the allowance.
_ABOUT_TENFOLD = 15
_FLAT = 1.5

_STYLESHEET = """<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" version="3.0"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:map="http://www.w3.org/2005/xpath-functions/map"
    xmlns:f="urn:growth" exclude-result-prefixes="#all" expand-text="yes">
  <xsl:template match="/list"><out>{}</out></xsl:template>
  {}
</xsl:stylesheet>"""


def _each(body: str) -> str:
    return f'<xsl:for-each select="item">{body},</xsl:for-each>'


def _groups(how: str) -> str:
    return f'<xsl:for-each-group select="item" {how}>{{count(current-group())}},</xsl:for-each-group>'


# The body of the root's template, and any further declarations.
_WORK = {
    "keys": (_each("{key('by-id', @ref)/@n}"), '<xsl:key name="by-id" match="item" use="@id"/>'),
    "group-by": (_groups('group-by="@group"'), ""),
    "group-adjacent": (_groups('group-adjacent="@group"'), ""),
    "group-starting-with": (_groups('group-starting-with="item[@first]"'), ""),
    "group-by-key": (
        """<xsl:for-each select="item[generate-id() = generate-id(key('group', @group)[1])]">
           {count(key('group', @group))}</xsl:for-each>""",
        '<xsl:key name="group" match="item" use="@group"/>',
    ),
    "sort": (_each('<xsl:sort select="@ref"/>{@n}'), ""),
    "number-single": (_each("<xsl:number/>"), ""),
    "number-any": (_each('<xsl:number level="any" count="item[@first] | name"/>'), ""),
    "number-multiple": (
        '<xsl:for-each select="item/name"><xsl:number level="multiple" count="*"/>,</xsl:for-each>',
        "",
    ),
    "preceding-sibling": (_each("{preceding-sibling::item[1]/@n}"), ""),
    "following-sibling": (_each("{following-sibling::item[@first][1]/@n}"), ""),
    "preceding": (_each("{preceding::name[1]}"), ""),
    "positional-patterns": (
        '<xsl:apply-templates select="item"/>',
        """<xsl:template match="item[position() mod 2 = 0]">even</xsl:template>
           <xsl:template match="item[1]" priority="2">first</xsl:template>
           <xsl:template match="item[last()]" priority="3">last</xsl:template>
           <xsl:template match="item[@first][2]" priority="4">second</xsl:template>""",
    ),
    "unions": (
        "{count(item[@first] | item/name | item/@id)} {count(item except item[@first])}"
        + _each("{count(. | name | ..)}"),
        "",
    ),
    "distinct-values": ("{count(distinct-values(item/@ref))} {count(distinct-values(item/number(@n)))}", ""),
    "join-variable": (_each('<xsl:variable name="ref" select="@ref"/>{//item[@id = $ref]/@n}'), ""),
    "join-current": (_each("{../item[@id = current()/@ref]/@n}"), ""),
    "join-sets": ("{count(item[@id = /list/item[@first]/@ref])}", ""),
    "string-walk": (
        """<xsl:call-template name="words">
             <xsl:with-param name="text" select="string-join(item/name, ' ') || ' '"/>
           </xsl:call-template>""",
        """<xsl:template name="words"><xsl:param name="text"/><xsl:if test="$text">
             <w>{substring-before($text, ' ')}</w>
             <xsl:call-template name="words">
               <xsl:with-param name="text" select="substring-after($text, ' ')"/>
             </xsl:call-template>
           </xsl:if></xsl:template>""",
    ),
    "tail-walk": (
        "{f:total(item, 0)}",
        """<xsl:function name="f:total"><xsl:param name="rest"/><xsl:param name="sum"/>
             <xsl:sequence select="if ($rest) then f:total(tail($rest), $sum + head($rest)/@n) else $sum"/>
           </xsl:function>""",
    ),
    "position-walk": (
        '<xsl:call-template name="walk"><xsl:with-param name="rest" select="item"/></xsl:call-template>',
        """<xsl:template name="walk"><xsl:param name="rest"/><xsl:if test="$rest">{$rest[1]/@n}
             <xsl:call-template name="walk">
               <xsl:with-param name="rest" select="$rest[position() > 1]"/>
             </xsl:call-template>
           </xsl:if></xsl:template>""",
    ),
    "sibling-walk": (
        '<xsl:apply-templates select="item[1]"/>',
        """<xsl:template match="item">{@n}<xsl:apply-templates select="following-sibling::*[1]"/>
           </xsl:template>""",
    ),
    "map-put": ("{map:size(fold-left(item, map {}, function($m, $i) { map:put($m, $i/@id, $i) }))}", ""),
}


def cases(settings: Settings) -> Iterable[Case]:
    small, large = (_items(count, settings) for count in (_ITEMS, 10 * _ITEMS))
    for work, parts in _WORK.items():
        name = f"growth-{work}"
        stylesheet = settings.write(f"{name}.xsl", _STYLESHEET.format(*parts))
        yield Case(name, stylesheet, [small], larger=Case(name, stylesheet, [large]))
    for name, counts in (("growth-rules", (10, 5000)), ("growth-compile", (500, 5000))):
        (few, few_used), (many, many_used) = (_rules(count, settings) for count in counts)
        compiling = name == "growth-compile"
        larger = Case(name, many, [many_used], about_compiling=compiling)
        yield Case(name, few, [few_used], about_compiling=compiling, larger=larger)


def _items(count: int, settings: Settings) -> Path:
    items = "".join(
        f'<item id="i{n}" n="{n}" ref="i{n * 7919 % count}" group="g{n // 5}"'
        + ("" if n % 5 else ' first="yes"')
        + f"><name>word{n % 10}</name></item>"
        for n in range(count)
    )
    return settings.write(f"items-{count}.xml", f"<list>{items}</list>")


def _rules(count: int, settings: Settings) -> tuple[Path, Path]:
    """A mode with this many rules, and a source of a fixed size whose elements use all of them."""
    steps = ("e{:04}", "list/e{:04}", "e{:04}[@n]")
    rules = "\n".join(
        f'<xsl:template match="{steps[n % 3].format(n)}"><r rule="{n:04}">{{@n}}</r></xsl:template>'
        for n in range(count)
    )
    elements = "".join(f'<e{n % count:04} n="{n}"/>' for n in range(20_000))
    return (
        settings.write(f"rules-{count}.xsl", _STYLESHEET.format("<xsl:apply-templates/>", rules)),
        settings.write(f"rules-{count}.xml", f"<list>{elements}</list>"),
    )


def measure(case: Case, settings: Settings) -> Iterator[Row]:
    assert case.larger
    if "xslc" not in settings.processors:
        return
    row = Row(case.name, subject="large")
    works: dict[str, Callable[[], object]] = {}
    for size, sized, names in (("small", case, settings.contenders(case)), ("large", case.larger, ["xslc"])):
        transforms, _ = checked_transforms(sized, names, row.problems)
        if "xslc" not in transforms:
            yield row
            return
        if case.about_compiling:
            works[size] = partial(compiler("xslc"), str(sized.stylesheet), {})
        else:
            works[size] = partial(transforms["xslc"], str(sized.sources[0]))
    row.values = time_in_turns(works, settings)
    yield row
    if case.stylesheet == case.larger.stylesheet:
        yield Row(f"{case.name} memory", BYTES, {size: _peak(works[size]) for size in works}, subject="large")


def _peak(work: Callable[[], object]) -> float:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def summarize(rows: Sequence[Row]) -> Iterator[Summary]:
    rules, compiling = named(rows, "growth-rules"), named(rows, "growth-compile")
    for unit, what in ((SECONDS, "time"), (BYTES, "memory")):
        chosen = [row for row in rows if row.unit == unit and row not in rules + compiling]
        yield from worst(f"growth: worst {what} at ten times the input", chosen, "small", _ABOUT_TENFOLD)
    yield from worst("growth: time per node, from 10 rules to 5,000", rules, "small", _FLAT)
    yield from worst("growth: compile time at ten times the rules", compiling, "small", _ABOUT_TENFOLD)
