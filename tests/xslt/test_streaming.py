"""Streamed runs give what runs in memory give, wherever the chunks end, and hold on to little."""

import gzip
import importlib
import io
import random
import subprocess
import sys
import warnings

import pytest
from lxml import etree

import xslc
from xslc_runtime.streaming import parser, stream

NAMESPACES = (
    'xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema"'
    ' xmlns:f="urn:f" xmlns:p="urn:p"'
)


def stylesheet(declarations, streamable="yes", mode=""):
    return (
        f'<xsl:stylesheet {NAMESPACES} version="3.0" expand-text="yes" exclude-result-prefixes="#all">'
        f'<xsl:output omit-xml-declaration="yes"/><xsl:mode streamable="{streamable}" {mode}/>'
        f"{declarations}</xsl:stylesheet>"
    ).encode()


def on_root(body):
    return f'<xsl:template match="/*"><out>{body}</out></xsl:template>'


def value(expression):
    return on_root(f'<xsl:value-of select="{expression}"/>')


def copies(expression):
    return on_root(f'<xsl:copy-of select="{expression}"/>')


def ledger(seed, entries):
    chance = random.Random(seed)
    parts = ['<?start here?><ledger xmlns:p="urn:p" xmlns:unused="urn:u" year="2020">']
    for number in range(entries):
        kind = "ab"[number // 3 % 2]
        note = chance.choice(
            ["", "<note>x &amp; <b>y<b>z</b></b></note>", "<!--c--><note/>", "<p:n p:m='1'/>"]
        )
        own = ' xmlns:own="urn:own"' if seed % 2 and number % 4 == 3 else ""
        parts.append(chance.choice(["", "\n ", "text", "<?mark?>", "<break/>"]))
        parts.append(
            f'<entry id="{number}" kind="{kind}"{own}> <amount>{chance.randrange(99)}</amount>{note}</entry>'
        )
    return "".join([*parts, "</ledger><!--end-->"]).encode()


@pytest.fixture
def chunks(monkeypatch):
    return lambda size: monkeypatch.setattr(parser, "chunk_size", lambda _: size)


@pytest.fixture
def most_held(monkeypatch):
    """The most elements that the parser's tree has had at once, in a list."""
    found, read = [0], stream.Stream.read

    def counting(self):
        read(self)
        found[0] = max(found[0], sum(1 for _ in self.parser.root.iter()))

    monkeypatch.setattr(stream.Stream, "read", counting)
    return found


COUNTER = (
    '<xsl:accumulator name="n" initial-value="0" streamable="yes">'
    '<xsl:accumulator-rule match="amount/text()" select="$value + number(.)"/></xsl:accumulator>'
)
STREAMED = {
    "built-in rules": "",
    "stripped space": '<xsl:strip-space elements="*"/>',
    "rules": "<xsl:template match=\"entry[@kind = 'a']/amount\">{../@id}:{.}</xsl:template>"
    '<xsl:template match="note"/>',
    "next-match and tunnel": on_root(
        '<xsl:apply-templates select="*"><xsl:with-param name="y" select="data(@year)" tunnel="yes"/>'
        "</xsl:apply-templates>"
    )
    + '<xsl:template match="entry"><xsl:param name="y" tunnel="yes"/>{position()}{$y}<xsl:next-match/>'
    "</xsl:template>",
    "whole copy": '<xsl:template match="/"><xsl:copy-of select="."/></xsl:template>',
    "document test": '<xsl:template match="document-node(element(ledger))">{count(//b)}</xsl:template>',
    "sum": value("sum(entry/amount)"),
    "attribute total": value("avg(entry/@id)"),
    "extreme": value("max(entry[@kind = 'b']/amount)"),
    "count": value("count(.//node())"),
    "distinct": value("distinct-values(entry/@kind)"),
    "comparison": value("entry/amount = 1000"),
    "existence": value("exists(entry[@id = 'none'])"),
    "name of one": value("name(entry[@id = 1]/amount/..)"),
    "has children": value("entry/*/has-children()"),
    "scan": value(".//entry[@kind = 'a']//b/text()"),
    "nested strings": value(".//b"),
    "union": copies("entry/(@none | amount | p:n)"),
    "deep union": value("entry/amount/text() | .//b/text()"),
    "ancestors": value("entry/note/b/ancestor::*/@id"),
    "positions": copies("entry[position() mod 3 = 0][2 lt position()]"),
    "parts": copies("remove(tail(subsequence(entry, 2)), 2)"),
    "insertion": copies("insert-before(entry, 3, 'new')"),
    "outermost": copies("outermost(.//b)"),
    "elided copies": copies("entry/copy-of()[amount > 50]"),
    "filter on a path": copies("entry/copy-of()[note/b = 'yz' or note/@none = 1]"),
    "elided copy in a variable": '<xsl:template match="entry"><xsl:variable name="e" select="copy-of(.)"/>'
    '<e n="{$e/note}">{$e/amount}<xsl:copy-of select="$e, $e"/></e></xsl:template>',
    "copies have no parent": on_root(
        '<xsl:for-each select="entry/copy-of()">'
        "{count(..), name(root(amount)), in-scope-prefixes(.) => sort()}"
        '<xsl:copy-of select="."/></xsl:for-each>'
    ),
    "snapshots": on_root(
        '<xsl:for-each select="snapshot(entry/amount)">{../@id, count(../../*)}<xsl:copy-of select="/"/>'
        "</xsl:for-each>"
    ),
    "iterate": on_root(
        '<xsl:iterate select="entry"><xsl:param name="sum" select="0"/>'
        "<xsl:on-completion>{$sum}</xsl:on-completion>"
        '<xsl:next-iteration><xsl:with-param name="sum" select="$sum + amount"/>'
        "</xsl:next-iteration></xsl:iterate>"
    ),
    "break": on_root(
        '<xsl:iterate select="entry/amount"><xsl:choose><xsl:when test="../@id = 50"><xsl:break select="."/>'
        '</xsl:when><xsl:otherwise><xsl:sequence select="."/></xsl:otherwise></xsl:choose></xsl:iterate>'
    ),
    "deeply nested loops": on_root(
        '<xsl:for-each select="'
        + "self::*/" * 12
        + 'entry">'
        + '<xsl:for-each select="self::*">' * 12
        + '<xsl:copy-of select="amount[true()][true()][true()][true()][true()][true()][true()][true()]"/>'
        + "</xsl:for-each>" * 13
    ),
    "adjacent groups": on_root(
        '<xsl:for-each-group select="entry" group-adjacent="@kind"><g key="{current-grouping-key()}">'
        '<xsl:copy-of select="current-group()"/>{name(), @id, position()}</g></xsl:for-each-group>'
    ),
    "groups of copies": on_root(
        '<xsl:for-each-group select="copy-of(entry)" group-adjacent="amount > 30">'
        "{count(current-group()), sum(current-group()/amount)};</xsl:for-each-group>"
    ),
    "starting groups": on_root(
        '<xsl:for-each-group select="*" group-starting-with="break">'
        '<g><xsl:apply-templates select="current-group() except ."/></g></xsl:for-each-group>'
    ),
    "ending groups": on_root(
        '<xsl:for-each-group select="*" group-ending-with="break">'
        "{count(current-group())};</xsl:for-each-group>"
    ),
    "fork": on_root(
        '<xsl:fork><xsl:sequence><xsl:attribute name="n" select="count(entry)"/></xsl:sequence>'
        '<xsl:sequence select="sum(entry/amount)"/><xsl:sequence select="max(entry/@id)"/>'
        "<xsl:sequence><xsl:apply-templates/></xsl:sequence></xsl:fork>"
    ),
    "fork in a group": on_root(
        '<xsl:for-each-group select="entry" group-adjacent="@kind"><xsl:fork>'
        '<xsl:sequence select="count(current-group())"/><xsl:sequence select="string(amount)"/>'
        '<xsl:sequence select="sum(current-group()/amount)"/></xsl:fork></xsl:for-each-group>'
    ),
    "map": on_root(
        "<xsl:variable name='m' select=\"map{'n': count(entry), 's': sum(entry/amount)}\"/>{$m?n, $m?s}"
    ),
    "accumulator": COUNTER + '<xsl:template match="entry">{accumulator-before("n")}<xsl:apply-templates/>'
    '{accumulator-after("n")}</xsl:template>',
    "accumulator in copies": COUNTER + value("entry/copy-of()/amount/accumulator-after('n')"),
    "accumulator that looks ahead": COUNTER.replace("amount/text()", "*[has-children()]").replace(
        "number(.)", "1"
    )
    + value("entry/accumulator-before('n')"),
    "accumulator at the end": COUNTER + value("accumulator-after('n')"),
    "absorbing function": '<xsl:function name="f:depth" streamability="absorbing">'
    '<xsl:param name="e" as="element()"/><xsl:sequence select="1 + max((0, $e/*/f:depth(.)))"/>'
    "</xsl:function>" + value("f:depth(.)"),
    "try": on_root('<xsl:try><xsl:sequence select="entry/amount"/><xsl:catch/></xsl:try>'),
    "on-empty": '<xsl:template match="entry"><e><xsl:sequence select="note"/>'
    "<xsl:on-empty>-</xsl:on-empty></e>"
    "</xsl:template>",
}


def compiled(text, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return xslc.compile(text, cache=False, **options)


@pytest.mark.parametrize("name", STREAMED)
def test_streamed_as_in_memory(name, chunks, most_held):
    mode = 'on-no-match="shallow-copy" use-accumulators="#all"'
    streamed = compiled(stylesheet(STREAMED[name], mode=mode), streaming="strict")
    ordinary = compiled(stylesheet(STREAMED[name].replace(' streamable="yes"', ""), "no", mode))
    for seed, (entries, size) in enumerate([(7, 1), (9, 5), (20, 31), (60, 150), (60, 300), (0, 4)]):
        chunks(size)
        source = ledger(seed, entries)
        assert str(streamed.transform(source)) == str(ordinary.transform(source)), size
    assert 0 < most_held[0] < 45


HELD = {
    "fork by key": on_root(
        '<xsl:fork><xsl:for-each-group select="entry" group-by="@kind">{sum(current-group()/amount)};'
        "</xsl:for-each-group></xsl:fork>"
    ),
    "context twice": copies("., ."),
    "parents of descendants": value(".//b/../name()"),
    "last of the copies": on_root('<xsl:for-each select="copy-of(entry)">{last()}</xsl:for-each>'),
}
NOT_STREAMABLE = {
    "second use of the stream": value("count(entry) + count(break)"),
    "preceding-sibling axis": '<xsl:template match="entry">{preceding-sibling::*[1]/@id}</xsl:template>',
    "before it is known": '<xsl:template match="entry[amount > 50]"/>',
    "may be a position": '<xsl:template match="entry[2]"/>',
    "until all the nodes": on_root('<xsl:for-each select="entry">{last()}</xsl:for-each>'),
    "is sorted": on_root('<xsl:for-each select="entry"><xsl:sort select="@kind"/>{@id}</xsl:for-each>'),
    "may keep them": on_root('<xsl:variable name="all" select="entry"/>{count($all)}'),
    "partly passed": '<xsl:template match="amount">{..}</xsl:template>',
    "returns streamed nodes": '<xsl:template match="entry"><xsl:sequence select="."/></xsl:template>',
}


@pytest.mark.parametrize("name", [*HELD, *NOT_STREAMABLE])
def test_what_does_not_stream_warns_and_is_right(name, chunks):
    chunks(7)
    declarations = (HELD | NOT_STREAMABLE)[name]
    with pytest.warns(UserWarning, match="in memory" if name in HELD else name):
        sheet = xslc.compile(stylesheet(declarations), cache=False)
    source = ledger(1, 12)
    assert str(sheet.transform(source)) == str(compiled(stylesheet(declarations, "no")).transform(source))


@pytest.mark.parametrize("reason", NOT_STREAMABLE)
def test_strict_refuses(reason):
    with pytest.raises(xslc.StaticError, match=reason) as raised:
        compiled(stylesheet(NOT_STREAMABLE[reason]), streaming="strict")
    assert (raised.value.code, raised.value.line) == ("XTSE3430", 1)


def test_unknown_option():
    with pytest.raises(xslc.XSLTError, match="strict"):
        compiled(stylesheet(""), streaming="yes")


def test_a_global_that_reads_the_source_keeps_it_in_memory():
    with pytest.warns(UserWarning, match="global variable"):
        sheet = xslc.compile(stylesheet('<xsl:variable name="n" select="count(//entry)"/>' + value("$n")))
    assert str(sheet.transform(ledger(0, 5))).strip() == "<out>5</out>"


def test_only_a_parameter_that_reads_the_source_keeps_it_in_memory(most_held):
    sheet = compiled(stylesheet('<xsl:param name="n"/>' + value("$n + count(entry)")))
    assert "7" in str(sheet.transform(ledger(0, 5), {"n": xslc.XPath("1 + 1")}))
    with pytest.warns(UserWarning, match="parameter"):
        assert "10" in str(sheet.transform(ledger(0, 5), {"n": xslc.XPath("count(//entry)")}))


def test_a_freed_node_is_an_error(chunks):
    chunks(16)
    ticks = []
    sheet = compiled(stylesheet(value("count(entry ! f:tick())")))
    read = stream.Stream.read

    def remember(self):
        ticks.append(self.document.element)
        read(self)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(stream.Stream, "read", remember)
        sheet.transform(ledger(0, 9), functions={"{urn:f}tick": lambda: 1})
    with pytest.raises(xslc.XSLTError, match="streamed past"):
        ticks[0].string()


COUNT = stylesheet(value("count(entry)"))


@pytest.mark.parametrize(
    "given",
    [
        bytes,
        io.BytesIO,
        gzip.compress,
        lambda content: io.BytesIO(gzip.compress(content)),
        lambda content: io.StringIO(content.decode()),
        lambda content: content.decode().encode("utf-16"),
        etree.fromstring,
    ],
)
def test_kinds_of_source(given, chunks):
    chunks(50)
    assert str(compiled(COUNT).transform(given(ledger(0, 30)))).strip() == "<out>30</out>"


def test_faults_in_the_input(chunks):
    chunks(64)
    sheet, content = compiled(COUNT), ledger(0, 30).replace(b"<entry", b"\n<entry")
    for broken in (content[:-30], content.replace(b'id="20"', b"q:id='1'"), content + b"<more/>", b"", b"<"):
        with pytest.raises(xslc.XSLTError, match="not well-formed") as raised:
            sheet.transform(broken)
        assert raised.value.code == "FODC0002"
    with pytest.raises(xslc.XSLTError, match="cannot read"):
        sheet.transform(gzip.compress(content)[:-20])


def test_a_merge_source_with_an_accumulator_that_cannot_stream_runs_in_memory(tmp_path):
    (tmp_path / "a.xml").write_bytes(ledger(0, 3))
    (tmp_path / "a.xsl").write_bytes(
        stylesheet(
            """<xsl:accumulator name="n" initial-value="0">
              <xsl:accumulator-rule match="entry" select="$value + 1"/></xsl:accumulator>
            <xsl:template name="xsl:initial-template"><xsl:merge>
              <xsl:merge-source for-each-source="'a.xml'" select="*/entry" streamable="yes"
                use-accumulators="n"><xsl:merge-key select="accumulator-before('n')"/></xsl:merge-source>
              <xsl:merge-action>{current-merge-key()}</xsl:merge-action></xsl:merge></xsl:template>"""
        )
    )
    with pytest.warns(Warning, match="not declared streamable"):
        assert str(xslc.compile(tmp_path / "a.xsl", cache=False).transform()) == "123"


def test_what_follows_an_early_exit_is_not_read(chunks):
    chunks(64)
    assert "0" in str(
        compiled(stylesheet('<xsl:template match="/">{*[1]/entry[1]/@id}</xsl:template>')).transform(
            ledger(0, 30)[:-40]
        )
    )


def test_the_size_limit_is_on_what_is_held(chunks):
    chunks(100)
    content, access = ledger(0, 200), xslc.Access(max_size=2000)
    assert "200" in str(compiled(COUNT).transform(content, access=access))
    with pytest.raises(xslc.XSLTError, match="larger than 2000"):
        compiled(stylesheet(value("."))).transform(gzip.compress(content), access=access)


def test_the_checks_on_whole_documents_apply(chunks):
    chunks(5000)
    crowded = " ".join(f'a{number}=""' for number in range(10_001))
    with pytest.raises(xslc.XSLTError, match="more than 10000 attributes"):
        compiled(COUNT).transform(f"<l>{'<e/>' * 2000}<e {crowded}/></l>".encode())
    chunks(3)
    assert (
        str(
            compiled(stylesheet("<xsl:template match='e'>[{@*}]</xsl:template>")).transform(
                b'<l><e xml:id=" a "/></l>'
            )
        )
        == "[a]"
    )


def test_entities(tmp_path, chunks):
    chunks(8)
    sheet = compiled(stylesheet(value("entry/(data(@kind), string())")))
    doctype = '<!DOCTYPE l [<!ATTLIST entry kind CDATA "k"><!ENTITY e {}>]><l><entry>&e;</entry></l>'
    assert str(sheet.transform(doctype.format('"text"').encode())).strip() == "<out>k text</out>"
    with pytest.warns(UserWarning, match="read into memory"):
        assert "k bold" in str(sheet.transform(doctype.format('"<b>bold</b>"').encode()))
    (tmp_path / "secret.txt").write_text("secret")
    (tmp_path / "in.xml").write_text(doctype.format('SYSTEM "secret.txt"'))
    with pytest.raises(xslc.XSLTError, match="external"):
        sheet.transform(tmp_path / "in.xml")


def reading(body, href="in.xml.gz"):
    instruction = f'<xsl:source-document streamable="yes" href="{href}">{body}</xsl:source-document>'
    return stylesheet(f'<xsl:template name="xsl:initial-template">{instruction}</xsl:template>')


def test_source_document_obeys_access(tmp_path, chunks, most_held):
    chunks(200)
    (tmp_path / "own").mkdir()
    for folder in (tmp_path, tmp_path / "own"):
        (folder / "in.xml.gz").write_bytes(gzip.compress(ledger(0, 90)))
    path = tmp_path / "own/count.xsl"
    path.write_bytes(reading("{count(//entry)}"))
    assert str(compiled(path).transform()) == "90"
    assert 0 < most_held[0] < 45
    path.write_bytes(reading("{count(//entry)}", "../in.xml.gz"))
    with pytest.raises(xslc.XSLTError, match="not allowed"):
        compiled(path).transform()


def test_a_source_is_streamed_in_a_process_that_has_used_schemas(chunks, most_held):
    pytest.importorskip("xmlschema")
    importlib.import_module("xslc_runtime.schemas.nodes")
    chunks(100)
    sheet = xslc.compile(stylesheet(value("count(entry)")), cache=False)
    assert str(sheet.transform(ledger(0, 90))) == "<out>90</out>"
    assert 0 < most_held[0] < 45


def test_merge(tmp_path, chunks, most_held):
    chunks(100)
    for name, step in (("a", 2), ("b", 3)):
        (tmp_path / name).write_text(
            "<l>" + "".join(f'<e t="{t}">{name}</e>' for t in range(0, 300, step)) + "</l>"
        )
    path = tmp_path / "merge.xsl"
    path.write_bytes(
        stylesheet(
            '<xsl:template name="xsl:initial-template"><xsl:merge>'
            """<xsl:merge-source for-each-source="'a', 'b'" select="l/e" streamable="yes">"""
            '<xsl:merge-key select="number(@t)"/></xsl:merge-source>'
            "<xsl:merge-action>{current-merge-key()}{string-join(current-merge-group())} </xsl:merge-action>"
            "</xsl:merge></xsl:template>"
        )
    )
    expected = [f"{t}{'a' * (t % 2 == 0)}{'b' * (t % 3 == 0)}" for t in range(300) if not (t % 2 and t % 3)]
    assert str(compiled(path, streaming="strict").transform()).split() == expected
    assert 0 < most_held[0] < 20
    (tmp_path / "b").write_text('<l><e t="2"/><e t="1"/></l>')
    with pytest.raises(xslc.XSLTError, match="XTDE2220"):
        compiled(path).transform()


def test_an_error_in_a_branch_ends_the_others(chunks):
    chunks(30)
    fork = (
        '<xsl:fork><xsl:sequence select="count(entry)"/>'
        '<xsl:sequence select="sum(entry/(1 idiv (@id - 5)))"/>'
        "</xsl:fork>"
    )
    sheet = compiled(stylesheet(on_root(f"<xsl:try>{fork}<xsl:catch>caught</xsl:catch></xsl:try>")))
    assert str(sheet.transform(ledger(0, 20))).strip() == "<out>caught</out>"


SPLIT = stylesheet(
    '<xsl:param name="names" select="100"/><xsl:template match="/*"><xsl:for-each select="entry">'
    '<xsl:result-document href="parts/{@id mod $names}.xml"><xsl:copy-of select="amount"/>'
    "</xsl:result-document>"
    "</xsl:for-each></xsl:template>"
)


def files_in(folder):
    return sorted(str(path.relative_to(folder).as_posix()) for path in folder.rglob("*"))


def test_a_result_for_each_record(tmp_path):
    result = compiled(SPLIT).transform_to_file(ledger(0, 3), tmp_path)
    assert files_in(tmp_path) == ["parts", "parts/0.xml", "parts/1.xml", "parts/2.xml"]
    assert etree.parse(tmp_path / "parts/2.xml").getroot().tag == "amount"
    assert result.absent


@pytest.mark.parametrize(
    ("source", "names", "code"), [(ledger(0, 9), 4, "XTDE1490"), (ledger(0, 9)[:-30], 99, "FODC0002")]
)
def test_a_failure_leaves_the_files_as_they_were(tmp_path, source, names, code):
    (tmp_path / "out.xml").write_text("before")
    with pytest.raises(xslc.XSLTError, match=code):
        compiled(SPLIT).transform_to_file(source, tmp_path / "out.xml", {"names": names})
    assert files_in(tmp_path) == ["out.xml"]
    assert (tmp_path / "out.xml").read_text() == "before"


def test_results_stay_within_reach(tmp_path):
    with pytest.raises(xslc.XSLTError, match="not allowed"):
        compiled(SPLIT.replace(b"parts/", b"../")).transform_to_file(ledger(0, 1), tmp_path / "own/out.xml")
    assert files_in(tmp_path) == []


def test_output_is_written_while_the_input_is_read(tmp_path, chunks):
    chunks(4096)
    content = ledger(0, 3000)
    source, positions = io.BytesIO(content), []

    class Target(io.BytesIO):
        def write(self, piece):
            positions.append(source.tell())
            return super().write(piece)

    target, sheet = Target(), compiled(stylesheet("", mode='on-no-match="shallow-copy"'))
    sheet.transform_to_file(source, target)
    assert positions[0] < len(content) / 2
    assert target.getvalue() == bytes(sheet.transform(content))
    assert bytes(sheet.transform_to_file(content, tmp_path / "out.xml")) == target.getvalue()


def test_the_principal_result_from_an_instruction(tmp_path):
    body = '<xsl:result-document method="text">{count(*/entry)}</xsl:result-document>'
    compiled(stylesheet(f'<xsl:template match="/">{body}</xsl:template>')).transform_to_file(
        ledger(0, 3), tmp_path / "out"
    )
    assert (tmp_path / "out").read_text() == "3"
    with pytest.raises(xslc.XSLTError, match="XTDE1490"):
        twice = compiled(stylesheet(f'<xsl:template match="/">{body}more</xsl:template>'))
        twice.transform_to_file(ledger(0, 3), tmp_path / "out")


def test_command_line(tmp_path):
    def run(declarations, *options):
        (tmp_path / "s.xsl").write_bytes(stylesheet(declarations))
        command = [sys.executable, "-m", "xslc", "run", "s.xsl", "-", "--no-cache", *options]
        return subprocess.run(command, input=gzip.compress(ledger(0, 4)), capture_output=True, cwd=tmp_path)

    assert run(value("count(entry)")).stdout == b"<out>4</out>"
    twice = value("count(entry) * count(entry)")
    fallback, strict = run(twice), run(twice, "--streaming", "strict")
    assert fallback.stdout == b"<out>16</out>"
    assert fallback.stderr.decode().splitlines()[0].startswith("warning: s.xsl:1: the template rule")
    assert strict.returncode == 1
    assert b"XTSE3430" in strict.stderr


@pytest.mark.parametrize("content", [b"<a><q:b/><b/></a>", b"<q:a><b/></q:a>", b'<a><b q:c="1"/></a>'])
def test_no_node_with_an_undeclared_prefix_is_delivered(content):
    sheet = compiled(stylesheet('<xsl:template match="/">{exists(//b)}</xsl:template>'))
    with pytest.raises(xslc.XSLTError, match="prefix q"):
        sheet.transform(content)
