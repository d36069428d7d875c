"""`xslc proc`, side by side with xsltproc where that is installed."""

import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from xslc.cli.main import main

OPENING = """<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:my="urn:my"
  xmlns:exsl="http://exslt.org/common" extension-element-prefixes="exsl" exclude-result-prefixes="my">"""
XI = 'xmlns:xi="http://www.w3.org/2001/XInclude"'


def sheet(content):
    return f'{OPENING}<xsl:output omit-xml-declaration="yes" encoding="utf-8"/>{content}</xsl:stylesheet>'


def rule(body):
    return f'<xsl:template match="/">{body}</xsl:template>'


FILES = {
    "copy.xsl": sheet(rule('<xsl:copy-of select="*"/>')),
    "p.xsl": sheet('<xsl:param name="p"/><xsl:param name="my:q"/>' + rule('<o p="{$p}{$my:q}"/>')),
    "write.xsl": sheet(
        '<xsl:param name="to">side.txt</xsl:param>'
        + rule('<exsl:document href="{$to}" method="text">side</exsl:document>')
    ),
    "read.xsl": sheet('<xsl:param name="p"/>' + rule('<o><xsl:copy-of select="document($p)/*"/></o>')),
    "place.xsl": sheet(
        rule(
            """<xsl:value-of xmlns:s="http://icl.com/saxon"
            select="concat(s:systemId(), ':', s:line-number(*))"/>"""
        )
    ),
    "stop.xsl": sheet(rule('<o/><xsl:message terminate="yes">bye</xsl:message>')),
    "late.xsl": sheet(rule('<o><p/><xsl:attribute name="a"/></o>')),
    "unknown.xsl": sheet(rule('<xsl:value-of select="my:f()"/>')),
    "faulty.xsl": sheet(rule("<xsl:if/>")),
    "deep.xsl": sheet(
        """<xsl:template match="/" name="t"><xsl:param name="n" select="40"/><xsl:if test="$n">
        <xsl:call-template name="t"><xsl:with-param name="n" select="$n - 1"/></xsl:call-template></xsl:if>
        <xsl:if test="$n = 40"><o/></xsl:if></xsl:template>"""
    ),
    "including.xsl": sheet(f"""<xi:include {XI} href="copy.xsl" xpointer="element(/1/2)"/>"""),
    "importing.xsl": f'{OPENING}<xsl:import href="elsewhere/far.xsl"/></xsl:stylesheet>',
    "lib/far.xsl": sheet(rule("<far/>")),
    "a.xml": "<a/>",
    "b.xml": "<b>1</b>",
    "broken.xml": "<a>",
    "latin.xml": b"<a>\xe9</a>",
    "page.html": "<p>one<br>two",
    "whole.xml": f'<w {XI}><xi:include href="b.xml"/></w>',
    "typed.xml": '<!DOCTYPE t SYSTEM "t.dtd"><t> <u/> </t>',
    "t.dtd": '<!ELEMENT t (u)><!ATTLIST t d CDATA "default"><!ENTITY e "entity">',
    "entity.xml": '<!DOCTYPE t SYSTEM "t.dtd"><t>&e;</t>',
    "public.xml": '<!DOCTYPE t PUBLIC "-//T//DTD T//EN" "absent.dtd"><t/>',
    "linked.xml": '<?xml-stylesheet type="text/xsl" href="copy.xsl"?><linked/>',
    "embedded.xml": "<!DOCTYPE e [<!ATTLIST xsl:stylesheet id ID #IMPLIED>]>"
    + '<?xml-stylesheet type="text/xsl" href="#s"?>'
    + "<e>{}</e>".format(sheet(rule("<inner/>")).replace("version=", 'id="s" version=', 1)),
    "catalog.xml": """<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
      <rewriteURI uriStartString="http://xslc.invalid/" rewritePrefix="lib/"/></catalog>""",
    "catalog.sgml": '-- a comment --\nOVERRIDE YES\nPUBLIC "-//T//DTD T//EN" t.dtd\n',
}
# The arguments; the exit status, what is printed, and the files that are made.
CASES = {
    "copy.xsl a.xml b.xml": (0, "<a/>\n<b>1</b>\n", {}),
    "copy.xsl -": (0, "<piped/>\n", {}),
    "copy.xsl": (0, "", {}),
    "linked.xml": (0, "<linked/>\n", {}),
    "embedded.xml": (0, "<inner/>\n", {}),
    "-o new/o.xml copy.xsl a.xml": (0, "", {"new/o.xml": "<a/>\n"}),
    "-output - copy.xsl a.xml": (0, "<a/>\n", {}),
    "--output lib/ write.xsl a.xml": (0, "", {"lib/side.txt": "side"}),
    "-o lib/o.xml write.xsl a.xml": (0, "", {"lib/side.txt": "side"}),
    "-o lib/ copy.xsl a.xml": (11, "", {}),
    "--noout copy.xsl a.xml": (0, "", {}),
    "--noout write.xsl a.xml": (0, "", {"side.txt": "side"}),
    '--param p /b*2 -stringparam my:q "é p.xsl b.xml': (0, '<o p="2&quot;é"/>\n', {}),
    "--stringparam p -o --param {urn:my}q 'x' p.xsl a.xml": (0, '<o p="-ox"/>\n', {}),
    "--param p 1+ p.xsl a.xml": (10, "", {}),
    "--xinclude copy.xsl whole.xml": (0, f"<w {XI}><b>1</b></w>\n", {}),
    "-xinclude --stringparam p whole.xml read.xsl a.xml": (0, f"<o><w {XI}><b>1</b></w></o>\n", {}),
    "--stringparam p absent.xml read.xsl a.xml": (0, "<o/>\n", {}),
    "--xincludestyle including.xsl a.xml": (0, "<a/>\n", {}),
    "copy.xsl typed.xml": (0, '<t d="default"> <u/> </t>\n', {}),
    "--novalid copy.xsl typed.xml": (0, "<t> <u/> </t>\n", {}),
    "--nodtdattr copy.xsl entity.xml": (0, "<t>entity</t>\n", {}),
    "--html copy.xsl page.html": (0, "<html><body><p>one<br>two</p></body></html>\n", {}),
    "--encoding iso-8859-1 copy.xsl latin.xml": (0, "<a>é</a>\n", {}),
    "--path none:lib importing.xsl a.xml": (0, "<far/>\n", {}),
    "--path lib far.xsl a.xml": (0, "<far/>\n", {}),
    "http://xslc.invalid/far.xsl a.xml": (0, "<far/>\n", {}),
    "--catalogs copy.xsl public.xml": (0, '<t d="default"/>\n', {}),
    "copy.xsl public.xml": (0, "<t/>\n", {}),
    "--nowrite write.xsl a.xml": (9, "", {}),
    "--nomkdir --stringparam to new/s.txt write.xsl a.xml": (9, "", {}),
    "--nomkdir -o new/o.xml copy.xsl a.xml": (11, "", {}),
    "--writesubtree lib write.xsl a.xml": (9, "", {}),
    "--writesubtree lib --stringparam to lib/s.txt write.xsl a.xml": (0, "", {"lib/s.txt": "side"}),
    "--maxdepth 20 deep.xsl a.xml": (10, "", {}),
    "--maxdepth 200 --huge --timing deep.xsl a.xml": (0, "<o/>\n", {}),
    "--profile copy.xsl a.xml": (0, "<a/>\n", {}),
    "place.xsl ./b.xml": (0, "./b.xml:1\n", {}),
    "absent.xsl a.xml": (4, "", {}),
    "broken.xml a.xml": (4, "", {}),
    "faulty.xsl a.xml": (5, "", {}),
    "importing.xsl a.xml": (5, "", {}),
    "a.xml b.xml": (5, "", {}),
    "copy.xsl broken.xml a.xml": (6, "<a/>\n", {}),
    "copy.xsl absent.xml": (6, "", {}),
    "late.xsl a.xml": (9, "", {}),
    "stop.xsl a.xml": (10, "", {}),
    "unknown.xsl a.xml": (10, "", {}),
    "-o o.xml stop.xsl a.xml": (11, "", {}),
}
needs_xsltproc = pytest.mark.skipif(not shutil.which("xsltproc"), reason="xsltproc is not installed")


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XML_CATALOG_FILES", str(tmp_path / "catalog.xml"))
    monkeypatch.setenv("SGML_CATALOG_FILES", str(tmp_path / "catalog.sgml"))
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"<piped/>")))
    Path("lib").mkdir()
    for name, content in FILES.items():
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())


def made():
    return {
        str(path): path.read_text() for path in Path().rglob("*") if path.is_file() and str(path) not in FILES
    }


@pytest.mark.parametrize("arguments", CASES)
def test_proc(arguments, project, capfd):
    status = main(["proc", "--nonet", *arguments.split()])
    printed, errors = capfd.readouterr()
    assert (status, printed, made()) == CASES[arguments], errors
    assert errors or not status


@needs_xsltproc
@pytest.mark.parametrize("arguments", CASES)
def test_xsltproc_does_the_same(arguments, project):
    command = ["xsltproc", "--nonet", *arguments.split()]
    done = subprocess.run(command, input="<piped/>", capture_output=True, encoding="utf-8", check=False)
    assert (done.returncode, done.stdout, made()) == CASES[arguments], done.stderr


def test_what_is_said(project, capfd):
    assert main(["proc"]) == main(["proc", "--param", "p"]) == 1
    assert main(["proc", "--bogus"]) == 3
    assert "usage: xslc proc" in capfd.readouterr().err
    assert main(["proc", "-V"]) == 0
    assert capfd.readouterr().out.startswith("xslc ")
    main(["proc", "stop.xsl", "a.xml"])
    assert capfd.readouterr().err == "bye\n"
    main(["proc", "--timing", "--profile", "deep.xsl", "a.xml"])
    errors = capfd.readouterr().err
    assert "Applying stylesheet took" in errors
    assert " 41 " in errors


def test_a_failure_keeps_the_old_output(project):
    Path("o.xml").write_text("old")
    assert main(["proc", "-o", "o.xml", "stop.xsl", "a.xml"]) == 11
    assert main(["proc", "--nowrite", "-o", "o.xml", "copy.xsl", "a.xml"]) == 9
    assert Path("o.xml").read_text() == "old"


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_in_a_makefile(project):
    Path("Makefile").write_text(
        "XSLTPROC ?= xsltproc\n%.out: %.xml\n\t$(XSLTPROC) --nonet -o $@ copy.xsl $<\n"
    )
    environment = {**os.environ, "XSLTPROC": f"{sys.executable} -m xslc proc"}
    subprocess.run(["make", "b.out"], env=environment, check=True, capture_output=True)
    assert Path("b.out").read_text() == "<b>1</b>\n"
