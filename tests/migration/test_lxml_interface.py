"""xslc.XSLT, side by side with lxml.etree.XSLT."""

import copy
import gc
import gzip
import io
import random
from pathlib import Path

import pytest
from lxml import etree, isoschematron, objectify

import xslc

SOURCE = '<r a="1"><b id="x">B</b>tail<b>é</b><!--c--></r>'
both = pytest.mark.parametrize("XSLT", [etree.XSLT, xslc.XSLT], ids=["lxml", "xslc"])


def text_of(body, declarations="", version="1.0"):
    rule = f'<xsl:template match="/">{body}</xsl:template>'
    return f"""<xsl:stylesheet version="{version}" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
      xmlns:my="urn:my" xmlns:exsl="http://exslt.org/common" extension-element-prefixes="exsl"
      exclude-result-prefixes="my">{declarations}{rule}</xsl:stylesheet>"""


def sheet(body, declarations="", version="1.0", **parsing):
    return etree.XML(text_of(body, declarations, version), **parsing)


def values(*expressions):
    return "".join(f'<xsl:value-of select="{each}"/>|' for each in expressions)


def run(XSLT, stylesheet, **params):
    return XSLT(stylesheet)(etree.XML(SOURCE), **params)


XHTML = 'doctype-public="-//W3C//DTD XHTML 1.0 Strict//EN" doctype-system="s.dtd"'
RAW = '<xsl:text disable-output-escaping="yes">&lt;i/></xsl:text>'
SET = '<xsl:attribute-set name="s"><xsl:attribute name="a">{}</xsl:attribute></xsl:attribute-set>'
SHOW = '<xsl:template name="t"><xsl:param name="p"/><xsl:value-of select="$p"/></xsl:template>'
SAME_OUTPUT = {
    "empty": ("", ""),
    "text after the root": ("<o/>t", ""),
    "instructions that no parser reads back": (
        """<xsl:processing-instruction name="xml">a</xsl:processing-instruction>
        <o><xsl:processing-instruction name="xslc-placeholder"> 0</xsl:processing-instruction></o>""",
        "",
    ),
    "html with text in its head": ("<html><head>t<title>é</title></head><p><a href='a é'/></p></html>", ""),
    "text alone": ("a&lt;é", ""),
    "two roots": ('<xsl:comment>c</xsl:comment><o a="é&#10;"/>t<o/>', ""),
    "copy": ('<xsl:copy-of select="."/>', '<xsl:output encoding="iso-8859-1" standalone="yes"/>'),
    "text method": ("<o>a<p>&lt;€</p></o>", '<xsl:output method="text" encoding="utf-8"/>'),
    "references": ("<o>é€</o>", '<xsl:output encoding="us-ascii" omit-xml-declaration="yes" indent="no"/>'),
    "indent": ("<o><p><q/></p><p>t<q><r/></q></p></o>", '<xsl:output indent="yes" doctype-system="o.dtd"/>'),
    "cdata": ("<o><c>a]]&gt;b<d/></c></o>", '<xsl:output cdata-section-elements="c"/>'),
    "namespaces": ('<z:o xmlns:z="urn:z" xmlns="urn:a"><p z:a="1"><q xmlns=""/></p></z:o>', ""),
    "html": (
        """<html><head><title>é</title><script>a&lt;b</script></head><body><ul><li/><li><p/></li></ul>
        <a href=" a b/é?c[]&amp;d" title='"'>x</a><input checked="x"/><br/></body></html>""",
        "",
    ),
    "html5": ("<html><body/></html>", '<xsl:output method="html" doctype-system="about:legacy-compat"/>'),
    "xhtml": (
        '<html xmlns="http://www.w3.org/1999/xhtml" lang="en"><head/><body><a name="n"/><br/></body></html>',
        f"<xsl:output {XHTML}/>",
    ),
    "unescaped": (f"<o>&lt;{RAW}</o>", ""),
    "unescaped outside html": (f"{RAW}<html><head/><p>{RAW}é</p></html>", '<xsl:output method="html"/>'),
    "unescaped in cdata": (f"<c>a{RAW}</c>", '<xsl:output cdata-section-elements="c" encoding="ascii"/>'),
    "unescaped in xhtml": (f"<html><head/><p>{RAW}</p></html>", f"<xsl:output {XHTML}/>"),
    "unescaped text method": (f"&amp;{RAW}<xsl:comment/>", '<xsl:output method="text"/>'),
    "html with its own meta": ('<HTML><HEAD><meta HTTP-EQUIV="content-type" content="x"/></HEAD></HTML>', ""),
    "html with no head": ("<xsl:comment>c</xsl:comment><html><p/><p>é</p></html>", ""),
    "repeated ids": (
        '<o><xsl:for-each select="r/b"><p xml:id="a"/></xsl:for-each></o><o/>',
        '<xsl:output doctype-system="missing.dtd"/>',
    ),
    "a namespace that is no URI, and two roots": ('<xsl:element name="o" namespace="a b"/><o/>', ""),
    "unescaped in a variable": (
        f"""<xsl:variable name="v"><p>&lt;{RAW}</p></xsl:variable><xsl:variable name="w">{RAW}</xsl:variable>
        <o a="{{$v}}"><xsl:copy-of select="$v"/><xsl:copy-of select="$w"/><xsl:value-of select="$v"/></o>""",
        "",
    ),
    "numbers": (
        values(
            "1 div 0", "-0", "0.1 + 0.2", "r/@a div 3", "r/@a * 1000000", "r/@a div 300000", "r/@a * 1e10"
        ),
        "",
    ),
    "format-number": (values("format-number(2.5, '0')", "format-number(r/@a div 8, '#.##')"), ""),
    "nothing to number": ('<xsl:number level="any" count="z"/>|<xsl:number count="z" format="1."/>', ""),
    "alias": (
        '<a:o xmlns:a="urn:a"/>',
        '<xsl:namespace-alias xmlns:a="urn:a" xmlns:b="urn:b" stylesheet-prefix="a" result-prefix="b"/>',
    ),
    "names that are never reached": (
        f"""<xsl:if test="r/z"><xsl:call-template name="no"/>{values("$no", "no()", "no:a")}</xsl:if><o/>""",
        "",
    ),
    "copied strings": (
        """<o><xsl:copy-of select="1 div 4"/><xsl:copy-of select="string(r/b)"/></o>""",
        "",
    ),
    "sums": (values("sum(r/b)", "sum(r/@a)", "sum(z)"), ""),
    "chained comparisons": (values("1 = 2 = 0", "3 > 2 > 1", "0 = 2 > 3", "3 > 2 = 1 > 0"), ""),
    "plain indent": ("<o><p><q a='é'/></p><p>t<q/></p></o>", '<xsl:output indent="yes"/>'),
    "undeclared key": (values("count(key('no', 1))"), ""),
    "sibling recursion": (
        '<xsl:apply-templates select="r/b[1]"/>',
        '<xsl:template match="b"><c/><xsl:apply-templates select="following-sibling::b[1]"/></xsl:template>',
    ),
}
RECOVERIES = {
    "outputs": ("<o>t</o>", '<xsl:output method="xml"/><xsl:output method="text"/>'),
    "space": (values("count(r/text())"), '<xsl:strip-space elements="r"/><xsl:preserve-space elements="r"/>'),
    "attribute sets": ('<o xsl:use-attribute-sets="s no"/>', SET.format(1) + SET.format(2)),
    "stray attribute": ('<xsl:attribute name="a">1</xsl:attribute><o/>', ""),
    "unknown attribute": (
        '<xsl:choose><xsl:when test="z"/><xsl:otherwise test="0">o</xsl:otherwise></xsl:choose>',
        "",
    ),
    "parameter twice": (
        """<xsl:call-template name="t"><xsl:with-param name="p" select="1"/>
        <xsl:with-param name="p" select="2"/></xsl:call-template>""",
        SHOW,
    ),
    "mode of a named template": ("<o/>", '<xsl:template name="t" mode="m"/>'),
}


@pytest.mark.parametrize("case", [*SAME_OUTPUT, *RECOVERIES])
def test_the_output_is_the_same(case):
    stylesheet = sheet(*(SAME_OUTPUT | RECOVERIES)[case])
    ours, theirs = run(xslc.XSLT, stylesheet), run(etree.XSLT, stylesheet)
    assert bytes(ours) == bytes(theirs)
    assert str(ours) == str(theirs)
    assert (ours.getroot() is None) == (theirs.getroot() is None)


@both
def test_writing_html_puts_one_meta_element_into_the_tree(XSLT):
    result = run(XSLT, sheet("<html><head>t</head></html>"))
    assert result.find("head/meta") is None
    assert str(result) == str(result)
    assert [meta.tail for meta in result.iter("meta")] == ["t"]


@pytest.mark.parametrize("xinclude", [False, True])
def test_a_tree_with_an_unexpanded_entity_is_refused(xinclude):
    tree = etree.XML(
        '<!DOCTYPE r [<!ENTITY e "x">]><r><a>&e;</a></r>', etree.XMLParser(resolve_entities=False)
    )
    with pytest.raises(etree.XSLTApplyError, match="unexpanded entity &e;"):
        xslc.XSLT(sheet("<o/>"))(xslc.Source(tree, xinclude=xinclude))


def test_a_run_leaves_nothing_for_the_cycle_collector():
    transform = xslc.XSLT(sheet(values("my:f()")), extensions={("urn:my", "f"): lambda context: "x"})
    transform(etree.XML(SOURCE))
    gc.collect()
    assert str(transform(etree.XML(SOURCE))).endswith("x|\n")
    assert gc.collect() == 0


def test_the_dtd_that_a_result_names_is_not_read(tmp_path):
    (tmp_path / "o.dtd").write_text("no DTD")
    result = run(xslc.XSLT, sheet("<o/>", f'<xsl:output doctype-system="{tmp_path / "o.dtd"}"/>'))
    assert result.docinfo.system_url.endswith("o.dtd") and result.docinfo.externalDTD is None


@pytest.mark.parametrize("case", RECOVERIES)
def test_only_version_1_recovers_and_in_every_interface(case):
    body, declarations = RECOVERIES[case]
    declarations += '<xsl:output omit-xml-declaration="yes" indent="no"/>'
    wanted = str(run(etree.XSLT, sheet(body, declarations)))
    assert str(xslc.compile(sheet(body, declarations)).transform(SOURCE.encode())) == wanted
    with pytest.raises(xslc.XSLTError):
        xslc.compile(sheet(body, declarations, "3.0")).transform(SOURCE.encode())


def test_numbers_are_written_as_by_libxslt():
    chance = random.Random(3)
    numbers = [chance.choice([1, -1]) * chance.randint(1, 10**6) for _ in range(300)]
    source = etree.XML(
        "<r>" + "".join(f'<n a="{n}" b="{7 ** chance.randint(0, 14)}"/>' for n in numbers) + "</r>"
    )
    stylesheet = sheet(f"""<xsl:for-each select="r/n">{values("@a div @b", "@a * @b")}</xsl:for-each>""")
    assert str(xslc.XSLT(stylesheet)(source)) == str(etree.XSLT(stylesheet)(source))


def test_later_versions_keep_the_standard():
    stylesheet = sheet(values("1e6", "$p + 1"), '<xsl:output method="text"/><xsl:param name="p"/>', "3.0")
    assert str(run(xslc.XSLT, stylesheet, p=xslc.XSLT.strparam("2"))) == "1.0E6|3|"
    as_json = sheet("""<xsl:sequence select="map{'a': 1}"/>""", '<xsl:output method="json"/>', "3.0")
    assert str(run(xslc.XSLT, as_json)) == '{"a":1}'


def test_new_instructions_run_in_an_old_stylesheet():
    body = """<o><xsl:for-each-group select="r/b" group-by="1">{}</xsl:for-each-group></o>"""
    result = run(xslc.XSLT, sheet(body.format(values("string-join(current-group() ! lower-case(.), '+')"))))
    assert result.getroot().text == "b+é|"


@both
def test_the_result_is_a_tree(XSLT, tmp_path):
    result = run(XSLT, sheet("<o><p>é</p></o>", '<xsl:output encoding="iso-8859-1"/>'))
    assert isinstance(result, etree._ElementTree)
    assert (result.xpath("string(/o/p)"), etree.tostring(result)) == ("é", b"<o><p>&#233;</p></o>")
    assert "<r><o>" not in str(XSLT(sheet('<xsl:copy-of select="o"/>'))(result))
    result.getroot()[0].text = "è"
    wanted = b'<?xml version="1.0" encoding="iso-8859-1"?>\n<o><p>\xe8</p></o>\n'
    result.write_output(str(tmp_path / "o.xml"))
    result.write_output(packed := io.BytesIO(), compression=5)
    assert bytes(result) == (tmp_path / "o.xml").read_bytes() == gzip.decompress(packed.getvalue()) == wanted


@both
def test_an_element_is_the_root_and_keeps_its_classes(XSLT):
    transform = copy.deepcopy(XSLT(sheet("<o><n><xsl:value-of select='count(/b) + 1'/></n></o>")))
    assert transform(etree.XML(SOURCE)[0]).getroot()[0].text == "2"
    assert transform(objectify.XML(SOURCE)).getroot().n + 1 == 2
    with pytest.raises(TypeError):
        transform(SOURCE)


@both
def test_parameters(XSLT):
    declared = '<xsl:output method="text"/>' + "".join(
        f'<xsl:param name="{name}"/>' for name in [*"abcdef", "my:g"]
    )
    given = {
        "a": "'x'",
        "b": "1 div 4",
        "c": "/r/b",
        "d": XSLT.strparam("'\"é"),
        "e": etree.XPath("count(//b)"),
    }
    given |= {"f": etree.XSLT.strparam("lxml's é"), "my:g": "007", "undeclared": "1"}
    stylesheet = sheet(values("$a", "$b", "$c[2]", "$d", "$e", "$f", "$my:g"), declared)
    assert bytes(run(XSLT, stylesheet, **given)).decode() == "x|0.25|é|'\"é|2|lxml's é|7|"
    with pytest.raises(etree.XSLTApplyError):
        run(XSLT, stylesheet, a="1 +")


@both
def test_extension_functions(XSLT):
    seen = []

    def note(context, *arguments):
        context.eval_context["calls"] = context.eval_context.get("calls", 0) + 1
        seen.append((context.context_node, arguments))
        return context.eval_context["calls"]

    def made(context):
        return [etree.XML("<m>1</m>"), etree.XML("<m>2</m>")]

    calls = values(
        "my:note(b, z, @a, 1, 's', 1 = 1, $v)", "my:note()", "count(my:made())", "my:same(b)[2]/../@a"
    )
    body = (
        f"""<xsl:variable name="v"><t>T</t></xsl:variable><xsl:for-each select="r">{calls}</xsl:for-each>"""
    )
    extensions = {("urn:my", "note"): note, ("urn:my", "made"): made}
    extensions["urn:my", "same"] = lambda context, nodes: nodes
    source = etree.XML(SOURCE)
    result = XSLT(sheet(body, '<xsl:output method="text"/>'), extensions=extensions)(source)
    assert str(result) == "1|2|2|1|"
    node, (elements, nothing, [attribute], number, text, truth, _) = seen[0]
    assert (node, elements, nothing) == (source, source.findall("b"), [])
    assert (attribute, attribute.getparent(), attribute.attrname) == ("1", source, "a")
    assert (number, type(number), text, truth) == (1.0, float, "s", True)


@both
def test_function_namespaces_and_exceptions(XSLT):
    namespace = etree.FunctionNamespace("urn:my")
    namespace["divide"] = lambda context, a, b: a / b
    try:
        assert "true|2|" in str(
            run(XSLT, sheet(values("function-available('my:divide')", "my:divide(4, 2)")))
        )
        with pytest.raises(ZeroDivisionError):
            run(XSLT, sheet(values("my:divide(4, 0)")))
    finally:
        namespace.clear()
    with pytest.raises(etree.XSLTApplyError):
        run(XSLT, sheet(values("my:divide(4, 2)")))


def test_a_later_version_finds_its_extension_functions():
    transform = xslc.XSLT(sheet(values("my:f()"), version="3.0"), extensions={("urn:my", "f"): lambda _: "F"})
    assert str(transform(etree.XML(SOURCE))).endswith("F|")


@both
def test_the_tree_keeps_cdata_sections(XSLT):
    result = run(XSLT, sheet("<o>a&lt;</o>", '<xsl:output cdata-section-elements="o"/>'))
    assert etree.tostring(result) == b"<o><![CDATA[a<]]></o>"


@both
def test_reading_the_stylesheet_itself_can_be_denied(XSLT):
    stylesheet = sheet(values("name(document('')/*)"), base_url=__file__)
    with pytest.raises(etree.XSLTApplyError):
        XSLT(stylesheet, access_control=etree.XSLTAccessControl.DENY_ALL)(etree.XML(SOURCE))


@both
def test_resolvers_are_not_asked_for_a_stylesheet_from_a_string(XSLT):
    class Failing(etree.Resolver):
        def resolve(self, url, public_id, context):
            raise AssertionError(url)

    parser = etree.XMLParser()
    parser.resolvers.add(Failing())
    assert "stylesheet|" in str(run(XSLT, sheet(values("name(document('')/*)"), parser=parser)))


@both
def test_errors_and_the_log(XSLT):
    with pytest.raises(etree.XSLTParseError) as caught:
        XSLT(sheet("<xsl:value-of select='1 +'/>"))
    assert 3 in [entry.line for entry in caught.value.error_log]
    body = """<xsl:message>one</xsl:message>
      <xsl:if test="r"><xsl:message terminate="yes">two</xsl:message></xsl:if>"""
    transform = XSLT(sheet(body))
    with pytest.raises(etree.XSLTApplyError) as caught:
        transform(etree.XML(SOURCE))
    assert str(caught.value) == "two"
    assert [entry.message for entry in transform.error_log] == ["one", "two"]
    assert (
        transform.error_log.filter_from_errors()[-1].message
        == transform.error_log.last_error.message
        == "two"
    )
    transform(etree.XML("<other/>"))
    assert str(transform.error_log) == "<string>:0:0:ERROR:XSLT:ERR_OK: one"
    with pytest.raises(etree.XSLTApplyError):
        run(XSLT, sheet(values("document('absent.xml')")))


def test_errors_are_also_those_of_xslc():
    with pytest.raises(xslc.DynamicError) as caught:
        run(xslc.XSLT, sheet(values("error()")))
    assert (caught.value.code, caught.value.line) == ("FOER0000", 3)


@both
def test_access_control(XSLT, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.xml").write_text("<in>secret</in>")
    reading = sheet(values(f"document('{tmp_path.as_uri()}/in.xml')"))
    writing = sheet('<exsl:document href="new/out.txt" method="text">made</exsl:document>')
    control = etree.XSLTAccessControl
    for stylesheet, rules in [
        (reading, control.DENY_ALL),
        (writing, control.DENY_WRITE),
        (writing, control(create_dir=False)),
    ]:
        with pytest.raises(etree.XSLTApplyError):
            XSLT(stylesheet, access_control=rules)(etree.XML(SOURCE))
    assert not Path("new").exists()
    assert "secret" in str(XSLT(reading, access_control=control.DENY_WRITE)(etree.XML(SOURCE)))
    Path("new").mkdir()
    run(XSLT, writing)
    assert Path("new/out.txt").read_text() == "made"


@both
def test_the_parsers_resolvers(XSLT, tmp_path):
    (tmp_path / "outer.xsl").write_text(text_of("", '<xsl:import href="inner.xsl"/>'))
    (tmp_path / "inner.xsl").write_text(text_of("", '<xsl:variable name="v" select="7"/>'))

    class Finder(etree.Resolver):
        def resolve(self, url, public_id, context):
            if url == "app:outer":
                return self.resolve_filename(str(tmp_path / "outer.xsl"), context)
            if url in ("app:text", "plain.xml"):
                return self.resolve_string(f"<d>{url}</d>", context)
            return self.resolve_file(io.BytesIO(b"<d>file</d>"), context) if url == "app:file" else None

    parser = etree.XMLParser()
    parser.resolvers.add(Finder())
    body = values("$v", "document('app:text')", "document('app:file')", "document('plain.xml')")
    stylesheet = sheet(body, '<xsl:import href="app:outer"/><xsl:output method="text"/>', parser=parser)
    assert str(run(XSLT, stylesheet)) == "7|app:text|file|plain.xml|"


@both
def test_the_profile(XSLT):
    stylesheet = sheet(
        '<o><xsl:apply-templates select="r/b" mode="m"/></o>',
        '<xsl:template match="b" mode="m">b</xsl:template>',
    )
    assert run(XSLT, stylesheet).xslt_profile is None
    rows = run(XSLT, stylesheet, profile_run=True).xslt_profile.getroot()
    assert {(row.get("match"), row.get("mode"), row.get("calls")) for row in rows} == {
        ("/", "", "1"),
        ("b", "m", "2"),
    }
    assert set(rows[0].keys()) == {"rank", "match", "name", "mode", "calls", "time", "average"}


SCHEMA = """<schema xmlns="http://purl.oclc.org/dsdl/schematron"><ns prefix="o" uri="urn:o"/>
  <phase id="quick"><active pattern="sums"/></phase>
  <pattern abstract="true" id="has">
    <rule context="$parent"><assert test="$child">It lacks a part.</assert></rule></pattern>
  <pattern is-a="has" id="lines">
    <param name="parent" value="o:line"/><param name="child" value="@price"/></pattern>
  <pattern id="sums"><title>Sums</title>
    <rule context="o:order"><let name="sum" value="sum(o:line/@price)"/>
      <assert test="$sum = @total" diagnostics="d">The <name/> adds up to <value-of select="$sum"/>.</assert>
      <report test="count(o:line) > 2">It is <emph>long</emph>.</report></rule></pattern>
  <diagnostics><diagnostic id="d">See <value-of select="@total"/>.</diagnostic></diagnostics></schema>"""
ORDER = '<order xmlns="urn:o" total="1"><line price="0.1"/><line price="2000000.2"/><line/></order>'


@pytest.mark.parametrize("phase", ["#ALL", "quick"])
def test_the_iso_schematron_skeleton(phase):
    folder = Path(isoschematron.__file__).parent / "resources/xsl/iso-schematron-xslt1"

    def report(XSLT):
        tree = etree.XML(SCHEMA)
        for step in ("iso_dsdl_include", "iso_abstract_expand", "iso_svrl_for_xslt1"):
            tree = XSLT(etree.parse(folder / f"{step}.xsl"))(tree, phase=XSLT.strparam(phase))
        return etree.tostring(XSLT(tree)(etree.XML(ORDER)), method="c14n")

    assert report(xslc.XSLT) == report(etree.XSLT)
    assert b"adds up to 2000000.3" in report(xslc.XSLT)
