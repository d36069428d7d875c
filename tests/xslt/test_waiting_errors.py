"""Errors that wait for a reader: those of variables, parameter defaults and accumulators."""

import pytest

import xslc
from tests.stylesheets import module, rule, run

UNREAD = '<xsl:if test="//none">{$v}</xsl:if><xsl:if test="//no">{$v}</xsl:if>'
DEPENDENT = '<xsl:variable name="v" select="concat($bad, 1)"/>'
READERS = {
    "predicate on nothing": ("[{doc/none[@n = $bad]}]", "[]"),
    "predicate on nothing, by value": ("[{doc/none[. = $bad]}]", "[]"),
    "predicate on something": ("{doc/s[@n = $bad]}", "FORG0001"),
    "unread dependent": (f"{DEPENDENT}[{UNREAD}]", "[]"),
    "unread alias": (f'<xsl:variable name="v" select="$bad"/>[{UNREAD}]', "[]"),
    "read dependent": (DEPENDENT + UNREAD + '<xsl:if test="//b">{$v}</xsl:if>', "FORG0001"),
    "dependent read within a try": (DEPENDENT + '<xsl:try select="$v"><xsl:catch/></xsl:try>', "FORG0001"),
    "needless fallback": ("{(//b, $bad)[1]}", "two"),
    "needed fallback": ("{(//none, $bad)[1]}", "FORG0001"),
}


@pytest.mark.parametrize("kind", ["variable", "param"])
@pytest.mark.parametrize("name", READERS)
def test_a_local_error_counts_only_where_it_is_read(kind, name):
    body, expected = READERS[name]
    assert run(f'<xsl:{kind} name="bad" select="xs:integer(//b)"/>{body}') == expected


# Each fails on an `a` whose n is "x": by a cast, by a step from a number, or by reading a failed variable.
FAILING = [
    '<xsl:sequence select="$value + xs:integer(@n)"/>',
    """<xsl:sequence select="if (@n = 'x') then count($value ! b) else $value + 1"/>""",
    """<xsl:variable name="n" select="xs:integer(@n)"/>
       <xsl:sequence select="if (@p) then $n else if (@q) then $value else $value + $n"/>""",
]


@pytest.mark.parametrize("streamable", ["no", "yes"])
@pytest.mark.parametrize("body", FAILING)
def test_an_accumulator_stays_failed(body, streamable):
    attempt = """<xsl:try select="accumulator-before('sum')"><xsl:catch>E</xsl:catch></xsl:try>"""
    text = module(
        f"""<xsl:output method="text"/><xsl:mode use-accumulators="sum" streamable="{streamable}"/>
        <xsl:accumulator name="sum" initial-value="0" streamable="{streamable}">
        <xsl:accumulator-rule match="a">{body}</xsl:accumulator-rule></xsl:accumulator>"""
        + rule("a", f"[{attempt},{attempt}]")
    )
    result = xslc.compile(text.encode(), cache=False).transform(b'<r><a n="1"/><a n="x"/><a n="1"/></r>')
    assert str(result) == "[1,1][E,E][E,E]"


@pytest.mark.parametrize(
    ("value", "code"),
    [
        ("(//none, 1)[1] ! b", "XPTY0020"),
        ("let $n := xs:integer(//b) return (//t ! $n, //p ! $n)", "FORG0001"),
    ],
)
def test_no_try_catches_the_error_of_a_global_variable(value, code):
    variable = f'<xsl:variable name="v" select="{value}"/>'
    assert run('<xsl:try select="$v"><xsl:catch>!</xsl:catch></xsl:try>', variable) == code


@pytest.mark.parametrize(
    ("items", "first", "reader", "expected"),
    [
        ("'1', 'x'", "0", "{$n}", "01"),
        ("'x', '1'", "0", "{$n}", "FORG0001"),
        ("'x', '1', '2'", "0", """<xsl:if test=". != '1'">{$n}</xsl:if>""", "01"),
        ("'1', '2'", "xs:integer(//b)", """<xsl:if test=". = '2'">{$n}</xsl:if>""", "1"),
        ("'1', '2'", "xs:integer(//b)", "{$n}", "FORG0001"),
        ("'1', 'x'", "0", "<xsl:on-completion>{$n}</xsl:on-completion>", "FORG0001"),
    ],
)
def test_a_parameter_of_an_iteration_fails_only_where_it_is_read(items, first, reader, expected):
    body = f"""<xsl:iterate select="{items}"><xsl:param name="n" select="{first}"/>{reader}
        <xsl:next-iteration><xsl:with-param name="n" select="xs:integer(.)"/></xsl:next-iteration>
        </xsl:iterate>"""
    assert run(body.replace("\n        ", "")) == expected
