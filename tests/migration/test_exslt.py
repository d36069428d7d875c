"""EXSLT, with libxslt (through lxml) as the referee."""

import datetime
import random

import pytest
from lxml import etree

import xslc

PREFIXES = {
    "exsl": "common",
    "str": "strings",
    "math": "math",
    "set": "sets",
    "date": "dates-and-times",
    "re": "regular-expressions",
    "dyn": "dynamic",
    "func": "functions",
}
SOURCE = b"""<r><n>3</n><n>-1.5</n><n>7</n><n>3</n><n>7</n><w id="a">ab</w><w id="b">abc</w><w id="c"/>
<d>P1DT2H</d><d>PT23H30.5S</d></r>"""


def stylesheet(body, declarations=""):
    namespaces = " ".join(f'xmlns:{prefix}="http://exslt.org/{name}"' for prefix, name in PREFIXES.items())
    return f"""<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" {namespaces}
      xmlns:my="urn:my" extension-element-prefixes="exsl func"><xsl:output method="text" encoding="utf-8"/>
      {declarations}<xsl:template match="/r">{body}</xsl:template></xsl:stylesheet>""".encode()


def ours(sheet):
    return str(xslc.compile(sheet).transform(SOURCE))


def both(body, declarations=""):
    sheet = stylesheet(body, declarations)
    return ours(sheet), str(etree.XSLT(etree.XML(sheet))(etree.XML(SOURCE)))


def assert_values_agree(expressions, before="", declarations=""):
    lines = "".join(f'<xsl:value-of select="{each}"/><xsl:text>&#10;</xsl:text>' for each in expressions)
    assert_lines_agree(expressions, *both(before + lines, declarations))


def assert_lines_agree(expressions, found, wanted):
    rows = zip(expressions, found.split("\n")[:-1], wanted.split("\n")[:-1], strict=True)
    differences = [row for row in rows if row[1] != row[2]]
    assert not differences, str(differences)


def test_node_sets():
    expressions = """
        exsl:node-set(n); exsl:node-set('text'); exsl:node-set(1 = 1); exsl:node-set(''); exsl:node-set(/..)
        str:tokenize(' a  b c'); str:tokenize('2001-06T1', '-T'); str:tokenize('aé', ''); str:tokenize('')
        str:split('a, b, , c', ', '); str:split('a  b'); str:split('ab', ''); str:split(w[2], 'b')/..
        set:distinct(n); set:difference(n, n[2]); set:intersection(*, w); set:leading(*, w); set:leading(n, w)
        set:trailing(*, w[2]); set:trailing(n, /..); set:leading(n, /..); set:trailing(n, w)
        math:lowest(n); math:highest(n); math:highest(n | w); math:lowest(/..)
        re:match('ab12', '([a-z]+)(x)?(\\d)'); re:match('a1B2', '[a-z]', 'gi'); re:match('a', 'b')
        dyn:map(n, '. * position()'); dyn:map(w, '@id'); dyn:map(w, 'string(@id)'); dyn:map(n, '. > 3')
        dyn:evaluate('w[@id != &quot;b&quot;]')"""
    listed = split(expressions)
    shown = "<xsl:value-of select=\"concat(local-name(), '=', ., '|')\"/>"
    lines = "".join(
        f'<xsl:for-each select="{each}">{shown}</xsl:for-each><xsl:text>&#10;</xsl:text>' for each in listed
    )
    assert_lines_agree(listed, *both(lines))


def split(text):
    return [each.strip() for line in text.strip().splitlines() for each in line.split("; ")]


def test_values():
    expressions = """
        exsl:object-type(1); exsl:object-type('a'); exsl:object-type(n); exsl:object-type(/)
        exsl:object-type(1 = 2)
        exsl:object-type($tree); exsl:object-type(exsl:node-set($tree)); count(exsl:node-set($tree)/a)
        str:concat(n); str:padding(5, 'ab'); str:padding(2); str:padding(-1); str:padding('x')
        str:padding(2.7, '')
        str:align('a', '-----', 'center'); str:align('ab', '12345', 'center'); str:align('ab', '123', 'right')
        str:align('abcd', '12', 'right'); str:align('a', '123'); str:align('a', '123', 'other')
        str:replace('a.b.c', '.', '--'); str:replace('xabcaby', w[. != ''], n); str:replace('abc', '', '-')
        str:replace('xabcyzab', w, n); str:replace('ab abc', w[. != ''], 'X'); str:replace('a', /.., 'b')
        str:encode-uri('a b/é?[1]#%~+', true()); str:encode-uri('a b/é?[1]#%~+', false())
        str:decode-uri('a%20b%C3%A9+%zz'); str:decode-uri('%E9')
        set:has-same-node(n, *); set:has-same-node(n, w)
        math:min(n); math:max(n); math:max(w); math:min(/..); math:abs(n[2]); math:sqrt(16); math:sqrt(-1)
        math:power(2, 10); math:power(n, '2'); math:log(1); math:exp(0); math:sin(0); math:cos(0)
        math:acos(2)
        math:atan2(0, 1); math:sqrt(/..); math:constant('PI', 4); math:constant('E', 1); math:constant('E', 0)
        math:random() &lt;= 1
        re:test('Abc', '^a'); re:test('Abc', '^a', 'i'); re:replace('a1b2', '\\d', '', '-')
        re:replace('a1b2', '([a-z])\\d', 'g', '\\1\\1')"""
    assert_values_agree(split(expressions), '<xsl:variable name="tree"><a/><a/></xsl:variable>')


MOMENTS = """2024-02-29T23:05:09.5+02:00 1999-12-31T00:00:00 2021-01-03Z 2020-12-31-05:30 2023-10 1900 --03-04
    ---05 10:20:30Z 0001-01-01 -0044-03-15 12345-06-07 2023-02-29 2023-13 nonsense""".split()  # noqa: SIM905


def test_parts_of_dates():
    functions = """date time year leap-year month-in-year month-name month-abbreviation week-in-year
        day-in-year day-in-month day-of-week-in-month day-in-week day-name day-abbreviation hour-in-day
        minute-in-hour second-in-minute week-in-month"""
    assert_values_agree([f"date:{name}('{moment}')" for name in functions.split() for moment in MOMENTS])


def test_date_arithmetic():
    expressions = """
        date:add('2024-01-31', 'P1M'); date:add('2024-01-31T12:00:00Z', '-P1Y2M3DT13H')
        date:add('2000', 'P1M')
        date:add('2000-01', 'P40D'); date:add('2000-01-01', 'PT1.5S'); date:add('2000-01-01+02:00', 'P1D')
        date:add('2000', 'P1Y'); date:add('x', 'P1D'); date:add('2000', 'x')
        date:add('2000-01-01T00:00:00', 'P1D')
        date:add('2000-01-01', 'PT24H'); date:add('2000', 'P12M'); date:add('2000-03-01', '-P1D')
        date:add-duration('P1Y', 'P13M'); date:add-duration('PT50M', '-PT1H')
        date:add-duration('P1M', '-P1D')
        date:sum(d); date:sum(w); date:sum(/..); date:duration(90061.5); date:duration(0); date:duration(-60)
        date:duration('x'); date:seconds('P1DT1S'); date:seconds('P1M'); date:seconds('1970-01-02')
        date:seconds('1971') div 1000; date:seconds('1970-01-01T01:00:00+01:00'); date:seconds('10:00:00')
        date:difference('2000-01-01', '2001-03-01'); date:difference('2000-05', '1999-01-31')
        date:difference('2000', '2003-06')
        date:difference('2000-01-01T10:00:00Z', '2000-01-01T10:00:00+01:00')
        date:difference('2000-01-02T10:00:00', '2000-01-01'); date:difference('2000-01-01', 'x')
        date:difference('2000-01-02T10:00:00', '2000-01-01T11:00:00')"""
    assert_values_agree(split(expressions))


def test_adding_the_difference_gives_the_end():
    chance = random.Random(5)
    days = [datetime.date.fromordinal(chance.randint(1, 3_000_000)).isoformat() for _ in range(80)]
    pairs = list(zip(days[::2], days[1::2], strict=True))
    body = "".join(
        f"""<xsl:value-of select="date:add('{a}', date:difference('{a}', '{b}'))"/>,""" for a, b in pairs
    )
    assert ours(stylesheet(body)) == "".join(f"{b}," for _, b in pairs)


def test_the_present_can_be_fixed(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "86461")
    body = """<xsl:value-of select="concat(date:date-time(), ' ', date:day-name(), ' ', date:seconds())"/>"""
    assert ours(stylesheet(body)) == "1970-01-02T00:01:01Z Friday 86461"


FUNCTIONS = """
  <xsl:key name="word" match="w" use="@id"/>
  <xsl:key name="doubled" match="n" use="my:add(., .)"/>
  <xsl:variable name="global" select="10"/>
  <xsl:variable name="nodes" select="//n"/>
  <xsl:variable name="fragment">text</xsl:variable>
  <xsl:variable name="computed" select="my:add(1)"/>
  <func:function name="my:add">
    <xsl:param name="a"/><xsl:param name="b" select="$a + 100"/>
    <func:result select="$a + $b"/>
  </func:function>
  <func:function name="my:factorial">
    <xsl:param name="n"/>
    <xsl:choose>
      <xsl:when test="$n &lt; 2"><func:result select="1"/></xsl:when>
      <xsl:otherwise><func:result select="$n * my:factorial($n - 1)"/></xsl:otherwise>
    </xsl:choose>
  </func:function>
  <func:function name="my:place"><func:result select="concat(name(), position(), last())"/></func:function>
  <func:function name="my:tree"><func:result><a>1</a><a>2</a></func:result></func:function>
  <func:function name="my:maybe">
    <xsl:param name="test"/>
    <xsl:if test="$test"><xsl:for-each select="w[2]"><func:result select="../n"/></xsl:for-each></xsl:if>
  </func:function>
  <xsl:template match="n[my:add(., 1) = 8]">seven</xsl:template>"""


def test_declared_functions():
    expressions = """
        my:add(1, 2); my:add(1); my:factorial(6); $computed; count(key('doubled', 14)); my:tree()
        count(exsl:node-set(my:tree())/a); count(my:maybe(1) | n); exsl:object-type(my:maybe(0))
        count(n[my:add(., 0) > 2])"""
    assert_values_agree(split(expressions), declarations=FUNCTIONS)
    body = """<xsl:for-each select="w"><xsl:value-of select="my:place()"/></xsl:for-each>
      <xsl:apply-templates select="n"/>"""
    assert both(body, FUNCTIONS) == ("w13w23w333-1.5seven3seven",) * 2


def test_evaluation_sees_what_the_call_sees():
    expressions = """
        dyn:evaluate('$local + $global'); dyn:evaluate('count($nodes)'); dyn:evaluate('$fragment')
        dyn:evaluate('my:add(2)'); dyn:evaluate(&quot;key('word', 'b')&quot;); dyn:evaluate('n + 1')
        n[dyn:evaluate('position() = last() - 1')]; w[dyn:evaluate('@id = current()/w[2]/@id')]
        count(dyn:evaluate('')); dyn:evaluate('str:concat(w)')"""
    assert_values_agree(split(expressions), '<xsl:variable name="local" select="5"/>', FUNCTIONS)


def test_a_faulty_expression_selects_nothing():
    with pytest.warns(UserWarning, match="XPST0003"):
        assert ours(stylesheet("""<xsl:value-of select="count(dyn:evaluate('1 +'))"/>""")) == "0"


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ('<xsl:for-each select="n"><func:result select="."/></xsl:for-each>', "XTDE1420"),
        ("""<func:result select="math:constant('X', 3)"/>""", "XTDE1420"),
        ("<stray/><func:result/>", "XTDE1420"),
        ('<func:result select="1">2</func:result>', "XTSE0620"),
    ],
)
def test_faulty_functions(body, code):
    sheet = stylesheet(
        '<xsl:value-of select="my:f()"/>', f'<func:function name="my:f">{body}</func:function>'
    )
    with pytest.raises(xslc.XSLTError) as caught:
        ours(sheet)
    assert caught.value.code == code


def test_availability_tells_the_truth():
    known = "exsl:node-set str:split math:power set:leading date:add re:test dyn:evaluate dyn:map my:add"
    unknown = "exsl:nodeset date:format-date math:pi dyn:closure my:other func:function"
    tests = [f"function-available('{name}')" for name in f"{known} {unknown}".split()]
    tests += [f"element-available('{name}')" for name in ("exsl:document", "func:result", "exsl:other")]
    wanted = "true " * 9 + "false " * 6 + "true true false "
    for written in (
        tests,
        [each.replace("('", "(concat(substring(w, 9), '").replace("')", "'))") for each in tests],
    ):
        body = "".join(f"""<xsl:value-of select="concat({each}, ' ')"/>""" for each in written)
        assert ours(stylesheet(body, FUNCTIONS)) == wanted


def test_a_variable_that_nothing_reads_still_writes():
    templates = """<xsl:template name="outer"><xsl:call-template name="inner"/></xsl:template>
      <xsl:template name="inner">
      <exsl:document href="A::b" method="text">made</exsl:document>a</xsl:template>"""
    body = '<xsl:variable name="unread"><xsl:call-template name="outer"/></xsl:variable>'
    result = xslc.compile(stylesheet(body, templates)).transform(SOURCE)
    assert (str(result), [str(document) for document in result.documents.values()]) == ("", ["made"])


def test_documents(tmp_path):
    body = """<xsl:variable name="made">
        <exsl:document href="a b/one.txt" method="text">old</exsl:document>
        <exsl:document href="a b/one.txt" method="text" doctype-system="" encoding="">
          <exsl:document href="t::wo.xml" omit-xml-declaration="yes">
            <xsl:copy-of select="w[3]"/></exsl:document>
          <xsl:text>new</xsl:text>
          <xsl:fallback>never</xsl:fallback>
        </exsl:document>main</xsl:variable><xsl:value-of select="$made"/>"""
    xslc.compile(stylesheet(body)).transform_to_file(SOURCE, tmp_path / "main.txt")
    files = {str(path.relative_to(tmp_path)): path.read_text() for path in tmp_path.rglob("*.*")}
    assert files == {"main.txt": "main", "a b/one.txt": "new", "a b/t::wo.xml": '<w id="c"/>'}
