"""The instructions and declarations of XSLT 3.0, from stylesheet to output."""

import os

import pytest

import xslc
from tests.stylesheets import module, rule, run, stylesheet

EMPTY = """<xsl:sequence select="''"/>"""
GUARDED = """<xsl:for-each select="//s"><xsl:variable name="n" select="xs:integer(@n)"/>
    <xsl:if test="{}">{{$n}}</xsl:if><xsl:if test="@id = 'a'">{{(1, 2) ! ($n + .)}}</xsl:if></xsl:for-each>"""

CASES = {
    "sort": ('<xsl:for-each select="2, 10, 1"><xsl:sort order="descending"/>{.},</xsl:for-each>', "10,2,1,"),
    "group-by": (
        '<xsl:for-each-group select="//s/*" group-by="name()">{name()}{count(current-group())}'
        "</xsl:for-each-group>",
        "t2p3s1",
    ),
    "untyped-grouping-key": (
        '<xsl:for-each-group select="/doc/s" group-by="@n">{current-grouping-key() * 2}</xsl:for-each-group>'
        '<xsl:for-each-group select="/doc/s" group-adjacent="@n, 1" composite="yes">'
        ",{current-grouping-key() ! (. instance of xs:untypedAtomic)}</xsl:for-each-group>",
        "2,true false",
    ),
    "group-starting-with": (
        '<xsl:for-each-group select="1 to 5" group-starting-with=".[. mod 2 = 0]">[{current-group()}]'
        "</xsl:for-each-group>",
        "[1][2 3][4 5]",
    ),
    "iterate": (
        """<xsl:iterate select="1 to 9"><xsl:param name="sum" select="0"/><xsl:choose>
           <xsl:when test="$sum > 5"><xsl:break select="$sum"/></xsl:when><xsl:otherwise><xsl:next-iteration>
           <xsl:with-param name="sum" select="$sum + ."/></xsl:next-iteration></xsl:otherwise></xsl:choose>
           </xsl:iterate>""",
        "6",
    ),
    "merge": (
        """<xsl:merge><xsl:merge-source select="1, 3"><xsl:merge-key select="."/></xsl:merge-source>
           <xsl:merge-source select="2, 3"><xsl:merge-key select="."/></xsl:merge-source>
           <xsl:merge-action>[{current-merge-group()}]</xsl:merge-action></xsl:merge>""",
        "[1][2][3 3]",
    ),
    "analyze-string": (
        """<xsl:analyze-string select="'a12b'" regex="(1)(2)"><xsl:matching-substring>{regex-group(2)}\
</xsl:matching-substring><xsl:non-matching-substring>-</xsl:non-matching-substring></xsl:analyze-string>""",
        "-2-",
    ),
    "number": ('<xsl:number select="(//t)[2]" level="multiple" count="s | t" format="1.a.i"/>', "1.b.i"),
    "evaluate": ("""<xsl:evaluate xpath="'count(' || '//s)'" context-item="."/>""", "2"),
    "where-populated": ("<xsl:where-populated><a>{//none}</a><b>1</b></xsl:where-populated>", "<b>1</b>"),
    "on-empty": ('<a><xsl:sequence select="//none"/><xsl:on-empty>none</xsl:on-empty></a>', "<a>none</a>"),
    "assert": ('<xsl:assert test="//none"/>', "XTMM9001"),
    "try drops output": (
        "<xsl:try><a/>{error()}<xsl:catch>{$err:code}</xsl:catch></xsl:try>",
        "err:FOER0000",
    ),
    "try keeps raw text": (
        '<xsl:try><a>&lt;<xsl:text disable-output-escaping="yes">&lt;b/></xsl:text></a>'
        "<xsl:catch/></xsl:try>",
        "<a>&lt;<b/></a>",
    ),
    "a message is no value": (
        '<xsl:variable name="v" as="xs:double?"><xsl:try select="xs:double(//b)"><xsl:catch>'
        "<xsl:message>m</xsl:message></xsl:catch></xsl:try></xsl:variable>{count($v)}",
        "0",
    ),
    "a comment's items are spaced": (
        '<xsl:comment><xsl:sequence select="1, 2"/></xsl:comment>',
        "<!--1 2-->",
    ),
    "an empty string is no child": (f'<a>{EMPTY}<xsl:attribute name="b"/>{EMPTY * 2}</a>', '<a b=""> </a>'),
    "an empty string is spaced": (f'<a>{EMPTY}<xsl:sequence select="1"/></a>', "<a> 1</a>"),
    "a copied prefix conflicts": (
        '<n:a xmlns:n="urn:a"><xsl:namespace name="n">urn:b</xsl:namespace></n:a>',
        "XTDE0430",
    ),
    "namespaces pass an element that does not hand on its own": (
        """<xsl:variable name="v"><a xmlns:n="urn:n"><xsl:element name="p:b" inherit-namespaces="no">
           <xsl:element name="c"/></xsl:element></a></xsl:variable>{sort(in-scope-prefixes($v//c))}""",
        "n xml",
    ),
    "but not one that binds the same prefix": (
        """<a xmlns="urn:a"><xsl:element name="b" namespace="urn:b" inherit-namespaces="no">
           <xsl:element name="c:c" namespace="urn:c"/></xsl:element></a>""",
        '<a xmlns="urn:a"><b xmlns="urn:b"><c:c xmlns="" xmlns:c="urn:c"/></b></a>',
    ),
    "a default namespace does not pass a bare copy in no namespace": (
        """<xsl:variable name="v"><b><c xmlns="urn:a"><d:d xmlns:d="urn:d"/></c></b></xsl:variable>
           <a xmlns="urn:a"><xsl:copy-of select="$v" copy-namespaces="no"/></a>""",
        '<a xmlns="urn:a"><b xmlns=""><c xmlns="urn:a"><d:d xmlns="" xmlns:d="urn:d"/></c></b></a>',
    ),
    "a copy keeps the namespaces that passed its top": (
        """<xsl:variable name="v"><a xmlns:n="urn:n"><xsl:element name="p:b" inherit-namespaces="no">
           <xsl:element name="c"/></xsl:element></a></xsl:variable>{copy-of($v/a/*)/c/namespace::n}""",
        "urn:n",
    ),
    "an unread variable has no error": (GUARDED.format("@n castable as xs:integer and $n"), "12 3"),
    "a variable's error reaches its reader": (GUARDED.format("@n"), "FORG0001"),
    "and the try around both": (f"<xsl:try>{GUARDED.format('@n')}<xsl:catch>!</xsl:catch></xsl:try>", "!"),
    "but no try around the reader alone": (
        """<xsl:variable name="n" select="xs:integer(//b)"/>
           <xsl:for-each select="//s"><xsl:try select="$n"><xsl:catch/></xsl:try></xsl:for-each>""",
        "FORG0001",
    ),
    "a fallback that is not needed": (
        "{(//none, //t, error())[1]}{head((//@id, xs:integer(//b)))}{(//none, //no)[1]}{(//none, 1)[1]}",
        "Aa1",
    ),
    "a fallback that is needed": ("{(//none, error())[1]}", "FOER0000"),
    "index-of": (
        "{index-of(('a', 1, //@id, 'a'), 'a')}|{index-of(3 to 9, 5)}|{index-of(('1', 2), 'x')}",
        "1 3 5|3|",
    ),
    "concat of any arity": (
        "{function-arity(concat#99999), apply(concat#20, array{1 to 20})[1] => string-length()}",
        "99999 31",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_instruction(name):
    body, expected = CASES[name]
    assert run(body) == expected


def test_accumulator():
    declarations = """<xsl:mode use-accumulators="#all"/><xsl:accumulator name="n" initial-value="0">
        <xsl:accumulator-rule match="t" select="$value + 1"/></xsl:accumulator>"""
    assert run("{//p ! accumulator-before('n')}", declarations) == "1 2 2"


def test_one_old_declaration_makes_a_key_compare_strings():
    keys = '<xsl:key name="k" match="b" use="1" version="1.0"/><xsl:key name="k" match="t" use="1"/>'
    assert run("{key('k', 1)}", keys) == "A two B"


def test_a_missing_context_item_has_the_code_of_its_instruction():
    declarations = """<xsl:template name="t"><xsl:copy/></xsl:template>
        <xsl:function name="f:f"><xsl:call-template name="t"/></xsl:function>"""
    assert run("{f:f()}", declarations) == "XTTE0945"


def test_a_function_that_is_tested_for_need_not_be_supplied():
    assert run("{if (function-available('f:g')) then f:g() else 'none'}") == "none"


def test_a_copy_takes_the_default_namespace_of_its_new_parent():
    body = '<a xmlns="urn:a"><xsl:copy-of select="//p:c"/></a>'
    source = '<b xmlns="urn:b"><p:c xmlns:p="urn:p" xmlns=""/></b>'
    assert run(body, source=source) == '<a xmlns="urn:a"><p:c xmlns:p="urn:p"/></a>'


def test_adaptive_output_survives_a_narrow_encoding():
    output = '<xsl:output method="adaptive" encoding="us-ascii"/>'
    assert run("<xsl:comment>é</xsl:comment>", output) == "<!--&#xE9;-->"


def test_white_space_in_declared_element_content_is_no_text():
    source = "<!DOCTYPE a [<!ELEMENT a (b*)><!ELEMENT b ANY>]><a> <b> </b> <b/> </a>"
    assert run("{count(a/text()), count(a/b/text())}", source=source) == "0 1"


def test_an_xml_id_loses_the_spaces_around_it():
    assert run("[{*/@xml:id}]", source='<a xml:id=" b "/>') == "[b]"


def test_an_external_entity_has_its_own_base_uri(tmp_path):
    (tmp_path / "part").mkdir()
    (tmp_path / "part/b.xml").write_text('<?xml version="1.0" encoding="UTF-8"?>1<b><c/></b>2')
    (tmp_path / "a.xml").write_text('<!DOCTYPE a [<!ENTITY b SYSTEM "part/b.xml">]><a>0&b;3<d/></a>')
    body = "{a/node() ! string(), //* ! tokenize(base-uri(), '/')[last()]}"
    sheet = xslc.compile(stylesheet(body).encode(), access=xslc.Access.trusted(), cache=False)
    assert str(sheet.transform(tmp_path / "a.xml")) == "01  23  a.xml b.xml b.xml a.xml"


def libraries(folder, declarations, *versions):
    paths = [folder / f"library-{version}.xsl" for version in versions]
    for path, version in zip(paths, versions, strict=True):
        identity = f'name="urn:library" package-version="{version}"'
        path.write_text(module(declarations.replace("VERSION", version), "package", identity))
    return paths


@pytest.mark.parametrize(("versions", "expected"), [("*", "2.0"), ("1.*", "1.5"), ("3", "FOXT0002")])
def test_transform_finds_a_package_by_name(tmp_path, versions, expected):
    template = '<xsl:template name="xsl:initial-template" visibility="public">VERSION</xsl:template>'
    body = f"{{transform(map{{'package-name': 'urn:library', 'package-version': '{versions}'}})?output}}"
    assert run(body, packages=libraries(tmp_path, template, "1.0", "2.0", "1.5")) == expected


def test_overriding_a_package(tmp_path):
    function = '<xsl:function name="f:f" visibility="public"><xsl:sequence select="{}"/></xsl:function>'
    library = '<xsl:mode name="m" visibility="public"/>' + function.format(1)
    library += rule("b", "{f:f(), function-lookup(xs:QName('f:f'), 0)()}", 'mode="m"')
    overrides = function.format("xsl:original() + 1") + rule("*", "[<xsl:next-match/>]", 'mode="m"')
    use = f'<xsl:use-package name="urn:library"><xsl:override>{overrides}</xsl:override></xsl:use-package>'
    body = '<xsl:apply-templates select="//b" mode="m"/>'
    assert run(body, use, packages=libraries(tmp_path, library, "1")) == "[2 1]"


@pytest.mark.parametrize(
    ("attributes", "body", "expected"),
    [
        ('as="xs:integer"', "ok", "ok"),
        ('as="xs:integer"', "{$p}", "XTDE0700"),
        ('required="yes"', "ok", "XTDE0050"),
    ],
)
def test_a_global_parameter_that_is_not_supplied(attributes, body, expected):
    assert run(body, f'<xsl:param name="p" {attributes}/>') == expected


def test_a_namespace_that_is_both_alias_and_target_gives_way_to_its_target():
    alias = '<xsl:namespace-alias xmlns:a="urn:a" xmlns:b="urn:b" stylesheet-prefix="{}" result-prefix="{}"/>'
    assert (
        run('<v xmlns="urn:a"/>', alias.format("a", "b") + alias.format("b", "a")) == '<b:v xmlns:b="urn:b"/>'
    )


def test_merge_keys_that_disagree_are_reported_before_any_input_is_read():
    source = """<xsl:merge-source select="doc('none.xml')"><xsl:merge-key lang="{}"/></xsl:merge-source>"""
    assert (
        run(f"<xsl:merge>{source.format('de')}{source.format('en')}<xsl:merge-action/></xsl:merge>")
        == "XTDE2210"
    )


def test_a_caught_error_has_the_column_after_its_start_tag():
    failing = '<xsl:value-of select="1 idiv count(//none)"/>'
    body = f"<xsl:try>\n  {failing}<xsl:catch>{{$err:column-number}}</xsl:catch></xsl:try>"
    assert run(body) == str(len(failing) + 3)


def test_the_namespace_axis_is_in_the_order_of_saxon():
    source = '<a xmlns:z="urn:z" xmlns="urn:d"><b xmlns:y="urn:y" xmlns:Z="urn:Z"/></a>'
    assert run("{/*/*/namespace::* ! name()}", source=source) == " Z y z xml"


@pytest.mark.parametrize("content", ["", "<xsl:comment/>"])
def test_indented_output_with_no_element_ends_its_line(content):
    sheet = module('<xsl:output indent="yes"/>' + rule("/", content))
    assert str(xslc.compile(sheet.encode(), cache=False).transform(b"<a/>")).endswith(">\n")


@pytest.mark.parametrize("order", [".", "-count(preceding::*)", "count(preceding::*) * 7 mod 11"])
@pytest.mark.parametrize("value", ["@k", "string(@k)", "number(@k)", "(@k, 1)", "xs:decimal(@k)"])
@pytest.mark.parametrize(("level", "axis"), [("single", "preceding-sibling"), ("any", "preceding")])
def test_numbers_follow_the_variables_in_their_patterns(level, axis, value, order):
    source = "".join(
        "<g>" + "".join(f'<i k="{n * n % (3 + g)}"/>' for n in range(20)) + "</g>" for g in range(3)
    )
    body = (
        f'<xsl:for-each select="//i"><xsl:sort select="{order}"/><xsl:variable name="v" select="{value}"/>'
        "{},</xsl:for-each>"
    )
    numbered = body.format(f'<xsl:number level="{level}" count="i[@k = $v]"/>')
    counted = body.format(f"{{count({axis}::i[@k = $v]) + 1}}")
    assert run(numbered, source=f"<d>{source}</d>") == run(counted, source=f"<d>{source}</d>") != ""


@pytest.mark.parametrize(
    "test", ["name() = name($v)", "node-name() = node-name($v)", ". is $v or @k = $v/@k"]
)
def test_numbers_follow_a_node_in_a_variable(test):
    source = "".join(f'<e{n % 3} k="{n % 4}"/>' for n in range(30))
    body = '<xsl:for-each select="/*/*"><xsl:variable name="v" select="."/>{},</xsl:for-each>'
    numbered = body.format(f'<xsl:number count="*[{test}]"/>')
    counted = body.format(f"{{count(preceding-sibling::*[{test}]) + 1}}")
    assert run(numbered, source=f"<d>{source}</d>") == run(counted, source=f"<d>{source}</d>") != ""


def test_the_error_of_a_nested_transformation_keeps_its_column(tmp_path):
    failing = '<xsl:value-of select="error()"/>'
    (tmp_path / "inner.xsl").write_text(stylesheet("\n" + failing))
    call = (
        f"transform(map{{'stylesheet-location': '{tmp_path.as_uri()}/inner.xsl', 'source-node': .}})?output"
    )
    body = f'<xsl:try select="{call}"><xsl:catch select="$err:column-number"/></xsl:try>'
    assert run(body, access=xslc.Access.trusted()) == str(len(failing) + 1)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ('<xsl:variable name="v">{current-output-uri()}</xsl:variable>{$v}', "file:///out/a.xml"),
        ('<xsl:variable name="v"><xsl:call-template name="uri"/></xsl:variable>{$v}', "file:///out/a.xml"),
        ("[{f:uri()}{$global}]", "[]"),
    ],
)
def test_the_current_output_uri_holds_in_local_variables_only(body, expected):
    declarations = """<xsl:template name="uri">{current-output-uri()}</xsl:template>
        <xsl:function name="f:uri"><xsl:call-template name="uri"/></xsl:function>
        <xsl:variable name="global"><xsl:call-template name="uri"/></xsl:variable>"""
    sheet = xslc.compile(stylesheet(body, declarations).encode(), cache=False)
    assert str(sheet.transform(b"<a/>", base_output_uri="file:///out/a.xml")) == expected


def test_sorting_by_language_passes_over_spaces_and_dashes():
    words = "'red car', 'red-cap', 'redcap', 'red cap', 'redder'"
    body = f'<xsl:for-each select="{words}"><xsl:sort lang="en"/>{{.}},</xsl:for-each>'
    assert run(body) == "redcap,red cap,red-cap,red car,redder,"


def test_only_harmless_java_properties_are_known():
    assert run("{system-property('file.separator')}{system-property('user.dir')}") == os.sep
