"""What reaches a tree or a serializer through xsl:try, xsl:where-populated and the node constructors."""

import pytest

from tests.stylesheets import run

CATCH = "<xsl:catch>[{local-name-from-QName($err:code)}]</xsl:catch>"
RAW = '<xsl:text disable-output-escaping="yes">&amp;x;</xsl:text>'


def attempt(body):
    return f"<xsl:try>{body}{CATCH}</xsl:try>"


def in_variable(body, attributes=""):
    return f'<xsl:variable name="v" {attributes}>{body}</xsl:variable><xsl:copy-of select="$v"/>'


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (in_variable(attempt('<xsl:sequence select="(//@id)[1]"/>')), "[XTDE0420]"),
        (in_variable(attempt('<k/><xsl:namespace name="n">u</xsl:namespace><j/>')), "<k/>[XTDE0420]"),
        ("<e>x" + attempt('<xsl:attribute name="a"/>') + "</e>", "<e>x[XTDE0410]</e>"),
        ("<e>" + attempt('<xsl:sequence select="map{}"/>') + "</e>", "<e>[XTDE0450]</e>"),
        ("<e>" + attempt('<xsl:attribute name="a"/>x') + "</e>", '<e a="">x</e>'),
        ("<e>" + attempt('<xsl:attribute name="a"/>{error()}') + "</e>", "<e>[FOER0000]</e>"),
        ('<e><xsl:document><xsl:attribute name="a"/></xsl:document></e>', "XTDE0420"),
        ('<e><xsl:document/><xsl:attribute name="a"/></e>', '<e a=""/>'),
    ],
)
def test_an_item_that_has_no_place(body, expected):
    assert run(body) == expected


def test_an_error_in_serializing_the_principal_result_is_not_caught():
    body = "<e>" + attempt('<xsl:attribute name="a"/><é/>') + "</e>"
    assert run(body, '<xsl:output encoding="ascii"/>') == "SERE0008"


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f"<xsl:where-populated><a>&amp;{RAW}</a><b/>{RAW}</xsl:where-populated>", "<a>&amp;&x;</a>&x;"),
        (f"<a>{RAW}<xsl:on-empty>none</xsl:on-empty></a>", "<a>&x;</a>"),
        (f"<a><xsl:document><b>{RAW}</b></xsl:document></a>", "<a><b>&x;</b></a>"),
        ('<xsl:call-template name="typed"/>', "<a>&x;</a>"),
        (attempt(f"<a>{RAW}</a>"), "<a>&x;</a>"),
        (in_variable('<xsl:call-template name="typed"/>'), "<a>&amp;x;</a>"),
        (in_variable(f"<xsl:where-populated>{RAW}</xsl:where-populated>", 'as="text()"'), "&amp;x;"),
    ],
)
def test_escaping_stays_disabled_in_final_output_state_only(body, expected):
    typed = f"""<xsl:template name="typed" as="element(a)">
        <xsl:element name="{{name(/*) ! 'a'}}">{RAW}</xsl:element></xsl:template>"""
    assert run(body, typed) == expected


@pytest.mark.parametrize("value", ["xs:token(/*/s/@id)", "data(/*/s/@id)", "xs:anyURI(/*/s/@id)"])
@pytest.mark.parametrize(
    ("made", "path"),
    [
        ('<e a="{%s}"/>', "@a"),
        ('<e><xsl:attribute name="{name(/*)}" select="%s"/></e>', "@*"),
        ('<xsl:attribute name="a" select="%s"/>', "."),
        ('<xsl:value-of select="%s"/>', "."),
        ('<e><xsl:value-of select="%s"/></e>', "text()"),
        ('<xsl:document><xsl:value-of select="%s"/></xsl:document>', "."),
        ('<xsl:comment select="%s"/>', "."),
        ('<xsl:processing-instruction name="p" select="%s"/>', "."),
        ('<xsl:namespace name="n" select="%s"/>', "."),
        ('<e><xsl:namespace name="n" select="%s"/></e>', "namespace::n"),
    ],
)
def test_a_node_does_not_keep_the_type_of_its_value(made, path, value):
    test = f"$v/{path} ! string() ! (. instance of xs:string and not(. instance of xs:token))"
    assert run(f'<xsl:variable name="v" as="node()">{made % value}</xsl:variable>{{{test}}}') == "true"
