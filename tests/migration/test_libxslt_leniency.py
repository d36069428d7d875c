"""What libxslt makes of stylesheets that XSLT forbids, or reads otherwise. xsltproc checks each value."""

import random
import shutil
import subprocess
from pathlib import Path

import pytest
from lxml import etree

import xslc
from xslc.cli.main import main

NAMESPACES = """xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:saxon="http://icl.com/saxon"
  xmlns:func="http://exslt.org/functions" xmlns:str="http://exslt.org/strings"
  xmlns:xt="http://www.jclark.com/xt" extension-element-prefixes="saxon xt func str" """
SOURCE = """<!DOCTYPE r [<!NOTATION png SYSTEM "png"><!ENTITY logo SYSTEM "art/logo.png" NDATA png>]>
<r><b id="one">1</b><b>2</b></r>"""
NAMED = '<xsl:template name="t"><xsl:param name="p"/><xsl:value-of select="$p"/></xsl:template>'
NO, YES = '<xsl:when test="0">no</xsl:when>', '<xsl:when test="1">yes</xsl:when>'
OTHERWISE = "<xsl:otherwise>otherwise</xsl:otherwise>"


def sheet(body, declarations="", attributes="", version="1.0"):
    return f"""<xsl:stylesheet version="{version}" {NAMESPACES} {attributes}>{declarations}
    <xsl:output omit-xml-declaration="yes"/><xsl:template match="/">{body}</xsl:template></xsl:stylesheet>"""


def value(expression, *rest):
    return sheet(f'<xsl:value-of select="{expression}"/>', *rest)


def choose(children):
    return sheet(f"[<xsl:choose>{children}</xsl:choose>]")


def pointing(pointer):
    return sheet(f"""[<xsl:copy-of select="document('in.xml#{pointer}')"/>]""")


def numbers(*pairs):
    space = "<xsl:text> </xsl:text>"
    return space.join(f'<xsl:number value="{number}" format="{picture}"/>' for number, picture in pairs)


def crypto(call):
    return value(f"crypto:{call}", "", 'xmlns:crypto="http://exslt.org/crypto"')


CASES = {
    "a stray element ends a choice": (choose(f"{NO}<x/>{YES}"), "[]"),
    "so does text": (choose(f"{NO}text{OTHERWISE}"), "[]"),
    "nothing follows otherwise": (choose(f"{NO}{OTHERWISE}{YES}"), "[otherwise]"),
    "a call passes only with-param": (
        sheet(
            '<xsl:call-template name="t">x<xsl:with-param name="p" select="1"/></xsl:call-template>', NAMED
        ),
        "1",
    ),
    "so does apply-templates": (sheet("<xsl:apply-templates><x/></xsl:apply-templates>"), "12"),
    "select wins over content": (sheet('<xsl:value-of select="1">x</xsl:value-of>'), "1"),
    "a number has no select": (
        sheet('<xsl:for-each select="//b"><xsl:number select=".." count="b"/></xsl:for-each>'),
        "12",
    ),
    "a number's value wins": (sheet('<xsl:number value="3" level="any" count="b"/>'), "3"),
    "an unknown instruction is not reached": (sheet('<xsl:if test="0"><xsl:shelve/></xsl:if>k'), "k"),
    "or falls back": (sheet("<xsl:shelve><xsl:fallback>f</xsl:fallback></xsl:shelve>"), "f"),
    "space is stripped beside a comment": (sheet("<o> <!--c-->a<?p?> <!--d-->b </o>"), "<o>ab </o>"),
    "but not in xsl:text": (sheet("<o><xsl:text> <!--c--> </xsl:text></o>"), "<o>  </o>"),
    "a decimal comma alone": (
        value("format-number(2.5, '0,00')", '<xsl:decimal-format decimal-separator=","/>'),
        "2,50",
    ),
    "a long decimal is read one bit off": (
        value("concat(10 div '1.777777777777778', ' ', -10 div ' -1.777777777777778')"),
        "5.624999999999999 5.624999999999999",
    ),
    "a declaration is not available": (
        value("concat(element-available('func:function'), element-available('xsl:key'))"),
        "falsefalse",
    ),
    "older names are": (
        value("element-available('saxon:output') and function-available(concat('xt:', 'node-set'))"),
        "true",
    ),
    "and can be called": (value("count(xt:node-set(//b)) + saxon:evaluate('count(//b)')"), "4"),
    "an at sign is not encoded": (value("str:encode-uri('a@b/c', true())"), "a@b%2Fc"),
    "a passed parameter needs no declaration": (value("concat($passed, '!')"), "given!"),
    "an entity's location stays relative": (value("unparsed-entity-uri('logo')"), "art/logo.png"),
    "a pointer": (pointing("xpointer(//b)"), '[<b id="one">1</b><b>2</b>]'),
    "one that finds nothing": (pointing("xpointer(//c)"), "[]"),
    "an outermost element inherits namespaces": (
        sheet("<o/>", "", 'xmlns:a="urn:a"'),
        '<o xmlns:a="urn:a"/>',
    ),
    "an inner one has only its own": (
        sheet('<xsl:if test="1"><o xmlns:b="urn:b"/></xsl:if>', "", 'xmlns:a="urn:a" xmlns:b="urn:b"'),
        '<o xmlns:b="urn:b"/>',
    ),
    "an exclusion reaches an included module": (
        sheet(
            '<xsl:call-template name="included"/>',
            '<xsl:include href="module.xsl"/>',
            'xmlns:a="urn:a" exclude-result-prefixes="a"',
        ),
        "<o/>",
    ),
    "the added meta is in the default namespace": (
        sheet('<html xmlns="urn:h"><head/></html>', '<xsl:output method="html" indent="no"/>'),
        '<html xmlns="urn:h"><head><meta http-equiv="Content-Type" content="text/html; charset=UTF-8">'
        "</head></html>",
    ),
    "an element's own namespaces come first": (
        sheet('<b:o xmlns:c="urn:c"/>', "", 'xmlns:a="urn:a" xmlns:b="urn:b"'),
        '<b:o xmlns:c="urn:c" xmlns:b="urn:b" xmlns:a="urn:a"/>',
    ),
    "a shallow copy inherits no namespaces": (
        sheet("""<xsl:for-each select="document('')/*/*[1]"><xsl:copy/></xsl:for-each>"""),
        '<xsl:output xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>',
    ),
    "an alias keeps each element's prefix": (
        sheet(
            '<o xmlns="urn:a"/>',
            '<xsl:namespace-alias stylesheet-prefix="a" result-prefix="b" xmlns:a="urn:a" xmlns:b="urn:b"/>',
        ),
        '<o xmlns="urn:b"/>',
    ),
    "a made-up prefix": (
        sheet(
            '<o><xsl:attribute name="a" namespace="urn:a"/><xsl:attribute name="b" namespace="urn:b"/></o>'
        ),
        '<o xmlns:ns_1="urn:a" xmlns:ns_1_1="urn:b" ns_1:a="" ns_1_1:b=""/>',
    ),
    "a conflicting namespace node is left out": (
        sheet("""<o xmlns:xt="urn:x"><xsl:copy-of select="document('')/*/namespace::xt"/></o>"""),
        '<o xmlns:xt="urn:x"/>',
    ),
    "a set's own attributes come first": (
        sheet(
            '<o xsl:use-attribute-sets="s"/>',
            """<xsl:attribute-set name="s" use-attribute-sets="t"><xsl:attribute name="a">1</xsl:attribute>
            </xsl:attribute-set><xsl:attribute-set name="t"><xsl:attribute name="b"/><xsl:attribute name="a"/>
            </xsl:attribute-set>""",
        ),
        '<o a="1" b=""/>',
    ),
    "numbers sort as text": (
        sheet(
            '<xsl:for-each select="//b"><xsl:sort select=". * 5"/><xsl:value-of select="."/></xsl:for-each>'
        ),
        "21",
    ),
    "a literal is a double": (value("concat(123456789012, ' ', 0.000001)"), "1.23456789012e+11 1e-06"),
    "a plus sign makes no number": (value("concat(number('+1'), number('INF'))"), "NaNNaN"),
    "a faulty picture is the default one": (value("format-number('2', '0#')"), "2.0"),
    "few tokens are known": (
        sheet(numbers(("3", "w"), ("3", "001x"), ("5001", "I"), ("1 div 0", "(1)"), ("3", "-"))),
        "3 003 5001 (Infinity) -3",
    ),
    "the starting node is not counted": (
        sheet(
            '<xsl:for-each select="//b">[<xsl:number level="multiple" count="*" from="r"/>]</xsl:for-each>'
        ),
        "[1][2]",
    ),
    "a declaration as an instruction": (
        sheet('<xsl:processing-instruction name="xml">version="1.0"</xsl:processing-instruction><o/>'),
        '<?xml version="1.0"?><o/>',
    ),
    "a comment's parts are joined": (sheet("<xsl:comment>a<b>c</b></xsl:comment>"), "<!--ac-->"),
    "HTML's entities": (
        sheet("<p>&#233;</p>", '<xsl:output method="html" encoding="HTML"/>'),
        "<p>&eacute;</p>",
    ),
    "an HTML version names a doctype": (
        sheet("<p/>", '<xsl:output method="html" version="4.0strict"/>'),
        '<!DOCTYPE html PUBLIC "-//W3C//DTD HTML 4.01//EN" "http://www.w3.org/TR/html4/strict.dtd">\n<p></p>',
    ),
    "a stored expression": (value("saxon:eval(saxon:expression('count(//b)'))"), "2"),
    "is an external object": (
        value("e:object-type(saxon:expression('1'))", "", 'xmlns:e="http://exslt.org/common"'),
        "external",
    ),
    "an attribute has a text within it": (
        sheet('<xsl:for-each select="//@id">[<xsl:apply-templates/>]</xsl:for-each>'),
        "[one]",
    ),
    "splitting ignores case": (value("count(str:split('aXbxc', 'x'))"), "3"),
    "a replacement is a node": (value("count(str:replace('12', //b, //@id)/self::text())"), "1"),
    "empty text beside a result": (
        value("str:f()", '<func:function name="str:f"><xsl:text/><func:result select="1"/></func:function>'),
        "1",
    ),
    "MD4": (crypto("md4('abc')"), "a448017aaf21d8525fc10ae87aa6729d"),
    "MD4 of two blocks": (crypto("md4(str:padding(80, '1234567890'))"), "e33b4ddc9c38f2199c3e7b164fcc0536"),
    "MD5": (crypto("md5('abc')"), "900150983cd24fb0d6963f7d28e17f72"),
    "SHA-1": (crypto("sha1('abc')"), "a9993e364706816aba3e25717850c26c9cd0d89d"),
    "RC4": (crypto("rc4_encrypt('key', 'hello')"), "99d30c2904"),
    "and back": (crypto("rc4_decrypt('key', '99d30c2904')"), "hello"),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.xml").write_text(SOURCE)
    Path("module.xsl").write_text(
        f"""<xsl:stylesheet version="1.0" {NAMESPACES} xmlns:a="urn:a">
        <xsl:template name="included"><o/></xsl:template></xsl:stylesheet>"""
    )


def arguments(stylesheet):
    Path("main.xsl").write_text(stylesheet)
    return ["--nonet", "--stringparam", "passed", "given", "main.xsl", "in.xml"]


@pytest.mark.parametrize(("stylesheet", "expected"), CASES.values(), ids=CASES)
def test_proc(stylesheet, expected, capsys):
    assert main(["proc", *arguments(stylesheet)]) == 0
    assert capsys.readouterr().out == expected + "\n"


@pytest.mark.skipif(not shutil.which("xsltproc"), reason="xsltproc is not installed")
@pytest.mark.parametrize(("stylesheet", "expected"), CASES.values(), ids=CASES)
def test_xsltproc_gives_the_same(stylesheet, expected):
    done = subprocess.run(["xsltproc", *arguments(stylesheet)], capture_output=True, text=True, check=True)
    assert done.stdout == expected + "\n"


@pytest.mark.parametrize("element", ["xsl:document href", "saxon:output file", "xt:document href"])
def test_older_names_for_exsl_document(element, capsys):
    body = f'<{element}="side.txt" method="text">side</{element.split()[0]}>main'
    assert main(["proc", *arguments(sheet(body))]) == 0
    assert (capsys.readouterr().out, Path("side.txt").read_text()) == ("main\n", "side")


@pytest.mark.parametrize(("body", "named"), [("<xt:shelve/>", "xt:shelve"), ("<o a='{$gone}'/>", "$gone")])
def test_what_is_unknown_is_an_error_when_it_is_reached(body, named, capsys):
    assert main(["proc", *arguments(sheet(body))]) != 0
    assert named in capsys.readouterr().err.splitlines()[0]


@pytest.mark.parametrize("body", ["<xsl:shelve/>", '<xsl:number value="1" grouping-size="x"/>'])
def test_what_is_ignored_gets_a_warning(body):
    with pytest.warns(UserWarning, match="ignored"):
        xslc.XSLT(etree.XML(sheet(body)))


@pytest.mark.skipif(not shutil.which("xsltproc"), reason="xsltproc is not installed")
def test_random_pictures_give_what_xsltproc_gives(capsys):
    choose = random.Random(20).choice

    def picture():
        whole = choose(["#", "0", "#,##0", "###,###", "00", "#,#00"])
        return choose(["", "$", "(", "'#"]) + whole + choose(["", ".", ".#", ".00#"]) + choose(["", "%", ")"])

    numbers = [0, 0.5, -0.05, -1, 1234567.891, -1234.5, 0.999, 12.345]
    calls = [
        f"format-number({choose(numbers)}, &quot;{picture()}{choose(['', ';' + picture()])}&quot;)"
        for _ in range(150)
    ]
    words = arguments(sheet("|".join(f'<xsl:value-of select="{call}"/>' for call in calls)))
    assert main(["proc", *words]) == 0
    assert capsys.readouterr().out == subprocess.check_output(["xsltproc", *words], text=True)


def test_other_interfaces_and_later_versions_keep_to_the_specification():
    stray = f"<xsl:choose>{NO}<x/></xsl:choose>"
    with pytest.raises(xslc.StaticError, match="XTSE0010"):
        xslc.compile(sheet(stray).encode())
    with pytest.raises(xslc.StaticError, match="XTSE0010"):
        xslc.XSLT(etree.XML(sheet(stray, version="3.0")))


def test_a_stylesheet_from_a_string_can_read_itself():
    transform = xslc.XSLT(etree.XML(value("document('')/*/@version")))
    assert str(transform(etree.XML("<r/>"))) == "1.0\n"


def test_an_empty_html_result_with_a_doctype_makes_a_file():
    output = '<xsl:output method="html" doctype-system="about:legacy-compat"/>'
    assert main(["proc", "-o", "stamp", *arguments(sheet("", output))]) == 0
    assert Path("stamp").read_bytes() == b""
