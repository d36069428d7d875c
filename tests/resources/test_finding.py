"""Catalogs, resolvers, XInclude, HTML, JSON and Python functions, through each interface."""

import importlib.util
import io
from pathlib import Path

import pytest
from lxml import etree

import xslc
from xslc.cli.main import main

SITE = "http://xslc.invalid/"
OPENING = """<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:my="urn:my"
  xmlns:err="http://www.w3.org/2005/xqt-errors" expand-text="yes">"""


def sheet(body, declarations=""):
    rule = f'<xsl:template match=".">{body}</xsl:template>' if body else ""
    return f'{OPENING}{declarations}<xsl:output method="text"/>{rule}</xsl:stylesheet>'


FILES = {
    "store/main.xsl": sheet(
        f"{{$far}} {{doc('{SITE}data.xml')}} {{unparsed-text('{SITE}note.txt')}} {{.}}",
        '<xsl:import href="urn:my:library"/>',
    ),
    "library/first.xsl": sheet("", '<xsl:include href="inner/second.xsl"/>'),
    "library/inner/second.xsl": sheet("", '<xsl:variable name="far" select="7"/>'),
    "store/data.xml": "<d>data</d>",
    "store/note.txt": "note",
    "store/part.xml": "<p>part</p>",
    "work/in.xml": "<in>in</in>",
    "work/whole.xml": f'<w><include xmlns="http://www.w3.org/2001/XInclude" href="{SITE}part.xml"/></w>',
    "work/page.html": "<p>one<br>two",
    "work/data.json": '{"a": [1, 2]}',
    "work/kind.xsl": sheet("{if (. instance of map(*)) then ?a?* else (//*/name(), string())}"),
    "catalog.xml": f"""<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
      <rewriteURI uriStartString="{SITE}" rewritePrefix="store/"/>
      <uri name="urn:my:library" uri="library/first.xsl"/></catalog>""",
}
WANTED = "7 data note in"


@pytest.fixture(autouse=True)
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XML_CATALOG_FILES", "")
    for name, content in FILES.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content)


@pytest.fixture
def command(capfd):
    def printed(*words):
        status = main(words)
        output, errors = capfd.readouterr()
        assert status == 0, errors
        return output

    return printed


def imported(path):
    specification = importlib.util.spec_from_file_location(Path(path).stem, path)
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


def test_catalogs_from_the_environment(monkeypatch, command):
    monkeypatch.setenv("XML_CATALOG_FILES", "absent.xml catalog.xml")
    assert str(xslc.compile(SITE + "main.xsl").transform("work/in.xml")) == WANTED
    assert str(xslc.XSLT(etree.parse("store/main.xsl"))(etree.parse("work/in.xml"))) == WANTED
    assert command("run", SITE + "main.xsl", "work/in.xml") == WANTED
    assert command("proc", SITE + "main.xsl", "work/in.xml") == WANTED
    assert [str(item) for item in xslc.XPath(f"doc('{SITE}data.xml')/string()")()] == ["data"]


def test_catalogs_as_an_option(command):
    with pytest.raises(xslc.StaticError, match="catalog"):
        xslc.compile(SITE + "main.xsl")
    assert str(xslc.compile(SITE + "main.xsl", catalogs=["catalog.xml"]).transform("work/in.xml")) == WANTED
    assert command("run", "--catalog", "catalog.xml", SITE + "main.xsl", "work/in.xml") == WANTED
    command("compile", "--catalog", "catalog.xml", SITE + "main.xsl", "-o", "made.py")
    assert str(imported("made.py").transform("work/in.xml", catalogs=["catalog.xml"])) == WANTED


@pytest.mark.parametrize(
    "answer", [Path, lambda path: Path(path).read_bytes(), lambda path: io.StringIO(FILES[path])]
)
def test_a_resolver_serves_imports_documents_and_text(answer):
    def resolver(uri):
        if uri == "urn:my:library":
            return etree.parse("library/first.xsl")
        return answer(uri.replace(SITE, "store/")) if uri.startswith(SITE) else None

    assert str(xslc.compile(SITE + "main.xsl", resolver=resolver).transform("work/in.xml")) == WANTED


@pytest.mark.parametrize(
    ("name", "flag", "options", "wanted"),
    [
        ("whole.xml", "--xinclude", {"xinclude": True}, "w p part"),
        ("page.html", "--html", {"format": "html"}, "html body p br onetwo"),
        ("data.json", "--json", {"format": "json"}, "1 2"),
    ],
)
def test_kinds_of_input(name, flag, options, wanted, command, monkeypatch):
    monkeypatch.setenv("XML_CATALOG_FILES", "catalog.xml")
    source = xslc.Source("work/" + name, **options)
    assert str(xslc.compile("work/kind.xsl").transform(source)) == wanted
    assert str(xslc.XSLT(etree.parse("work/kind.xsl"))(source)) == wanted
    command("compile", "work/kind.xsl", "-o", "kind.py")
    assert str(imported("kind.py").transform(source)) == wanted
    assert command("run", flag, "work/kind.xsl", "work/" + name) == wanted
    assert command("proc", flag, "work/kind.xsl", "work/" + name) == wanted


def test_python_functions_are_bound_when_a_module_runs(command):
    body = """{my:total((1, 2), map{'more': 3})?sum} <xsl:try>{my:total(0, ())}<xsl:catch
      >{$err:code}</xsl:catch></xsl:try><xsl:if test="in">{my:total((), ())}</xsl:if>"""
    Path("calls.xsl").write_text(sheet(body))
    command("compile", "calls.xsl", "-o", "calls.py")
    functions = {"{urn:my}total": lambda numbers, options: {"sum": sum(numbers) + options["more"]}}
    module = imported("calls.py")
    assert str(module.transform(b"<other/>", functions=functions)) == "6 err:XTDE1420"
    with pytest.raises(xslc.DynamicError) as caught:
        module.transform("work/in.xml", functions=functions)
    assert isinstance(caught.value.__cause__, TypeError)
