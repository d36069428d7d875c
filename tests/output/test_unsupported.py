"""What xslc does not implement is named, and never passed over in silence."""

import warnings

import pytest

import xslc
from tests.stylesheets import module, rule
from xslc.cli.main import main

SAXON = 'xmlns:saxon="http://saxon.sf.net/"'
TREE = "<a><b/></a>"
INDENTED = 'indent="yes" omit-xml-declaration="yes"'


def text(body, declarations="", version="3.0"):
    sheet = module(declarations + rule("/", body), attributes=SAXON)
    return sheet.replace('version="3.0"', f'version="{version}"')


def output(*parts, **options):
    return str(xslc.compile(text(*parts, **options).encode()).transform(b"<r/>"))


def serialized(entry):
    options = f"map{{'indent': true(), {entry}}}"
    return f"""<xsl:variable name="v">{TREE}</xsl:variable>
        <xsl:value-of select="serialize($v, {options})" disable-output-escaping="yes"/>"""


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("body", "declarations"),
    [
        (TREE, f'<xsl:output {INDENTED} saxon:indent-spaces="1"/>'),
        (f'<xsl:result-document {INDENTED} saxon:indent-spaces="{{3 - 2}}">{TREE}</xsl:result-document>', ""),
        (
            serialized("xs:QName('saxon:indent-spaces'): 1"),
            '<xsl:output method="text"/>',
        ),
    ],
)
def test_indent_spaces(body, declarations):
    assert output(body, declarations) == "<a>\n <b/>\n</a>\n"


@pytest.mark.parametrize(
    ("body", "declarations", "version", "named"),
    [
        ("", '<xsl:output saxon:double-space="a"/>', "3.0", "saxon:double-space"),
        ('<xsl:result-document saxon:canonical="yes"/>', "", "3.0", "saxon:canonical"),
        (serialized("xs:QName('saxon:single-quotes'): true()"), "", "3.0", "saxon:single-quotes"),
        (serialized("'escape-solidus': false()"), "", "3.0", "escape-solidus"),
        ("", '<xsl:variable name="v" saxon:assignable="yes"/>', "3.0", "saxon:assignable on xsl:variable"),
        ('<xsl:if test="1" then="2"/>', "", "4.0", "then of xsl:if"),
        ("", '<xsl:item-type name="t" as="item()"/>', "4.0", "xsl:item-type"),
    ],
)
def test_a_warning_comes_each_time(body, declarations, version, named):
    for _ in ("compiled", "from the cache"):
        with pytest.warns(UserWarning, match=named):
            output(body, declarations, version)


@pytest.mark.filterwarnings("error")
def test_what_changes_no_result_brings_no_warning():
    function = '<xsl:function name="f:f" saxon:memo-function="yes">1</xsl:function><xsl:note/>'
    fallback = "<xsl:switch><xsl:fallback>{f:f()}</xsl:fallback></xsl:switch>"
    assert output(fallback, function, "4.0").endswith("1")


@pytest.mark.parametrize(
    ("body", "version", "named"),
    [
        (
            '<xsl:result-document saxon:next-in-chain="b.xsl"/>',
            "3.0",
            "saxon:next-in-chain is not implemented",
        ),
        ('<xsl:switch select="1"/>', "4.0", "xsl:switch is from the drafts of version 4.0"),
        ("{() otherwise 1}", "4.0", "the operator otherwise is from"),
        ("{1 =!> string()}", "3.0", "the mapping arrow"),
        ('<xsl:sequence select="fn($x) {$x}"/>', "4.0", "the keyword fn"),
        ("{substring(value := 'a')}", "4.0", "a keyword argument"),
        ("{map:build(1)}", "3.0", "map:build() is from"),
        ("{round(1, 1, 'floor')}", "4.0", "not 4.0"),
    ],
)
def test_an_error_names_the_construct(body, version, named):
    with pytest.raises(xslc.StaticError) as raised:
        output(body, "", version)
    assert named in f"{raised.value.message} {raised.value.hint}"


@pytest.mark.parametrize(
    "command", ["run a.xsl a.xsl", "proc a.xsl a.xsl", "compile a.xsl", "compile .", "check a.xsl"]
)
def test_each_command_warns(tmp_path, monkeypatch, capsys, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.xsl").write_text(text('<xsl:if test="1" then="2"/>', version="4.0"))
    with warnings.catch_warnings(record=True, action="always") as given:
        assert main(command.split()) == 0
    assert "then of xsl:if" in capsys.readouterr().err + "".join(str(each.message) for each in given)
