"""What the front end refuses, with which code and where, and what it must let pass."""

import pytest

from xslc.options import Options
from xslc.stylesheet.loading import load_stylesheet
from xslc_runtime.input.stylesheet_reader import StylesheetReader
from xslc_runtime.model.errors import StaticError

NAMESPACES = (
    'xmlns:xsl="http://www.w3.org/1999/XSL/Transform" xmlns:xs="http://www.w3.org/2001/XMLSchema"'
    ' xmlns:my="urn:my"'
)


def module(declarations, root="stylesheet", attributes='version="3.0"'):
    return f"<xsl:{root} {NAMESPACES} {attributes}>{declarations}</xsl:{root}>".encode()


def rule(body):
    return f'<xsl:template match="/">{body}</xsl:template>'


def load(stylesheet, **options):
    reader = StylesheetReader()
    return load_stylesheet(*reader.principal(stylesheet), Options(**options), reader)


def errors(stylesheet, **options):
    with pytest.raises(StaticError) as caught:
        load(stylesheet, **options)
    return caught.value.errors


def codes(stylesheet, **options):
    return [error.code for error in errors(stylesheet, **options)]


@pytest.mark.parametrize(
    ("declarations", "code"),
    [
        ("<xsl:novelty/>", "XTSE0010"),
        ('<xsl:mode on-no-match="guess"/>', "XTSE0020"),
        ('<xsl:template name="xs:t"/>', "XTSE0080"),
        ('<xsl:template name="t" colour="red"/>', "XTSE0090"),
        ("stray", "XTSE0120"),
        ("<data/>", "XTSE0130"),
        ('<xsl:strip-space elements="a"/><xsl:preserve-space elements="a"/>', "XTSE0270"),
        ('<xsl:template name="q:t"/>', "XTSE0280"),
        ("<xsl:template/>", "XTSE0500"),
        ('<xsl:template match="a" priority="high"/>', "XTSE0530"),
        ('<xsl:mode on-no-match="fail"/><xsl:mode on-no-match="deep-copy"/>', "XTSE0545"),
        ('<xsl:template match="a" mode="#all m"/>', "XTSE0550"),
        ('<xsl:variable name="v" select="1">2</xsl:variable>', "XTSE0620"),
        ('<xsl:variable name="v"/><xsl:param name="v"/>', "XTSE0630"),
        ('<xsl:template name="t"/><xsl:template name="t"/>', "XTSE0660"),
        ('<xsl:attribute-set name="s" use-attribute-sets="s"/>', "XTSE0720"),
        ('<xsl:param name="p" static="yes" as="xs:integer"/>', "XTDE0700"),
        ('<xsl:param name="p" static="yes" required="yes"/>', "XTDE0050"),
        ('<xsl:function name="f"/>', "XTSE0740"),
        ('<xsl:key name="k" match="a"/>', "XTSE1205"),
        ('<xsl:decimal-format digit="."/>', "XTSE1300"),
        ('<xsl:output method="paper"/>', "XTSE1570"),
        ('<xsl:character-map name="c" use-character-maps="c"/>', "XTSE1600"),
        ('<xsl:template name="t" default-validation="strict"/>', "XTSE0020"),
        ('<xsl:variable name="v" select="$v"/>', "XPST0008"),
        ('<xsl:function name="my:f"/><xsl:variable name="v" select="my:g()"/>', "XPST0017"),
    ],
)
def test_declarations(declarations, code):
    assert codes(module(declarations)) == [code]


@pytest.mark.parametrize(
    ("body", "code"),
    [
        ("<xsl:if/>", "XTSE0010"),
        ('<xsl:choose><xsl:otherwise/><xsl:when test="a"/></xsl:choose>', "XTSE0010"),
        ('<xsl:number start-at="first"/>', "XTSE0020"),
        ('<a b="{1"/>', "XTSE0350"),
        ('<xsl:param name="p"/><xsl:param name="p"/>', "XTSE0580"),
        ('<xsl:call-template name="t"/>', "XTSE0650"),
        ('<a xsl:use-attribute-sets="s"/>', "XTSE0710"),
        ('<a xsl:colour="red"/>', "XTSE0805"),
        ('<xsl:value-of select="1">2</xsl:value-of>', "XTSE0870"),
        ('<xsl:for-each-group select="a"/>', "XTSE1080"),
        ('<xsl:iterate select="a"><xsl:break/><b/></xsl:iterate>', "XTSE3120"),
        ('<a><xsl:variable name="v"/></a><xsl:copy-of select="$v"/>', "XPST0008"),
    ],
)
def test_instructions(body, code):
    assert codes(module(rule(body))) == [code]


def test_every_error_is_reported_with_its_line():
    found = errors(module(rule('\n<xsl:if test="1 +"/>\n<xsl:if test="$v"/>\n<xsl:call-template name="t"/>')))
    assert [(error.code, error.line) for error in found] == [
        ("XPST0003", 2),
        ("XPST0008", 3),
        ("XTSE0650", 4),
    ]


@pytest.mark.parametrize(("verb", "code"), [("include", "XTSE0180"), ("import", "XTSE0210")])
def test_a_cycle_is_reported_in_the_module_that_closes_it(tmp_path, verb, code):
    (tmp_path / "a.xsl").write_bytes(module('<xsl:include href="b.xsl"/>'))
    (tmp_path / "b.xsl").write_bytes(module(f'<xsl:{verb} href="a.xsl"/>'))
    [error] = errors(tmp_path / "a.xsl")
    assert (error.code, error.uri) == (code, (tmp_path / "b.xsl").as_uri())


def test_a_later_version_may_have_unknown_declarations_and_attributes():
    declarations = '<xsl:novelty use-when="unknown()"/><xsl:template name="t" colour="red"/>'
    assert list(load(module(declarations, attributes='version="4.0"')).entry_templates) == ["t"]


def test_what_use_when_excludes_is_not_checked():
    stylesheet = module('<xsl:param name="on" static="yes" select="false()"/><xsl:template use-when="$on"/>')
    assert load(stylesheet).templates == []
    assert codes(stylesheet, static_params={"on": [True]}) == ["XTSE0500"]


def test_the_default_of_a_supplied_static_parameter_is_left_aside():
    stylesheet = module('<xsl:param name="p" static="yes" select="$later"/>')
    assert codes(stylesheet) == ["XPST0008"]
    assert load(stylesheet, static_params={"p": [4]}).variables[0].value.value == 4


LIBRARY = module(
    '<xsl:function name="my:open" visibility="public"/><xsl:function name="my:shut" visibility="final"/>',
    "package",
    'version="3.0" name="urn:library"',
)


@pytest.mark.parametrize(
    ("overriding", "code"),
    [
        ('<xsl:function name="my:open"/><xsl:function name="my:open"/>', "XTSE0770"),
        ('<xsl:function name="my:other"/>', "XTSE3058"),
        ('<xsl:function name="my:shut"/>', "XTSE3060"),
        ('<xsl:function name="my:open" as="xs:date"/>', "XTSE3070"),
    ],
)
def test_overriding(overriding, code):
    use = f'<xsl:use-package name="urn:library"><xsl:override>{overriding}</xsl:override></xsl:use-package>'
    assert codes(module(use), packages=[LIBRARY]) == [code]


def test_a_name_with_an_arity_matches_only_a_function():
    declarations = (
        '<xsl:template name="t"/><xsl:expose component="template" names="t#0" visibility="public"/>'
    )
    assert codes(module(declarations, "package")) == ["XTSE3020"]
