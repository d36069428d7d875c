"""A streamed run gives the bytes of the run in memory, whatever the document and wherever its chunks end.

XSLC_STREAMING_SEEDS=1000 tries that many documents on each stylesheet.
"""

import os
import random
import warnings
import zlib

import pytest

import xslc
from tests.xslt.awkward_documents import awkward_document
from xslc_runtime.interface import automatic_streaming
from xslc_runtime.interface import stylesheet as running
from xslc_runtime.streaming import parser

SEEDS = int(os.environ.get("XSLC_STREAMING_SEEDS", "8"))


def rule(match, body=""):
    return f'<xsl:template match="{match}">{body}</xsl:template>'


def on_root(body):
    """Under a default namespace, so that it shows whether a copy undeclares one."""
    return rule("/*", f'<out xmlns="urn:out">{body}</out>')


def copy_of(selection, options=""):
    return f'<xsl:copy-of select="{selection}" {options}/>'


def for_each(selection, body):
    return f'<xsl:for-each select="{selection}">{body}</xsl:for-each>'


def variable(content, body, options=""):
    return f'<xsl:variable name="v" {options}>{content}</xsl:variable>{body}'


def grouped(selection, how, body):
    return on_root(f'<xsl:for-each-group select="{selection}" {how}><g>{body}</g></xsl:for-each-group>')


def shallow(options=""):
    return rule("@*|node()", f'<xsl:copy {options}><xsl:apply-templates select="@*|node()"/></xsl:copy>')


def describing(text):
    return rule("*", f"<e>{text}<xsl:apply-templates/></e>")


NAMESPACES = "{namespace::* ! (name() || '=' || .)}"
CONTEXT = "{name(), base-uri(), lang('en'), ancestor-or-self::*/@* ! (name() || .)}"
SURVEY = for_each("descendant-or-self::*", f"[{NAMESPACES} {CONTEXT} {{count(node())}}]")
COUNTER = (
    '<xsl:accumulator name="n" initial-value="0" streamable="yes">'
    '<xsl:accumulator-rule match="text()" select="$value + string-length()"/>'
    '<xsl:accumulator-rule match="comment()|processing-instruction()" select="$value + 1000"/>'
    '<xsl:accumulator-rule match="*:a" phase="end" select="$value + 100000"/></xsl:accumulator>'
)
# These are streamed automatically too.
PLAIN = {
    "built-in rules": "",
    "identity": shallow(),
    "identity without namespaces": shallow('copy-namespaces="no"'),
    "identity without inheriting": shallow('inherit-namespaces="no"'),
    "indented": '<xsl:output indent="yes"/>',
    "ascii": '<xsl:output encoding="us-ascii" cdata-section-elements="b"/>',
    "html": '<xsl:output method="html"/>',
    "wrapped": on_root("<xsl:apply-templates/>"),
    "dropping": shallow() + rule("*:b|q:a"),
    "unwrapping": rule("*:rec", "<xsl:apply-templates/>"),
    "without comments": rule("comment()|processing-instruction()"),
    "elements alone": rule("*", "<xsl:copy><xsl:apply-templates/></xsl:copy>"),
    "filter": rule("*[@k = 1]") + rule("*:a/*:b", "<r>{.}</r>"),
    "text nodes": rule("text()", "[{position()}:{.}]"),
    "comments": rule("comment()|processing-instruction()", "<r>{position(), name(), base-uri(), .}</r>"),
    "whole copy": rule("/", copy_of(".")),
    "wrapped copy": on_root(copy_of(".")),
    "copied records": on_root(copy_of("*")),
    "copied parts": on_root(copy_of("*/node()")),
    "copies without namespaces": on_root(copy_of("*", 'copy-namespaces="no"')),
    "copy by a rule": rule("*:a", copy_of(".")),
    "namespace axis": describing(NAMESPACES),
    "prefixes": describing("{in-scope-prefixes(.), namespace-uri-for-prefix('', .), node-name()}"),
    "copied namespaces": rule("*", f"<p:e>{copy_of('namespace::*, @*')}<xsl:apply-templates/></p:e>"),
    "context": describing(CONTEXT),
    "children": describing("{has-children(), position()}"),
    "strings": on_root(for_each("*", "[{.}]")),
    "values": on_root('<xsl:value-of select="rec/a" separator="|"/>'),
    "total": on_root("{sum(rec/@n)}"),
    "temporary tree": rule("/*/*", variable(copy_of("."), for_each("$v/*", SURVEY) + copy_of("$v"))),
    "temporary element": rule("/*/*", variable(copy_of("."), for_each("$v", SURVEY), 'as="element()"')),
    "temporary identity": rule(
        "/*/*", variable("<xsl:next-match/>", for_each("$v", SURVEY) + copy_of("$v"), 'as="element()"')
    ),
}
DECLARED = {
    "elided copies": on_root(copy_of("*/copy-of()[*]")),
    "elided copy in a variable": rule(
        "/*/*", variable(copy_of("copy-of()/*"), "{$v/base-uri()}", 'as="element()*"')
    ),
    "copies": on_root(for_each("*/copy-of()", SURVEY + copy_of("., *") + "{count(..)}")),
    "copies of parts": on_root(for_each("*/node()/copy-of()", "{base-uri()}" + SURVEY + copy_of("."))),
    "children of copies": on_root(for_each("*/copy-of()", copy_of("*"))),
    "copies in rules": on_root('<xsl:apply-templates select="*/copy-of()"/>'),
    "copy of the document": rule("/", for_each("copy-of()", SURVEY + copy_of("."))),
    "snapshots": on_root(for_each("*/*/snapshot()", SURVEY + copy_of("/, ., .."))),
    "snapshots of leaves": on_root(for_each("*/text()/snapshot()", "{base-uri()}" + copy_of("/"))),
    "snapshots of attributes": on_root(for_each("*/@*/snapshot()", "{name()}" + copy_of("/"))),
    "ids in snapshots": on_root(for_each("*/snapshot()", "{id(('i', 'j', '1'))/name(), .//*/path()};")),
    "kept copies": on_root(
        '<xsl:variable name="v" select="copy-of(*)"/>' + for_each("reverse($v)", SURVEY + copy_of("."))
    ),
    "descendants": on_root(copy_of(".//*:a")),
    "outermost": on_root(copy_of("outermost(.//*:a)")),
    "all text": on_root('<xsl:value-of select=".//text()" separator="|"/>'),
    "adjacent groups": grouped("*", 'group-adjacent="string(@k)"', copy_of("current-group()") + CONTEXT),
    "starting groups": grouped(
        "node()", 'group-starting-with="*:a"', '<xsl:apply-templates select="current-group()"/>' + NAMESPACES
    ),
    "groups of copies": grouped("copy-of(*)", 'group-adjacent="exists(*)"', copy_of("current-group()")),
    "fork": on_root(
        f"<xsl:fork><xsl:sequence>{copy_of('*/*')}</xsl:sequence><xsl:sequence>{copy_of('*')}</xsl:sequence>"
        "<xsl:sequence><xsl:apply-templates/></xsl:sequence></xsl:fork>"
    ),
    "try": on_root(f"<xsl:try>{copy_of('*')}<xsl:catch/></xsl:try>"),
    "accumulator": COUNTER
    + rule("*", "<e>{accumulator-before('n')}<xsl:apply-templates/>{accumulator-after('n')}</e>"),
    "accumulator in copies": COUNTER + on_root("{*/copy-of()/descendant::*/accumulator-after('n')}"),
}
SPACE = {"kept": "", "stripped": '<xsl:strip-space elements="*"/><xsl:preserve-space elements="b"/>'}


def stylesheet(declarations, streamable):
    text = (
        '<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:p="urn:p" xmlns:q="urn:q"'
        ' version="3.0" expand-text="yes" exclude-result-prefixes="#all">'
        '<xsl:mode streamable="yes" on-no-match="shallow-copy" use-accumulators="#all"/>'
        f"{declarations}</xsl:stylesheet>"
    )
    return (text if streamable else text.replace(' streamable="yes"', "")).encode()


def outcome(sheet, path):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            return bytes(sheet.transform(path))
    except xslc.XSLTError as error:
        return error.code


def documents(name, path, monkeypatch, without=()):
    """Writes each to `path`, and sets a size of chunk. Each stylesheet gets documents of its own."""
    first = zlib.crc32(name.encode())
    for seed in range(first, first + SEEDS):
        path.write_bytes(awkward_document(seed, without))
        size = random.Random(-seed).choice([1, 3, 17, 60, 200, 700, 1 << 14])
        monkeypatch.setattr(parser, "chunk_size", lambda _, size=size: size)
        yield f"seed {seed}, chunks of {size}"


@pytest.mark.parametrize("space", SPACE)
@pytest.mark.parametrize("name", PLAIN | DECLARED)
def test_declared_streaming(name, space, tmp_path, monkeypatch):
    declarations, path = (PLAIN | DECLARED)[name] + SPACE[space], tmp_path / "in.xml"
    streamed = xslc.compile(stylesheet(declarations, True), cache=False, streaming="strict")
    ordinary = xslc.compile(stylesheet(declarations, False), cache=False)
    for label in documents(name + space, path, monkeypatch):
        assert outcome(streamed, path) == outcome(ordinary, path), label


@pytest.mark.parametrize("name", PLAIN)
def test_automatic_streaming(name, tmp_path, monkeypatch):
    results, real, path = [], automatic_streaming.streamed_result, tmp_path / "in.xml"
    monkeypatch.setattr(
        automatic_streaming, "streamed_result", lambda *given: results.append(real(*given)) or results[-1]
    )
    (tmp_path / "s.xsl").write_bytes(stylesheet(PLAIN[name], False))
    sheet = xslc.compile(tmp_path / "s.xsl")
    for label in documents(name, path, monkeypatch, without=["dtd"]):
        monkeypatch.setattr(running, "LARGE_SOURCE", 1 << 40)
        expected = outcome(sheet, path)
        monkeypatch.setattr(running, "LARGE_SOURCE", 1)
        assert outcome(sheet, path) == expected, label
    assert any(results)
