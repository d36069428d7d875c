"""The Python interface: findings, SVRL, batches, and rule sets that are stylesheets."""

import io
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import nullcontext
from dataclasses import asdict
from multiprocessing import get_context
from xml.etree import ElementTree

import pytest
from lxml import etree

import xslc
from tests.schematron.support import ORDERS, PRICES, SVRL, XSL, compiled, rule, say


def test_a_finding_tells_all(shop):
    report = xslc.Schematron("prices.sch").validate("orders/bad.xml")
    assert not report.is_valid and not report
    assert [each.id for each in report.findings] == ["P1", "P2"]
    assert asdict(report.findings[0]) == {
        "id": "P1",
        "kind": "assert",
        "severity": "error",
        "message": "tea is free.",
        "flag": None,
        "role": None,
        "see": None,
        "test": "xs:decimal(@price) > 0",
        "pattern": "prices",
        "location": "/Q{}order[1]/Q{}line[2]",
        "document": (shop / "orders/bad.xml").as_uri(),
        "line": 3,
        "diagnostics": {"fix": "Give more than 0."},
        "properties": {},
    }


@pytest.mark.parametrize(
    ("own", "of_rule", "severity"),
    [
        ("", "", "error"),
        ('role="WARN"', "", "warning"),
        ('flag="fatal"', 'role="info"', "error"),
        ('role="business" flag="warning"', "", "warning"),
        ('severity="info" role="error"', "", "info"),
        ('role="business"', 'flag="information"', "info"),
        ('role="$level"', "", "warning"),
        ('flag="{name()}"', "", "info"),
    ],
)
def test_severity(own, of_rule, severity):
    body = (
        f"""<rule context="*" {of_rule}><let name="level" value="'warn'"/><assert test="0" {own}/></rule>"""
    )
    report = compiled(f"<pattern>{body}</pattern>").validate(b"<hint/>")
    assert (report.findings[0].severity, report.is_valid) == (severity, severity != "error")


@pytest.mark.parametrize(
    "given", [io.BytesIO, etree.XML, lambda text: etree.XML(text).getroottree(), ElementTree.XML]
)
def test_any_kind_of_source(given):
    report = xslc.Schematron(etree.XML(PRICES)).validate(given(ORDERS["bad.xml"].encode()))
    assert (report.findings[0].location, report.findings[0].line) == ("/Q{}order[1]/Q{}line[2]", 3)


def test_lines_past_the_parsers_limit():
    document = "<a>" + "\n" * 70_000 + '<b k="1"/><c/></a>'
    findings = compiled(rule("/ | @k", say(1))).validate(document.encode()).findings
    assert [each.line for each in findings] == [1, 70_001]


def test_an_error_in_a_test_points_into_the_schema(shop):
    with pytest.raises(xslc.DynamicError) as caught:
        xslc.Schematron("prices.sch").validate("orders/raising.xml")
    error = caught.value
    assert (error.code, error.uri, error.line) == ("FORG0001", (shop / "prices.sch").as_uri(), 5)


def test_an_error_in_a_parameter_of_a_pattern_points_to_it():
    body = """<pattern abstract="true" id="p"><rule context="a"><assert test="$t"/></rule></pattern>
        <pattern is-a="p"><param name="t" value="xs:date(name())"/></pattern>"""
    with pytest.raises(xslc.DynamicError) as caught:
        compiled(body).validate(b"<a/>")
    assert caught.value.line == 2


@pytest.mark.parametrize("source", [None, xslc.Source(b"[1]", format="json")])
def test_what_is_no_document_is_not_valid(source):
    with pytest.raises(xslc.DynamicError):
        xslc.Schematron(PRICES.encode()).validate(source)


def test_a_time_out_stops_a_test():
    rules = compiled(
        rule("a", '<assert test="every $n in 1 to 9999999999 satisfies $n != string-length()"/>')
    )
    with pytest.raises(xslc.DynamicError, match="XSLC0004"):
        rules.validate(b"<a/>", timeout=0.05)


def test_python_functions_and_messages():
    body = """<ns prefix="f" uri="urn:f"/><ns prefix="py" uri="urn:py"/>
        <xsl:function name="f:f"><xsl:message>asked</xsl:message>
        <xsl:sequence select="py:answer()"/></xsl:function>"""
    heard = []
    report = compiled(body + rule("a", say("f:f()"))).validate(
        b"<a/>", functions={"{urn:py}answer": lambda: 42}, on_message=heard.append
    )
    assert (report.findings[0].message, heard) == ("42", ["asked"])


def test_svrl_lists_each_pattern_with_its_rules_and_findings():
    body = """<title>T</title><ns prefix="x" uri="urn:x"/>
        <pattern id="one"><title>One</title><rule context="b" id="r">
          <assert test="@k" flag="f" properties="p" diagnostics="d">No k.</assert></rule></pattern>
        <pattern id="none"><rule context="x:y"/></pattern>
        <pattern id="two"><rule context="*"/></pattern>
        <diagnostics><diagnostic id="d" xml:lang="sv">D</diagnostic></diagnostics>
        <properties><property id="p" role="r" scheme="s"><xsl:copy-of select="."/></property></properties>"""
    report = pickle.loads(pickle.dumps(compiled(body).validate(b'<a><b/><b k=""/></a>')))
    text = etree.tostring(report.svrl(), encoding=str).replace("svrl:", "")
    assert (
        text
        == (
            f'<schematron-output xmlns:svrl="{SVRL["svrl"]}" title="T">'
            '<ns-prefix-in-attribute-values prefix="x" uri="urn:x"/>'
            '<active-pattern id="one" name="One"/><fired-rule context="b" id="r"/>'
            '<failed-assert location="/Q{}a[1]/Q{}b[1]" test="@k" flag="f">'
            '<diagnostic-reference diagnostic="d"><text xml:lang="sv">D</text></diagnostic-reference>'
            '<property-reference property="p" role="r" scheme="s"><text><b/></text></property-reference>'
            '<text>No k.</text></failed-assert><fired-rule context="b" id="r"/>'
            '<active-pattern id="none"/><active-pattern id="two"/>' + '<fired-rule context="*"/>' * 3
        )
        + "</schematron-output>"
    )


@pytest.mark.parametrize(
    "executor",
    [nullcontext, lambda: ThreadPoolExecutor(2), lambda: ProcessPoolExecutor(1, get_context("spawn"))],
    ids=["here", "threads", "processes"],
)
def test_a_batch_goes_on_past_what_cannot_be_checked(shop, executor):
    paths = [f"orders/{name}" for name in ORDERS]
    with executor() as pool:
        outcomes = [*xslc.Schematron("prices.sch").validate_many(paths, {"limit": 900}, executor=pool)]
    assert [each.source for each in outcomes] == paths
    results = [each.error.code if each.error else len(each.result.findings) for each in outcomes]
    assert results == [1, "FODC0002", 0, "FORG0001"]
    assert outcomes[0].result.svrl().xpath("//svrl:failed-assert/@id", namespaces=SVRL) == ["P1"]


def test_a_batch_refuses_wrong_arguments_at_once():
    rules = xslc.Schematron(PRICES.encode())
    with pytest.raises(TypeError, match="limit"):
        rules.validate_many([], limit=3)
    with pytest.raises(xslc.DynamicError, match="single source"):
        rules.validate_many("order.xml")


def svrl_writer(content):
    return f"""<svrl:schematron-output xsl:version="2.0" {XSL} xmlns:svrl="{SVRL["svrl"]}">
        <svrl:ns-prefix-in-attribute-values prefix="s" uri="urn:x/y"/>
        {content}</svrl:schematron-output>""".encode()


DOCUMENT = b'<a xmlns:d="urn:x/y">\n<d:b/>\n<d:b d:k="1" n="2">t</d:b><!--c--></a>'
SECOND = "/Q{}a[1]/Q{urn:x/y}b[2]"


@pytest.mark.parametrize(
    ("location", "expected", "line"),
    [
        ("/", "/", 1),
        (SECOND + "/@Q{}n", SECOND + "/@n", 3),
        (SECOND + "/text()[1]", SECOND + "/text()[1]", 3),
        ("/a[1]/*:b[namespace-uri()='urn:x/y'][2]/@n", SECOND + "/@n", 3),
        ("/a/*[local-name()='b' and namespace-uri()='urn:x/y'][2]", SECOND, 3),
        ("/a/d:b[2]/@*[local-name()='k' and namespace-uri()='urn:x/y']", SECOND + "/@Q{urn:x/y}k", 3),
        ("/a/s:b[2]", SECOND, 3),
        ("/*[1]/*[2]", SECOND, 3),
        *((each, each, None) for each in ("", "/a/s:b", "/a/s:b[3]", "/a[error()]", "doc('x')/a", "1.2")),
    ],
)
def test_the_location_in_a_stylesheets_report_is_followed(location, expected, line):
    escaped = location.replace("{", "{{").replace("}", "}}")
    report = xslc.Schematron(svrl_writer(f'<svrl:failed-assert location="{escaped}"/>')).validate(DOCUMENT)
    assert (report.findings[0].location, report.findings[0].line) == (expected, line)


def test_a_stylesheet_gives_the_report_that_its_schema_would(shop):
    original = xslc.Schematron("prices.sch").validate("orders/bad.xml")
    original.svrl().write("report.xml")
    (shop / "copy.xsl").write_text(
        f"""<xsl:transform version="3.0" {XSL}><xsl:template match="/">
        <xsl:copy-of select="doc('report.xml')"/></xsl:template></xsl:transform>"""
    )
    report = pickle.loads(pickle.dumps(xslc.Schematron(xslc.compile("copy.xsl")).validate("orders/bad.xml")))
    assert report.findings == original.findings
    assert etree.tostring(report.svrl()) == etree.tostring(original.svrl())


@pytest.mark.parametrize("content", ["<html/>", "text", ""])
def test_a_stylesheet_that_writes_no_svrl_passes_nothing(content):
    text = (
        f'<xsl:transform version="3.0" {XSL}><xsl:template match="/">{content}</xsl:template></xsl:transform>'
    )
    with pytest.raises(xslc.DynamicError, match="no rule set"):
        xslc.Schematron(text.encode()).validate(b"<a/>")
