"""The rules of XSLT 3.15 on importing schemas, and those of 4.4 and 6.6.3 on typed sources."""

import pytest

import xslc
from tests.schemas.vocabulary import (
    IMPORT,
    XS,
    XSI,
    importing,
    inspect,
    outcome,
    restriction,
    schema,
    strict,
    stylesheet,
)

INTEGER, TEXT = restriction("a", "xs:integer"), restriction("a", "xs:string")
USE = """<xsl:template match="/">{'01' cast as t:a}</xsl:template>"""


def located(name, namespace='namespace="urn:t"'):
    return f'<xsl:import-schema {namespace} schema-location="{name}"/>'


@pytest.fixture
def run(tmp_path):
    """Runs a stylesheet beside the files that are given as keywords."""

    def run(declarations, attributes="", packages=(), **files):
        for name, content in files.items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        (tmp_path / "main").write_bytes(stylesheet('<xsl:output method="text"/>' + declarations, attributes))
        try:
            sheet = xslc.compile(
                tmp_path / "main", cache=False, packages=[tmp_path / each for each in packages]
            )
            return str(sheet.transform(b"<doc/>"))
        except xslc.XSLTError as error:
            return error.code

    return run


@pytest.mark.parametrize(
    ("imports", "expected"),
    [
        (located("integer"), "1"),
        (located("integer") * 2, "1"),
        (located("integer") + '<xsl:import-schema namespace="urn:t"/>', "1"),
        (located("integer") + located("other"), "1"),
        (located("integer") + located("text"), "XTSE0220"),
        (located("integer", 'namespace="urn:u"'), "XTSE0220"),
        (located("integer", ""), "XTSE0220"),
        (located("integer", 'namespace=""'), "XTSE0020"),
        (located("main"), "XTSE0220"),
        (located("broken"), "XTSE0220"),
        (located("missing"), "XQST0052"),
        (located("missing", 'namespace="urn:u"') + located("integer"), "1"),
        (located("importer", 'namespace="urn:u"'), "XQST0052"),
        (located("importer", 'namespace="urn:u"') + '<xsl:import-schema namespace="urn:t"/>', "1"),
        ('<xsl:import-schema namespace="urn:t"/>' + located("importer", 'namespace="urn:u"'), "1"),
        (located("includer"), "1"),
        (located("redefiner"), "FORG0001"),
        (located("overrider"), "01"),
        (located("cyclic"), "1"),
        ('<xsl:import href="module"/>', "01"),
        ('<xsl:import href="module"/>' + located("integer"), "1"),
        ('<xsl:include href="module"/>' + located("integer"), "XTSE0220"),
        (f'<xsl:import-schema namespace="urn:t">{schema(INTEGER)}</xsl:import-schema>', "1"),
        (f'<xsl:import-schema namespace="urn:u">{schema(INTEGER)}</xsl:import-schema>', "XTSE0215"),
        (f'<xsl:import-schema namespace="urn:t">{schema(INTEGER, "")}</xsl:import-schema>', "XTSE0215"),
        (f'<xsl:import-schema schema-location="text">{schema(INTEGER)}</xsl:import-schema>', "XTSE0215"),
        (f"<xsl:import-schema>{schema(INTEGER) * 2}</xsl:import-schema>", "XTSE0010"),
        (importing('<xs:include schemaLocation="chameleon"/>'), "1"),
        (importing(INTEGER + '<xs:simpleType name="a" xsl:use-when="false()"/>'), "1"),
        (importing(INTEGER + '<xs:element name="e" type="t:none"/>'), "XTSE0220"),
        (
            f'<xsl:import-schema><xs:schema targetNamespace="urn:t">{INTEGER}</xs:schema>'
            "</xsl:import-schema>",
            "1",
        ),
        (importing(restriction("b", "xs:integer")) + importing(restriction("a", "t:b")), "1"),
        (importing(INTEGER) + '<xsl:import-schema namespace="http://www.w3.org/2001/XMLSchema"/>', "1"),
    ],
)
def test_which_components_an_import_gives(run, imports, expected):
    at_least_two = restriction("a", "t:a", '<xs:minInclusive value="2"/>')
    files = {
        "integer": schema(INTEGER),
        "text": schema(TEXT),
        "other": schema(restriction("b", "xs:date")),
        "broken": f"<xs:schema {XS}>",
        "chameleon": schema(restriction("b", "xs:integer") + restriction("a", "b"), ""),
        "includer": schema('<xs:include schemaLocation="missing"/><xs:include schemaLocation="chameleon"/>'),
        "importer": schema('<xs:import namespace="urn:t" schemaLocation="integer"/>', "urn:u"),
        "redefiner": schema(f'<xs:redefine schemaLocation="integer">{at_least_two}</xs:redefine>'),
        "overrider": schema(f'<xs:override schemaLocation="integer">{TEXT}</xs:override>'),
        "cyclic": schema('<xs:include schemaLocation="cyclic"/>' + INTEGER),
        "module": stylesheet(located("text")),
    }
    assert run(imports + USE, **files) == expected


@pytest.mark.parametrize(
    ("imports", "expected"), [(importing(INTEGER), "true"), (importing(TEXT), "XTSE0220"), ("", "XPST0051")]
)
def test_each_package_imports_its_own_consistent_schema(run, imports, expected):
    function = '<xsl:function name="f:f" visibility="public"><e xsl:type="t:a">1</e></xsl:function>'
    library = stylesheet(importing(INTEGER) + function, 'name="urn:library"', "package")
    body = (
        '<xsl:use-package name="urn:library"/><xsl:template match="/">{data(f:f())'
        " instance of t:a}</xsl:template>"
    )
    assert run(imports + body, packages=["library"], library=library) == expected


def test_static_expressions_see_no_imported_types():
    template = """<xsl:template match="/" use-when="not(type-available('t:size'))">unseen</xsl:template>"""
    assert outcome(IMPORT + template) == "unseen"


@pytest.mark.parametrize(("inner", "expected"), [("strip", "XTSE0265"), ("unspecified", "")])
def test_modules_agree_on_input_type_annotations(run, inner, expected):
    module = stylesheet("", f'input-type-annotations="{inner}"')
    assert run('<xsl:import href="module"/>', 'input-type-annotations="preserve"', module=module) == expected


def test_default_validation_does_not_reach_other_modules(run):
    module = stylesheet(f'<xsl:function name="f:f"><e>{strict("m", "1")}</e></xsl:function>')
    body = (
        '<xsl:import href="module"/><xsl:template match="/">{f:f()/* instance of element(*,'
        " t:size)}</xsl:template>"
    )
    assert run(IMPORT + body, 'default-validation="preserve"', module=module) == "false"


SOURCE = f"""<t:lax xmlns:t="urn:t" {XSI} t:key="a"><t:n xsi:nil="true"/><t:five/><t:text> </t:text>
  <t:m>01</t:m></t:lax>""".encode()


@pytest.mark.parametrize(
    ("annotations", "expected"), [("strip", "false 5 0 01 t:lax"), ("preserve", "true 5 1 1 t:lax")]
)
def test_types_are_stripped_before_white_space(annotations, expected):
    body = """<xsl:strip-space elements="*"/><xsl:template match="/*">{nilled(t:n), t:five,
        count(t:text/node()), t:m, name(id('a'))}</xsl:template>"""
    assert outcome(IMPORT + body, f'input-type-annotations="{annotations}"', SOURCE, schema=True) == expected


def test_the_whole_tree_of_the_context_item_is_stripped_but_no_parameter():
    select = '<xsl:template match="/"><xsl:sequence select="//t:m/text()"/></xsl:template>'
    (text,) = xslc.compile(stylesheet(IMPORT + select)).transform_to_items(SOURCE, schema=True)
    body = '<xsl:param name="p"/><xsl:template match="text()">{.., name(/*), $p/..}</xsl:template>'
    assert outcome(body, 'input-type-annotations="strip"', text, params={"p": text}) == "01 t:lax 1"
    assert outcome(body, "", text, params={"p": text}) == "1 t:lax 1"


def test_a_constructed_element_may_be_declared_in_the_schema_of_the_source():
    body = f'<xsl:template match="/"><xsl:value-of>{strict("m", "01")}</xsl:value-of></xsl:template>'
    assert outcome(body, source=SOURCE, schema=schema().encode()) == "1"
    assert outcome(body, source=SOURCE) == "XTTE1512"


def test_a_constructed_element_may_name_its_schema(run):
    element = strict("m", "01", 'xsi:schemaLocation="urn:t types"')
    assert (
        run(f'<xsl:template match="/"><xsl:value-of>{element}</xsl:value-of></xsl:template>', types=schema())
        == "1"
    )


@pytest.mark.parametrize(
    ("attributes", "expected"),
    [
        ("", "false"),
        ('validation="strict"', "true"),
        ('validation="lax" streamable="yes"', "true"),
        ('validation="strip"', "false"),
        ('type="t:small"', "true"),
        ('type="xs:date"', "XTTE1540"),
        ('type="xs:untyped"', "false"),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_a_source_document_is_validated_only_on_request(run, attributes, expected):
    body = f'<xsl:source-document href="in" {attributes}>{{data(*) instance of t:size}}</xsl:source-document>'
    stripping = 'input-type-annotations="strip" default-validation="preserve"'
    found = run(
        f'{IMPORT}<xsl:template match="/">{body}</xsl:template>',
        stripping,
        **{"in": '<m xmlns="urn:t">1</m>'},
    )
    assert found == expected


@pytest.mark.parametrize(
    ("typed", "match", "select", "expected"),
    [
        ("strict", "t:n", "t:m", "x"),
        ("strict", "t:lax/t:n", "t:m", ""),
        ("strict", "t:lax/none", "t:m", ""),
        ("strict", "t:n[. = 1]", "t:m", "x"),
        ("strict", "t:text | t:n", "t:m", "x"),
        ("strict", "t:n", "t:local/t:n", ""),
        ("strict", "@none", "@*", ""),
        ("strict", "t:*", "t:m", "x"),
        ("strict", "none", "t:m", "XTSE3105"),
        ("lax", "none", "none", "x"),
        ("yes", "t:n", "t:m", ""),
        ("yes", "text()", "t:m/text()", "x"),
        ("yes", "@*", "none/@a", "XTTE3100"),
        ("no", "@*", "@*", "XTTE3110"),
        ("no", "*", "none", "XTTE3110"),
        ("no", "@*", "none/@a", "x"),
    ],
)
def test_typed_modes(typed, match, select, expected):
    tree = strict("lax", '<t:m>1</t:m><t:local><t:n>2030-01-01</t:n></t:local><none a="1"/>', 't:size="1"')
    mode = f'<xsl:mode name="m" typed="{typed}" on-no-match="deep-skip"/>'
    rule = f'<xsl:template mode="m" match="{match}">x</xsl:template>'
    apply = (
        f'<xsl:variable name="x" as="element()">{tree}</xsl:variable>'
        f'<xsl:apply-templates select="$x/{select}" mode="m"/>'
    )
    assert inspect(apply, "$v", mode + rule) == expected


def test_json_is_validated_without_an_import():
    typed = "json-to-xml('1', map { 'validate': true() })/*/data() instance of xs:double"
    assert inspect("", typed, imports="") == "true"
