"""Parameters are typed from what is passed to them, where all of that is known."""

import pytest

from tests.test_optimizer import LIST, at_root, compiled, run
from xslc_runtime.model.errors import DynamicError

TWICE = """<xsl:function name="f:twice" {}><xsl:param name="v"/>
    <xsl:sequence select="string-join(($v, $v), '')"/></xsl:function>"""
PRIVATE = TWICE.format("")


def test_a_parameter_that_is_always_one_item_is_passed_bare():
    assert run(PRIVATE + at_root("{f:twice('a')}{f:twice(name())}"), LIST, 'twice(run, "a")') == "aarr"


@pytest.mark.parametrize(
    ("declarations", "body", "expected"),
    [
        ("", "{f:twice((1, 2))}", "1212"),
        ("", "{f:twice(())}", ""),
        ("", "{f:twice#1((1, 2))}", "1212"),
        ("", "{for-each(([1, 2], 3), f:twice(?))}", "1212 33"),
        ("", "{function-lookup(xs:QName('f:twice'), 1)((1, 2))}", "1212"),
        ("", "{function-lookup#2(xs:QName('f:twice'), 1)((1, 2))}", "1212"),
        ("", "{count(g/i[f:twice((@n, 0)) = '1010'])}", "1"),
        (
            """<xsl:template match="g[f:twice(i/@n) = '9999']">hit</xsl:template><xsl:template match="i"/>""",
            "<xsl:apply-templates/>",
            "hit",
        ),
        (
            """<xsl:key name="k" match="i[f:twice((@n, 1)) = '3131']" use="f:twice(k)"/>""",
            "{key('k', 'k0k0')/@id}",
            "i3",
        ),
        (
            """<xsl:mode use-accumulators="a"/><xsl:accumulator name="a" initial-value="f:twice((1, 2))">
            <xsl:accumulator-rule match="none" select="0"/></xsl:accumulator>""",
            "{accumulator-before('a')}",
            "1212",
        ),
        ("", """<xsl:for-each select="g[2]"><xsl:number count="g[f:twice((1, 2))]"/></xsl:for-each>""", "2"),
    ],
)
def test_every_kind_of_call_widens_the_parameter(declarations, body, expected):
    assert run(PRIVATE + declarations + at_root("{f:twice('a')}" + body), LIST) == "aa" + expected


def test_a_public_function_takes_anything():
    sheet = compiled(TWICE.format('visibility="public"') + at_root("{f:twice('a')}")).load()
    assert sheet.call_function("{urn:f}twice", [1, 2]) == ["1212"]


def test_a_recursive_call_widens_the_parameter():
    function = """<xsl:function name="f:grow"><xsl:param name="v"/>
        <xsl:sequence select="if (count($v) > 2) then $v else f:grow(($v, 0.5))"/></xsl:function>"""
    assert run(function + at_root("{f:grow(1)}"), LIST) == "1 0.5 0.5"


def passing(declared, supplied):
    given = "".join(
        f'<xsl:apply-templates select="g[2]"><xsl:with-param name="p" select="{each}" tunnel="yes"/>'
        "</xsl:apply-templates>"
        for each in supplied
    )
    parameter = f'<xsl:param name="p" as="{declared}" tunnel="yes"/>'
    return (
        at_root(given)
        + f'<xsl:template match="g">{parameter}{{count($p)}},{{$p[1] instance of xs:double}};</xsl:template>'
    )


def test_a_declared_type_that_all_values_have_is_not_checked():
    rules = passing("element(i)*", ["//i", "g[2]/i"])
    assert "XTTE0590" not in compiled(rules).source
    assert run(rules, LIST) == "21,false;1,false;"


def test_a_declared_type_is_checked_if_one_value_may_lack_it():
    assert run(passing("xs:double*", ["1e0", "//@n"]), LIST) == "1,true;21,true;"
    with pytest.raises(DynamicError, match="XTTE0590"):
        run(passing("element(i)*", ["//i", "g"]), LIST)
