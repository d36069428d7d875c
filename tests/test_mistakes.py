"""The slips that new users make get a message that names them."""

import io

import pytest

import xslc
from tests.stylesheets import module
from xslc.cli.main import main
from xslc_runtime.library.functions import strings

STYLESHEET = b"""
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/>
  <xsl:param name="currency"/>
  <xsl:param name="unused"/>
  <xsl:template match="/"><xsl:value-of select="$currency, doc-available('urn:rates')"/></xsl:template>
</xsl:stylesheet>"""


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"static_params": "order.xml"}, "static_params must be a dict"),
        ({"access": xslc.Access.trusted}, "access must be xslc.Access"),
        ({"resolver": {}}, "resolver must be a function"),
    ],
)
def test_in_compiling(arguments, said):
    with pytest.raises(xslc.StaticError, match=f"XSLC0002: {said}"):
        xslc.compile(STYLESHEET, **arguments)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"params": "out.xml"}, "params must be a dict"),
        ({"params": {"$currency": "NOK"}}, "without its"),
        ({"params": {"currency": [xslc.XPath("1")]}}, "the whole value"),
        ({"access": True}, "access must be xslc.Access"),
        ({"on_message": []}, "on_message must be a function"),
        ({"functions": [len]}, "functions must be a dict"),
        ({"functions": {"{urn:f}f": 1}}, "must be a function, not int"),
        ({"base_output_uri": io.BytesIO()}, "base_output_uri must be a path"),
    ],
)
def test_in_transforming(arguments, said):
    with pytest.raises(xslc.DynamicError, match=f"XSLC0002: .*{said}"):
        xslc.compile(STYLESHEET).transform(b"<a/>", **arguments)


@pytest.mark.parametrize(
    "arguments",
    [{"read": None}, {"network": "https://example.invalid/"}, {"environment": ["HOME"]}, {"max_size": "1MB"}],
)
def test_in_access(arguments):
    with pytest.raises(xslc.XSLTError, match=f"XSLC0002: {next(iter(arguments))}"):
        xslc.Access(**arguments)


def test_a_parameter_given_as_a_keyword():
    with pytest.raises(TypeError, match="'currency'.*go in params"):
        xslc.compile(STYLESHEET).transform_to_items(b"<a/>", currency="NOK")


def test_one_catalog_needs_no_list(tmp_path):
    (tmp_path / "rates.xml").write_text("<rates/>")
    catalog = tmp_path / "catalog.xml"
    catalog.write_text(
        '<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">'
        '<uri name="urn:rates" uri="rates.xml"/></catalog>'
    )
    assert "true" in str(xslc.compile(STYLESHEET, catalogs=str(catalog)).transform(b"<a/>"))
    assert "true" in str(xslc.compile(STYLESHEET).transform(b"<a/>", catalogs=catalog))


def test_a_misspelt_parameter_on_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.xsl").write_bytes(STYLESHEET)
    (tmp_path / "a.xml").write_text("<a/>")
    assert main(["run", "a.xsl", "a.xml", "-p", "curency=NOK", "-p", "unused=1"]) == 0
    (warning,) = capsys.readouterr().err.splitlines()
    assert "no parameter curency" in warning and "currency" in warning


def test_a_forgotten_command(capsys):
    with pytest.raises(SystemExit):
        main(["a.xsl", "a.xml"])
    assert "xslc run a.xsl a.xml" in capsys.readouterr().err


@pytest.mark.parametrize("fault", [lambda text: None.parent, lambda text: eval("undefined")])
def test_a_fault_of_xslc_is_not_reported_as_the_stylesheets(fault, monkeypatch):
    monkeypatch.setattr(strings, "normalize_space", fault)
    monkeypatch.setattr("xslc.codegen.module._home_of", lambda _: (strings.__name__, "normalize_space"))
    body = "<xsl:try>{normalize-space(@a)}<xsl:catch>caught</xsl:catch></xsl:try>"
    sheet = xslc.compile(module(f'<xsl:template match="r">{body}</xsl:template>').encode(), cache=False)
    with pytest.raises((AttributeError, NameError)):
        sheet.transform(b'<r a="1"/>')
