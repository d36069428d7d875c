"""Deep recursion and deep documents work; what is endless or past a limit is an error, never a crash."""

import xml.etree.ElementTree as standard
from unittest.mock import Mock

import pytest

import xslc
from tests.safety.recursions import WAYS
from tests.safety.support import compiled, on_linux, python, script_output
from xslc.dynamic import exslt

DEEP = b"<a>" * 2000 + b"x" + b"</a>" * 2000
CAP = "import resource; resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))\n"


def test_no_way_to_recurse_takes_c_stack():
    done = python("-m", "tests.safety.recursions", 4000)
    assert done.stdout.splitlines() == [f"{name} 4000" for name in WAYS]


def test_50000_deep_in_a_worker_thread():
    done = python("-m", "tests.safety.recursions", 50_000, "rule", "lookup")
    assert done.stdout.splitlines() == ["rule 50000", "lookup 50000"]


@on_linux
@pytest.mark.parametrize("hoard", ["1", "string-join((1 to 9) ! $text) || $n"])
def test_endless_recursion_names_the_template_and_not_its_helper(hoard):
    declarations = f"""<xsl:param name="text"/>
    <xsl:template name="helper"><xsl:param name="n"/><xsl:if test="$n lt 0">
      <xsl:call-template name="helper"><xsl:with-param name="n" select="1"/></xsl:call-template>!</xsl:if>
    </xsl:template>
    <xsl:template name="again"><xsl:param name="n" select="0"/>
      <xsl:variable name="kept" select="{hoard}"/><xsl:if test="string($kept) = $text">!</xsl:if>
      <xsl:call-template name="helper"><xsl:with-param name="n" select="$n"/></xsl:call-template>
      <xsl:call-template name="again"><xsl:with-param name="n" select="$n + 1"/></xsl:call-template>{{$kept}}
    </xsl:template>"""
    script = f"""{CAP}
sheet = compiled('<xsl:call-template name="again"/>', {declarations!r})
try:
    sheet.transform(b"<a/>", {{"text": "x" * 1000}})
except xslc.XSLTError as error:
    print(error.code, error.message)
    print(len(bytes(700 << 20)) >> 20, flush=True)
"""
    message, still_free = script_output(script)
    assert message.startswith("XSLC0003 the recursion in the template") and "again" in message
    assert still_free == "700"


def test_endless_recursion_names_its_cycle():
    declarations = """
    <xsl:template name="a"><xsl:call-template name="b"/>!</xsl:template>
    <xsl:template name="b"><x>{f:c()}</x></xsl:template>
    <xsl:function name="f:c"><xsl:call-template name="a"/></xsl:function>"""
    with pytest.raises(xslc.DynamicError, match="XSLC0003") as caught:
        compiled('<xsl:call-template name="a"/>', declarations).transform(b"<a/>")
    cycle = caught.value.message.rpartition(": ")[2].split(" -> ")
    assert cycle[0] == cycle[-1]
    assert sorted(cycle[1:]) == ["the function c", "the template a", "the template b"]
    assert {call.component for call in caught.value.calls[:3]} == set(cycle)


@pytest.mark.parametrize(
    ("expression", "most_compiled"),
    [("1 + d:evaluate(.)", 2), ("d:evaluate(concat(., '(:', generate-id(parse-xml('<a/>')), ':)'))", 502)],
)
def test_an_expression_that_evaluates_itself(monkeypatch, expression, most_compiled):
    sheet = compiled('<xsl:value-of select="d:evaluate(.)" xmlns:d="http://exslt.org/dynamic"/>')
    expression_image = Mock(wraps=exslt.expression_image)
    monkeypatch.setattr(exslt, "expression_image", expression_image)
    with pytest.raises(xslc.DynamicError, match='XSLC0003: the recursion in the rule for "/"'):
        sheet.transform(f"<a><![CDATA[{expression}]]></a>".encode())
    assert 0 < expression_image.call_count <= most_compiled


@on_linux
def test_process_outlives_runs_that_had_no_memory_for_a_frame():
    script = """import resource
call = '<xsl:call-template name="again"/>'
sheet = compiled(call, f'<xsl:template name="again">{call}!</xsl:template>')
def attempt():
    try:
        sheet.transform(b"<a/>")
    except xslc.XSLTError as error:
        print(error.code)
attempt()
used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (8 << 20), resource.getrlimit(resource.RLIMIT_AS)[1]))
for _ in range(8):
    attempt()
"""
    first, *capped = script_output(script)
    assert first == "XSLC0003"
    # Memory that runs out at little depth is not put down to the recursion.
    assert len(capped) == 8 and set(capped) <= {"XSLC0003", "XPDY0130"}


def test_runs_that_start_runs_without_end():
    script = """
inner = '''<xsl:sequence select="transform(map {'stylesheet-text': string(.), 'source-node': .})?output"/>'''
sheet = compiled('{f:again()}')
functions = {"{urn:f}again": lambda: str(sheet.transform(b"<a/>", functions=functions))}
fallback = '''let $f := function($f) {
  parse-json('"\\\\u0000"', map {'fallback': function($s) { $f($f) }}) } return $f($f)'''
for attempt in (
    lambda: compiled(inner).transform(f"<a><![CDATA[{text_of(inner)}]]></a>".encode()),
    lambda: sheet.transform(b"<a/>", functions=functions),
    xslc.XPath(fallback),
):
    try:
        attempt()
    except xslc.XSLTError as error:
        print(error.code)
"""
    assert script_output(script) == ["XSLC0003"] * 3


def test_deep_values_are_freed_without_a_crash():
    script = """
import threading
threading.stack_size(4 << 20)
wrappers = "[$a]", "map {1: $a}", "function() { $a }"
work = [xslc.XPath(f"count(fold-left(1 to 100000, 0, function($a, $n) {{ {each} }}))") for each in wrappers]
threading.Thread(target=lambda: print([each() for each in work])).start()
"""
    assert script_output(script) == ["[[1], [1], [1]]"]


def test_a_document_2000_deep():
    sheet = compiled(
        '<xsl:variable name="copy"><xsl:apply-templates/></xsl:variable><xsl:copy-of select="$copy"/>',
        '<xsl:mode on-no-match="shallow-copy"/><xsl:strip-space elements="*"/>',
    )
    assert bytes(sheet.transform(DEEP)) == DEEP
    assert bytes(sheet.transform(sheet.transform_to_tree(DEEP))) == DEEP
    assert bytes(sheet.transform(standard.fromstring(DEEP))) == DEEP
    [item] = sheet.transform_to_items(DEEP)
    assert str(item).encode() == DEEP
    assert bytes(sheet.transform(item.to_lxml())) == DEEP
    assert xslc.XPath("count((//a)[last()]/ancestor::*), deep-equal(., parse-xml(serialize(.)))")(DEEP) == [
        1999,
        True,
    ]


def test_json_2000_deep_goes_out_and_comes_back():
    text = '{"a":[' * 1000 + "1" + "]}" * 1000
    [value] = xslc.XPath("parse-json($text)")(None, {"text": text})
    assert xslc.XPath("serialize($value, map {'method': 'json'})")(None, {"value": value}) == [text]


@on_linux
def test_large_inputs_and_bombs_under_the_cap():
    script = f"""{CAP}
sheet = compiled('<xsl:copy-of select="."/>')
attachment = b"<a>" + b"QUJD" * (50 << 18) + b"</a>"
print(bytes(sheet.transform(attachment)) == attachment)
long = b"x" * 100_000
laughs = b"".join(b'<!ENTITY e%d "%s">' % (n + 1, b"&e%d;" % n * 10) for n in range(10))
for source in (
    b'<!DOCTYPE a [<!ENTITY e0 "ha">%s]><a>&e10;</a>' % laughs,
    b'<!DOCTYPE a [<!ENTITY e "%s">]><a>%s</a>' % (long, b"&e;" * 100_000),
    b'<!DOCTYPE a [<!ATTLIST b c CDATA "%s">]><a>%s</a>' % (long, b"<b/>" * 100_000),
    "/dev/zero",
):
    try:
        sheet.transform(source)
    except xslc.XSLTError as error:
        print("entities expand" in error.message, "max_size" in error.message)
"""
    assert script_output(script) == ["True", *["True False"] * 3, "False True"]


@pytest.mark.parametrize(
    ("content", "format", "cause"),
    [
        (b"<a>" * 3000 + b"</a>" * 3000, "xml", "nested more than 2048"),
        (b"<div>" * 3000 + b"lost", "html", "nested more than 2048"),
        (b"[" * 10_001 + b"]" * 10_001, "json", "nested more than 10000"),
        (b"<a " + b" ".join(b'a%d=""' % n for n in range(10_001)) + b"/>", "xml", "10000 attributes"),
    ],
    ids=["xml", "html", "json", "attributes"],
)
def test_inputs_past_a_limit(content, format, cause):
    with pytest.raises(xslc.XSLTError, match=cause):
        xslc.XPath("1")(xslc.Source(content, format=format))


@pytest.mark.parametrize(("kind", "code"), [("integer", "FOCA0003"), ("decimal", "FOCA0006")])
def test_numbers_past_the_limit(kind, code):
    cast = xslc.XPath(f"xs:{kind}($digits) mod 10")
    assert cast(None, {"digits": "7" * 5000}) == [7]
    with pytest.raises(xslc.XSLTError, match=code):
        cast(None, {"digits": "7" * 100_001})


def test_expressions_past_the_limit():
    script = """
many = 20_000
for text in ". + " * many + "1", "[" * many + "]" * many, ". treat as " + "function() as " * many + "item()":
    try:
        xslc.XPath(text)
    except xslc.StaticError as error:
        print(error.code)
"""
    assert script_output(script) == ["XPDY0130"] * 3
