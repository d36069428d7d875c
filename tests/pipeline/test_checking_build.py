"""A checking build stops at a type, cardinality or order that the compiler has claimed falsely."""

import pytest

from tests.stylesheets import SOURCE, run, stylesheet
from xslc import pipeline
from xslc.compiler import generate
from xslc.ir import expressions as x
from xslc.ir import static_types as t
from xslc.ir.base import DISTINCT, PEERS, SORTED
from xslc.options import Options
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.library.claims import FalseClaim
from xslc_runtime.model.values.types import SequenceType

# An expression, the false claim about its outermost call, and the complaint.
FALSE_CLAIMS = [
    ("reverse(//p)", "type", SequenceType(t.INTEGER, "*"), "is no xs:integer"),
    ("reverse(//none)", "type", SequenceType(t.ANY_NODE, "+"), "0 items"),
    ("reverse(//p)", "ordering", SORTED, "not in document order"),
    ("reverse((//p, //p))", "ordering", DISTINCT, "there twice"),
    ("reverse(//s)", "ordering", PEERS, "is an ancestor of another"),
]


@pytest.mark.parametrize("use", ["{{count({})}}", '<xsl:try select="count({})"><xsl:catch/></xsl:try>'])
@pytest.mark.parametrize(("expression", "fact", "value", "complaint"), FALSE_CLAIMS)
def test_a_false_claim_stops_the_run(monkeypatch, use, expression, fact, value, complaint):
    def lie(program):
        (call,) = [e for e in program.templates[0].body.find(x.Call) if e.function.name == "fn:reverse"]
        setattr(call, fact, value)

    def transform(checked):
        text = stylesheet(use.format(expression)).encode()
        return generate(text, Options(checked=checked), StylesheetReader()).load().transform(SOURCE.encode())

    assert str(transform(checked=True)).isdigit()
    monkeypatch.setenv("XSLC_VERIFY_IR", "0")
    monkeypatch.setattr(pipeline, "STEPS", (*pipeline.STEPS, pipeline.Step("lie", lie)))
    assert str(transform(checked=False)).isdigit()
    with pytest.raises(FalseClaim, match=complaint):
        transform(checked=True)


def test_the_environment_asks_for_it(monkeypatch):
    text = stylesheet("{count(//p/..)}").encode()
    monkeypatch.setenv("XSLC_CHECKED", "0")
    assert "Claim" not in generate(text, Options(), StylesheetReader()).source
    monkeypatch.setenv("XSLC_CHECKED", "1")
    assert "Claim" in generate(text, Options(), StylesheetReader()).source
    assert run("{count(//p/..)}") == "2"


def test_a_constant_default_needs_no_claim(monkeypatch):
    monkeypatch.setenv("XSLC_CHECKED", "1")
    named = '<xsl:template name="t"><xsl:param name="p" select="()"/>{count($p)}</xsl:template>'
    assert run('<xsl:call-template name="t"/>', named) == "0"


def test_a_variable_that_is_evaluated_only_for_its_message(monkeypatch):
    monkeypatch.setenv("XSLC_CHECKED", "1")
    body = '<xsl:variable name="v"><xsl:message>sent</xsl:message></xsl:variable>done'
    text = stylesheet(body).replace('version="3.0"', 'version="1.0"').encode()
    messages = []
    sheet = generate(text, Options(libxslt=True), StylesheetReader()).load()
    assert str(sheet.transform(b"<a/>", on_message=messages.append)).strip() == "done"
    assert messages == ["sent"]
