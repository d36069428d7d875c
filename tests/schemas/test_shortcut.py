"""The shortcut of validation changes no outcome: each document is validated with it and without it."""

import random

import pytest

import xslc
from tests.schemas.vocabulary import XSI, schema, stylesheet

pytest.importorskip("xmlschema")

from xslc_runtime.schemas.shortcut import Shortcut

COMPONENTS = """
<xs:element name="head" type="xs:decimal" nillable="true"/>
<xs:element name="member" type="xs:byte" substitutionGroup="head"/>
<xs:element name="closed" type="xs:decimal" block="restriction"/>
<xs:element name="blocked" type="xs:byte" substitutionGroup="closed"/>
<xs:simpleType name="either"><xs:union memberTypes="xs:int xs:boolean"/></xs:simpleType>
<xs:complexType name="entry">
  <xs:sequence>
    <xs:element ref="head" minOccurs="0" maxOccurs="2"/>
    <xs:choice minOccurs="0" maxOccurs="3">
      <xs:element name="fixed" type="xs:decimal" fixed="1"/>
      <xs:element name="defaulted" type="xs:int" default="7"/>
      <xs:element name="empty"><xs:complexType/></xs:element>
      <xs:element name="name" type="xs:QName"/>
      <xs:element name="text" type="xs:string"/>
      <xs:element name="word"><xs:simpleType><xs:restriction base="either"><xs:pattern value="[a-z]+"/>
        </xs:restriction></xs:simpleType></xs:element>
      <xs:element ref="closed"/>
      <xs:any namespace="##other" processContents="lax"/>
    </xs:choice>
  </xs:sequence>
  <xs:attribute name="id" type="xs:ID"/>
  <xs:attribute name="see" type="xs:IDREFS"/>
  <xs:attribute name="n" type="either" default="1"/>
</xs:complexType>
<xs:complexType name="entries"><xs:sequence><xs:element name="e" type="entry" maxOccurs="3"/></xs:sequence>
</xs:complexType>
<xs:element name="list" type="entries"/>
<xs:element name="keyed" type="entries">
  <xs:unique name="u"><xs:selector xpath="e"/><xs:field xpath="head"/></xs:unique>
</xs:element>"""
SUBSTITUTABLE = ["head", "head", "member", "member", "closed", "blocked"]
CHILDREN = [*SUBSTITUTABLE, "fixed", "defaulted", "empty", "name", "text", "word", "p:other"]
TEXTS = [*["1"] * 12, "", "", " 1.0 ", "true", "300", "p:a", "1_0", "<!--c-->1", "<text/>"]
ATTRIBUTES = [*[""] * 9, 'id="a"', 'id="a"', 'id="b"', 'see="a"', 'see="a b"', 'n="true"', 'n="x"', 'm="1"']
CHILD_ATTRIBUTES = [*[""] * 30, 'xsi:nil="true"', 'xsi:type="xs:int"', 'id="a"']
REPORT = """<xsl:template match="/"><xsl:for-each select="//*[not(*)][string()], //@*">
{name()}={.},{for $v in data() return ($v instance of xs:decimal, $v instance of xs:byte)}
</xsl:for-each>{id('a')/name(), idref('a')/name()}</xsl:template>"""


def random_document(choices):
    def child():
        name = choices.choice(CHILDREN)
        return f"<{name} {choices.choice(CHILD_ATTRIBUTES)}>{choices.choice(TEXTS)}</{name}>"

    def entry():
        content = "".join(child() for _ in range(choices.randrange(3))) + choices.choice(
            [*[""] * 20, " ", "x"]
        )
        return f"<e {choices.choice(ATTRIBUTES)}>{content}</e>"

    root = choices.choice(["list", "list", "keyed"])
    entries = "".join(entry() for _ in range(choices.choice([0, 1, 1, 1, 2, 2, 2, 2, 3, 4])))
    return f'<{root} {XSI} xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:p="urn:p">{entries}</{root}>'


def test_the_shortcut_agrees_with_xmlschema(monkeypatch):
    importing = f"<xsl:import-schema>{schema(COMPONENTS, '')}</xsl:import-schema>"
    sheet = xslc.compile(stylesheet(importing + REPORT), cache=False)

    def outcome(document):
        try:
            return str(sheet.transform(document.encode(), schema=True))
        except xslc.XSLTError as error:
            return error.code, error.message

    choices = random.Random(1)
    documents = [random_document(choices) for _ in range(600)]
    quick = list(map(outcome, documents))
    monkeypatch.setattr(Shortcut, "accepts_part", lambda *_: False)
    for document, result in zip(documents, quick, strict=True):
        assert result == outcome(document), document
    assert 100 < sum(isinstance(result, str) for result in quick) < 500
