"""Schema awareness: imported types, validated sources and constructors, typed rules and modes."""

import importlib.util
import pickle
import random
import subprocess
import sys
from decimal import Decimal

import pytest

import xslc
from xslc.cli.main import main

pytest.importorskip("xmlschema")

XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
COMPONENTS = """
<xs:simpleType name="size"><xs:restriction base="xs:integer"><xs:maxInclusive value="9"/></xs:restriction>
</xs:simpleType>
<xs:simpleType name="sizes"><xs:list itemType="size"/></xs:simpleType>
<xs:simpleType name="when"><xs:union memberTypes="xs:date size"/></xs:simpleType>
<xs:simpleType name="flag"><xs:restriction base="xs:boolean"><xs:pattern value="[01]"/></xs:restriction>
</xs:simpleType>
<xs:simpleType name="day"><xs:restriction base="xs:date"/></xs:simpleType>
<xs:element name="cost" type="xs:decimal" nillable="true"/>
<xs:element name="fee" type="size" substitutionGroup="cost"/>
<xs:attribute name="unit" type="xs:token"/>
<xs:element name="order"><xs:complexType>
  <xs:sequence>
    <xs:element ref="cost" maxOccurs="unbounded"/>
    <xs:element name="sizes" type="sizes" minOccurs="0"/>
    <xs:element name="when" type="when" minOccurs="0" maxOccurs="2"/>
  </xs:sequence>
  <xs:attribute ref="unit" default="kg"/>
  <xs:attribute name="id" type="xs:ID"/>
  <xs:attribute name="see" type="xs:IDREF"/>
  <xs:attribute name="name" type="xs:QName"/>
</xs:complexType></xs:element>"""
ORDER = f"""<order id="o1" name="p:x" xmlns:p="urn:p" {XSI}>
  <cost>10.10</cost><cost>9.2</cost><cost xsi:nil="true"/><fee>03</fee>
  <sizes> 1 2 </sizes><when>2030-01-02</when><when>7</when>
</order>""".encode()


def schema(components=COMPONENTS, attributes=""):
    return f"<xs:schema {XS} {attributes}>{components}</xs:schema>"


IMPORT = f"<xsl:import-schema>{schema()}</xsl:import-schema>"


def stylesheet(body, attributes=""):
    return (
        f'<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" {XS} {attributes}'
        f' expand-text="yes"><xsl:output method="text"/>{body}</xsl:stylesheet>'
    ).encode()


def run(body, imports=IMPORT, source=ORDER, given=True):
    return str(xslc.compile(stylesheet(imports + body)).transform(source, schema=given))


def root_rule(content):
    return f'<xsl:template match="/">{content}</xsl:template>'


def error_of(action, *arguments, **keywords):
    with pytest.raises(xslc.XSLTError) as caught:
        action(*arguments, **keywords)
    return caught.value


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("sum(//cost) instance of xs:decimal, sum(//cost)", "true 19.3"),
        ("//fee, string(//fee), data(//fee) instance of size", "3 03 true"),
        ("//cost ! nilled(), count(data(//cost))", "false false true 2"),
        ("count(data(//sizes)), //sizes = 2, data(//sizes) instance of size+", "2 true true"),
        ("data(//when) ! (. instance of xs:date), data(//when) instance of when+", "true false true"),
        ("/order/@unit, namespace-uri-from-QName(/order/@name)", "kg urn:p"),
        ("count(/order/text()), name(id('o1'))", "0 order"),
        ("sort(//cost[not(nilled())])", "9.2 10.1"),
        ("size('9') + 1, 10 castable as size, sizes('1 2')[2], '1 x' castable as sizes", "10 false 2 false"),
        ("when('5') instance of size, 'x' castable as when", "true false"),
        ("flag('1'), 'true' castable as flag, flag('0') eq false(), not(flag('0'))", "true false true true"),
        ("distinct-values((flag('1'), true(), size('1'), 1e0))", "true 1"),
        ("day('2030-01-02') + xs:dayTimeDuration('P1D')", "2030-01-03"),
        ("count(//schema-element(cost)), count(//element(cost, xs:decimal))", "4 2"),
        ("count(//element(cost, xs:decimal?))", "3"),
        ("type-available('size'), function-available('Q{}size', 1), type-available('no')", "true true false"),
        (
            "snapshot(//fee) instance of element(*, size), copy-of(//fee) instance of element(*, size)",
            "true true",
        ),
        ("json-to-xml('[1]', map{'validate': true()})/*/* ! (data() instance of xs:double)", "true"),
    ],
)
def test_typed_values(expression, expected):
    for name in ("size", "sizes", "when", "flag", "day"):
        expression = expression.replace(f"{name}('", f"Q{{}}{name}('")
    assert run(root_rule(f'<xsl:value-of select="{expression}"/>')) == expected


def test_keys_groups_and_sorting_use_typed_values():
    body = '<xsl:key name="k" match="fee | cost" use="."/>' + root_rule(
        "{key('k', 3)/name()};"
        '<xsl:for-each select="//cost | //fee"><xsl:sort select="."/>{.},</xsl:for-each>'
        '<xsl:for-each-group select="//sizes" group-by=".">{current-grouping-key() + 1}</xsl:for-each-group>'
    )
    assert run(body) == "fee;,3,9.2,10.1,23"


def test_default_priorities_and_substitution_groups():
    rules = {
        "schema-element(cost)": "S",
        "element(*, xs:decimal)": "D",
        "*": "*",
        "attribute(unit, xs:token)": "U",
    }
    body = "".join(f'<xsl:template match="{match}">{text}</xsl:template>' for match, text in rules.items())
    body += '<xsl:template match="@unit">plain</xsl:template>'
    assert run(body + root_rule('<xsl:apply-templates select="order/(@unit, *)"/>')) == "USSSS***"


@pytest.mark.parametrize(
    ("typed", "match", "given", "code"),
    [("yes", "*", None, "XTTE3100"), ("no", "*", True, "XTTE3110"), ("strict", "sizes", True, "XTSE3105")],
)
def test_typed_mode_errors(typed, match, given, code):
    body = f'<xsl:mode typed="{typed}"/><xsl:template match="{match}"/>'
    assert error_of(run, body, given=given).code == code


def test_a_lax_mode_reads_declared_names_as_declarations_in_that_mode_alone():
    body = (
        '<xsl:mode name="lax" typed="lax" on-no-match="deep-skip"/><xsl:mode on-no-match="deep-skip"/>'
        '<xsl:template match="cost | sizes" mode="#all">x</xsl:template>'
    )
    apply = '<xsl:apply-templates select="order/*" mode="lax"/>/<xsl:apply-templates select="order/*"/>'
    assert run(body + root_rule(apply)) == "xxxxx/xxxx"


@pytest.mark.parametrize(
    ("made", "is_typed"),
    [
        ('<xsl:copy-of select="//fee"/>', False),
        ('<xsl:sequence select="//fee"/>', True),
        ('<xsl:copy-of select="//fee" validation="preserve"/>', True),
        ('<a><xsl:sequence select="//fee"/></a>', False),
        ('<a xsl:validation="preserve"><xsl:sequence select="[//fee]"/></a>', True),
        ('<a xsl:default-validation="preserve"><b><xsl:copy-of select="//fee"/></b></a>', True),
        ('<xsl:copy><xsl:sequence select="//fee"/></xsl:copy>', False),
        ('<xsl:copy validation="preserve"><xsl:sequence select="//fee"/></xsl:copy>', True),
        ('<xsl:document><xsl:sequence select="//fee"/></xsl:document>', False),
        ('<xsl:apply-templates mode="copy"/>', True),
        ('<fee xsl:validation="strict">4</fee>', True),
        ('<a xsl:validation="lax"><fee>4</fee></a>', True),
        ('<xsl:element name="fee" type="size">4</xsl:element>', True),
    ],
)
def test_what_constructors_do_to_types(made, is_typed):
    content = f'<xsl:variable name="v">{made}</xsl:variable>{{$v//fee instance of element(*, size)}}'
    mode = '<xsl:mode name="copy" on-no-match="shallow-copy"/>'
    keep = '<xsl:template match="fee" mode="copy"><xsl:sequence select="."/></xsl:template>'
    assert run(mode + keep + root_rule(content)) == str(is_typed).lower()


@pytest.mark.parametrize(
    ("made", "code"),
    [
        ('<fee xsl:validation="strict">10</fee>', "XTTE1510"),
        ('<a xsl:validation="strict"/>', "XTTE1512"),
        ('<fee xsl:validation="lax">10</fee>', "XTTE1515"),
        ('<fee xsl:validation="strict">0_1</fee>', "XTTE1510"),
        ('<a xsl:type="no"/>', "XTSE1520"),
        ('<a><xsl:attribute name="b" type="xs:anyType"/></a>', "XTSE1530"),
        ('<a><xsl:attribute name="b" type="size">x</xsl:attribute></a>', "XTTE1540"),
        ('<a><xsl:attribute name="b" type="xs:QName">x</xsl:attribute></a>', "XTTE1545"),
        ('<xsl:document validation="lax"><a/><a/></xsl:document>', "XTTE1550"),
        ('<xsl:document validation="lax"><order see="x"><fee>1</fee></order></xsl:document>', "XTTE1555"),
        ('<a><xsl:copy-of select="order/@name" validation="preserve"/></a>', "XTTE0950"),
        ("{data(order)}", "FOTY0012"),
    ],
)
def test_validation_errors(made, code):
    assert error_of(run, root_rule(made)).code == code


def test_a_stylesheet_with_no_schema_sees_the_types_of_its_source_unless_it_strips_them():
    body, given = root_rule("{//cost[1] + //cost[2]} {//fee} {/order/@unit}"), schema().encode()
    assert run(body, "", given=given) == "19.3 3 kg"
    stripping = xslc.compile(stylesheet(body, 'input-type-annotations="strip"'))
    assert str(stripping.transform(ORDER, schema=given)) == "19.299999999999997 03 kg"


def test_typed_nodes_keep_their_types_in_other_expressions_and_stylesheets():
    maker = xslc.compile(stylesheet(IMPORT + root_rule('<xsl:sequence select="//fee"/>')))
    (fee,) = maker.transform_to_items(ORDER, schema=True)
    assert xslc.XPath(". + 1")(fee) == [4] and xslc.XPath("data(.) instance of xs:integer")(fee) == [True]
    plain = xslc.compile(stylesheet('<xsl:param name="p"/>' + root_rule("{$p}")))
    assert str(plain.transform(b"<a/>", {"p": fee})) == "3"


def test_two_stylesheets_may_give_one_name_to_different_types():
    sheets = [
        xslc.compile(
            stylesheet(
                "<xsl:import-schema>"
                + schema(f'<xs:simpleType name="t"><xs:restriction base="{base}"/></xs:simpleType>')
                + "</xsl:import-schema>"
                + root_rule("{'01' cast as t}")
            )
        )
        for base in ("xs:integer", "xs:string")
    ]
    assert [str(sheet.transform(b"<a/>")) for sheet in sheets] == ["1", "01"]


def test_casting_agrees_with_validation():
    body = root_rule(
        "{string(a) castable as sizes}<xsl:try><b xsl:type='sizes'>{a}</b> true<xsl:catch> false"
    )
    sheet = xslc.compile(stylesheet(IMPORT + body.replace("</xsl:t", "</xsl:catch></xsl:try></xsl:t")))
    generator, seen = random.Random(10), set()
    for _ in range(40):
        text = "".join(generator.choices("0159 -+.", k=generator.randrange(5)))
        words = str(sheet.transform(f"<a>{text}</a>".encode()))
        seen.add(words.startswith("true"))
        assert words.startswith("true") == words.endswith("true"), text
    assert seen == {True, False}


def test_xsd_1_1_assertions_and_alternatives():
    given = schema(
        '<xs:complexType name="span"><xs:attribute name="a" type="xs:int"/>'
        '<xs:attribute name="b" type="xs:int"/><xs:assert test="@a le @b"/></xs:complexType>'
        '<xs:element name="e"><xs:alternative test="@a" type="span"/></xs:element>'
    )
    imports, body = (
        f"<xsl:import-schema>{given}</xsl:import-schema>",
        root_rule("{e instance of element(*, span)}"),
    )
    assert run(body, imports, b'<e a="9" b="10"/>') == "true"
    assert run(body, imports, b"<e/>") == "false"
    assert error_of(run, body, imports, b'<e a="2" b="1"/>').code == "XTTE1510"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/types.xsd").write_text(schema())
    (tmp_path / "order.xsd").write_text(schema('<xs:include schemaLocation="parts/types.xsd"/>'))
    body = '<xsl:import-schema schema-location="order.xsd"/>' + root_rule("{sum(//schema-element(cost))}")
    (tmp_path / "sum.xsl").write_bytes(stylesheet(body))
    (tmp_path / "order.xml").write_bytes(ORDER)
    return tmp_path


def test_a_stored_module_carries_its_schemas(folder):
    assert main(["compile", "sum.xsl", "-o", "total.py"]) == 0
    for name in ("sum.xsl", "order.xsd", "parts/types.xsd"):
        (folder / name).unlink()
    specification = importlib.util.spec_from_file_location("total", folder / "total.py")
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    assert str(module.transform("order.xml", schema=True)) == "22.3"
    assert str(pickle.loads(pickle.dumps(module.STYLESHEET)).transform("order.xml", schema=True)) == "22.3"


def test_a_changed_schema_is_noticed(folder):
    assert xslc.compile("sum.xsl").transform_to_items("order.xml", schema=True)
    (folder / "parts/types.xsd").write_text(schema(""))
    assert error_of(xslc.compile, "sum.xsl").code == "XPST0008"


def test_an_invalid_source_gets_its_path_line_and_reason(folder, capsys):
    (folder / "bad.xml").write_text("<order>\n<fee>1</fee>\n<fee>12</fee>\n</order>")
    assert main(["run", "sum.xsl", "order.xml", "--validate"]) == 0
    assert main(["run", "sum.xsl", "bad.xml", "--schema", "order.xsd"]) == 1
    out, err = capsys.readouterr()
    assert out == "22.3"
    assert "bad.xml:3" in err and "/order/fee[2] is not valid" in err and "9" in err


def test_a_copy_that_is_invalid_is_placed_in_its_original(folder):
    (folder / "bad.xml").write_text("<order>\n<cost>x</cost></order>")
    error = error_of(
        run, root_rule('<xsl:copy-of select="/" validation="strict"/>'), source="bad.xml", given=None
    )
    assert (error.code, error.uri.rpartition("/")[2], error.line) == ("XTTE1510", "bad.xml", 2)


def test_a_faulty_schema_gets_its_file_and_line(folder):
    (folder / "parts/types.xsd").write_text(schema('\n<!-- -->\n<xs:element name="a" type="none"/>'))
    error = error_of(xslc.compile, "sum.xsl")
    assert (error.code, error.uri.rpartition("/")[2], error.line) == ("XTSE0220", "types.xsd", 3)
    (folder / "order.xsd").unlink()
    assert "order.xsd" in error_of(xslc.compile, "sum.xsl").hint


def test_a_document_cannot_name_a_schema_that_the_run_may_not_read(folder):
    inner = folder / "inner"
    inner.mkdir()
    content = '<xsl:source-document href="in.xml" validation="strict">{fee}</xsl:source-document>'
    (inner / "read.xsl").write_bytes(stylesheet(root_rule(content)))
    (inner / "in.xml").write_text(f'<fee {XSI} xsi:noNamespaceSchemaLocation="../order.xsd">04</fee>')
    sheet = xslc.compile(inner / "read.xsl")
    assert error_of(sheet.transform, b"<a/>").code == "XTTE1512"
    assert str(sheet.transform(b"<a/>", access=xslc.Access(read=[folder]))) == "4"


def test_results_are_plain_python_values():
    sheet = xslc.compile(
        stylesheet(IMPORT + root_rule("<xsl:sequence select=\"data(//cost), '1' cast as flag\"/>"))
    )
    items = sheet.transform_to_items(ORDER, schema=True)
    assert items == [Decimal("10.1"), Decimal("9.2"), True] and items[2] is True


def test_to_speak_of_untyped_nodes_takes_no_schema(folder):
    body = """<xsl:variable name="made" as="element(*, xs:anyType)*">
        <a xsl:validation="lax"/><a xsl:validation="preserve"/><a xsl:validation="strip"/>
        <a xsl:type="xs:untyped"><xsl:attribute name="b" type="xs:untypedAtomic"/></a>
      </xsl:variable>
      <xsl:sequence select="$made instance of element(*, xs:untyped)+,
        $made/@b instance of attribute(*, xs:untypedAtomic)"/>"""
    (folder / "plain.xsl").write_bytes(stylesheet('<xsl:mode typed="no"/>' + root_rule(body)))
    script = (
        "import sys, xslc\n"
        "print(xslc.compile('plain.xsl', cache=False).transform_to_items('order.xml'))\n"
        "assert not {'xmlschema', 'xslc_runtime.schemas.nodes'} & sys.modules.keys()"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == "[True, True]\n"


def test_a_validated_source_brings_lax_validation_into_effect(folder):
    body = f"""<xsl:variable name="made" as="element()">
        <a xsl:validation="lax" {XSI} xsi:type="xs:integer"><xsl:namespace name="xs"
          select="'http://www.w3.org/2001/XMLSchema'"/>1</a>
      </xsl:variable>
      <xsl:sequence select="($made, *) ! (. instance of element(*, xs:untyped))"/>"""
    sheet = xslc.compile(stylesheet(root_rule(body)))
    assert sheet.transform_to_items(ORDER) == [True, True]
    assert sheet.transform_to_items(ORDER, schema=schema().encode()) == [False, False]


def test_xmlschema_is_loaded_only_for_schemas_and_is_named_when_missing(folder):
    (folder / "plain.xsl").write_bytes(stylesheet(root_rule("{.}")))
    script = (
        "import sys, xslc\n"
        "xslc.compile('plain.xsl', cache=False).transform('order.xml')\n"
        "assert not {'xmlschema', 'xslc_runtime.schemas.nodes'} & sys.modules.keys()\n"
        "sys.modules['xmlschema'] = None\n"
        "try: xslc.compile('sum.xsl', cache=False)\n"
        "except xslc.StaticError as error: print(error)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "XTSE1650" in done.stdout and "xslc[schema]" in done.stdout
