import io
import os
import pickle
import runpy
import traceback
from pathlib import Path

import pytest

import xslc
from xslc.cli.reporting import describe, paint_for

ORDER = '<order>\n<item n="1"><qty>1</qty></item>\n<item n="0">\n<qty>two</qty></item>\n</order>'
LONG = "'" + "long " * 30 + "'"


def marked(error):
    return error.excerpt.text[error.excerpt.start : error.excerpt.end]


@pytest.fixture(params=["stylesheet", "module"])
def failure(request, write, command):
    def failure(body, source=ORDER):
        write(body, source)
        if request.param == "module":
            command("compile", "s.xsl", "-o", "s.py")
            os.remove("s.xsl")
        with pytest.raises(xslc.DynamicError) as raised:
            sheet = (
                runpy.run_path("s.py")["STYLESHEET"] if request.param == "module" else xslc.compile("s.xsl")
            )
            sheet.transform("in.xml")
        return raised.value

    return failure


@pytest.mark.parametrize(
    ("instruction", "line", "part"),
    [
        ('<xsl:value-of select="xs:integer(@n) + xs:integer(qty)"/>', 3, "xs:integer(qty)"),
        (
            f"""<xsl:value-of select="concat('é &lt;', {LONG}, xs:integer(qty), {LONG})"/>""",
            3,
            "xs:integer(qty)",
        ),
        (
            f'<xsl:if test="@n = {LONG} or xs:integer(qty) &gt; 3 or @n = {LONG}">x</xsl:if>',
            3,
            "xs:integer(qty)",
        ),
        ('<xsl:value-of\n select="1 +\n 10 idiv xs:integer(@n)"\n/>', 5, "10 idiv xs:integer(@n)"),
        ('<p a="{@n}" b="x{xs:integer(qty)}"/>', 3, "xs:integer(qty)"),
        ("<p>some\ntext {upper-case(../item/@n)}</p>", 4, "../item/@n"),
    ],
    ids=["operand", "wrapped", "bracketed", "lines", "attribute", "text"],
)
def test_the_faulty_part_is_marked(failure, instruction, line, part):
    error = failure(f'<xsl:template match="item">\n{instruction}</xsl:template>')
    assert (error.excerpt.line, marked(error)) == (line, part)


def test_the_node_is_that_of_the_innermost_loop(failure):
    error = failure("""
<xsl:template match="/"><xsl:apply-templates/></xsl:template>
<xsl:template match="order"><xsl:for-each select="item">
<xsl:if test="@n = 0"><xsl:message terminate="yes">Out of {qty}</xsl:message></xsl:if>
</xsl:for-each></xsl:template>""")
    assert (error.code, error.message) == ("XTMM9000", "Out of two")
    assert (error.node.path, error.node.line, Path(error.node.uri).name) == ("/order/item[2]", 3, "in.xml")
    assert [(call.component, call.line) for call in error.calls] == [
        ('the rule for "order"', 4),
        ('the rule for "/"', 2),
    ]
    assert "/order/item[2] at in.xml:3" in "".join(traceback.format_exception(error))
    assert describe(pickle.loads(pickle.dumps(error))) == describe(error)
    assert describe(error).count("node:") == 1


def test_a_mode_that_fails_blames_the_caller_and_not_a_rule(failure):
    error = failure("""
<xsl:mode on-no-match="fail"/>
<xsl:template match="/|order"><xsl:apply-templates select="*"/></xsl:template>
<xsl:template match="item[@n = 1]"/>""")
    assert (error.code, error.line, error.node.path) == ("XTDE0555", 3, "/order/item[2]")


def test_a_streamed_node_is_placed_without_its_siblings(failure):
    error = failure(
        '<xsl:mode streamable="yes"/><xsl:template match="n">{xs:integer(.)}</xsl:template>',
        "<a>" + "<n>1</n>\n" * 20_000 + "<n>x</n>" + "<n/>" * 500_000 + "</a>",
    )
    assert (error.code, error.node.path, error.node.line) == ("FORG0001", "/a/n", 20_001)


def test_a_long_chain_is_cut_short(failure):
    error = failure(
        """
<xsl:template match="a"><x><xsl:apply-templates/></x></xsl:template>
<xsl:template match="b"><y><xsl:apply-templates/></y></xsl:template>
<xsl:template match="c">{xs:integer(.)}</xsl:template>""",
        "<a><b>" * 20 + "<c/>" + "</b></a>" * 20,
    )
    assert len(error.calls) == 14
    assert error.calls[10].component == "... 28 more calls"


@pytest.mark.parametrize(
    ("instruction", "part", "hint"),
    [
        ('<xsl:variable name="total"/><xsl:if test="1 &lt; $totl"/>', "$totl", "did you mean $total?"),
        ('<xsl:value-of selct="."/>', "xsl:value-of", "did you mean select?"),
        ('<xsl:valueof select="."/>', "xsl:valueof", "did you mean xsl:value-of?"),
        ('<xsl:call-template name="headin"/>', "xsl:call-template", "did you mean heading?"),
        ('<xsl:sequence select="f:doubel()"/>', "f:doubel()", "did you mean f:double()?"),
    ],
)
def test_static_errors_are_marked_and_hinted(write, instruction, part, hint):
    write(f'<xsl:function name="f:double"/><xsl:template name="heading">\n{instruction}</xsl:template>')
    with pytest.raises(xslc.StaticError) as raised:
        xslc.compile("s.xsl")
    assert (marked(raised.value), raised.value.hint) == (part, hint)


def test_the_mark_stands_under_wide_characters(write, command):
    write("<xsl:variable name='v' select=\"'表表' || $x\"/>")
    _, text, mark = command("check", "s.xsl", status=1).err.splitlines()[:3]
    assert mark.index("^") == text.index("$x") + 2


def test_colour_is_only_for_a_terminal(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert paint_for(io.StringIO())("error", "x") == "x"
    assert paint_for(Terminal())("error", "x") == "\x1b[1;31mx\x1b[0m"
    monkeypatch.setenv("NO_COLOR", "1")
    assert paint_for(Terminal())("error", "x") == "x"
