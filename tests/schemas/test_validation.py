"""The rules of XSLT 25.4, and of the data model's construction from a validated document (XDM 3.3)."""

import pytest

from tests.schemas.vocabulary import IMPORT, document, inspect, outcome, strict, typed

M = strict("m", "3")
NIL = strict("n", "", 'xsi:nil="true"')
KEY = '<xsl:attribute name="k" type="xs:ID">a</xsl:attribute>'
SIZE = '<xsl:attribute name="t:size" validation="strict">3</xsl:attribute>'


def having(value, instructions):
    return f'<xsl:variable name="x" as="item()*">{value}</xsl:variable>{instructions}'


def attribute(type_name, value):
    return f'<xsl:attribute name="a" type="{type_name}">{value}</xsl:attribute>'


def copy_of(value, attributes):
    return having(value, f'<xsl:copy-of select="$x" {attributes}/>')


def copy(value, attributes, content=""):
    return having(value, f'<xsl:copy select="$x" {attributes}>{content}</xsl:copy>')


def is_a(type_name, path="."):
    """A test that holds for a type, and for those derived from it."""
    return f"{path} instance of {'attribute' if '@' in path else 'element'}(*, {type_name})"


ANY_TYPE = "not(. instance of element(*, xs:untyped)) and data() instance of xs:untypedAtomic"
PRESERVE = 'validation="preserve"'

STRIP = [
    (f"<e>{SIZE}{M}</e>", f"{is_a('xs:untyped', '*')}, {is_a('xs:untypedAtomic', '@*')}", "true true"),
    (f"<e>{NIL}</e>", "nilled(*), count(data(*))", "false 1"),
    (copy_of(NIL, ""), "nilled()", "false"),
    (copy_of(SIZE, ""), "data() instance of xs:untypedAtomic", "true"),
    (copy(SIZE, ""), "data() instance of xs:untypedAtomic", "true"),
    (copy_of(document("<t:m>3</t:m>"), ""), is_a("xs:untyped", "*"), "true"),
    (document(M, "strip"), is_a("xs:untyped", "*"), "true"),
    (typed("xs:untyped", M), f"{is_a('xs:untyped')}, {is_a('xs:untyped', '*')}", "true true"),
    (
        having(M, '<e><xsl:sequence select="$x"/></e><xsl:sequence select="$x"/>'),
        is_a("t:size", "$v[2]"),
        "true",
    ),
]
PRESERVING = [
    (
        f"<e xsl:{PRESERVE}>{SIZE}{M}</e>",
        f"{ANY_TYPE}, {is_a('t:size', '*')}, {is_a('t:size', '@*')}",
        "true true true",
    ),
    (
        f'<xsl:element name="{{name(*)}}" {PRESERVE}>{M}</xsl:element>',
        f"{ANY_TYPE}, {is_a('t:size', '*')}",
        "true true",
    ),
    (f"<e xsl:{PRESERVE}><f/></e>", is_a("xs:untyped", "*"), "true"),
    (f"<e xsl:{PRESERVE}>{NIL}</e>", "nilled(), nilled(*)", "false true"),
    (f'<e xsl:{PRESERVE} xsi:nil="true"/>', "nilled()", "false"),
    (f'<e xsl:{PRESERVE}>{SIZE}<xsl:attribute name="t:size">x</xsl:attribute></e>', "data(@*)", "x"),
    (f'<e xsl:{PRESERVE} xsl:use-attribute-sets="sized"/>', is_a("t:size", "@*"), "true"),
    (f"<e xsl:{PRESERVE}>{document('<t:m>3</t:m>')}</e>", is_a("t:size", "*"), "true"),
    (f"<e xsl:{PRESERVE}><xsl:try>{M}<xsl:catch/></xsl:try></e>", is_a("t:size", "*"), "true"),
    (f"<e xsl:{PRESERVE}><xsl:where-populated>{M}</xsl:where-populated></e>", is_a("t:size", "*"), "true"),
    (f'<e xsl:{PRESERVE}>a<xsl:sequence select="1, 2"/>b{M}</e>', "string()", "a1 2b3"),
    (f'<xsl:attribute name="a" {PRESERVE}>1</xsl:attribute>', "data() instance of xs:untypedAtomic", "true"),
    (copy_of(NIL, PRESERVE), "nilled()", "true"),
    (copy_of(SIZE, PRESERVE), "data() instance of t:size", "true"),
    (copy_of(M, f'{PRESERVE} copy-namespaces="no"'), is_a("t:size"), "true"),
    (copy_of(M, f'{PRESERVE} copy-accumulators="yes"'), is_a("t:size"), "true"),
    (copy(SIZE, PRESERVE), "data() instance of t:size", "true"),
    (copy(NIL, PRESERVE, M), f"{ANY_TYPE}, nilled(), {is_a('t:size', '*')}", "true false true"),
    (copy(document("<t:m>3</t:m>"), PRESERVE, M), is_a("t:size", "*"), "true"),
    (document(M, "preserve"), is_a("t:size", "*"), "true"),
    (f'<xsl:variable name="x">{M}</xsl:variable><xsl:sequence select="$x"/>', is_a("t:size", "*"), "true"),
    (
        f'<xsl:variable name="x"><xsl:try>{M}<xsl:catch/></xsl:try></xsl:variable>'
        '<xsl:sequence select="$x"/>',
        is_a("t:size", "*"),
        "true",
    ),
    (f"<xsl:sequence default-{PRESERVE}><e>{M}</e></xsl:sequence>", is_a("t:size", "*"), "true"),
    (
        f'<e xsl:default-{PRESERVE}><f xsl:default-validation="strip">{M}</f></e>',
        is_a("t:size", "f/*"),
        "false",
    ),
    (having(M, '<xsl:apply-templates select="$x" mode="deep"/>'), is_a("t:size"), "true"),
    (having(SIZE, '<xsl:apply-templates select="$x" mode="shallow"/>'), "data() instance of t:size", "true"),
    (having(M, '<xsl:apply-templates select="$x" mode="shallow"/>'), ANY_TYPE, "true"),
    (
        strict("lax", "<t:m>3</t:m>"),
        f"{is_a('t:size', 'snapshot(*)')}, snapshot(*)/.. ! ({ANY_TYPE})",
        "true true",
    ),
    (strict("lax", "", 't:size="3"'), "data(snapshot(@*)) instance of t:size", "true"),
    (strict("m", "3"), "snapshot(text())/.. ! nilled()", "false"),
    (copy_of(strict("name", "t:a"), f'{PRESERVE} copy-namespaces="no"'), "1", "XTTE0950"),
    (copy_of(strict("name", "t:a"), PRESERVE), "namespace-uri-from-QName(.)", "urn:t"),
    (having(strict("lax", "", 't:name="t:a"'), f'<xsl:copy select="$x/@*" {PRESERVE}/>'), "1", "XTTE0950"),
]
ASSESSMENT = [
    ('<xsl:attribute name="t:size" validation="strict">10</xsl:attribute>', "1", "XTTE1510"),
    ('<xsl:attribute name="t:size" validation="lax">10</xsl:attribute>', "1", "XTTE1515"),
    ('<xsl:attribute name="t:seven" validation="strict">8</xsl:attribute>', "1", "XTTE1510"),
    ('<xsl:attribute name="t:seven" validation="strict">07</xsl:attribute>', "data()", "7"),
    ('<xsl:attribute name="a" validation="strict"/>', "1", "XTTE1512"),
    ('<xsl:attribute name="a" validation="lax"/>', "data() instance of xs:untypedAtomic", "true"),
    (
        '<xsl:attribute name="t:plain" validation="strict"/>',
        ". instance of schema-attribute(t:plain)",
        "true",
    ),
    ('<xsl:attribute name="t:name" validation="strict">t:a</xsl:attribute>', "1", "XTTE1545"),
    (
        '<xsl:attribute name="xml:lang" validation="strict">en</xsl:attribute>',
        "data() instance of xs:language",
        "true",
    ),
    ('<xsl:attribute name="xml:space" validation="lax">x</xsl:attribute>', "1", "XTTE1515"),
    ('<xsl:attribute name="xsi:nil" validation="strict">1</xsl:attribute>', "data()", "true"),
    ('<xsl:attribute name="xsi:nil" validation="strict">x</xsl:attribute>', "1", "XTTE1510"),
    ('<e xsl:validation="strict" xsi:type="xs:int">1</e>', is_a("xs:int"), "true"),
    ('<e xsl:validation="strict" xsi:type="xs:anyType"><t:m>1</t:m></e>', is_a("t:size", "*"), "true"),
    (
        strict("said-any", "<t:m>1</t:m>", 't:size="1"'),
        f"{is_a('t:size', '*')}, {is_a('t:size', '@*')}",
        "true true",
    ),
    (strict("said-any", "", 't:size="10"'), "1", "XTTE1510"),
    (typed("t:more-than-any", "<t:m>x</t:m>"), "1", "XTTE1540"),
    (typed("t:more-than-any", "", 't:size="10"'), "1", "XTTE1540"),
    (
        '<xsl:element name="picture" namespace="urn:t" validation="strict"/>',
        "data(@f) eq t:format('t:png')",
        "true",
    ),
    (strict("picture"), "data(@f) eq t:format('t:png'), data(@f) instance of t:format", "true true"),
    (strict("picture", "", 'f="u:png" xmlns:u="urn:t"'), "data(@f) eq t:format('t:png')", "true"),
    (strict("picture", "", 'f="gif" xmlns="urn:t"'), "data(@f) eq t:format('t:gif')", "true"),
    (
        strict("picture", "", 'fs="t:gif t:png"'),
        "index-of(@fs, @f), data(@fs) instance of xs:NOTATION+",
        "2 true",
    ),
    (strict("picture", "", 'only="u:gif" xmlns:u="urn:t"'), "@only ne @f, string(@only)", "true u:gif"),
    (strict("picture", "", 'only="t:png"'), "1", "XTTE1510"),
    ('<xsl:element name="name" namespace="urn:t" validation="strict">t:a</xsl:element>', "1", "XTTE1510"),
    (strict("said-any", "1", 'xsi:type="xs:int"'), is_a("xs:int"), "true"),
    (strict("anything", "<t:m>1</t:m>", 'xsi:type="xs:anyType"'), is_a("t:size", "*"), "true"),
    (strict("anything", "", 'xsi:type="t:base"'), is_a("t:base"), "true"),
    (strict("lax", '<e xsi:type="t:base"/><e xsi:type="t:sizes"/>'), "count(*)", "2"),
    ('<e xsl:validation="lax" xsi:type="xs:int">1</e>', is_a("xs:int"), "true"),
    ('<e xsl:validation="lax" xsi:type="t:none">1</e>', "1", "XTTE1515"),
    ('<e xsl:validation="lax"><f xsi:type="t:none"/></e>', "1", "XTTE1515"),
    (
        '<e xsl:validation="lax" t:size="3" a="3"><f><t:m>3</t:m></f></e>',
        f"{ANY_TYPE}, f ! ({ANY_TYPE}), {is_a('t:size', '@t:size')},"
        f" {is_a('xs:untypedAtomic', '@a')}, {is_a('t:size', 'f/*')}",
        "true true true true true",
    ),
    ('<e xsl:validation="lax"><f t:size="10"/></e>', "1", "XTTE1515"),
    ('<e xsl:validation="lax" xsi:nil="true">a<f xsi:nil="true"/></e>', "nilled(), nilled(f)", "false false"),
    ('<e xsl:validation="lax" xml:id=" a "/>', f"{is_a('xs:ID', '@*')}, string-length(@*)", "true 1"),
    ('<e xsl:validation="lax" xml:id="1"/>', "1", "XTTE1515"),
    (
        strict("skip", "<t:m>x</t:m>", 't:size="x"'),
        f"* ! ({ANY_TYPE}), {is_a('xs:untypedAtomic', '@*')}",
        "true true",
    ),
    (strict("strict", "<e/>"), "1", "XTTE1510"),
    (strict("strict", "", 'a="1"'), "1", "XTTE1510"),
    (strict("strict", '<e xsi:type="xs:int">1</e>'), is_a("xs:int", "e"), "true"),
    (strict("one-of-any", "text"), "1", "XTTE1510"),
    (strict("group", "&#160;"), "1", "XTTE1510"),
    (
        strict("anything", "a<t:m>3</t:m>", 't:size="3"'),
        f"data(), {is_a('t:size', '*')}, {is_a('t:size', '@*')}",
        "a3 true true",
    ),
    (strict("n", "1", 'xsi:schemaLocation="urn:a a.xsd"'), "data(@*) instance of xs:anyURI+", "true"),
    (strict("n", "1", 'xsi:type="t:size"'), f"{is_a('t:size')}, data(@*) instance of xs:QName", "true true"),
    (strict("n", "1", 'xsi:type="xs:string"'), "1", "XTTE1510"),
    (strict("n", "1", 'xsi:type="u:size"'), "1", "XTTE1510"),
    (strict("n", "1", 'xsi:type="size" xmlns="urn:t"'), is_a("t:size"), "true"),
    (strict("group", '<t:n xsi:type="u:size" xmlns:u="urn:t">1</t:n>'), is_a("t:size", "*"), "true"),
    (strict("n", "1", 'xsi:type="t:price"'), f"{is_a('xs:decimal')}, @unit", "true EUR"),
    (strict("closed", "1", 'xsi:type="xs:int"'), "1", "XTTE1510"),
    (
        strict("when", "1", 'xsi:type="t:small"'),
        ". instance of schema-element(t:when), data() instance of t:small",
        "true true",
    ),
    (
        strict("based", "<b>2030-01-01</b>", 'xsi:type="t:longer"'),
        f"{is_a('t:base')}, {is_a('xs:date', 'b')}",
        "true true",
    ),
    (strict("head", "a"), "1", "XTTE1510"),
    (
        strict("group", "<t:mm>1</t:mm><t:member>a</t:member><t:like-n>1</t:like-n>"),
        f"{is_a('t:small', '*[1]')}, {is_a('xs:token', '*[2]')}, {is_a('xs:decimal', '*[3]')}",
        "true true true",
    ),
    (strict("group", "<t:mm>4</t:mm>"), "1", "XTTE1510"),
    (strict("group", '<t:m xsi:nil="true"/>'), "1", "XTTE1510"),
    (strict("n", "1", 'xsi:nil="true"'), "1", "XTTE1510"),
    (strict("n", "<xsl:comment/>", 'xsi:nil="1"'), "nilled(), count(data())", "true 0"),
    (strict("n", "1", 'xsi:nil="false"'), "nilled(), data(@*)", "false false"),
    (strict("based", "", 'xsi:nil="true"'), "count(data())", "0"),
    (strict("n", "1<xsl:comment/>2"), "data() + 1", "13"),
    (strict("five") + strict("six"), "$v ! (data() + 1, count(text()))", "6 1 7 1"),
    (strict("six", "7"), "1", "XTTE1510"),
    (strict("own-name"), "namespace-uri-from-QName(.)", "urn:s"),
    (strict("defaults"), "@t:size + @t:seven, namespace-uri-from-QName(@q)", "9 urn:s"),
    (
        strict("defaults", "", 'xmlns:s="urn:other"'),
        "namespace-uri-from-QName(@q), namespace::s",
        "urn:s urn:other",
    ),
    (
        '<xsl:element name="defaults" namespace="urn:t" validation="strict"/>',
        "contains(name(@t:size), ':')",
        "true",
    ),
    (strict("name", "u:a"), "1", "XTTE1510"),
    (strict("name", "a", 'xmlns="urn:d"'), "namespace-uri-from-QName(.)", "urn:d"),
    (strict("name", "xml:a"), "prefix-from-QName(.)", "xml"),
    (strict("group", "<xsl:text> </xsl:text><t:n>1</t:n>"), "count(node())", "1"),
    (strict("word", " a  b "), "data(), string-length(data())", "a b 3"),
    (strict("inheriting", "<e>1</e>", 'k="1"'), is_a("xs:int", "e"), "true"),
    (strict("inheriting", "<e>x</e>", 'k="1"'), "1", "XTTE1510"),
    (strict("table", '<row k="1"/><row k="01"/>'), "1", "XTTE1510"),
    (strict("table", '<row k="1" r="2"/>'), "1", "XTTE1510"),
    (strict("lax", '<e t:key="a" t:to="b"/><e t:key="a"/>'), "count(*)", "2"),
    (strict("lax", strict("m", "10")), "1", "XTTE1510"),
    (strict("skip", M), "* ! (data() instance of xs:untypedAtomic)", "true"),
    (
        strict("lax", '<e xml:base="b/"/>', 'xml:base="http://h/a/"'),
        "base-uri(), base-uri(e)",
        "http://h/a/ http://h/a/b/",
    ),
    (
        '<xsl:element name="t:m" validation="strict" xml:base="http://h/">1</xsl:element>',
        "base-uri()",
        "http://h/",
    ),
    (
        '<t:lax xsl:validation="strict" xsl:inherit-namespaces="no" xmlns:u="urn:u">'
        '<xsl:element name="e"/></t:lax>',
        "count(e/namespace::u)",
        "0",
    ),
    (
        having(
            '<e xmlns:u="urn:u"><t:name>u:a</t:name></e>', '<xsl:copy-of select="$x/*" validation="strict"/>'
        ),
        "namespace-uri-from-QName(.)",
        "urn:u",
    ),
    (
        copy_of('<t:name xmlns:u="urn:u">u:a</t:name>', 'validation="strict" copy-namespaces="no"'),
        "1",
        "XTTE1510",
    ),
    (copy_of('a<xsl:comment/><xsl:sequence select="1"/>', 'validation="strict"'), "count($v)", "3"),
    (copy_of('<xsl:sequence select="[/*]"/>', 'validation="lax"'), "count($v)", "1"),
    (copy("<xsl:comment/>", 'type="t:base"'), "count($v)", "1"),
    (copy("<t:m/>", 'validation="strict"', "3"), is_a("t:size"), "true"),
    (
        copy('<xsl:attribute name="t:size">3</xsl:attribute>', 'validation="strict"'),
        "data() instance of t:size",
        "true",
    ),
]
BY_TYPE = [
    (typed("t:size", "10"), "1", "XTTE1540"),
    (typed("t:size", "1", 'a="1"'), "1", "XTTE1540"),
    (typed("t:size", "<f/>"), "1", "XTTE1540"),
    (typed("Q{urn:t}size", "1"), is_a("t:size"), "true"),
    (typed(" t:size ", "1"), is_a("t:size"), "true"),
    (typed("size", "1", 'xsl:xpath-default-namespace="urn:t"'), is_a("t:size"), "true"),
    (typed("size", "1", 'xmlns="urn:t"'), "1", "XTSE1520"),
    (typed("u:size"), "1", "XTSE1520"),
    (typed("1"), "1", "XTSE1520"),
    (typed("t:size", "1", 'xsl:validation="strip"'), "1", "XTSE1505"),
    (typed("t:shape"), "1", "XTTE1540"),
    (typed("t:base", "<b>2030-01-01</b>", 'xsi:type="t:longer"'), is_a("t:longer"), "true"),
    (typed("t:size", "1", 'xsi:type="xs:integer"'), "1", "XTTE1540"),
    (
        '<t:m xsl:type="xs:string">a</t:m>',
        f"{is_a('xs:string')}, . instance of schema-element(t:m)",
        "true false",
    ),
    ('<t:m xsl:type="t:small">1</t:m>', ". instance of schema-element(t:m)", "true"),
    (typed("xs:anyType", "<t:m>3</t:m>"), f"{ANY_TYPE}, {is_a('t:size', '*')}", "true true"),
    (typed("xs:anyType", "<t:m>x</t:m>"), "1", "XTTE1540"),
    (
        typed("xs:anySimpleType", "a"),
        f"{is_a('xs:anySimpleType')}, data() instance of xs:untypedAtomic",
        "true true",
    ),
    (
        typed("xs:anyAtomicType", "a"),
        f"{is_a('xs:anyAtomicType')}, data() instance of xs:untypedAtomic",
        "true true",
    ),
    (typed("xs:untypedAtomic", "a"), f"{is_a('xs:untypedAtomic')}, {is_a('xs:string')}", "true false"),
    (typed("xs:untypedAtomic", "<f/>"), "1", "XTTE1540"),
    (typed("xs:error", "1"), "1", "XTTE1540"),
    (
        typed("xs:NMTOKENS", "a b"),
        f"{is_a('xs:NMTOKENS')}, {is_a('xs:anyAtomicType')}, data() instance of xs:NMTOKEN+",
        "true false true",
    ),
    (typed("xs:NMTOKENS"), "1", "XTTE1540"),
    (typed("xs:ENTITIES", "a b"), "data() instance of xs:ENTITY+", "true"),
    (typed("xs:QName", "t:a"), "namespace-uri-from-QName(.)", "urn:t"),
    (
        typed("t:format", "u:png", 'xmlns:u="urn:t"'),
        "data() instance of xs:NOTATION, data() eq t:format('t:png')",
        "true true",
    ),
    (typed("t:format", "t:jpg"), "1", "XTTE1540"),
    (typed("t:named", "u:a", 'xmlns:u="urn:t"'), "data() instance of t:named", "true"),
    (typed("t:low-price", "1"), f"{is_a('t:price')}, data() instance of xs:decimal, @unit", "true true EUR"),
    (typed("t:nothing"), "count(data())", "0"),
    (typed("t:prose", "a<a>1</a>"), "data() instance of xs:untypedAtomic", "true"),
    (typed("t:longer-prose", "<xsl:text> </xsl:text><a>1</a>"), "string-length(data())", "2"),
    (typed("t:base"), "data()", "FOTY0012"),
    (typed("t:whens", "1 2030-01-01"), "data() ! (. instance of xs:date)", "false true"),
    (typed("t:day-or-sizes", "1 2"), "count(data())", "2"),
    (typed("t:sizes"), "count(data())", "0"),
    (typed("t:pair", "1"), "1", "XTTE1540"),
    (typed("t:number-or-text", "infinity"), "data() instance of xs:string", "true"),
    (attribute("t:base", ""), "1", "XTSE1530"),
    (attribute("t:price", "1"), "1", "XTSE1530"),
    (attribute("xs:untyped", ""), "1", "XTSE1530"),
    (
        attribute("xs:anySimpleType", "a"),
        "data() instance of xs:untypedAtomic, . instance of attribute(*, xs:untypedAtomic)",
        "true false",
    ),
    (attribute("t:size", " 3 "), "data() instance of t:size", "true"),
    (
        attribute("xs:IDREFS", "a b"),
        ". instance of attribute(*, xs:IDREFS), data() instance of xs:IDREF+",
        "true true",
    ),
    *(
        (attribute(name, "t:png"), "1", "XTTE1545")
        for name in ("t:named", "t:names", "t:size-or-name", "t:format", "xs:NOTATION")
    ),
    *(
        (make(SIZE, f'type="{name}"'), "1", "XTTE1535")
        for make in (copy, copy_of)
        for name in ("t:base", "xs:anyType", "xs:untyped")
    ),
    (copy_of(SIZE + M, 'type="xs:string"'), "$v ! (data() instance of xs:string)", "true true"),
    (copy_of(SIZE, 'type="xs:untypedAtomic"'), "data() instance of xs:untypedAtomic", "true"),
    (copy_of(M, 'type="xs:untyped"'), is_a("xs:untyped"), "true"),
]
DOCUMENTS = [
    (document(""), "1", "XTTE1550"),
    (document("<t:m>1</t:m><xsl:text> </xsl:text>"), "1", "XTTE1550"),
    (
        document("<xsl:comment/><t:m>1</t:m>"),
        "count(node()), . instance of document-node(schema-element(t:n))",
        "2 true",
    ),
    (document("<e/>"), "1", "XTTE1512"),
    (document("<t:m>x</t:m>", "lax"), "1", "XTTE1515"),
    (
        '<xsl:document type="t:size"><e>1</e></xsl:document>',
        ". instance of document-node(element(e, t:size))",
        "true",
    ),
    ('<xsl:document type="t:size"><e>x</e></xsl:document>', "1", "XTTE1540"),
    ('<xsl:document type="xs:untyped"><e/><e/></xsl:document>', "1", "XTTE1550"),
    (copy(document("<e/>", "strip"), 'validation="strict"', "<t:m>1</t:m>"), is_a("t:size", "*"), "true"),
    (copy_of(document("<e/><e/>", "strip"), 'validation="lax"'), "1", "XTTE1550"),
    (document('<t:lax><e t:key="a"/><t:id>a</t:id></t:lax>'), "1", "XTTE1555"),
    (document('<t:lax t:key="a"><t:id>a</t:id></t:lax>'), "name(id('a'))", "t:lax"),
    (document('<e><f xml:id="a"/><f xml:id="a"/></e>', "lax"), "1", "XTTE1555"),
    (document('<t:lax><t:ref>a b</t:ref><e t:key="a"/></t:lax>'), "1", "XTTE1555"),
    (document('<t:lax><t:ref>a</t:ref><e xml:id="a"/></t:lax>'), "name(idref('a'))", "t:ref"),
    (document('<t:lax><e xsi:type="t:size-or-ref">1</e></t:lax>'), "count(idref('1'))", "0"),
    (document('<t:lax><e xsi:type="t:size-or-ref">a</e></t:lax>'), "1", "XTTE1555"),
    (document('<t:lax><e xsi:type="t:ids">a b</e><t:ref>b</t:ref></t:lax>'), "count(id('b'))", "0"),
    (
        document('<t:lax><e xsi:type="t:ids">a</e></t:lax>'),
        "name(id('a')), name(element-with-id('a'))",
        "e t:lax",
    ),
    (document('<t:lax><t:id xsi:nil="true"/><t:id xsi:nil="true"/></t:lax>'), "count(*/*)", "2"),
    (document('<t:table><row k="1"/><row k="1"/></t:table>'), "1", "XTTE1510"),
    (
        '<xsl:document validation="strict" xml:base="http://h/"><t:m>1</t:m></xsl:document>',
        "base-uri(*)",
        "http://h/",
    ),
]
KEYED = document('<t:lax><e t:key="a" t:to="b"/><t:id>b</t:id></t:lax>')
FOUND = "id('a') ! name(), id('b') ! name(), idref('b') ! name()"
IDENTIFIERS = [
    (copy_of(KEYED, ""), FOUND, "e t:id t:to"),
    (copy_of(KEYED, PRESERVE), FOUND, "e t:id t:to"),
    (document(f"<o><p>{KEYED}</p></o>", "strip"), FOUND, "e t:id t:to"),
    (copy_of(document(f"<o>{KEYED}</o>", "strip"), ""), FOUND, "e t:id t:to"),
    (document(f"<o><e xsl:{PRESERVE}>{KEY}</e></o>", "strip"), FOUND, "e"),
    (document(having(KEYED, '<xsl:copy select="$x//t:id">b</xsl:copy>'), "preserve"), FOUND, ""),
    (document(f'<e>{KEY}<xsl:attribute name="k">a</xsl:attribute></e>', "strip"), FOUND, ""),
]
DECLARATIONS = (
    f'<xsl:attribute-set name="sized">{SIZE}</xsl:attribute-set>'
    '<xsl:mode name="deep" on-no-match="deep-copy"/><xsl:mode name="shallow" on-no-match="shallow-copy"/>'
)


@pytest.mark.parametrize(
    ("instructions", "expression", "expected"),
    STRIP + PRESERVING + ASSESSMENT + BY_TYPE + DOCUMENTS + IDENTIFIERS,
)
def test_what_an_instruction_does_to_types(instructions, expression, expected):
    assert inspect(instructions, f"$v[0], count($v)[0], {expression}", DECLARATIONS) == expected


@pytest.mark.parametrize(
    ("type_name", "text"),
    [
        ("xs:integer", "1_0"),
        ("xs:integer", "١"),
        ("xs:int", "&#160;1"),
        ("xs:decimal", "1e1"),
        ("xs:decimal", "NaN"),
        ("xs:double", "infinity"),
        ("xs:double", "1_0"),
        ("xs:float", "nan"),
        ("xs:boolean", "True"),
        ("xs:date", "2030-02-30"),
        ("xs:date", "٢٠٣٠-01-01"),
        ("xs:time", "24:00:01"),
        ("xs:duration", "P"),
        ("xs:duration", "P1DT"),
        ("xs:dayTimeDuration", "P1Y"),
        ("xs:gYear", "30"),
        ("xs:hexBinary", "a"),
        ("xs:base64Binary", "a"),
        ("xs:base64Binary", "ab=="),
        ("xs:NCName", "a:b"),
        ("xs:Name", "1"),
        ("xs:NMTOKEN", "a b"),
        ("xs:language", "abcdefghi"),
        ("xs:QName", "a:b:c"),
        ("xs:dateTimeStamp", "2030-01-01T00:00:00"),
        ("xs:unsignedByte", "256"),
        ("xs:NMTOKENS", "a&#160;b"),
        ("t:code", "12-A&#10;"),
    ],
)
def test_a_text_outside_the_lexical_space_is_invalid(type_name, text):
    assert inspect(typed(type_name, text), "name()") == "XTTE1540"


@pytest.mark.parametrize(
    ("type_name", "text"),
    [
        ("xs:integer", "+01"),
        ("xs:decimal", "1."),
        ("xs:decimal", ".5"),
        ("xs:double", "+INF"),
        ("xs:float", "1e50"),
        ("xs:date", "-0001-01-01"),
        ("xs:date", "0000-01-01"),
        ("xs:date", "12000-01-01Z"),
        ("xs:time", "24:00:00"),
        ("xs:dateTime", "2030-01-01T00:00:00.123456789-14:00"),
        ("xs:gMonthDay", "--02-29"),
        ("xs:gMonth", "--12"),
        ("xs:duration", "-PT0.5S"),
        ("xs:hexBinary", ""),
        ("xs:base64Binary", "YW Jj"),
        ("xs:base64Binary", ""),
        ("xs:anyURI", "a b"),
        ("xs:anyURI", ""),
        ("xs:anyURI", "%"),
        ("xs:anyURI", "a#b#c"),
        ("xs:NCName", "é·"),
        ("xs:Name", "a:b"),
        ("xs:NMTOKEN", "-:"),
        ("xs:token", "a&#160;&#160;b"),
        ("xs:normalizedString", "a&#9;b"),
        ("xs:nonPositiveInteger", "+0"),
        ("xs:unsignedInt", "-0"),
        ("t:code", "12-É"),
    ],
)
def test_validation_gives_the_value_that_a_cast_gives(type_name, text):
    assert (
        inspect(typed(type_name, text), f"data() eq {type_name}('{text}'), data() instance of {type_name}")
        == "true true"
    )


@pytest.mark.parametrize(
    ("output", "attributes", "content", "expected"),
    [
        ("", "", "<xsl:comment/><t:m>1</t:m>", "1"),
        ('item-separator="+"', 'item-separator="#absent"', "<xsl:comment/><t:m>1</t:m>", "1"),
        ('item-separator="+"', "", "<t:m>1</t:m>", "1"),
        ("", "", "<t:five/>", "5"),
        ("", "", '<t:lax t:to="a"/>', "XTTE1555"),
    ],
)
def test_a_result_is_validated_after_sequence_normalization(output, attributes, content, expected):
    result = f'<xsl:result-document validation="strict" {attributes}>{content}</xsl:result-document>'
    assert (
        outcome(f'{IMPORT}<xsl:output {output}/><xsl:template match="/">{result}</xsl:template>') == expected
    )


ID = '<xsl:attribute name="k" type="xs:ID">x</xsl:attribute>'
IDREF = '<xsl:attribute name="r" type="xs:IDREF">x</xsl:attribute>'


@pytest.mark.parametrize("tree", ["$v", "copy-of($v)", "f:wrapped($v)"])
def test_a_constructed_id_outlasts_its_type(tree):
    wrapped = (
        '<xsl:function name="f:wrapped"><xsl:param name="n"/>'
        '<xsl:document><w><xsl:copy-of select="$n"/></w></xsl:document></xsl:function>'
    )
    made = f'<xsl:document><a><b other="y">{ID}</b><c>{IDREF}</c></a></xsl:document>'
    found = f"{tree} ! (id('x')/name(), idref('x')/name(), id('y'), data(.//@k) instance of xs:untypedAtomic)"
    assert inspect(made, found, wrapped) == "b r true"


def test_a_result_document_is_validated_with_its_item_separators():
    body = '<xsl:result-document validation="lax" item-separator="+"><xsl:comment/><a/></xsl:result-document>'
    assert outcome(f'{IMPORT}<xsl:template match="/">{body}</xsl:template>') == "XTTE1550"
