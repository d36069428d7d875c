"""One schema with a component for each rule, and short ways to run instructions against it."""

import pytest

import xslc

pytest.importorskip("xmlschema")

XS = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"'
XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'


def restriction(name, base, facets=""):
    return (
        f'<xs:simpleType name="{name}"><xs:restriction base="{base}">{facets}</xs:restriction>'
        "</xs:simpleType>"
    )


def element(name, content, attributes="", constraints=""):
    return (
        f'<xs:element name="{name}" {attributes}>'
        f"<xs:complexType>{content}</xs:complexType>{constraints}</xs:element>"
    )


def any_number(particles):
    return f'<xs:choice minOccurs="0" maxOccurs="unbounded">{particles}</xs:choice>'


def wildcards(mode):
    return any_number(f'<xs:any processContents="{mode}"/>') + f'<xs:anyAttribute processContents="{mode}"/>'


PRIMITIVES = [
    *("string", "token", "boolean", "decimal", "integer", "float", "double", "duration", "dayTimeDuration"),
    *("yearMonthDuration", "dateTime", "date", "time", "gYear", "gYearMonth", "gMonth", "gMonthDay", "gDay"),
    *("hexBinary", "base64Binary", "anyURI", "QName", "ID"),
]
COMPONENTS = "".join(
    [
        *(restriction(f"my-{name}", f"xs:{name}") for name in PRIMITIVES),
        restriction("size", "xs:integer", '<xs:maxInclusive value="9"/>'),
        restriction("small", "t:size", '<xs:maxInclusive value="3"/>'),
        restriction("code", "xs:string", '<xs:pattern value="\\d{2}-\\p{Lu}"/>'),
        restriction("two-places", "xs:decimal", '<xs:pattern value="\\d+\\.\\d\\d"/>'),
        restriction("point-zero", "xs:decimal", '<xs:pattern value="\\d+\\.0"/>'),
        restriction("squeezed", "xs:string", '<xs:whiteSpace value="collapse"/>'),
        restriction("named", "xs:QName", '<xs:enumeration value="t:a"/>'),
        restriction(
            "format", "xs:NOTATION", '<xs:enumeration value="t:png"/><xs:enumeration value="t:gif"/>'
        ),
        restriction("pair", "t:sizes", '<xs:length value="2"/>'),
        restriction("digit-or-day", "t:when", '<xs:pattern value="\\d|2030.*"/>'),
        restriction("same-when", "t:when"),
        '<xs:notation name="png" public="png"/><xs:notation name="gif" public="gif"/>',
        '<xs:simpleType name="sizes"><xs:list itemType="t:size"/></xs:simpleType>',
        '<xs:simpleType name="names"><xs:list itemType="xs:QName"/></xs:simpleType>',
        '<xs:simpleType name="ids"><xs:list itemType="xs:ID"/></xs:simpleType>',
        '<xs:simpleType name="whens"><xs:list itemType="t:when"/></xs:simpleType>',
        '<xs:simpleType name="when"><xs:union memberTypes="xs:date t:size"/></xs:simpleType>',
        '<xs:simpleType name="nested"><xs:union memberTypes="t:when xs:boolean"/></xs:simpleType>',
        '<xs:simpleType name="day-or-sizes"><xs:union memberTypes="xs:date t:sizes"/></xs:simpleType>',
        '<xs:simpleType name="size-or-name"><xs:union memberTypes="t:size xs:QName"/></xs:simpleType>',
        '<xs:simpleType name="size-or-ref"><xs:union memberTypes="t:size xs:IDREF"/></xs:simpleType>',
        '<xs:simpleType name="number-or-text"><xs:union memberTypes="xs:double xs:string"/></xs:simpleType>',
        '<xs:complexType name="price"><xs:simpleContent><xs:extension base="xs:decimal">'
        '<xs:attribute name="unit" type="xs:token" default="EUR"/></xs:extension></xs:simpleContent>'
        "</xs:complexType>",
        '<xs:complexType name="low-price"><xs:simpleContent><xs:restriction base="t:price">'
        '<xs:maxInclusive value="5"/></xs:restriction></xs:simpleContent></xs:complexType>',
        '<xs:complexType name="base"><xs:sequence><xs:element name="a" type="xs:int" minOccurs="0"/>'
        "</xs:sequence></xs:complexType>",
        '<xs:complexType name="longer"><xs:complexContent><xs:extension base="t:base"><xs:sequence>'
        '<xs:element name="b" type="xs:date"/></xs:sequence></xs:extension></xs:complexContent>'
        "</xs:complexType>",
        '<xs:complexType name="prose" mixed="true"><xs:sequence>'
        '<xs:element name="a" type="xs:int" minOccurs="0"/>'
        "</xs:sequence></xs:complexType>",
        '<xs:complexType name="longer-prose"><xs:complexContent mixed="true"><xs:extension base="t:prose">'
        '<xs:attribute name="n"/></xs:extension></xs:complexContent></xs:complexType>',
        '<xs:complexType name="nothing"><xs:attribute name="n" type="xs:int"/></xs:complexType>',
        '<xs:complexType name="shape" abstract="true"/>',
        '<xs:element name="n" type="xs:decimal" nillable="true"/>',
        '<xs:element name="m" type="t:size" substitutionGroup="t:n"/>',
        '<xs:element name="mm" type="t:small" substitutionGroup="t:m" nillable="true"/>',
        '<xs:element name="like-n" substitutionGroup="t:n"/>',
        '<xs:element name="head" type="xs:string" abstract="true"/>',
        '<xs:element name="member" type="xs:token" substitutionGroup="t:head"/>',
        '<xs:element name="closed" type="xs:decimal" block="restriction"/>',
        '<xs:element name="narrower" type="xs:integer" substitutionGroup="t:closed"/>',
        '<xs:element name="based" type="t:base" nillable="true"/>',
        '<xs:element name="anything"/><xs:element name="said-any" type="xs:anyType"/>',
        '<xs:complexType name="more-than-any"><xs:complexContent mixed="true">'
        '<xs:extension base="xs:anyType">'
        '<xs:attribute name="n"/></xs:extension></xs:complexContent></xs:complexType>',
        '<xs:element name="text" type="xs:string"/>',
        '<xs:element name="word" type="xs:token"/>',
        '<xs:element name="when" type="t:when"/>',
        '<xs:element name="sizes" type="t:sizes"/>',
        '<xs:element name="name" type="xs:QName"/>',
        '<xs:element name="id" type="xs:ID" nillable="true"/>',
        '<xs:element name="ref" type="xs:IDREFS"/>',
        '<xs:element name="five" type="xs:int" default="5"/>',
        '<xs:element name="six" type="xs:int" fixed="6"/>',
        '<xs:element name="own-name" type="xs:QName" default="s:x" xmlns:s="urn:s"/>',
        '<xs:attribute name="size" type="t:size"/>',
        '<xs:attribute name="seven" type="xs:int" fixed="7"/>',
        '<xs:attribute name="name" type="xs:QName"/>',
        '<xs:attribute name="key" type="xs:ID"/>',
        '<xs:attribute name="to" type="xs:IDREF"/>',
        '<xs:attribute name="plain"/>',
        '<xs:attribute name="word" type="xs:token"/>',
        restriction("gif", "t:format", '<xs:enumeration value="t:gif"/>'),
        element(
            "picture",
            '<xs:attribute name="f" type="t:format" default="t:png"/>'
            '<xs:attribute name="only" type="t:gif"/>'
            '<xs:attribute name="fs"><xs:simpleType><xs:list itemType="t:format"/></xs:simpleType>'
            "</xs:attribute>",
        ),
        element("lax", wildcards("lax")),
        element("skip", wildcards("skip")),
        element("strict", wildcards("strict")),
        element("one-of-any", '<xs:sequence><xs:any processContents="skip" minOccurs="0"/></xs:sequence>'),
        element("group", any_number('<xs:element ref="t:n"/><xs:element ref="t:head"/>')),
        element("local", '<xs:sequence><xs:element name="n" form="qualified" type="xs:date"/></xs:sequence>'),
        element(
            "defaults",
            '<xs:attribute ref="t:size" default="2"/><xs:attribute ref="t:seven"/>'
            '<xs:attribute name="q" type="xs:QName" default="s:x" xmlns:s="urn:s"/>',
        ),
        element(
            "table",
            any_number(
                element("row", '<xs:attribute name="k" type="xs:int"/><xs:attribute name="r" type="xs:int"/>')
            ),
            constraints='<xs:key name="rows"><xs:selector xpath="row"/><xs:field xpath="@k"/></xs:key>'
            '<xs:keyref name="links" refer="t:rows"><xs:selector xpath="row"/><xs:field xpath="@r"/>'
            "</xs:keyref>",
        ),
        element(
            "inheriting",
            any_number('<xs:element name="e"><xs:alternative test="@k = 1" type="xs:int"/></xs:element>')
            + '<xs:attribute name="k" inheritable="true"/>',
        ),
    ]
)


def schema(components=COMPONENTS, namespace="urn:t"):
    target = f'targetNamespace="{namespace}" xmlns:t="{namespace}"' if namespace else ""
    return f"<xs:schema {XS} {target}>{components}</xs:schema>"


def importing(*arguments):
    return f"<xsl:import-schema>{schema(*arguments)}</xsl:import-schema>"


IMPORT = importing()


def stylesheet(declarations, attributes="", root="stylesheet"):
    return (
        f'<xsl:{root} version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"'
        f' {XS} {XSI} xmlns:t="urn:t"'
        ' xmlns:f="urn:f" xmlns:map="http://www.w3.org/2005/xpath-functions/map"'
        f' expand-text="yes" {attributes}>'
        f"{declarations}</xsl:{root}>"
    ).encode()


def outcome(declarations, attributes="", source=b"<doc/>", options=None, **arguments):
    """The text that a stylesheet writes, or the code of its error."""
    text = stylesheet('<xsl:output method="text"/>' + declarations, attributes)
    try:
        return str(xslc.compile(text, cache=False, **options or {}).transform(source, **arguments))
    except xslc.XSLTError as error:
        return error.code


def inspect(instructions, expression="'valid'", declarations="", imports=IMPORT):
    """The value of an expression in which $v holds the items that the instructions make, and . the first."""
    body = (
        f'<xsl:variable name="v" as="item()*">{instructions}</xsl:variable>'
        f'<xsl:for-each select="($v, 0)[1]"><xsl:value-of select="{expression}"/></xsl:for-each>'
    )
    return outcome(f'{imports}{declarations}<xsl:template match="/">{body}</xsl:template>')


def strict(name, content="", attributes=""):
    return f'<t:{name} xsl:validation="strict" {attributes}>{content}</t:{name}>'


def typed(type_name, content="", attributes=""):
    return f'<e xsl:type="{type_name}" {attributes}>{content}</e>'


def document(content, validation="strict"):
    return f'<xsl:document validation="{validation}">{content}</xsl:document>'
