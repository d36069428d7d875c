"""Chapter 6 of XSLT 3.0, from stylesheet to output."""

import pytest

import xslc
from tests.stylesheets import module, rule, run

LABEL = "{name()}{@id}{self::text()},"
TREE = '<xsl:variable name="x" as="element()"><x><a>1</a><z><a>2</a></z><b>3</b></x></xsl:variable>'


def apply(select, content=""):
    return f'<xsl:apply-templates select="{select}">{content}</xsl:apply-templates>'


def matched(pattern, select="//node() | //@*", declarations=""):
    return run(apply(select), rule(".", attributes='priority="-9"') + rule(pattern, LABEL) + declarations)


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("s/s", "sb,"),
        ("doc//s[t = 'B']/t/text()", "B,"),
        ("/*", "doc,"),
        ("p[last()][not(node())]", "p,"),
        ("s/*[3]", "sb,"),
        ("*[position() mod 2 = 0][self::p]", "p,p,p,"),
        ("p:* | *:b", "b,p:q,"),
        ("s[@id = 'b']/@*", "id,n,"),
        ("//s except //s/s", "sa,"),
        ("*[@id] intersect *[@n = 'x']", "sb,"),
        ("(//t)[2]/text()", "B,"),
        ("s/(b | s)", "sb,"),
        ("s[xs:integer(@n) = 1]", "sa,"),
        ("key('k', 'b')", "sb,"),
        ("$v//b", "b,"),
    ],
)
def test_patterns(pattern, expected):
    declarations = '<xsl:key name="k" match="s" use="@id"/><xsl:variable name="v" select="/doc/s"/>'
    assert matched(pattern, declarations=declarations) == expected


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("x", "x,"),
        ("x/(a | b)/text()", "1,3,"),
        ("x/(descendant::a except child::a)/text()", "2,"),
        ("x[1]/descendant::a[2]/text()", "2,"),
        ("(x | z)[1]", "x,z,"),
    ],
)
def test_patterns_that_start_at_a_parentless_element(pattern, expected):
    assert matched(pattern, "$x/descendant-or-self::node()", TREE) == expected


def test_patterns_for_other_items():
    rules = (
        rule(".[. instance of xs:integer]", "n") + rule(".[. instance of map(*)][?a]", "m") + rule(".", "?")
    )
    assert run(apply("1, 'a', map{'a': 1}, map{}, true#0"), rules) == "n?m??"


def test_next_match_goes_by_priority_and_then_from_the_last():
    patterns = ["node()", "*", "p:*", "*:q", "p:q", "doc/p:q", "*[1 = 1]", "."]
    rules = "".join(rule(each, f"{number}<xsl:next-match/>") for number, each in enumerate(patterns))
    assert run(apply("//p:q"), rules) == "65432107"


def test_imports(tmp_path):
    for name in "ab":
        (tmp_path / f"{name}.xsl").write_text(
            module(rule("t", f"{name}<xsl:apply-imports/>", 'priority="9"'))
        )
    imports = "".join(f'<xsl:import href="{(tmp_path / name).as_uri()}.xsl"/>' for name in "ab")
    access = xslc.Access.trusted()
    assert run(apply("(//t)[1]"), imports + rule("*", "m<xsl:apply-imports/>"), access=access) == "mbA"


@pytest.mark.parametrize(
    ("built_in", "expected"),
    [
        ("text-only-copy", "one !"),
        ("shallow-copy", '<p xmlns:p="urn:p">one !</p>'),
        ("deep-copy", '<p xmlns:p="urn:p">one <b>two</b></p>'),
        ("shallow-skip", "!"),
        ("deep-skip", ""),
        ("fail", "XTDE0555"),
    ],
)
def test_built_in_rules_pass_on_parameters(built_in, expected):
    rules = f'<xsl:mode on-no-match="{built_in}"/>' + rule("b", '<xsl:param name="v"/>{$v}')
    assert run(apply("(//p)[1]", '<xsl:with-param name="v">!</xsl:with-param>'), rules) == expected


def test_the_current_mode_and_tunnel_parameters_pass_through_calls():
    body = """<xsl:apply-templates select="//p[b]" mode="m"><xsl:with-param name="v" select="7" tunnel="yes"/>
              </xsl:apply-templates>"""
    rules = rule("p", '<xsl:call-template name="n"/>', 'mode="#all"') + rule("b", "wrong")
    rules += '<xsl:template name="n"><xsl:apply-templates select="b" mode="#current"/></xsl:template>'
    assert run(body, rules + rule("b", '<xsl:param name="v" tunnel="yes"/>{$v}', 'mode="m"')) == "7"


def test_an_attribute_set_keeps_the_current_rule():
    rules = '<xsl:attribute-set name="s"><xsl:attribute name="a"><xsl:next-match/></xsl:attribute>'
    rules += "</xsl:attribute-set>" + rule("b", '<e xsl:use-attribute-sets="s"/>')
    assert run(apply("//b"), rules) == '<e a="two"/>'


def test_a_library_function_named_like_the_focus_is_not_hidden():
    assert run(apply("//t"), rule("t", "{map:size(map{.: 1}), last()};")) == "1 2;1 2;"


@pytest.mark.parametrize(
    ("declarations", "code"),
    [
        ('<xsl:mode on-multiple-match="fail"/>' + rule("b") * 2, "XTDE0540"),
        (rule("b", '<xsl:for-each select="."><xsl:next-match/></xsl:for-each>'), "XTDE0560"),
        (rule("b", '<xsl:param name="v" required="yes"/>'), "XTDE0700"),
        (rule("b", "text", 'as="element()"'), "XTTE0505"),
        (rule("b", '<xsl:context-item as="text()"/>'), "XTTE0590"),
        (rule("parent::b"), "XTSE0340"),
        (rule("never[f:missing()]"), "XPST0017"),
    ],
)
def test_errors(declarations, code):
    assert run(apply("//b"), declarations) == code
