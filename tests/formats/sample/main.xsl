<!DOCTYPE xsl:stylesheet [<!ENTITY % words SYSTEM "parts/words.ent"> %words;]>
<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:my="urn:my" exclude-result-prefixes="#all"
    xmlns:err="http://www.w3.org/2005/xqt-errors"
    expand-text="yes">
  <xsl:import href="parts/base.xsl"/>
  <xsl:use-package name="urn:money"/>
  <xsl:output indent="yes" omit-xml-declaration="yes"/>
  <xsl:param name="edition" static="yes" select="'none'"/>
  <xsl:param name="limits" static="yes" as="map(xs:string, xs:decimal)" select="map{}"/>
  <xsl:param name="reader" as="xs:string" select="'nobody'"/>
  <xsl:key name="by-country" match="line" use="@country"/>
  <xsl:accumulator name="seen" as="xs:integer" initial-value="0">
    <xsl:accumulator-rule match="line" select="$value + 1"/>
  </xsl:accumulator>
  <xsl:mode use-accumulators="seen"/>
  <my:motto>Kept in the stylesheet</my:motto>

  <xsl:template match="/order">
    <report for="{$reader}" shop="&shop;" motto="{document('')/*/my:motto}">
      <edition xsl:use-when="$edition = 'gold' and not(doc-available('local.xml'))">{$limits?most}</edition>
      <xsl:for-each-group select="line" group-by="@country">
        <xsl:sort select="current-grouping-key()"/>
        <country name="{doc('parts/countries.xml')//*[@code = current-grouping-key()]}"
            total="{my:money(sum(key('by-country', @country)/@price))}">
          <xsl:apply-templates select="current-group()">
            <xsl:with-param name="mark" select="'*'" tunnel="yes"/>
          </xsl:apply-templates>
        </country>
      </xsl:for-each-group>
      <xsl:try select="xs:date(@date) + xs:dayTimeDuration('P30D'), 1 idiv count(none)">
        <xsl:catch><caught>{local-name-from-QName($err:code)}</caught></xsl:catch>
      </xsl:try>
    </report>
  </xsl:template>

  <xsl:template match="line[@price > 10]">
    <dear seen="{accumulator-before('seen')}"><xsl:next-match/></dear>
  </xsl:template>
</xsl:stylesheet>
