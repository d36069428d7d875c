"""A large source is streamed without the stylesheet's asking, and nothing but memory shows it."""

import gzip
import random

import pytest

import xslc
from xslc_runtime.interface import automatic_streaming, stylesheet
from xslc_runtime.streaming import parser

IDENTITY = (
    '<xsl:template match="@*|node()"><xsl:copy><xsl:apply-templates select="@*|node()"/></xsl:copy>'
    "</xsl:template>"
)
SHALLOW = '<xsl:mode on-no-match="shallow-copy"/>'


def rule(match, body=""):
    return f'<xsl:template match="{match}">{body}</xsl:template>'


STREAMED = {
    "identity": IDENTITY,
    "shallow copy": SHALLOW,
    "text alone": "",
    "indented": IDENTITY + '<xsl:output indent="yes"/>',
    "ascii": IDENTITY + '<xsl:output encoding="us-ascii" cdata-section-elements="b"/>',
    "html": IDENTITY + '<xsl:output method="html"/>',
    "stripped": IDENTITY + '<xsl:strip-space elements="*"/>',
    "dropping": IDENTITY + rule("rare|p:n"),
    "renaming": SHALLOW + rule("item/rare", '<r n="{name(..)}"><xsl:value-of select="."/></r>'),
    "adding attributes": IDENTITY + rule("lead", '<xsl:attribute name="led">1</xsl:attribute>'),
    "without comments": rule("*", '<xsl:copy><xsl:copy-of select="@*"/><xsl:apply-templates/></xsl:copy>'),
    "without attributes": rule("node()", "<xsl:copy><xsl:apply-templates/></xsl:copy>"),
    "elements alone": rule("*", "<xsl:copy><xsl:apply-templates/></xsl:copy>"),
    "picking": rule("text()") + rule("rare", '<xsl:value-of select="normalize-space()"/>;'),
    "counting": IDENTITY + rule("item", '<i n="{position()}"><xsl:value-of select="b"/></i>'),
    "stopping early": rule("/*", "<xsl:value-of select='name()'/>"),
}
IN_MEMORY = {
    "global": IDENTITY
    + '<xsl:variable name="v" select="name(/*)"/>'
    + rule("b", "<xsl:copy-of select='$v'/>"),
    "key": '<xsl:key name="k" match="b" use="."/>' + rule("/", "<xsl:copy-of select=\"key('k', 'y')\"/>"),
    "document": IDENTITY + rule("rare", "<xsl:value-of select=\"count(document('in.xml')/*/*)\"/>"),
    "message": IDENTITY + rule("rare", "<xsl:message>m</xsl:message>"),
    "siblings": IDENTITY + rule("rare", "<xsl:number/>"),
    "size": IDENTITY + rule("rare", "<xsl:value-of select='last()'/>"),
    "first of many": rule("/*", "<xsl:value-of select='item/@id + 1'/>"),
    "held": rule("/*", "<xsl:copy-of select='item[1] | group[2]'/>"),
}


def document(seed):
    chance = random.Random(seed)
    inner = ["", "x &amp; y > é", "<b>y</b> ", "<b/><b>1</b><b>2</b>", "<p:n p:m='1'/>"]
    odd = ["<rare> r </rare>", "<!--c-->", "<?pi x?>", "<b q='&quot;&#10;'>&#13;</b>", "<![CDATA[<]]>"]
    odd += ["<b xmlns:p='urn:p'/>", "<b xmlns='urn:other'><b/></b>"][: seed % 3]

    def items(count):
        for number in range(count):
            content = chance.choice(odd if chance.random() < 0.04 else inner)
            yield chance.choice(["", "\n ", "t>"]) + f"<item id='{number}'>{content}</item>"
            if chance.random() < 0.02:
                yield chance.choice([*odd, f"<group><lead/>{''.join(items(count // 3))}</group>"])

    default = " xmlns='urn:d'" if seed % 4 == 3 else ""
    return f"<!--a--><all xmlns:p='urn:p' p:a='1'{default}><lead/>{''.join(items(120))}</all><?z?>"


@pytest.fixture
def both_ways(tmp_path, monkeypatch):
    """Checks that the two runs agree, and tells whether the variant gave the result."""
    real = automatic_streaming.streamed_result

    def outcome(sheet, threshold, **options):
        monkeypatch.setattr(stylesheet, "LARGE_SOURCE", threshold)
        try:
            result = sheet.transform(tmp_path / "in.xml", **options)
        except xslc.XSLTError as error:
            return type(error), str(error)
        return bytes(result), [str(each) for each in result.messages]

    def run(declarations, content, version="1.0", chunk=700, **options):
        results = []
        monkeypatch.setattr(
            automatic_streaming, "streamed_result", lambda *a: results.append(real(*a)) or results[0]
        )
        monkeypatch.setattr(parser, "chunk_size", lambda _: chunk)
        (tmp_path / "in.xml").write_bytes(content.encode() if isinstance(content, str) else content)
        (tmp_path / "s.xsl").write_text(
            f'<xsl:stylesheet xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:p="urn:p"'
            f' version="{version}">{declarations}</xsl:stylesheet>'
        )
        sheet = xslc.compile(tmp_path / "s.xsl")
        assert outcome(sheet, 1, **options) == outcome(sheet, 1 << 40, **options)
        return any(results)

    return run


@pytest.mark.parametrize("version", ["1.0", "3.0"])
@pytest.mark.parametrize("name", STREAMED)
def test_the_variant_gives_the_same_bytes(name, version, both_ways):
    for seed in range(8):
        assert both_ways(STREAMED[name], document(seed), version, chunk=50 + 200 * seed)


def test_records_with_nothing_to_drop_are_copied_whole(both_ways):
    records = ["<r><b>1</b> <b/></r>\n"] * 300
    records[100], records[200] = "<r><b a='1'/></r>", "<!--c-->"
    assert both_ways(STREAMED["elements alone"], f"<all>{''.join(records)}</all>")


@pytest.mark.parametrize("name", IN_MEMORY)
def test_what_could_tell_runs_in_memory(name, both_ways):
    assert not both_ways(IN_MEMORY[name], document(0))


@pytest.mark.parametrize("name", ["identity", "stopping early"])
@pytest.mark.parametrize(
    "content",
    [
        document(0) + "<",
        document(0)[:-30],
        "<!DOCTYPE a [<!ENTITY e 'x'>]><a>&e;</a>",
        gzip.compress(b"<a/>"),
    ],
    ids=["trailing", "cut", "doctype", "gzip"],
)
def test_a_faulty_or_unusual_source_is_read_whole(name, content, both_ways):
    assert not both_ways(STREAMED[name], content)


def test_errors_and_limits_are_those_of_the_ordinary_run(both_ways):
    assert not both_ways(IDENTITY + rule("b", "<xsl:value-of select='1 idiv count(@none)'/>"), document(0))
    assert not both_ways(IDENTITY, document(0), access=xslc.Access(max_size=3000))
    assert not both_ways(IDENTITY, document(0), initial_mode="absent")


def test_the_keywords_that_the_command_gives_do_not_prevent_it(both_ways):
    assert both_ways(IDENTITY, document(0), params={"unused": "1"}, schema=False, timeout=60)
