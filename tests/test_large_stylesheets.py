"""Stylesheets that go beyond CPython's limits on nesting, parentheses and recursion, unless the compiler
takes care."""

import pytest

import xslc

DEPTH = 150


def run(body, source="<doc/>", declarations=""):
    stylesheet = f"""<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
        xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:f="urn:f" exclude-result-prefixes="#all"
        expand-text="yes">
      <xsl:output omit-xml-declaration="yes"/>
      <xsl:template match="/">{body}</xsl:template>{declarations}
    </xsl:stylesheet>"""
    return str(xslc.compile(stylesheet.encode(), cache=False).transform(source.encode()))


def for_numbers(body, numbers, declarations=""):
    """The body's output for each number, which it reads as $n. The source holds them, so nothing folds."""
    loop = f"""<xsl:for-each select="doc/e"><xsl:variable name="n" select="xs:integer(@n)"/>{body};"""
    source = "<doc>" + "".join(f'<e n="{number}"/>' for number in numbers) + "</doc>"
    return run(loop + "</xsl:for-each>", source, declarations).split(";")[:-1]


def each(count, pattern, separator=""):
    """The pattern for each number below the count, with # for the number and ^ for the next."""
    return separator.join(pattern.replace("#", str(n)).replace("^", str(n + 1)) for n in range(count))


def chain(depth):
    return '<doc n="0">' + each(depth, '<e n="^">') + "</e>" * depth + "</doc>"


def test_5000_rules_by_name():
    rules = each(5000, '<xsl:template match="e#">#,</xsl:template>')
    source = "<doc><e4999/><e0/><other>text,</other><e2500/></doc>"
    assert run("<xsl:apply-templates/>", source, rules) == "4999,0,text,2500,"


def test_1000_rules_for_one_name():
    rules = each(1000, '<xsl:template match="e[@n = #]">#</xsl:template>')
    assert for_numbers('<xsl:apply-templates select="."/>', [0, 500, 999, 1000], rules) == [
        "0",
        "500",
        "999",
        "",
    ]


def test_next_match_through_300_rules():
    rules = each(300, '<xsl:template match="doc" priority="#"><xsl:next-match/>#,</xsl:template>')
    assert run("<xsl:apply-templates/>", declarations=rules) == each(300, "#,")


def test_a_pattern_of_1000_alternatives():
    rule = f'<xsl:template match="{each(1000, "e#", " | ")}">{{name()}},</xsl:template>'
    assert run("<xsl:apply-templates/>", "<doc><e999/><e1000/><e0/></doc>", rule) == "e999,e0,"


def test_a_pattern_of_150_steps():
    rule = f'<xsl:template match="doc{"/e" * DEPTH}">{{@n}}</xsl:template>'
    assert run("<xsl:apply-templates/>", chain(DEPTH + 2), rule) == str(DEPTH)


@pytest.mark.parametrize("test", ["$n = #", "$n lt ^", "../e[@n = #] is ."])
def test_1000_branches(test):
    branches = each(1000, f'<xsl:when test="{test}">#</xsl:when>')
    body = f"<xsl:choose>{branches}<xsl:otherwise>none</xsl:otherwise></xsl:choose>"
    assert for_numbers(body, [0, 1, 500, 999, 1000]) == ["0", "1", "500", "999", "none"]


def test_500_else_ifs():
    body = "{" + each(500, "if ($n = #) then 'is #' else ") + "'none'}"
    assert for_numbers(body, [0, 499, 500]) == ["is 0", "is 499", "none"]


@pytest.mark.parametrize(
    ("term", "operator", "expected"),
    [
        ("$n = #", " or ", ["true", "true", "false"]),
        ("self::e[@n = #]", " or ", ["true", "true", "false"]),
        ("$n != #", " and ", ["false", "false", "true"]),
    ],
)
def test_2000_logical_terms(term, operator, expected):
    assert for_numbers("{" + each(2000, term, operator) + "}", [0, 1999, 2000]) == expected


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        pytest.param(each(2000, "$n", " + "), "6000", id="sum"),
        pytest.param(each(1000, "@n", " - "), "-2994", id="untyped difference"),
        pytest.param("$n" + " * $n idiv $n" * 500, "3", id="product"),
        pytest.param(each(1000, "$n", " || "), "3" * 1000, id="concatenation"),
        pytest.param("sum((" + each(2000, "$n + #", ", ") + "))", "2005000", id="sequence"),
        pytest.param("count(" + each(1000, "../e[@n = #]", " | ") + ")", "1", id="union"),
        pytest.param("$n" + " ! (. + 1)" * 300, "303", id="simple map"),
        pytest.param("$n" + " => abs()" * 300, "3", id="arrow"),
        pytest.param("@n" + "/../@n" * 250, "3", id="path"),
        pytest.param("." + each(300, "[@n != -^]") + "/@n", "3", id="predicates"),
        pytest.param("map {" + each(1000, "#: $n * #", ", ") + "}(999)", "2997", id="map"),
        pytest.param(
            "let $v0 := $n, " + each(500, "$v^ := $v# + 1", ", ") + " return $v500", "503", id="let"
        ),
        pytest.param(
            "for $v0 in $n, " + each(50, "$v^ in ($v# + 1)[. > 0]", ", ") + " return $v50", "53", id="for"
        ),
        pytest.param("some " + each(50, "$v# in ../e", ", ") + " satisfies $v0 is $v49", "true", id="some"),
    ],
)
def test_long_expressions(expression, expected):
    assert for_numbers(f"{{{expression}}}", [3]) == [expected]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [
        ("(1 + ", ")", str(3 + DEPTH)),
        ("abs(", ")", "3"),
        ("(if ($n > 0) then ", " else 0)", "3"),
        ("sum(for $i in ../e return ", ")", "3"),
        ("function() { ", " }()", "3"),
    ],
)
def test_deep_expressions(start, end, expected):
    assert for_numbers(f"{{{start * DEPTH}$n{end * DEPTH}}}", [3]) == [expected]


def test_a_path_150_steps_down():
    assert run(f"{{doc{'/e' * DEPTH}/@n}}", chain(DEPTH + 2)) == str(DEPTH)


@pytest.mark.parametrize(("levels", "expected"), [(DEPTH, "1"), (DEPTH - 1, "0")])
def test_predicates_nested_150_deep(levels, expected):
    assert run(f"{{count(doc{'[e' * DEPTH}{']' * DEPTH})}}", chain(levels)) == expected


def test_1000_variables_in_a_template():
    variables = each(1000, '<xsl:variable name="v^" select="$v# + 1"/>')
    body = f'<xsl:variable name="v0" select="$n"/>{variables}{{$v1000, $v500}}'
    assert for_numbers(body, [0, 7]) == ["1000 500", "1007 507"]


def test_1000_global_variables_that_each_use_the_last():
    variables = '<xsl:variable name="v0" select="count(/*)"/>'
    variables += each(1000, '<xsl:variable name="v^" select="$v# + 1"/>')
    assert run("{$v1000}", declarations=variables) == "1001"


def test_1000_functions_that_each_call_the_next():
    function = """<xsl:function name="f:f#"><xsl:param name="x"/><xsl:sequence select="1 + f:f^($x)"/>
                  </xsl:function>"""
    last = '<xsl:function name="f:f1000"><xsl:param name="x"/><xsl:sequence select="$x"/></xsl:function>'
    assert for_numbers("{f:f0($n)}", [5], each(1000, function) + last) == ["1005"]


def test_300_parameters():
    parameters = each(300, '<xsl:param name="p#"/>')
    template = f'<xsl:template name="t">{parameters}{{{each(300, "$p#", ", ")}}}</xsl:template>'
    arguments = each(300, '<xsl:with-param name="p#" select="$n + #"/>')
    call = f'<xsl:call-template name="t">{arguments}</xsl:call-template>'
    assert for_numbers(call, [1], template) == [each(300, "^", " ")]


NESTINGS = {
    "for-each": ('<xsl:for-each select="e">', "</xsl:for-each>"),
    "sorted for-each": ('<xsl:for-each select="e"><xsl:sort select="@n"/>', "</xsl:for-each>"),
    "for-each-group": ('<xsl:for-each-group select="e" group-by="@n">', "</xsl:for-each-group>"),
    "iterate": ('<xsl:iterate select="e">', "</xsl:iterate>"),
    "if": ('<xsl:if test="@n != -^">', "</xsl:if>"),
    "when": ('<xsl:choose><xsl:when test="@n != -^">', "</xsl:when></xsl:choose>"),
    "otherwise": (
        '<xsl:choose><xsl:when test="@n = -^">no</xsl:when><xsl:otherwise>',
        "</xsl:otherwise></xsl:choose>",
    ),
    "try": ("<xsl:try>", "<xsl:catch>no</xsl:catch></xsl:try>"),
    "catch": ("<xsl:try>no{error()}<xsl:catch>", "</xsl:catch></xsl:try>"),
    "variable": ('<xsl:variable name="t">', '</xsl:variable><xsl:copy-of select="$t"/>'),
    "value-of": ("<xsl:value-of>", "</xsl:value-of>"),
}


def run_nested(levels):
    """Nests the pairs of tags, and checks that the innermost sees its focus and the outermost variable."""
    starts = "".join(start.replace("^", str(level + 1)) for level, (start, _) in enumerate(levels))
    ends = "".join(end for _, end in reversed(levels))
    body = f"""<xsl:for-each select="doc"><xsl:variable name="outer" select="name()"/>
               {starts}{{$outer, @n/string(), position()}}{ends}</xsl:for-each>"""
    steps = starts.count('select="e"')
    assert run(body, chain(DEPTH)) == f"doc {steps} 1"


@pytest.mark.parametrize("name", NESTINGS)
def test_instructions_nested_150_deep(name):
    # A level of two elements counts twice.
    run_nested([NESTINGS[name]] * (DEPTH // NESTINGS[name][1].count("</")))


def test_mixed_instructions_nested_150_deep():
    run_nested([*NESTINGS.values()] * 11)


def test_result_elements_nested_150_deep():
    body = '<e n="{doc/@n}">' * DEPTH + "x" + "</e>" * DEPTH
    assert run(body, '<doc n="1"/>') == '<e n="1">' * DEPTH + "x" + "</e>" * DEPTH


def test_a_loop_is_left_and_resumed_from_150_deep():
    choice = """<xsl:choose><xsl:when test="@n = 3"><xsl:break>{$total}</xsl:break></xsl:when><xsl:otherwise>
                <xsl:next-iteration><xsl:with-param name="total" select="$total + @n"/></xsl:next-iteration>
                </xsl:otherwise></xsl:choose>"""
    nested = each(DEPTH, '<xsl:if test="@n != -^">') + choice + "</xsl:if>" * DEPTH
    body = f'<xsl:iterate select="//e"><xsl:param name="total" select="10"/>{nested}</xsl:iterate>'
    assert run(body, chain(5)) == "13"


def test_a_tail_call_from_150_deep():
    call = """{$left}<xsl:call-template name="t"><xsl:with-param name="left" select="$left - 1"/>
              </xsl:call-template>"""
    nested = each(DEPTH, '<xsl:if test="$left > -#">') + call + "</xsl:if>" * DEPTH
    template = f'<xsl:template name="t"><xsl:param name="left" select="3"/>{nested}</xsl:template>'
    assert run('<xsl:call-template name="t"/>', declarations=template) == "321"
