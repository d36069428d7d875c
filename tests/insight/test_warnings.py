import re
from itertools import product
from random import Random

import pytest

import xslc
from xslc.compiler import checked_program
from xslc.insight.shapes import covers, overlaps, shapes_of
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader


@pytest.fixture
def warnings(write, command):
    def warnings(*lines):
        write("\n".join(lines))
        printed = command("check", "s.xsl").err.splitlines()
        found = [re.fullmatch(r"s\.xsl:(\d+): warning: .* \[(.*)\]", line) for line in printed]
        return [(int(each[1]), each[2]) for each in found]

    return warnings


def rule(match, body="", **attributes):
    written = "".join(f' {name}="{value}"' for name, value in attributes.items())
    return f'<xsl:template match="{match}"{written}>{body}</xsl:template>'


def passing(tunnel, instruction="apply-templates"):
    name = instruction.split()[0]
    return f'<xsl:{instruction}><xsl:with-param name="p" select="1" tunnel="{tunnel}"/></xsl:{name}>'


def declaring(tunnel):
    return f'<xsl:param name="p" tunnel="{tunnel}"/>'


@pytest.mark.parametrize(
    ("first", "second", "kind"),
    [
        (rule("a"), rule("a"), "never-wins"),
        (rule("a/b[@x]"), rule("*", priority=1), "never-wins"),
        (rule("a/c/b"), rule("a//b"), "never-wins"),
        (rule("b[@x = 'y']"), rule("b[@x]"), "never-wins"),
        (rule("a/b"), rule("b", "<xsl:next-match/>", priority=1), None),
        (rule("b[@x][1]"), rule("b[1]"), "tie"),
        (rule("a|b", priority=1), rule("a", priority=2), None),
        (rule("a/b"), rule("b[@x]"), "tie"),
        (rule("a/b"), rule("b[not(@x)]"), "tie"),
        (rule("@*|node()"), rule("text()"), "tie"),
        (rule("a/b"), rule("b[not(parent::a)]"), None),
        (rule("b[@x = 'y']"), rule("b[@x = 'z']"), None),
        (rule("a/b"), rule("c/b"), None),
        (rule("a[b[c]]"), rule("a[b[2][c]]"), None),
        (rule("a/b"), rule("b[@x]") + rule("a/b[@x]", priority=1), None),
        (rule("a", '<xsl:apply-templates mode="m"/>'), rule("b", mode="#all"), "mode-without-rules"),
        (rule("a", '<xsl:apply-templates mode="m"/>'), '<xsl:mode name="m"/>', None),
        (rule("a", mode="m"), "", "mode-never-applied"),
        (rule("a", mode="m"), '<xsl:mode name="m" visibility="public"/>', None),
        (rule("a", '<xsl:variable name="v" select="1"/>'), "", "unused-variable"),
        (rule("a", '<xsl:variable name="v"/><x xsl:use-when="false()">{$v}</x>'), "", None),
        ('<xsl:variable name="v" select="1"/>', '<xsl:param name="p"/>', "unused-variable"),
        ('<xsl:variable name="v" select="1" static="yes"/>', rule("a", **{"use-when": "$v"}), None),
        (rule("a", passing("yes")), rule("b", declaring("no")), "tunnel"),
        (rule("a", passing("no")), rule("b", declaring("yes")), "tunnel"),
        (rule("a", passing("yes")), rule("b", declaring("yes")), None),
        (rule("a", passing("yes", 'call-template name="n"')), rule("b", declaring("no"), name="n"), "tunnel"),
        (
            rule("a", passing("yes") + passing("no")),
            rule("b", declaring("no")) + rule("c", declaring("yes")),
            None,
        ),
    ],
)
def test_a_warning_is_given_where_it_is_true(warnings, first, second, kind):
    assert warnings(first, second) == ([(2, kind)] if kind else [])


def test_an_import_may_be_overridden_but_not_hidden_by_chance(write, warnings):
    write(rule("a") + rule("b"), name="base.xsl")
    imported = '<xsl:import href="base.xsl"/>'
    assert warnings(imported, rule("a")) == []
    assert warnings(imported, rule("*")) == [(3, "never-wins")]
    assert warnings(imported, rule("*"), rule("a|b", "<xsl:apply-imports/>")) == []


def test_a_module_that_is_included_twice_is_not_its_own_rival(write, warnings):
    write(rule("a"), name="base.xsl")
    assert warnings('<xsl:include href="base.xsl"/>' * 2) == []


def test_warnings_fail_only_a_strict_check(write, command):
    write(rule("a") + rule("a"))
    command("check", "s.xsl", "--strict", status=1)
    assert command("check", "s.xsl", "--strict", "--ignore", "never-wins").err == ""


def test_comparing_patterns_agrees_with_matching_them(write):
    random = Random(8)

    def pattern():
        tests = ["", "", "", "[@x]", "[@x = 'p']", "[@x = 'q']", "[not(@x)]"]
        steps = [random.choice("ab*") + random.choice(tests) for _ in range(random.randint(1, 2))]
        return random.choice(["/", "//"]).join(steps)

    def tree(depth):
        below = tree(depth - 1) if depth > 1 else ""
        return "".join(f"<{name}{x}>{below}</{name}>" for name, x in product("abc", ["", ' x="p"', ' x="q"']))

    patterns = [pattern() for _ in range(40)]
    marks = (rule(each, f"{index} <xsl:next-match/>", mode="m") for index, each in enumerate(patterns))
    start = rule("/", '<xsl:for-each select="//*"><xsl:apply-templates select="." mode="m"/>;</xsl:for-each>')
    write(start + "".join(marks) + '<xsl:mode name="m" on-no-match="deep-skip"/><xsl:output method="text"/>')
    rows = str(xslc.compile("s.xsl").transform(f"<r>{tree(3)}</r>".encode())).split(";")
    matched = [{row for row in rows if str(index) in row.split()} for index in range(len(patterns))]
    (mode,) = (each for each in checked_program("s.xsl", Options(), StylesheetReader()).modes if each.name)
    shapes = [shapes_of(each.pattern)[0] for each in mode.rules]
    claims = 0
    for (one, nodes), (other, others) in product(zip(shapes, matched, strict=True), repeat=2):
        assert not covers(one, other) or nodes >= others
        assert not overlaps(one, other) or nodes & others
        claims += covers(one, other) + overlaps(one, other)
    assert claims > 300
