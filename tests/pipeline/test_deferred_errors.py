"""The error of a value that is passed on is raised only if the value is read."""

import pytest

from tests.stylesheets import rule, run

FAILING = {"xs:integer(//b)": "FORG0001", "count(error())": "FOER0000", "1 idiv count(//none)": "FOAR0001"}
WITH = '<xsl:with-param name="p" select="BAD"/>'
TUNNEL = '<xsl:with-param name="p" select="BAD" tunnel="yes"/>'
READER = '<xsl:param name="p"/><xsl:if test="WANTED">{$p}</xsl:if>'
TUNNEL_READER = READER.replace('"p"', '"p" tunnel="yes"')
FUNCTION = (
    f'<xsl:function name="f:f"><xsl:param name="d"/>{READER.replace("WANTED", "$d/WANTED")}</xsl:function>'
)
NAMED = f'<xsl:template name="t">{READER}</xsl:template>'

# The rule for the document node, and other declarations. BAD is read only if WANTED finds a node.
ROUTES = {
    "variable": ('<xsl:variable name="v" select="BAD"/>{WANTED ! $v}', ""),
    "let": ("{let $v := BAD return WANTED ! $v}", ""),
    "predicate": ("{WANTED[BAD]}", ""),
    "bound of a position": ("{WANTED[position() > BAD]}", ""),
    "value to look up": ("{WANTED[@n = BAD]}", ""),
    "argument": ("{f:f(., BAD)}", FUNCTION),
    "argument that is passed on": (
        "{f:g(., BAD)}",
        FUNCTION
        + '<xsl:function name="f:g"><xsl:param name="d"/><xsl:param name="p"/>{f:f($d, $p)}</xsl:function>',
    ),
    "named template": (f'<xsl:call-template name="t">{WITH}</xsl:call-template>', NAMED),
    "default": ('<xsl:call-template name="t"/>', NAMED.replace('"p"', '"p" select="BAD"')),
    "rule": (f"<xsl:apply-templates>{WITH}</xsl:apply-templates>", rule("doc", READER)),
    "built-in rule": (f"<xsl:apply-templates>{WITH}</xsl:apply-templates>", rule("s", READER)),
    "rule that may not match": (
        f'<xsl:apply-templates select="//t">{WITH}</xsl:apply-templates>',
        rule("t[WANTED]", '<xsl:param name="p"/>{$p}') + rule("*"),
    ),
    "next-match": (
        "<xsl:apply-templates/>",
        rule("doc", f"<xsl:next-match>{WITH}</xsl:next-match>") + rule("*", READER),
    ),
    "tunnel": (
        f"<xsl:apply-templates>{TUNNEL}</xsl:apply-templates>",
        rule("doc", "<xsl:apply-templates/>") + rule("s", TUNNEL_READER),
    ),
}


def outcome(route, failing, wanted):
    return run(*(part.replace("BAD", failing).replace("WANTED", wanted) for part in ROUTES[route]))


@pytest.mark.parametrize("disabled", ["", "all"])
@pytest.mark.parametrize("failing", FAILING)
@pytest.mark.parametrize("route", ROUTES)
def test_an_error_counts_only_where_it_is_read(monkeypatch, route, failing, disabled):
    monkeypatch.setenv("XSLC_DISABLE_PASSES", disabled)
    assert outcome(route, failing, "root()//none") == ""
    assert outcome(route, failing, "root()//t") == FAILING[failing]


@pytest.mark.parametrize("failing", FAILING)
def test_a_parameter_that_no_rule_declares_is_not_read(failing):
    given = WITH.replace("BAD", failing)
    assert run(f"<xsl:apply-templates>{given}</xsl:apply-templates>", rule("doc", "done")) == "done"


def test_a_pattern_of_several_modes_passes_an_argument_that_can_fail():
    function = FUNCTION.replace("WANTED", "none")
    shared = rule("doc[empty(f:f(., xs:integer(name())))]", "matched", 'mode="#default other"')
    assert run("<xsl:apply-templates/>", function + shared) == "matched"
