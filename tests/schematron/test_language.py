"""What the elements of a schema mean."""

import random

import pytest

import xslc
from tests.precompiling.support import lay_out
from tests.schematron.support import SCH, SVRL, XSL, compiled, messages, rule, say, schema

MIXED = '<?p q?><a z="1">t<b k="1"/><!--c--><b k="2"><c/></b></a>'


@pytest.mark.parametrize(
    ("context", "paths"),
    [
        ("/", "/"),
        ("b", "/a[1]/b[1] /a[1]/b[2]"),
        ("c | / | @z", "/ /a[1]/@z /a[1]/b[2]/c[1]"),
        ("b[2]/@*", "/a[1]/b[2]/@k"),
        ("a/node()[not(self::*)]", "/a[1]/text()[1] /a[1]/comment()[1]"),
        ("processing-instruction(p)", "/processing-instruction(p)[1]"),
        ("document-node(element(x)) | a", "/a[1]"),
        (".[self::a]", "/a[1]"),
        ("*[not(*)]", "/a[1]/b[1] /a[1]/b[2]/c[1]"),
        ("//b[1] | //b//c | //@z", "/a[1]/@z /a[1]/b[1] /a[1]/b[2]/c[1]"),
        ("//a", "/a[1]"),
        ("missing", ""),
    ],
)
def test_a_rule_fires_once_for_each_node_in_document_order(context, paths):
    findings = compiled(rule(context, say("1"))).validate(MIXED.encode()).findings
    assert " ".join(each.location.replace("Q{}", "") for each in findings) == paths


@pytest.mark.parametrize("seed", range(12))
def test_one_walk_finds_what_each_pattern_would_alone(seed):
    chance = random.Random(seed)
    contexts = [
        "/",
        "*",
        "a",
        "b",
        "b[@k = 2]",
        "b/c",
        "@*",
        "@k",
        "text()",
        "node()",
        "*[*]",
        "comment() | c",
    ]
    patterns = [chance.choices(contexts, k=chance.randint(1, 4)) for _ in range(5)]
    body, expected = "", []
    for pattern in patterns:
        rules = (f'<rule context="{each}">{say(f"{n}, path()")}</rule>' for n, each in enumerate(pattern))
        body += f"<pattern>{''.join(rules)}</pattern>"
        tests = "".join(
            f"if (. intersect {'/.' if each == '/' else f'//({each})'}) then '{n} ' || path() else "
            for n, each in enumerate(pattern)
        )
        expected += xslc.XPath(f"(. | //node() | //@*) ! ({tests} ())")(MIXED.encode())
    assert messages(body, MIXED) == expected


def test_position_counts_the_children_or_the_attributes():
    assert messages(rule("b | @k", say("position(), last()")), MIXED) == ["2 4", "1 1", "4 4", "1 1"]


@pytest.mark.parametrize("binding", ["xslt2", "XSLT3", "xpath2", "xpath3", "xpath31"])
def test_later_bindings_give_all_items(binding):
    assert messages(rule("a", say("b/@k")), MIXED, f'queryBinding="{binding}"') == ["1 2"]


@pytest.mark.parametrize("attributes", ["", 'queryBinding="xslt"'])
def test_the_default_binding_is_xpath_1(attributes):
    body = rule("a", say("b/@k") + say("'2' + b/@k") + say("count(b[@k = current()/@z])"))
    assert messages(body, MIXED, attributes) == ["1", "3", "1"]


def test_a_message_keeps_the_space_between_values_and_its_markup():
    text = """<name/> <name path="@z"/> <emph>very</emph>
        <x:b xmlns:x="urn:x"><value-of select="1 + 1"/></x:b>
        <xsl:for-each select="b">(<value-of select="@k"/>)</xsl:for-each>"""
    report = compiled(rule("a", f'<assert test="0">{text}</assert>')).validate(MIXED.encode())
    assert report.findings[0].message == "a 1 very 2 (1)(2)"
    marked = report.svrl().xpath("//svrl:text/*", namespaces=SVRL)
    assert [(each.tag, each.text) for each in marked] == [
        (f"{{{SVRL['svrl']}}}emph", "very"),
        ("{urn:x}b", "2"),
    ]


def test_variables_in_each_scope():
    body = f"""<let name="a" value="$b + 1"/><let name="b" value="count(//b)"/>
        <phase id="p"><let name="b" value="$b * 10"/><active pattern="one"/><active pattern="two"/></phase>
        <pattern id="one"><let name="c" value="$b + 1"/>
          <rule context="a"><let name="a" value="$a * 2"/>{say("$a, $b, $c")}</rule></pattern>
        <pattern id="two"><let name="c" value="name(*)"/><rule context="c">{say("$a, $c")}</rule></pattern>"""
    assert messages(body, MIXED, phase="p") == ["6 20 21", "3 a"]


@pytest.mark.parametrize("attributes", ["", 'queryBinding="xslt2"'])
def test_a_variable_may_have_content(attributes):
    let = '<let name="{}">\n<x:code xmlns:x="urn:x">EUR</x:code> <code xmlns="">SEK</code></let>'
    body = '<ns prefix="y" uri="urn:x"/>' + let.format("far")
    body += rule("a", let.format("near") + say("concat($far/y:code, $near/code, count($far/node()))"))
    assert messages(body, attributes=attributes) == ["EURSEK2"]


def test_a_variable_that_no_test_reads_may_fail():
    body = rule("a", f'<let name="n" value="xs:integer(name())"/>{say("if (@n) then $n else 0")}')
    assert messages(body) == ["0"]


def test_a_parameter_takes_the_declared_type():
    rules = compiled(
        '<let name="n" as="xs:double" value="1"/>' + rule("a", say("$n instance of xs:double, $n"))
    )
    assert rules.validate(b"<a/>", {"n": 5}).findings[0].message == "true 5"


@pytest.mark.parametrize(
    ("phase", "default", "expected"),
    [(None, "", "12"), (None, "b", "2"), ("a", "b", "1"), ("#ALL", "b", "12"), ("#DEFAULT", "#ALL", "12")],
)
def test_phases(phase, default, expected):
    body = f"""<phase id="a"><active pattern="p1"/></phase><phase id="b"><active pattern="p2"/></phase>
        <pattern id="p1"><rule context="/">{say(1)}</rule></pattern>
        <pattern id="p2"><rule context="/">{say(2)}</rule></pattern>"""
    assert (
        "".join(messages(body, attributes=f'defaultPhase="{default}"' * bool(default), phase=phase))
        == expected
    )


def test_abstract_rules_extend_each_other():
    body = f"""<pattern>
        <rule context="a">{say("$n")}<extends rule="left"/><extends rule="right"/></rule>
        <rule abstract="true" id="base"><let name="n" value="name()"/></rule>
        <rule abstract="true" id="left"><extends rule="base"/>{say("'left', $n")}</rule>
        <rule abstract="true" id="right"><extends rule="base"/>{say("'right', $n")}</rule></pattern>"""
    assert messages(body) == ["a", "left a", "right a"]


def test_an_abstract_pattern_is_instantiated_by_whole_names():
    instance = '<pattern is-a="p"><param name="e " value="{}"/><param name="e-n" value="{}"/></pattern>'
    body = f"""<let name="e2" value="'own'"/>
        <pattern abstract="true" id="p"><let name="all" value="count(//$e)"/>
          <rule context="$e">
          <report test="$e-n" diagnostics="d">$e. <value-of select="$all, $e2, '$e'"/></report>
        </rule></pattern>{instance.format("b", "c")}{instance.format("a", "@z")}
        <diagnostics><diagnostic id="d"><value-of select="name($e-n)"/></diagnostic></diagnostics>"""
    findings = compiled(body).validate(MIXED.encode()).findings
    assert [(each.test, each.message, each.diagnostics) for each in findings] == [
        ("c", "b. 2 own b", {"d": "c"}),
        ("@z", "a. 1 own a", {"d": "z"}),
    ]


def test_a_subject_moves_the_finding():
    body = '<pattern><rule context="a" subject="b"><report test="1"/><report test="1" subject=".//c"/>'
    findings = (
        compiled(body + '<report test="1" subject="x"/></rule></pattern>').validate(MIXED.encode()).findings
    )
    assert [each.location.rpartition("}")[2] for each in findings] == ["b[1]", "c[1]", "a[1]"]


def test_includes_and_embedded_xslt(tmp_path):
    files = {
        "main.sch": schema("""<ns prefix="f" uri="urn:f"/><let name="factor" value="3"/>
            <xsl:include href="lib/twice.xsl"/><xsl:key name="k" match="b" use="@k"/>
            <xsl:function name="f:more"><xsl:param name="n"/>
            <xsl:sequence select="$n * $factor"/></xsl:function>
            <include href="lib/parts.sch#wanted"/><include href="lib/whole.sch"/>
            <include xmlns="http://www.w3.org/2001/XInclude" href="lib/parts.sch" xpointer="wanted"/>"""),
        "lib/twice.xsl": f"""<xsl:stylesheet version="3.0" {XSL} xmlns:g="urn:f"><xsl:function name="g:twice">
            <xsl:param name="n"/><xsl:sequence select="$n * 2"/></xsl:function></xsl:stylesheet>""",
        "lib/parts.sch": schema(
            rule("/", say("'unwanted'")) + '<pattern id="wanted"><include href="rule.sch"/></pattern>'
        ),
        "lib/rule.sch": f"""<rule {SCH} context="a">{say("f:twice(f:more(key('k', '2')/@k))")}</rule>""",
        "lib/whole.sch": schema(rule("a", say("doc('codes.xml')"))),
        "lib/codes.xml": "<codes>EUR</codes>",
    }
    report = xslc.Schematron(lay_out(tmp_path, files) / "main.sch").validate(MIXED.encode())
    assert [each.message for each in report.findings] == ["12", "EUR", "12"]


def test_a_pattern_checks_the_documents_that_it_names(tmp_path):
    files = {"book.xml": '<book><x href="a.xml"/><x href="b.xml"/><x href="a.xml"/></book>'}
    lay_out(tmp_path, files | {"a.xml": "<a/>", "b.xml": "\n\n<b/>"})
    body = f'<pattern documents="//@href"><rule context="/*">{say("name()")}</rule></pattern>'
    rules = compiled(body + rule("/*", say("name()")), "")
    report = rules.validate(tmp_path / "book.xml")
    found = [(each.message, each.document.rpartition("/")[2], each.line) for each in report.findings]
    assert found == [("a", "a.xml", 1), ("b", "b.xml", 3), ("book", "book.xml", 1)]
    named = report.svrl().xpath("//svrl:active-pattern/@documents", namespaces=SVRL)
    assert named == [each.document for each in report.findings]
    (tmp_path / "b.xml").unlink()
    with pytest.raises(xslc.DynamicError, match=r"FODC0002.*b\.xml"):
        rules.validate(tmp_path / "book.xml")


TWICE = '<let name="n" value="1"/>\n<let name="n" value="2"/>'
FINE = rule("a", say(1))


@pytest.mark.parametrize(
    ("body", "code", "words"),
    [
        (rule("a", '\n<asert test="1"/>'), "XSLC0005", "did you mean assert?"),
        (rule("a", "\n<assert/>"), "XSLC0005", "needs the attribute test"),
        (rule("a", '\n<assert test="1 +"/>'), "XPST0003", "expected"),
        (rule("a", '\n<assert test="x:y"/>'), "XPST0081", "prefix"),
        (rule("a", '<assert test="1">\n<value-of select="$n"/></assert>'), "XPST0008", "$n"),
        (rule("a", '<assert test="1">\n<value-of/></assert>'), "XSLC0005", "select"),
        (rule("a", '\n<assert test="1" diagnostics="d"/>'), "XSLC0005", "no diagnostic 'd'"),
        (rule("a", '\n<assert test="1" properties="p"/>'), "XSLC0005", "no property 'p'"),
        (rule("a", TWICE), "XSLC0005", "already defined in this rule"),
        ("\n" + rule("a[$n]", ""), "XPST0008", "$n"),
        ("\n" + rule("a/..", ""), "XTSE0340", "pattern"),
        ("<pattern>\n<rule/></pattern>", "XSLC0005", "needs a context"),
        ('\n<pattern is-a="p"/>', "XSLC0005", "no abstract pattern 'p'"),
        ('<pattern>\n<rule context="a" visit-each="b"/></pattern>', "XSLC0001", "2025"),
        (FINE + "\n<group/>", "XSLC0001", "2025"),
        (FINE + '\n<include href="file:///no/such.sch"/>', "XSLC0005", "cannot read"),
        (
            '<pattern><rule id="r" context="a">\n<extends href="#r"/></rule></pattern>',
            "XSLC0005",
            "includes itself",
        ),
        (
            '<pattern><rule context="a"><extends rule="r"/></rule>'
            '<rule abstract="true" id="r">\n<extends rule="r"/></rule></pattern>',
            "XSLC0005",
            "extends itself",
        ),
        (f'<phase id="p">{TWICE}</phase>{FINE}', "XSLC0005", "already defined in this phase"),
        (f'<phase id="p">\n<active pattern="q"/></phase>{FINE}', "XSLC0005", "no pattern 'q'"),
        ('<pattern><let name="n" value="1"/></pattern>' * 2 + "\n" + rule("a", say("$n")), "XPST0008", "$n"),
    ],
)
def test_a_faulty_schema_is_refused_at_its_line(body, code, words):
    with pytest.raises(xslc.StaticError) as caught:
        compiled(body, phase="p" if "<phase" in body else None)
    error = caught.value
    assert (error.code, error.line) == (code, 2)
    assert words in f"{error.message} {error.hint}"


@pytest.mark.parametrize(
    ("text", "phase", "words"),
    [
        (schema(FINE, 'queryBinding="xquery"'), None, "XSLC0001: the query binding 'xquery'"),
        ('<schema xmlns="http://www.ascc.net/xml/schematron"/>', None, "XSLC0001: Schematron 1.5"),
        (f"<pattern {SCH}/>", None, "only a part of a schema"),
        (schema(""), None, "no pattern"),
        (schema(FINE), "p", "XSLC0002: the schema has no phase 'p'"),
        (f'<a xsl:version="3.0" {XSL}/>', "p", "no phase 'p'"),
    ],
)
def test_what_cannot_be_compiled_says_why(text, phase, words):
    with pytest.raises(xslc.StaticError, match=words):
        xslc.Schematron(text.encode(), phase)


def test_an_assertion_outside_the_namespace_gets_a_warning():
    with pytest.warns(UserWarning, match="assert is ignored"):
        compiled(rule("a", '<assert xmlns="" test="0"/>'))


@pytest.mark.parametrize("other, also", [("r", "r"), ("@k", "k"), ("*[@k]", "d"), ("/", "")])
def test_a_rule_for_names_with_an_ending_gets_just_those_elements(other, also):
    body = rule("*[ends-with(name(), 'b')]", say("name()")) + rule(other, say("name()"))
    document = '<r xmlns:p="urn:p"><b/><c><p:ab/></c><d k=""/></r>'
    assert messages(body, document) == ["b", "p:ab", also]
