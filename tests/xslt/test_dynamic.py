"""What is compiled while a run is under way: xsl:evaluate, function-lookup, fn:transform and xslc.XPath."""

import pickle

import pytest
from lxml import etree

import xslc


def stylesheet(select, declarations=""):
    return (
        '<xsl:transform version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:my="urn:my">'
        f'{declarations}<xsl:template name="xsl:initial-template">{select}</xsl:template></xsl:transform>'
    )


def items(body, declarations=""):
    return xslc.compile(stylesheet(body, declarations).encode()).transform_to_items()


def code_of(work, *arguments, **keywords):
    with pytest.raises(xslc.XSLTError) as caught:
        work(*arguments, **keywords)
    return caught.value.code


def test_xpath_takes_documents_elements_and_variables():
    count = xslc.XPath("count(a) + $n")
    assert count(b"<a><a/><a/></a>", {"n": 10}) == [11]
    assert count(etree.fromstring("<a><a/><a/></a>"), {"n": 10}) == [12]
    assert code_of(count, b"<a/>") == "XPST0008"
    assert code_of(count, None, {"n": 1}) == "XPDY0002"
    assert code_of(xslc.XPath, "1 +") == "XPST0003"


def test_xpath_pickles_with_its_namespaces():
    copy = pickle.loads(pickle.dumps(xslc.XPath("string(a/p:b)", {None: "urn:d", "p": "urn:p"})))
    assert copy(b'<a xmlns="urn:d"><b xmlns="urn:p">x</b></a>') == ["x"]


def test_function_lookup_keeps_the_focus():
    assert xslc.XPath("(7, 8) ! function-lookup(xs:QName('fn:position'), 0)()")() == [1, 2]
    assert xslc.XPath("function-lookup(xs:QName('fn:count'), 2)")() == []


def test_evaluate_sees_its_parameters_and_public_functions_only():
    twice = '<xsl:function name="my:twice" visibility="%s"><xsl:param name="n"/>'
    twice += '<xsl:sequence select="2 * $n"/></xsl:function>'
    body = """<xsl:evaluate xpath="'my:twice($a) + .'" context-item="1">
        <xsl:with-param name="a" select="20"/></xsl:evaluate>"""
    assert items(body, twice % "public") == [41]
    assert code_of(items, body, twice % "private") == "XTDE3160"


TRANSFORM = "transform(map{'stylesheet-location': $uri, 'delivery-format': 'raw'})?output"


def test_transform_notices_an_edit(tmp_path):
    path, access = tmp_path / "inner.xsl", xslc.Access(read=tmp_path)
    for number in (1, 2):
        path.write_text(stylesheet(f'<xsl:sequence select="{number}"/>'))
        assert xslc.XPath(TRANSFORM)(None, {"uri": path.as_uri()}, access=access) == [number]


def test_transform_reads_only_what_the_run_may(tmp_path):
    path = tmp_path / "inner.xsl"
    path.write_text(stylesheet('<xsl:sequence select="1"/>'))
    assert xslc.XPath(TRANSFORM)(None, {"uri": path.as_uri()}, access=xslc.Access.trusted()) == [1]
    assert code_of(xslc.XPath(TRANSFORM), None, {"uri": path.as_uri()}) == "FOXT0002"


def test_the_results_of_transform_have_base_uris_by_default():
    inner = stylesheet('<p/><xsl:result-document href="s/t.xml"><q/></xsl:result-document>')
    outer = stylesheet(
        """<xsl:sequence xml:base="file:///a/b.xsl" select="transform(map{'stylesheet-text': $text})
          ! (?output, .('file:///a/s/t.xml')) ! base-uri()"/>""",
        '<xsl:param name="text"/>',
    )
    found = xslc.compile(outer.encode()).transform_to_items(None, {"text": inner})
    assert found == ["file:///a/b.xsl", "file:///a/s/t.xml"]


def test_a_base_uri_grants_transform_no_folder(tmp_path):
    (tmp_path / "note.txt").write_text("private")
    text = stylesheet("""<xsl:sequence select="unparsed-text('note.txt')"/>""")
    run = xslc.XPath("transform(map{'stylesheet-text': $text, 'stylesheet-base-uri': $uri})?output/string()")
    variables = {"text": text, "uri": (tmp_path / "inner.xsl").as_uri()}
    assert run(None, variables, access=xslc.Access(read=tmp_path)) == ["private"]
    assert code_of(run, None, variables) == "FOUT1170"


@pytest.mark.parametrize("name", ["package", "evaluate"])
def test_a_name_in_an_expression_hides_no_name_of_the_compiler(name):
    expression = xslc.XPath(f"count(self::p:{name}), doc-available('none.xml')", {"p": "urn:p"})
    assert expression(etree.Element(f"{{urn:p}}{name}")) == [1, False]
